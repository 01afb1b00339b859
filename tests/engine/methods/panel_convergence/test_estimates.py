import json

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from hypothesis import given, settings
from hypothesis import strategies as st

from benchmarks.convergence import statsmodels_robust_mean, statsmodels_window
from engine.core.result import OK, Result
from engine.errors import InputError, SettingError
from engine.methods.panel_convergence import ESTIMATES, PAIRWISE, panel_half_life
from engine.models.mean_group.averaging import NOT_CLOSING, OVERSHOOTING, robust_mean
from engine.models.mean_group.sample import ALONE, EXACT, FIXED_PRICE, NO_PRICES
from engine.numerics.common_level import CommonLevel
from engine.panel.resampling import resample
from tests.support import ROOT, integrated_logs, make_panel, with_gaps

FOLDER = ROOT / "tests" / "reference" / "convergence"
REFERENCE = json.loads((FOLDER / "reference.json").read_text())
FIGURES = ["beta", "half_life", "half_life_low", "beta_without", "cips", "ncips"]


def reference_panel(case):
    rows = pd.read_csv(FOLDER / "panels.csv").query("case == @case")
    return make_panel(rows.pivot(index="period", columns="market", values="p"))


def gappy(periods=240, markets=8, share=0.15, seed=0):
    rng = np.random.default_rng(seed)
    return with_gaps(integrated_logs(periods, markets, rng), share, rng)


def whole(logs, **values):
    return ESTIMATES.run(make_panel(logs), window="all", **values)


@pytest.mark.parametrize("case", ["walks", "integrated"])
def test_cips_equals_plm(case):
    for expected in REFERENCE[case]["cipstest"]:
        result = ESTIMATES.run(reference_panel(case), window="all", lags=expected["lags"])
        assert result.table.cips.item() == pytest.approx(expected["cips"], abs=1e-9)
        np.testing.assert_allclose(result.tables["markets"].beta, expected["beta"], atol=1e-9)


@pytest.mark.parametrize("case", REFERENCE)
def test_every_regression_and_cd_equal_r(case):
    result = ESTIMATES.run(reference_panel(case), window="all", lags=1)
    for name, expected in REFERENCE[case]["one_lag"].items():
        table = result.tables["dependence" if name == "cd" else "markets"]
        np.testing.assert_allclose(table[name], expected, atol=1e-8, err_msg=name)


@pytest.mark.parametrize(("lags", "seasonal"), [(0, False), (2, True), (4, False)])
def test_equals_statsmodels_with_gaps_and_ragged_starts(lags, seasonal):
    logs = gappy(360)
    logs[:100, 0] = logs[250:, 1] = np.nan
    logs[::12, 2] = np.nan  # never priced in January, so it lacks some seasons
    seasons = np.arange(360) % (12 if seasonal else 1)
    expected = statsmodels_window(logs, seasons, lags)
    result = whole(logs, lags=lags, seasonal=seasonal)
    np.testing.assert_allclose(result.tables["markets"][list(expected)], expected, rtol=1e-7)
    row = result.table.iloc[0]
    assert row.beta == pytest.approx(statsmodels_robust_mean(expected.beta.to_numpy()))
    assert row.beta_mean == pytest.approx(expected.beta.mean())
    assert row.half_life == pytest.approx(np.log(0.5) / np.log(1 + row.beta))


def test_robust_mean_resists_outliers_and_has_huber_s_sandwich_error():
    values = np.r_[np.random.default_rng(1).normal(-0.3, 0.05, 200), 5, 9]
    mean = robust_mean(values)
    assert mean.value == pytest.approx(statsmodels_robust_mean(values))
    assert mean.value == pytest.approx(values[:200].mean(), abs=0.002)
    assert mean.se == pytest.approx(values[:200].std() / np.sqrt(200 * 0.95), rel=0.1)
    assert robust_mean(np.array([1.0, 1, 1, 7])).value == 1


@pytest.mark.parametrize("shape", [(6, 40), (40, 6)])
def test_dear_markets_dropping_out_do_not_move_the_common_level(shape):
    rng = np.random.default_rng(2)
    common = rng.normal(size=shape[1]).cumsum()
    observed = rng.random(shape) > 0.3
    observed[0] = observed[:, 0] = True
    logs = np.where(observed, rng.normal(0, 5, (shape[0], 1)) + common, 99)
    assert np.ptp(CommonLevel(observed).level(logs[..., None])[:, 0] - common) < 1e-10


def test_markets_that_never_overlap_are_estimated_as_if_apart():
    logs = gappy(200, share=0.05)
    logs[100:, :4] = logs[:100, 4:] = np.nan
    apart = [whole(part).tables["markets"].t for part in (logs[:100, :4], logs[100:, 4:])]
    np.testing.assert_allclose(whole(logs).tables["markets"].t, np.concatenate(apart))


@settings(max_examples=8)
@given(st.integers(0, 10**6), st.integers(0, 2), st.booleans())
def test_units_and_order_of_markets_change_nothing(seed, lags, seasonal):
    rng = np.random.default_rng(seed)
    logs = gappy(seed=seed)
    changed = (logs + rng.normal(0, 8, 8))[:, rng.permutation(8)]
    first, second = (whole(x, lags=lags, seasonal=seasonal).table[FIGURES] for x in (logs, changed))
    assert first.notna().all(axis=None)
    np.testing.assert_allclose(first, second, rtol=1e-7)


def test_a_window_equals_the_panel_cut_to_it():
    panel = make_panel(gappy(360))
    rolling = ESTIMATES.run(panel, window=10, step=4, lags=2, year_start=9)
    assert rolling.table.start.tolist()[:3] == ["1800-01", "1803-09", "1807-09"]
    row = rolling.table.iloc[2]
    assert row.end == "1817-08"
    cut = ESTIMATES.run(panel, window="all", start=row.start, end=row.end, lags=2).table
    np.testing.assert_allclose(cut[FIGURES].iloc[0], row[FIGURES].astype(float))
    assert any("fall in no window" in note for note in rolling.notes)


def test_the_paper_s_size_gives_62_windows():
    panel = make_panel(gappy(972, 3), start="1740")
    assert len(ESTIMATES.resolve(panel, {}).windows(panel)) == 62


def test_recovers_a_known_half_life_in_the_dataset_s_own_periods():
    rng = np.random.default_rng(3)
    panel = make_panel(with_gaps(integrated_logs(3000, 20, rng, 0.5 ** (1 / 4)), 0.02, rng))
    monthly, quarterly = panel_half_life(panel), panel_half_life(resample(panel, "quarterly"))
    assert monthly["half_life"] == pytest.approx(4, rel=0.06)
    assert quarterly["half_life"] == pytest.approx(4, rel=0.06)
    assert monthly["half_life_low"] < monthly["half_life"] < monthly["half_life_high"]
    assert monthly["half_life"] == ESTIMATES.run(panel, window="all").table.half_life.item()


def test_a_fixed_price_is_left_out_of_the_average_too():
    logs = gappy()
    result = whole(np.column_stack([logs, np.full(240, 2.0)]))
    assert result.tables["markets"].status.tolist() == [OK] * 8 + [FIXED_PRICE]
    np.testing.assert_allclose(result.table[FIGURES], whole(logs).table[FIGURES])
    assert result.table.left_out.item() == 1
    assert any("M8" in warning for warning in result.warnings)


def test_each_market_that_cannot_be_estimated_has_its_reason():
    logs = gappy(share=0)
    logs[:, 0] = logs[10:, 1] = logs[:100, 2] = logs[100:, 3:] = np.nan
    status = whole(logs).tables["markets"].status.tolist()
    assert status[:4] == [NO_PRICES, "too few observations (needs 30)", ALONE, OK]


@pytest.mark.parametrize("periods", [1, 2, 3, 8])
@pytest.mark.parametrize("lags", [0, 5])
def test_a_short_panel_gives_a_reason(periods, lags):
    for analysis in (ESTIMATES, PAIRWISE):
        result = analysis.run(make_panel(gappy(periods, share=0)), lags=lags, seasonal=True, window=20)
        assert "observations" in result.table.status.item()
        assert result.table.half_life.isna().all()
        assert any("one window" in note for note in Result.from_bytes(result.to_bytes()).notes)


def test_duplicates_have_no_gap_to_close():
    series = gappy(markets=1)
    result = whole(np.column_stack([series, series + 1]))
    assert result.tables["markets"].status.tolist() == [EXACT] * 2
    assert EXACT in result.table.status.item()


@pytest.mark.parametrize(("persistence", "status"), [(1.03, NOT_CLOSING), (-0.5, OVERSHOOTING)])
def test_a_speed_without_a_half_life_is_labelled(persistence, status):
    own = np.random.default_rng(4).normal(0, 0.01, (150, 6))
    for t in range(1, 150):
        own[t] += persistence * own[t - 1]
    common = np.random.default_rng(5).normal(0, 0.05, (150, 1)).cumsum(axis=0)
    row = whole(own - own.mean(axis=1, keepdims=True) + common).table.iloc[0]
    assert (row.status, np.isnan(row.half_life), np.isnan(row.cips)) == (status, True, False)


@pytest.mark.parametrize(("markets", "months"), [(80, 240), (80, 36), (5, 120)])
def test_the_interval_covers_the_truth_despite_the_bias_of_short_series(markets, months):
    rng = np.random.default_rng(7)
    logs = (with_gaps(integrated_logs(months, markets, rng, 0.5**0.5), 0.2, rng) for _ in range(20))
    fits = pd.DataFrame(panel_half_life(make_panel(values)) for values in logs)
    assert ((fits.half_life_low < 2) & (fits.half_life_high > 2)).sum() >= 18
    assert fits.half_life_high.median() < 6


def test_two_markets_get_an_interval_of_real_width():
    row = whole(gappy(markets=2)).table.iloc[0]
    assert row.half_life_high > 1.3 * row.half_life_low


def test_sticky_prices_and_short_windows_are_warned_of():
    logs = integrated_logs(240, 8, np.random.default_rng(6), 0.7)
    assert not whole(logs).warnings
    assert "short" in whole(logs[:30]).summary["cautions"]
    assert "50% of prices repeat" in whole(np.repeat(logs, 2, axis=0)).summary["cautions"]["sticky"]


def test_each_region_is_a_panel_of_its_own():
    logs = gappy(markets=9)
    panel = make_panel(logs, regions={f"M{i}": "West" if i < 4 else "East" for i in range(8)})
    assert ESTIMATES.run(panel, window="all").table.markets.tolist() == [9]
    given = ESTIMATES.run(panel, window="all", regions="given").table.set_index("region")
    assert given.beta["West"] == pytest.approx(whole(logs[:, :4]).table.beta.item())
    assert given.status["Other markets"] == "a region needs at least two markets"
    own = ESTIMATES.run(panel, window="all", region_1="M0,M5,M8", region_names="Coast").table
    assert dict(zip(own.region, own.markets, strict=True)) == {"Coast": 3, "Other markets": 6}
    assert own.beta[0] == pytest.approx(whole(logs[:, [0, 5, 8]]).table.beta.item())


def test_halves_follow_the_coordinates():
    panel = make_panel(gappy(markets=4), places={f"M{i}": (50 + i, 10 - i) for i in range(4)})
    for grouping, expected in {"north-south": ("North", "South"), "west-east": ("West", "East")}.items():
        region = ESTIMATES.run(panel, regions=grouping).tables["markets"].set_index("market").region
        assert (region["M3"], region["M0"]) == expected


@pytest.mark.parametrize(
    ("values", "name"),
    [
        ({"regions": "given"}, "regions"),
        ({"region_1": "M0,M1", "region_2": "M1,M2"}, "region_2"),
        ({"region_1": "Nowhere"}, "region_1"),
        ({"region_names": "A,A"}, "region_names"),
        ({"window": "0"}, "window"),
        ({"window": "some"}, "window"),
    ],
)
def test_bad_settings_are_refused_by_name(values, name):
    with pytest.raises(SettingError) as refusal:
        ESTIMATES.run(make_panel(gappy()), **values)
    assert refusal.value.name == name


def test_one_market_is_refused():
    with pytest.raises(InputError, match="two markets"):
        whole(gappy(markets=1))


def test_pairwise_equals_statsmodels_with_gaps():
    logs = gappy(markets=5)
    long = pd.DataFrame(logs).stack().dropna().rename_axis(["t", "i"]).reset_index(name="p")
    effects = sm.OLS.from_formula("p ~ 0 + C(t) + C(i)", long).fit().params.to_numpy()
    level, change = pd.Series(effects[:240]), pd.DataFrame(logs).diff().mean(axis=1)
    result = PAIRWISE.run(make_panel(logs), window="all", lags=1)
    pairs = result.tables["pairs"]
    assert len(pairs) == 10
    for row in pairs.itertuples():
        gap = pd.Series(logs[:, int(row.market_a[1])] - logs[:, int(row.market_b[1])])
        x = np.column_stack(
            [gap.shift(), gap.diff().shift(), level.shift(), change, change.shift(), np.ones(240)]
        )
        fit = sm.OLS(gap.diff().to_numpy(), x, missing="drop").fit()
        assert (row.nobs, row.beta, row.se) == pytest.approx((fit.nobs, fit.params[0], fit.bse[0]))
    assert result.table.beta.item() == pytest.approx(statsmodels_robust_mean(pairs.beta.to_numpy()))


def test_pairwise_interval_is_no_narrower_for_having_many_pairs():
    panel = make_panel(gappy(markets=30, share=0))
    widths = [
        (t.beta_high - t.beta_low).item()
        for t in (a.run(panel, window="all").table for a in (PAIRWISE, ESTIMATES))
    ]
    assert 0.7 < widths[0] / widths[1] < 1.4


def test_pairwise_keeps_to_neighbours_and_explains_a_fixed_price():
    logs = np.column_stack([gappy(markets=3), np.ones(240)])
    panel = make_panel(logs, neighbours=(("M0", "M1"), ("M2", "M3")))
    pairs = PAIRWISE.run(panel, pairs="neighbours").tables["pairs"]
    assert pairs[["market_a", "market_b", "status"]].to_numpy().tolist() == [
        ["M0", "M1", OK],
        ["M2", "M3", FIXED_PRICE],
    ]
