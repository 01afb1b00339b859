import numpy as np
import pytest
from arch.unitroot import ADF

from engine.methods.breaks import EXPLOSIVE, PERSISTENCE_REGIMES
from engine.methods.breaks.changing_persistence import m_statistic, m_test
from engine.methods.breaks.explosive import recursive_statistics, scan, shortest_window
from engine.models.autoregression.wild import Simulation
from tests.engine.methods.breaks.refits import gls_refit
from tests.engine.methods.unit_roots.cases import SERIES, autoregression
from tests.support import make_panel


@pytest.mark.parametrize("lags", [0, 2])
@pytest.mark.parametrize("trend", ["c", "ct"])
def test_m_statistic_equals_refitting_every_window(trend, lags):
    y = SERIES.s4.to_numpy()[:50]
    windows = [(first, last) for first in range(50) for last in range(first + 10, 50)]
    ratios = [gls_refit(y[first : last + 1], lags, trend, 1 - 10 / 50) for first, last in windows]
    statistic, window = m_statistic(y, trend, lags)
    assert statistic == pytest.approx(min(ratios))
    assert window == tuple(windows[np.argmin(ratios)])


def test_critical_values_without_lags_are_near_the_published_ones():
    """Leybourne, Kim and Taylor (2007): 400 observations and a constant."""
    found = m_test(autoregression(np.random.default_rng(0), 1, 400), "c", 0, Simulation()).outcome
    ours = found.critical_1, found.critical_5, found.critical_10
    assert ours == pytest.approx((-4.438, -3.900, -3.627), abs=0.12)


def test_critical_values_with_lags_are_simulated_for_those_lags():
    found = m_test(autoregression(np.random.default_rng(0), 1, 293), "ct", 4, Simulation(draws=199))
    assert found.outcome.critical_5 == pytest.approx(-4.60, abs=0.2)


def test_a_planted_stretch_of_fading_shocks_is_dated_and_the_regimes_tile_the_series():
    rng = np.random.default_rng(1)
    before, after = autoregression(rng, 1, 150, 2)
    logs = 0.05 * np.concatenate([before - before[-1], autoregression(rng, 0.2, 150), after])
    table = PERSISTENCE_REGIMES.run(make_panel(logs[:, None], "annual", "1400")).table
    best = table.loc[table.statistic.idxmin()]
    assert best.regime == "shocks faded"
    assert (int(best.start), int(best.end)) == pytest.approx((1550, 1699), abs=20)
    assert table.periods.sum() == 450
    assert [int(end) + 1 for end in table.end[:-1]] == [int(start) for start in table.start[1:]]


def test_recursive_statistics_equal_arch_over_every_start():
    y = autoregression(np.random.default_rng(0), 1, 160)
    forward, backward = recursive_statistics(y, 1)
    for last in (40, 159):
        ratios = [ADF(y[first : last + 1], lags=1).stat for first in range(last + 2 - shortest_window(160))]
        assert (forward[last], backward[last]) == pytest.approx((ratios[0], max(ratios)))


def bubble(rng, sign=1):
    walk = autoregression(rng, 1, 200)
    walk[120:140] += sign * 3 * 1.16 ** np.arange(20)
    return 0.02 * walk


@pytest.mark.parametrize(("sign", "direction"), [(1, "rise"), (-1, "fall")])
def test_a_planted_bubble_is_dated_after_a_gap(sign, direction):
    logs = np.concatenate([[0, np.nan], bubble(np.random.default_rng(2), sign)])
    result = EXPLOSIVE.run(make_panel(logs[:, None], "annual", "1598"))
    (episode,) = result.tables["episodes"].itertuples()
    assert 1720 <= int(episode.start) <= 1733
    assert (episode.end, episode.direction) == ("1739", direction)
    assert result.table.p.iloc[1] < 0.05


def test_rising_volatility_is_not_taken_for_a_bubble():
    rng = np.random.default_rng(3)
    walks = (rng.standard_normal((150, 80)) * np.repeat([1, 4], 40)).cumsum(axis=1)
    assert np.mean([bool(scan(y, 0, 99, rng)["phillips_shi_yu"].episodes(1)) for y in walks]) < 0.1


@pytest.mark.parametrize("analysis", [EXPLOSIVE, PERSISTENCE_REGIMES])
def test_a_short_series_gives_a_reason(analysis):
    table = analysis.run(make_panel(SERIES[["s0"]][:30])).table
    assert set(table.status) == {"needs 40 unbroken observations, and has 30"}
