import numpy as np
import pytest
import scipy
from statsmodels.stats.sandwich_covariance import S_hac_simple
from statsmodels.tsa.api import VAR, acovf

from engine.methods.trade.fitting.estimation import Ensemble, _batch_sums
from engine.methods.trade.fitting.moments import PowerMoments, ShapeMoments
from engine.methods.trade.network.auxiliary import Auxiliary
from engine.methods.trade.network.model import Network, Parameters
from engine.methods.trade.pair.fits import log_density
from engine.methods.trade.pair.switching import Switching, simulate_with_tangents
from tests.support import with_gaps

FREE = np.array([0.3, -0.2, 0.4, 0.5, -0.6, -0.9, 1.0, 0.5, 0.7])


def slopes(function, free, step=1e-7):
    return np.column_stack(
        [(function(free + d) - function(free - d)) / (2 * step) for d in step * np.eye(len(free))]
    )


@pytest.fixture(scope="module")
def prices():
    model = Network.from_paper()
    return model.simulate(model.noise(400, np.random.default_rng(0))).prices


@pytest.mark.parametrize(
    ("theta", "paper"),
    [
        ((0.1, 0.3, 0.2, 0.8, 0.6, 0.6, 1.0, 0.5, 0.4), (0.1756, 0.1079, 0.7165)),
        ((0.1, 0.2, 0.2, 0.8, 0.5, 0.6, 1.8, 0.5, 0.4), (0.3516, 0.2265, 0.4218)),
        ((0.4, 0.1, 0.1, 0.8, 0.6, 0.5, 2.0, 0.5, 0.4), (0.5505, 0.1568, 0.2927)),
    ],
)
def test_regime_probabilities_at_the_papers_parameters(theta, paper):
    a_to_b, b_to_a, no_trade = Switching.from_paper(theta).probabilities()
    assert (b_to_a, a_to_b, no_trade) == pytest.approx(paper, abs=0.015)


def test_quadrature_agrees_with_simulation():
    model = Switching.from_free(FREE, scale=5)
    gap, regime = model.simulate(np.random.default_rng(0).standard_normal((3, 400_000)))
    assert (gap[regime == 0] < 0).all(), "goods go from a to b only when b is dearer"
    assert np.bincount(regime) / len(gap) == pytest.approx(model.probabilities(), abs=0.006)
    assert [-gap[regime == 0].mean(), gap[regime == 1].mean()] == pytest.approx(model.costs_paid(), rel=0.01)
    assert model.mirrored().probabilities() == pytest.approx(model.probabilities()[[1, 0, 2]])


def test_the_likelihood_is_the_density_of_simulated_gaps():
    gap = Switching.from_free(FREE).simulate(np.random.default_rng(0).standard_normal((3, 400_000)))[0]
    grid = np.linspace(-12, 12, 24001)
    cumulative = scipy.integrate.cumulative_trapezoid(np.exp(log_density(FREE, grid)[0]), grid, initial=0)
    assert cumulative[::500] == pytest.approx([np.mean(gap < x) for x in grid[::500]], abs=0.005)
    some = np.r_[gap[:50], 0]
    assert (
        pytest.approx(slopes(lambda f: log_density(f, some)[0], FREE[:6]), abs=1e-5)
        == log_density(FREE, some)[1].T
    )


def test_the_papers_moments_match_statsmodels_with_gaps():
    rng = np.random.default_rng(0)
    gap = with_gaps(Switching.from_free(FREE).simulate(rng.standard_normal((3, 500)))[0], 0.25, rng)
    values = PowerMoments(gap).values(gap)
    covariances = acovf(gap, adjusted=True, missing="conservative", nlag=8, fft=False)
    assert values[4:] == pytest.approx(covariances[1:] / covariances[0])
    assert values[2] == pytest.approx(scipy.stats.skew(gap, nan_policy="omit"))


def test_no_moment_reaches_across_missing_periods():
    rng = np.random.default_rng(0)
    first, second, hole = rng.normal(0, 1, 80), rng.normal(9, 1, 80), np.full(8, np.nan)
    moments = ShapeMoments(np.r_[first, hole, second])
    halves = (moments.values(first) + moments.values(second)) / 2
    assert moments.values(np.r_[first, hole, second]) == pytest.approx(halves)


@pytest.mark.parametrize("kind", [PowerMoments, ShapeMoments])
def test_the_pair_jacobian_is_the_slope_of_the_moments(kind):
    noise = np.random.default_rng(0).standard_normal((3, 500))
    gap, tangents = simulate_with_tangents(FREE, noise)
    moments = kind(gap)
    expected = slopes(lambda free: moments.values(Switching.from_free(free).simulate(noise)[0]), FREE)
    assert moments.linearised(gap, tangents)[1] == pytest.approx(expected, abs=1e-5)


def test_the_network_jacobian_is_the_slope_of_the_statistics(prices):
    rng = np.random.default_rng(1)
    parameters, auxiliary = Parameters(prices), Auxiliary(prices, 3, shapes=True)
    free, noise = parameters.start(rng), rng.standard_normal((300, 4))
    expected = slopes(lambda f: auxiliary.values(parameters.network(f).simulate(noise).prices), free)
    jacobian = auxiliary.linearised(*parameters.simulate_with_tangents(free, noise))[1]
    assert jacobian == pytest.approx(expected, abs=1e-4)


def test_every_parameter_vector_is_a_stationary_network(prices):
    parameters, rng = Parameters(prices), np.random.default_rng(2)
    for _ in range(20):
        model = parameters.network(
            parameters.centre + parameters.widths * rng.standard_normal(len(parameters.centre))
        )
        stationary = scipy.linalg.solve_discrete_lyapunov(model.transition, model.shocks @ model.shocks.T)
        assert np.abs(np.linalg.eigvals(model.transition)).max() < 1
        assert stationary == pytest.approx(model.spread @ model.spread.T, abs=1e-8)


def test_the_auxiliary_var_matches_statsmodels_and_skips_gaps(prices):
    auxiliary = Auxiliary(prices, 3, shapes=False)
    fit = VAR((np.log(prices) - auxiliary.centre) @ auxiliary.rotation.T).fit(3)
    expected = np.r_[fit.params[1:].ravel(), fit.sigma_u_mle[np.tril_indices(3)]]
    assert auxiliary.values(prices)[3:] == pytest.approx(expected, abs=1e-8)
    twice = np.vstack([prices, np.full((1, 3), np.nan), prices])
    assert auxiliary.values(twice)[3:] == pytest.approx(expected, abs=1e-8)
    errors = np.sqrt((auxiliary.influence(prices)[:, 3:30] ** 2).sum(axis=0))
    assert np.median(errors / fit.stderr[1:].ravel()) == pytest.approx(1, abs=0.1)


def test_batch_sums_give_the_newey_west_covariance():
    influence = np.random.default_rng(0).normal(size=(60, 3))
    batches = _batch_sums(influence, 5)
    assert batches.T @ batches == pytest.approx(S_hac_simple(influence, nlags=4))


def test_an_interval_takes_in_rival_fits():
    assert Ensemble(0.5, [0.9], np.linspace(0.4, 0.6, 39)).interval(np.float64) == pytest.approx(
        (0.5, 0.4, 0.9)
    )
