import numpy as np
import pytest
import scipy
import statsmodels.api as sm

import engine
from benchmarks.robustness_accuracy import coverage, true_half_life
from engine.datasets import load_dataset
from engine.errors import InputError
from engine.methods.robustness import grid
from engine.methods.robustness.bias import coefficient_bias
from engine.methods.robustness.block_bootstrap import block_count, interval, median_draws
from engine.methods.robustness.estimators import pair_half_lives
from engine.methods.robustness.summary import obstacles_to_comparing
from engine.models.pair_model.estimates import estimate
from engine.models.pair_model.fits import PairModel, all_pairs, fit_pairs
from engine.models.pair_model.products import Samples, cross_products
from tests.support import integrated_logs, make_panel, with_gaps

ONE_PAIR = np.array([[0, 1]])


def gappy_panel(periods=600, markets=5, seed=0, persistence=0.8, **options):
    rng = np.random.default_rng(seed)
    return make_panel(with_gaps(integrated_logs(periods, markets, rng, persistence), 0.03, rng), **options)


@pytest.mark.parametrize(("lags", "seasons", "gaps"), [(0, 1, 0), (1, 1, 0.02), (2, 4, 0)])
def test_the_bias_formula_matches_the_bias_seen_in_simulation(lags, seasons, gaps):
    rng, samples, periods = np.random.default_rng(1), 6000, 90
    truth = np.array([[-0.15, 0.08], [0.2, 0.05], [0.1, -0.1], [-0.1, 0.0], [0.05, 0.1]])[: 2 * lags + 1]
    logs, recent = np.zeros((samples, 2, periods + 50)), np.zeros((samples, 2 * lags))
    for t in range(1, periods + 50):
        gap = logs[:, :1, t - 1] - logs[:, 1:, t - 1]
        change = np.hstack([gap, recent]) @ truth + rng.normal(size=(samples, 2)) @ [[1, 0.5], [0, 1]]
        logs[..., t], recent = logs[..., t - 1] + change, np.hstack([change, recent])[:, : 2 * lags]
    season_of = np.tile(np.arange(periods) % seasons, (samples, 1)) if seasons > 1 else None
    data = Samples(with_gaps(logs[..., 50:], gaps, rng), lags, season_of)
    nobs, zeros = data.usable.all(axis=1).sum(axis=1), np.zeros(samples, int)
    fits = [
        estimate(p, nobs[p.cases])[0]
        for p in cross_products(data, np.arange(samples), zeros, zeros + 1, nobs)
    ]
    seen = np.concatenate([fit.coefficients for fit in fits], axis=2).mean(axis=2) - truth
    predicted = np.concatenate([coefficient_bias(fit, seasons) for fit in fits], axis=2).mean(axis=2)
    assert seen[0, 0] - seen[0, 1] < -0.03
    np.testing.assert_allclose(predicted, seen, atol=0.007)


def test_each_cell_is_what_the_pairs_analysis_gives_with_those_settings():
    panel = gappy_panel()
    table = engine.run("robustness", panel, lags_tried="0,2").table.query(
        "estimator in ('profile', 'loadings')"
    )
    assert len(table) == 2 * (4 + 8 + 4)
    for row in table.itertuples():
        choices = {name: getattr(row, name) for name in ("frequency", "sampling", "lags", "seasonal")}
        pairs = engine.run("pairs", panel, **choices).table
        column = "half_life" if row.estimator == "profile" else "half_life_loadings"
        expected = pairs[column].mask(pairs[column].isna() & pairs.alpha_a.notna(), 0).median()
        assert row.half_life == pytest.approx(expected or np.nan, nan_ok=True)


def test_a_known_half_life_is_found_and_averaging_lengthens_it():
    result = engine.run("robustness", gappy_panel(6000, persistence=0.9), lags_tried="0")
    found = result.table.query("not seasonal").set_index(["frequency", "sampling", "estimator"]).half_life
    for estimator in ("loadings", "profile", "bias-corrected", "panel"):
        assert found["monthly", "last", estimator] == pytest.approx(true_half_life(0.9), rel=0.1)
        assert found["quarterly", "last", estimator] == pytest.approx(true_half_life(0.9), rel=0.1)
        assert found["annual", "mean", estimator] > 1.3 * found["annual", "last", estimator]
    assert result.tables["influence"].choice.iloc[-1] == "lags"  # only one was tried


def test_a_region_and_a_pair_use_only_their_own_markets():
    panel = gappy_panel(regions={"M1": "North", "M2": "North", "M4": "North"})
    for scope, markets in [({"region": "North"}, ["M1", "M2", "M4"]), ({"a": "M0", "b": "M3"}, ["M0", "M3"])]:
        within, alone = (
            engine.run("robustness", panel, **scope),
            engine.run("robustness", panel.select(markets)),
        )
        np.testing.assert_allclose(within.table.half_life, alone.table.half_life)


def test_what_cannot_be_estimated_keeps_its_row_and_says_why():
    table = engine.run("robustness", gappy_panel(60, 2)).table
    assert set(table.query("frequency == 'annual'").status) == {grid.TOO_FEW}
    assert table.half_life[table.status == "ok"].notna().all() and table.own_choice.sum() == 1
    constant = engine.run("robustness", make_panel(np.ones((200, 3)))).table
    assert "ok" not in set(constant.status)


@pytest.mark.parametrize("lags", [0, 2])
def test_a_draw_is_weighted_least_squares_on_whole_blocks_of_rows(lags):
    panel, model = gappy_panel(200, 2), PairModel(lags)
    draws, blocks = median_draws(
        panel, ONE_PAIR, model, np.zeros((2 * lags + 1, 2, 1)), 3, np.random.default_rng(5)
    )
    changes, gap = np.diff(panel.logs, axis=0), (panel.logs[:, 0] - panel.logs[:, 1])[:-1]
    earlier = [changes[lags - k : -k] for k in range(1, lags + 1)]
    rows = np.column_stack([changes[lags:, 0] - changes[lags:, 1], gap[lags:], *earlier])
    rows = rows[np.isfinite(rows).all(axis=1)]
    assert blocks == block_count(len(rows))
    leverage = sum(sum(block) ** 2 for block in np.array_split((rows[:, 1] - rows[:, 1].mean()) ** 2, blocks))
    drawn = round(blocks * (1 - leverage / (len(rows) * rows[:, 1].var()) ** 2) ** 2)
    sizes = [len(block) for block in np.array_split(rows, blocks)]
    for draw, counts in enumerate(
        np.random.default_rng(5).multinomial(drawn, np.full(blocks, 1 / blocks), 3)
    ):
        resampled = rows.repeat(counts.repeat(sizes), axis=0)
        speed = sm.OLS(resampled[:, 0], sm.add_constant(resampled[:, 1:])).fit().params[1]
        assert draws[0, draw] == pytest.approx(np.log(0.5) / np.log1p(speed))


def test_copies_of_a_pair_add_no_confidence():
    """Resampling pairs as if they were independent would shrink the interval."""
    panel, model = gappy_panel(300, 2), PairModel()
    one, many = (
        median_draws(
            panel, pairs, model, pair_half_lives(panel, pairs, model).bias, 99, np.random.default_rng(0)
        )[0]
        for pairs in (ONE_PAIR, ONE_PAIR.repeat(20, axis=0))
    )
    np.testing.assert_allclose(one, many)


def test_an_interval_is_open_when_gaps_often_do_not_close():
    low, high = interval(5.0, np.r_[np.linspace(3, 9, 90), [np.inf] * 10], 20)
    assert 0 < low < 5 and high == np.inf


def test_intervals_cover_about_as_often_as_they_claim():
    held = coverage(6, 150, 0, 0.85, 0.7, samples=150)
    assert 0.88 <= held[0, 2] <= 0.99 and 0.87 <= held[1, 2] <= 0.99


def test_the_planted_change_is_found_and_no_change_is_not():
    england = load_dataset("england-simulated")
    few = {"pairs": "neighbours", "most_pairs": 20, "lags_tried": "0", "draws": 99}
    for dates, rose in [({"before_end": "1799"}, True), ({"end": "1799"}, False)]:
        own = engine.run("robustness-intervals", england, **few, **dates).table.query("own_choice").iloc[0]
        assert own.ratio_low < own.ratio < own.ratio_high and (own.ratio_high < 1) == rose


def test_markets_that_leave_the_record_do_not_pass_for_a_change():
    rng = np.random.default_rng(0)
    logs = integrated_logs(960, 4, rng, 0.6)
    leavers = logs[:, :1] + scipy.signal.lfilter([1], [1, -0.95], rng.normal(0, 0.03, (960, 8)), axis=0)
    leavers[480:] = np.nan
    with_leavers, without = (
        engine.run("robustness-change", make_panel(values), lags_tried="0").table
        for values in (np.hstack([logs, leavers]), logs)
    )
    assert (without.estimator == "panel").any()
    np.testing.assert_allclose(with_leavers.ratio, without.ratio, rtol=1e-8)


def test_overlapping_periods_are_refused():
    with pytest.raises(InputError, match="overlap"):
        engine.run("robustness-change", gappy_panel(), before_end="1830", after_start="1820")


def test_a_summary_is_in_months_at_any_frequency():
    panel = gappy_panel(2000, frequency="weekly", persistence=0.9)
    weeks = np.median(fit_pairs(panel, all_pairs(5)).half_life)
    months = engine.run("integration-summary", panel).table.set_index("estimator").half_life_months
    assert months["profile"] == pytest.approx(weeks * 7 / 30.436875)


def test_unlike_sides_are_called_out():
    usual = {"half_life_months": 4, "months_per_reading": 1, "median_km": 100, "unchanged_share": 0.05}
    assert obstacles_to_comparing({"A": usual, "B": usual | {"median_km": np.nan}}) == []
    for fact, value, words in [
        ("half_life_months", 0.6, "seldom"),
        ("median_km", 500, "km"),
        ("unchanged_share", 0.5, "repeat"),
    ]:
        (reason,) = obstacles_to_comparing({"A": usual, "B": usual | {fact: value}})
        assert words in reason and "B" in reason
