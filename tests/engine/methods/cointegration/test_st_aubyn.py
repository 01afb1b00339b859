import numpy as np
import pytest
from statsmodels.tsa.statespace.kalman_smoother import KalmanSmoother

from engine.methods.cointegration import ST_AUBYN
from engine.methods.cointegration.st_aubyn import LocalLevel
from tests.support import make_panel, with_gaps


def gap_with(last_shock, length, rng):
    lasting, passing = rng.normal(0, 0.05, (2, length))
    gap = np.cumsum(lasting * np.geomspace(1, last_shock, length)) + 0.2 * passing
    gap[1:-1] = with_gaps(gap[1:-1], 0.1, rng)
    return gap


def fitted(gap):
    return ST_AUBYN.run(make_panel(np.column_stack([gap, np.zeros(len(gap))])), a="M0", b="M1")


def test_predictions_and_the_smoothed_level_equal_statsmodels_kalman_filter():
    gap, at = gap_with(0.3, 120, np.random.default_rng(0)), np.array([-1, -2, 0.7])
    model = LocalLevel(gap)
    shocks, noise = model.variances(at)
    theirs = KalmanSmoother(1, 1, design=[[1]], transition=[[1]], selection=[[1]])
    theirs.bind(gap[:, None] / model.unit)
    theirs["obs_cov"], theirs["state_cov"] = noise[None, None], np.roll(shocks, -1)[None, None]
    theirs.initialize_diffuse()
    smoothed, (errors, variance, scale) = theirs.smooth(), model.predictions(at)
    np.testing.assert_allclose(errors, smoothed.forecasts_error[0, model.dates[1:]], atol=1e-6)
    np.testing.assert_allclose(variance / scale, smoothed.forecasts_error_cov[0, 0, model.dates[1:]])
    level = model.unit * smoothed.smoothed_state[0, model.dates]
    np.testing.assert_allclose(gap[model.dates] - model.noise(at), level, atol=1e-6)


def test_shrinking_shocks_are_recovered_through_gaps():
    table = fitted(gap_with(0.2, 1500, np.random.default_rng(1))).table
    assert (table.p < 0.001).all()
    np.testing.assert_allclose(table[["shock_first", "shock_last"]], [[5, 1]] * 2, rtol=0.2)
    np.testing.assert_allclose(table.phi**1499, 0.2, rtol=0.25)


def test_growing_shocks_are_no_convergence():
    assert (fitted(gap_with(4, 400, np.random.default_rng(2))).table.p > 0.9).all()


@pytest.mark.parametrize(
    ("gap", "reason"),
    [
        (np.arange(30.0) ** 0.5, "needs 40 periods"),
        (np.full(100, 0.1), "one copies the other"),
        (np.random.default_rng(3).normal(0, 0.05, 200), "no lasting shocks to shrink"),
    ],
)
def test_what_cannot_be_tested_says_why(gap, reason):
    table = fitted(gap).table
    assert table.status.str.contains(reason).all()
    assert table.p.isna().all()
