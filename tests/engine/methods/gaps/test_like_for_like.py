from itertools import combinations

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm

from benchmarks.histories import History
from engine.errors import InputError
from engine.methods.gaps import GAP_INDEX
from engine.models.gap_index import gap_index
from tests.support import integrated_logs, make_panel, with_about, with_gaps


def test_the_index_is_a_poisson_regression_on_pairs_and_dates():
    rng = np.random.default_rng(0)
    logs = with_gaps(integrated_logs(40, 6, rng) + rng.normal(0, 0.2, 6), 0.15, rng)
    logs[:18, 4] = logs[7:, 5] = np.nan  # the last shares too few dates to count
    gaps = pd.DataFrame({f"{a}{b}": 100 * abs(logs[:, a] - logs[:, b]) for a, b in combinations(range(5), 2)})
    long = gaps.stack().dropna().rename_axis(["date", "pair"]).reset_index(name="gap")
    dummies = pd.concat([pd.get_dummies(long.pair), pd.get_dummies(long.date).iloc[:, 1:]], axis=1)
    effects = np.exp(sm.GLM(long.gap, dummies.to_numpy(float), sm.families.Poisson()).fit(tol=1e-12).params)
    expected = effects.iloc[:10].mean() * np.array([1, *effects.iloc[10:]])
    table = GAP_INDEX.run(make_panel(logs)).table.dropna(subset="gap")
    assert table.gap.to_numpy() == pytest.approx(expected, 1e-6)
    assert table.pairs.tolist() == long.groupby("date").size().tolist()


def test_a_markets_influence_is_about_what_leaving_it_out_does():
    logs = History(markets=25, periods=120, turnover="enter").draw(np.random.default_rng(0)).logs
    contrast = np.repeat([-1, 0, 0, 1], 30) / 30
    whole = gap_index(logs)
    without = [contrast @ np.log(whole.gap / gap_index(np.delete(logs, m, 1)).gap) for m in range(25)]
    assert whole.influences(contrast)[0] == pytest.approx(without, abs=0.25 * np.abs(without).max())


def test_far_off_markets_that_enter_move_the_raw_gap_but_not_the_index():
    result = GAP_INDEX.run(History(turnover="enter").draw(np.random.default_rng(0)))
    early, late = (part[["gap", "raw_gap"]].mean() for part in (result.table[:300], result.table[300:]))
    assert late.raw_gap / early.raw_gap > 2 and late.gap / early.gap == pytest.approx(1, abs=0.1)
    assert result.summary["verdict"] == "no clear change" and len(result.tables["phases"]) == 1


def test_a_planted_fall_is_dated_and_its_rate_recovered():
    rng = np.random.default_rng(0)
    size = np.exp(-0.02 * np.maximum(np.arange(200) - 120, 0))[:, None]
    logs = with_gaps(size * rng.normal(0, 0.2, (200, 20)), 0.1, rng)
    still, falling = GAP_INDEX.run(make_panel(logs, "annual", "1700")).tables["phases"].itertuples()
    assert abs(int(falling.start) - 1820) <= 10 and still.trend == "no clear trend"
    assert falling.low < 100 * np.expm1(-0.2) < falling.high and falling.trend == "narrowing"


def test_eras_that_share_no_market_are_not_compared():
    logs = integrated_logs(200, 6, np.random.default_rng(0))
    logs[:100, :3] = logs[100:, 3:] = np.nan
    result = GAP_INDEX.run(make_panel(logs))
    assert result.summary["verdict"] == "cannot tell" and result.table.gap.count() == 100


def test_unlike_units_are_refused():
    with pytest.raises(InputError, match="different units"):
        GAP_INDEX.run(with_about(make_panel(np.ones((50, 3))), same_unit=False))


def mean_gap(panel, spans):
    index = pd.Series(gap_index(panel.logs).gap, panel.calendar.years(panel.periods))
    return [index.loc[first:last].mean() for first, last in spans]


def test_europe_and_spain_have_the_figures_of_an_independent_trial(europe, spain):
    spans = [(1400, 1449), (1500, 1549), (1600, 1649), (1650, 1699), (1750, 1799), (1800, 1815)]
    spans += [(1830, 1849), (1850, 1874), (1895, 1913)]
    assert mean_gap(europe, spans) == pytest.approx([75, 61, 50, 51, 39, 42, 32, 19, 17], abs=0.6)
    assert mean_gap(spain, [(1814, 1823), (1874, 1883)]) == pytest.approx([39, 15], abs=0.6)
