from dataclasses import replace
from itertools import combinations
from math import factorial

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from engine.core.progress import listening
from engine.core.result import Result
from engine.datasets import load_dataset, simulated
from engine.errors import InputError, SettingError
from engine.methods.pairs import GAP_CHANGE, PAIR_DETAIL, PAIR_YEARS, PAIRS, ROLLING
from engine.methods.pairs.decomposition import CAUSES, PARTS, attribute_change
from engine.models.pair_model.fits import PairModel, all_pairs, fit_pairs
from tests.support import integrated_logs, make_panel, with_gaps

EVERY_ANALYSIS = [PAIRS, ROLLING, PAIR_YEARS, GAP_CHANGE, PAIR_DETAIL]


def noisy_panel(periods=240, markets=4, gaps=0.05, **options):
    rng = np.random.default_rng(0)
    return make_panel(with_gaps(integrated_logs(periods, markets, rng), gaps, rng), **options)


def two_markets(periods, seed, rho=0.7, size=0.03, correlation=0.3, premium=0.05):
    shocks = np.random.default_rng(seed).multivariate_normal(
        [0, 0], [[1, correlation], [correlation, 1]], periods
    )
    logs = size * shocks
    for t in range(1, periods):
        logs[t] += logs[t - 1] + (1 - rho) / 2 * (logs[t - 1, 0] - logs[t - 1, 1]) * np.array([-1, 1])
    return logs + np.array([premium, 0])


@pytest.mark.parametrize(
    ("lags", "expected"),
    [
        (0, {"nobs": 101, "alpha_a": -0.250217, "alpha_b": 0.284542, "half_life_loadings": 0.905840}),
        (0, {"shock_correlation": 0.611000}),
        (2, {"nobs": 93, "alpha_a": -0.416310, "alpha_b": 0.202009, "shock_correlation": 0.613823}),
    ],
)
def test_finnish_check_values(finland, lags, expected):
    table = PAIRS.run(finland, lags=lags).table
    listed = table.query("market_a == 'Ilmajoki' and market_b == 'Mustasaari'").iloc[0]
    alone = PAIR_DETAIL.run(finland, lags=lags, a="Ilmajoki", b="Mustasaari").table.iloc[0]
    assert len(table) == 3160
    for row in (listed, alone):
        assert row[list(expected)].to_dict() == pytest.approx(expected, abs=1e-6)


def test_europe_keeps_a_row_and_a_reason_for_every_pair(europe):
    table = PAIRS.run(europe).table
    assert len(table) == 583 * 582 // 2
    estimated = table.status.isin(["ok", "gap overshoots", "gap does not close"])
    assert table.half_life.notna().equals(estimated) and 0.2 < estimated.mean() < 0.6


def test_the_rolling_view_finds_the_planted_change():
    england = load_dataset("england-simulated")
    for settings in ({"pairs": "neighbours"}, {"pairs": "neighbours", "window": 1, "skip_harvest": True}):
        shift = ROLLING.run(england, **settings).summary["shift"]
        assert abs(shift["year"] - simulated.CHANGE_YEAR) <= 1 and shift["distinct"]
        assert shift["before"] > 1.3 * shift["after"]


@pytest.mark.parametrize("markets", [2, 8])
def test_steady_panels_seldom_show_a_distinct_shift(markets):
    rng = np.random.default_rng(0)
    panels = [make_panel(integrated_logs(720, markets, rng, 0.85)) for _ in range(40)]
    assert sum(ROLLING.run(panel).summary["shift"]["distinct"] for panel in panels) <= 5  # 4% are expected


def test_periods_with_unequal_amounts_of_data_are_flagged():
    assert "similar amounts" in " ".join(GAP_CHANGE.run(noisy_panel(), before_end="1804").warnings)
    assert "similar amounts" not in " ".join(GAP_CHANGE.run(noisy_panel()).warnings)


def test_half_lives_are_in_the_datasets_own_periods():
    panel = make_panel(two_markets(12000, 0, rho=0.95), "weekly")
    for frequency in ("weekly", "monthly"):
        row = PAIRS.run(panel, frequency=frequency).table.iloc[0]
        assert row.half_life_low < np.log(0.5) / np.log(0.95) < row.half_life_high
        assert row.half_life == pytest.approx(row.half_life_loadings, 0.02)


@pytest.mark.parametrize(
    "settings", [{}, {"lags": 2, "seasonal": True}, {"year_start": 8, "skip_harvest": True}]
)
def test_a_window_is_the_pairs_analysis_of_its_dates(settings):
    panel = noisy_panel(400, start="1500-03")
    window = ROLLING.run(panel, window=12, step=7, **settings).table.iloc[1]
    pairs = PAIRS.run(panel, start=window.start, end=window.end, **settings).table
    assert window.pairs == 6 and window.status == "ok"
    for name in ("half_life", "shock_size", "shock_correlation", "shock_ratio"):
        assert window[name] == pytest.approx(pairs[name].median())
        assert window[f"{name}_q25"] == pytest.approx(pairs[name].quantile(0.25))
    assert window.shock_size_mean == pytest.approx(pairs.shock_size.mean())


def test_medians_count_gaps_that_do_not_close():
    logs = integrated_logs(120, 4, np.random.default_rng(0))
    logs[:, 2:] += np.outer(1.04 ** np.arange(120), [0.3, -0.3])
    pairs, window = PAIRS.run(make_panel(logs)), ROLLING.run(make_panel(logs), window=10).table.iloc[0]
    assert pairs.summary["not_closing"] == 5 and pairs.summary["half_life"] is None
    assert (window.pairs, window.not_closing, window.half_life) == (6, 5, np.inf)
    assert "do not close" in window.status


def test_compared_lags_equal_separate_runs_and_progress_only_rises():
    panel, seen = noisy_panel(), []
    with listening(lambda fraction, *_: seen.append(fraction)):
        table = ROLLING.run(panel, compare_lags="1,2").tables["by_lags"]
    assert seen == sorted(seen) and len(seen) >= 3
    separate = ROLLING.run(panel, lags=2).table
    pd.testing.assert_frame_equal(
        table[table.lags == 2].drop(columns="lags").reset_index(drop=True), separate
    )


def test_the_parts_add_up_and_match_the_observed_gap():
    parts = (
        ROLLING.run(make_panel(two_markets(24000, 1)), window=2000, lags=1).tables["decomposition"].iloc[0]
    )
    assert parts[list(PARTS)].sum() == pytest.approx(parts.model_squared_gap)
    assert parts.model_squared_gap == pytest.approx(parts.observed_squared_gap, 0.005)
    assert parts[list(PARTS)].tolist() == pytest.approx([25, 18, -5.4, 12.6 * 0.49 / 0.51], 0.07)


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"premium": 0.09}, "permanent_gap"),
        ({"size": 0.05}, "shock_size"),
        ({"correlation": -0.5}, "shock_correlation"),
        ({"rho": 0.9}, "speed"),
    ],
)
def test_a_planted_cause_takes_the_blame(change, cause):
    before, after = two_markets(6000, 0), two_markets(6000, 1, **change)
    shares = GAP_CHANGE.run(make_panel(np.vstack([before, after]))).table.set_index("cause").change
    assert shares[cause] == pytest.approx(shares["observed"], 0.15)
    assert shares.drop("observed").sum() == pytest.approx(shares["observed"])


@given(st.integers(0, 10**6))
def test_attribution_equals_shapleys_subset_formula(seed):
    panel = make_panel(integrated_logs(300, 2, np.random.default_rng(seed), 0.5))
    fits = fit_pairs(panel, all_pairs(2), PairModel(1), np.array([[0, 150], [150, 300]]))[:, 0]

    def value(moved):
        gap, size, correlation, speed = (fits[int(cause in moved)] for cause in CAUSES)
        a, b = 100 * np.sqrt([size.omega_aa, size.omega_bb])
        return gap.mean_gap**2 + speed.profile_sum * (
            a * a + b * b - 2 * correlation.shock_correlation * a * b
        )

    for cause, share in attribute_change(fits[0], fits[1]).items():
        subsets = [s for size in range(4) for s in combinations(set(CAUSES) - {cause}, size)]
        weights = [factorial(len(s)) * factorial(3 - len(s)) / 24 for s in subsets]
        assert share == pytest.approx(np.dot(weights, [value({*s, cause}) - value(s) for s in subsets]))


@pytest.mark.parametrize(
    ("given_dates", "expected"),
    [
        ({}, ["1800-01", "1809-12", "1810-01", "1819-12"]),
        ({"before_end": "1805"}, ["1800-01", "1805-12", "1806-01", "1819-12"]),
        ({"after_start": "1812-05"}, ["1800-01", "1812-04", "1812-05", "1819-12"]),
        ({"start": "1803-03", "year_start": 8}, ["1803-03", "1811-07", "1811-08", "1819-12"]),
    ],
)
def test_periods_to_compare(given_dates, expected):
    periods = GAP_CHANGE.run(noisy_panel(), **given_dates).tables["periods"]
    assert periods[["start", "end"]].to_numpy().ravel().tolist() == expected


def test_islands_are_named_and_in_no_pair():
    result = PAIRS.run(noisy_panel(neighbours=(("M0", "M1"), ("M2", "M1"))), pairs="neighbours")
    assert result.table[["market_a", "market_b"]].to_numpy().tolist() == [["M0", "M1"], ["M1", "M2"]]
    assert result.summary["islands"] == ["M3"] and "M3" in result.notes[-1]


@pytest.mark.parametrize("analysis", EVERY_ANALYSIS, ids=lambda analysis: analysis.name)
@pytest.mark.parametrize(
    "panel",
    [
        noisy_panel(markets=2, start="0950"),
        noisy_panel(1),
        noisy_panel(5),
        noisy_panel(gaps=0.9),
        noisy_panel(90, frequency="annual", start="0001"),
        noisy_panel(900, frequency="daily"),
        make_panel(np.ones((100, 3))),
        make_panel(np.repeat(noisy_panel().logs[:, :1], 2, axis=1)),
        make_panel(two_markets(200, 0, rho=1.03) / 50),
    ],
)
@pytest.mark.parametrize("settings", [{}, {"lags": 2, "seasonal": True}])
@pytest.mark.filterwarnings("error::RuntimeWarning")
def test_awkward_panels_get_rows_with_a_status(analysis, panel, settings):
    result = Result.from_bytes(analysis.run(panel, **settings).to_bytes())
    assert len(result.table) and result.table.status.str.len().min() > 0
    measure = result.table["change" if analysis is GAP_CHANGE else "half_life"]
    assert np.isfinite(measure[result.table.status == "ok"]).all()
    resolved = analysis.resolve(panel, settings)
    assert resolved.resolved(panel) == resolved
    assert analysis.expected_seconds(panel, resolved) >= 0


@pytest.mark.parametrize(
    ("analysis", "settings", "words"),
    [
        (PAIRS, {"pairs": "neighbours"}, "coordinates"),
        (PAIRS, {"frequency": "annual", "skip_harvest": True}, "annual"),
        (ROLLING, {"window": 21}, "longer than the 20"),
        (ROLLING, {"compare_lags": "1,99"}, "60"),
        (GAP_CHANGE, {"after_start": "1900"}, "outside"),
        (GAP_CHANGE, {"before_start": "1805", "before_end": "1802"}, "before it starts"),
    ],
)
def test_refusals_name_the_cause(analysis, settings, words):
    with pytest.raises(SettingError, match=words):
        analysis.run(noisy_panel(), **settings)


def test_too_many_fits_to_list_are_refused_without_a_job():
    panel = make_panel(np.zeros((100, 400)), "annual")
    assert PAIR_YEARS.expected_seconds(panel, PAIR_YEARS.resolve(panel, {})) == 0
    with pytest.raises(InputError, match="Use neighbours"):
        PAIR_YEARS.run(panel)


def test_one_market_is_refused():
    with pytest.raises(InputError, match="at least two"):
        PAIRS.run(noisy_panel(markets=1))


def test_carried_forward_prices_are_flagged():
    panel = noisy_panel(gaps=0)
    sticky = replace(panel, prices=np.repeat(panel.prices, 2, axis=0))
    assert any("50%" in w for w in PAIRS.run(sticky).warnings)
    assert not any("clerks" in w for w in PAIRS.run(panel).warnings)


def test_pair_years_does_not_call_random_walks_ok():
    walks = np.random.default_rng(0).normal(0, 0.04, (52 * 30, 6)).cumsum(axis=0)
    result = PAIR_YEARS.run(make_panel(walks, "weekly"), window=1)
    assert (result.table.status == "ok").mean() < 0.08
    assert "cannot rule out gaps that never close" in result.warnings[0]
    assert np.isinf(result.tables["intervals"].half_life_high).mean() > 0.92
