"""The three simulation estimators, and the test for any trade that comes before them."""

import numpy as np
import pytest
from statsmodels.tsa.ar_model import AutoReg

from benchmarks.calibration.cases.trade import PAIR, linear_gap, pair_panel, trade_p, trading_pair
from benchmarks.trade_accuracy import MOVING_AVERAGE, moving_average_study
from engine.methods.trade import TRADE_ESTIMATORS
from engine.methods.trade.network.fit import isolated_markets
from engine.methods.trade.pair.autoregressions import Coefficients, Scores
from engine.methods.trade.pair.fits import widening
from engine.methods.trade.pair.switching import Switching, simulate_with_tangents, unit_ar1
from tests.engine.methods.trade.test_models import FREE, slopes


@pytest.mark.parametrize("kind", [Coefficients, Scores])
def test_the_jacobian_is_the_slope_of_the_statistics(kind):
    noise = np.random.default_rng(0).standard_normal((3, 500))
    statistics = kind(simulate_with_tangents(0.9 * FREE, noise)[0])
    expected = slopes(lambda free: statistics.values(Switching.from_free(free).simulate(noise)[0]), FREE)
    assert statistics.linearised(*simulate_with_tangents(FREE, noise))[1] == pytest.approx(expected, abs=1e-5)


def test_the_auxiliary_model_matches_statsmodels_and_skips_gaps():
    gap = Switching.from_free(FREE).simulate(np.random.default_rng(0).standard_normal((3, 300)))[0]
    auxiliary, twice = Coefficients(gap, 3, ()), np.r_[gap, np.nan, gap]
    fit = AutoReg((gap - auxiliary.centre) / auxiliary.scale, 3).fit()
    assert auxiliary.values(twice) == pytest.approx([*fit.params, fit.sigma2], abs=1e-6)
    assert Scores(gap).values(twice) == pytest.approx(0, abs=1e-6)


@pytest.mark.parametrize("missing", [0, 0.1])
def test_tastans_moving_average_experiment(missing):
    for name, estimates in moving_average_study(40, missing).items():
        means, spreads = MOVING_AVERAGE[name]
        assert estimates.mean(axis=0) == pytest.approx(means, abs=0.05), name
        assert estimates.std(axis=0) == pytest.approx(spreads, rel=0.35 + 6 * missing), name


def test_all_three_recover_the_share_of_trade_through_gaps():
    model, panel = trading_pair(np.random.default_rng(0), 1500, 0.7, 0.5, 0.7, 0.2, 0.1)
    table = TRADE_ESTIMATORS.run(panel, units="percent", starts=4, draws=19, **PAIR).table
    assert table.estimator.nunique() == 3
    assert table.probability.to_numpy() == pytest.approx(np.tile(model.probabilities(), 3), abs=0.1)


@pytest.mark.parametrize("flaw", ["none", "heavy tails", "slips"])
def test_trade_is_seldom_found_where_there_was_none(flaw):
    rng = np.random.default_rng(1)
    panels = (pair_panel(rng, linear_gap(rng, 200, 0.8, "steady", flaw, 0.1), 0.1) for _ in range(25))
    p = np.array([trade_p(panel, "percent") for panel in panels])
    assert (p <= 0.05).sum() <= 4 and p.mean() > 0.3


def test_only_short_slow_gaps_have_their_intervals_widened():
    noise = np.random.default_rng(0).standard_normal(6000)
    assert widening(unit_ar1(0.95, noise[:300])) > 1.5
    assert widening(unit_ar1(0.95, noise)) == widening(unit_ar1(0.5, noise[:300])) == 1


def test_a_market_is_cut_off_unless_one_of_its_gaps_shows_trade():
    p = np.array([[1, 0.01, 0.3], [0.01, 1, 0.04], [0.3, 0.04, 1]])
    assert isolated_markets(p).tolist() == [False, False, True]
    assert isolated_markets(np.maximum(p, 0.02)).all(), "the least of three p-values is no 5% test"
