import numpy as np
import pytest
import scipy

from benchmarks.ripples_simulation import grid, lag_matrix
from engine.methods.ripples.diagnostics import effective_size, r_hat
from engine.methods.ripples.model import SCALARS, Network
from engine.methods.ripples.sampler import gaussian, running, walks
from engine.methods.ripples.sampler.chain import Chain
from tests.engine.methods.ripples.support import reference, small_panel


def quiet(*_):
    pass


@pytest.mark.parametrize("sweeps", [2_500, pytest.param(40_000, marks=pytest.mark.slow)])
def test_posterior_matches_numpyro(sweeps, monkeypatch):
    """Every mean and standard deviation agrees within the Monte Carlo error of the two samplers."""
    case = reference()
    monkeypatch.setattr(running, "KEPT_PER_CHAIN", sweeps // 2)
    network = Network.from_adjacency(np.array(case["adjacency"], bool))
    draws = running.Chains(np.array(case["logs"], float), network, np.random.default_rng(0)).start(
        sweeps, quiet
    )
    ours = dict(zip(SCALARS, np.moveaxis(draws.scalars, 2, 0), strict=True))
    ours |= {name: getattr(draws, name) for name in ("drift", "exposure", "beta", "trend")}
    ours |= {"speed": draws.speed[:, :, case["rows"]], "prices": draws.logs[:, :, case["rows"]]}
    assert ours.keys() == case["posterior"].keys()
    for name, theirs in case["posterior"].items():
        values = ours[name].reshape(*ours[name].shape[:2], -1).astype(float)
        error = np.sqrt(1 / effective_size(values) + 1 / np.array(theirs["ess"]))
        assert theirs["r_hat"] < 1.02 and error.max() < 0.12, name
        assert (abs(values.mean(axis=(0, 1)) - theirs["mean"]) < 4 * error * theirs["sd"]).all(), name
        # A latent price's spread follows σ_y, and so mixes far more slowly than its mean.
        squares = (values - values.mean(axis=(0, 1))) ** 2
        error = np.sqrt(1 / effective_size(squares) + 1 / np.array(theirs["ess_of_squares"]))
        kurtosis = scipy.stats.kurtosis(values, axis=(0, 1), fisher=False)
        ratio = values.std(axis=(0, 1)) / theirs["sd"]
        assert (abs(np.log(ratio)) < 0.02 + 4 * error * np.sqrt(kurtosis - 1) / 2).all(), name


def test_diagnostics_match_arviz():
    case = reference()["diagnostics"]
    draws = np.array(case["draws"])
    assert r_hat(draws) == pytest.approx(case["r_hat"], abs=1e-3)
    assert effective_size(draws) == pytest.approx(case["ess"], rel=0.05)


def test_what_is_updated_in_place_still_satisfies_the_papers_equation():
    network, logs = Network.from_adjacency(grid(2, 2)), small_panel(80).logs
    chain = Chain(logs, network, np.random.default_rng(1))
    for _ in range(45):
        chain.sweep(learning=0.05)
    b, prices = network.matrix(chain.beta), chain.prices
    gamma = -network.matrix(scipy.special.expit(chain.adjustment.logits))
    expected = [
        (np.eye(4) - b) @ prices[t + 1]
        - lag_matrix(b, gamma[t]) @ prices[t]
        - chain.exposure * chain.trend[t]
        for t in range(79)
    ]
    np.testing.assert_allclose(chain._shocks, expected, atol=1e-10)
    np.testing.assert_allclose(chain._multiplier, np.linalg.inv(np.eye(4) - b), atol=1e-10)
    assert chain.exposure.mean() == pytest.approx(1)


def test_logistic_matches_scipy():
    logits = np.linspace(-36, 36, 1001)[None]
    speeds = np.empty_like(logits)
    walks.logistic(logits, speeds)
    np.testing.assert_allclose(speeds, scipy.special.expit(logits), rtol=1e-11)


def test_trend_likelihood_is_the_multivariate_normal():
    signal, lags = np.random.default_rng(0).normal(0, 0.05, 60), np.arange(60)
    covariance = 0.03**2 / (1 - 0.8**2) * 0.8 ** abs(lags[:, None] - lags) + 0.001 * np.eye(60)
    exact = scipy.stats.multivariate_normal(np.full(60, 0.01 / 0.2), covariance).logpdf(signal)
    assert gaussian.trend_log_likelihood(signal, 0.001, 0.01, 0.8, 0.03) == pytest.approx(
        exact + 30 * np.log(2 * np.pi)
    )


def test_tent_moves_alone_leave_the_prior_intact():
    """With no information in the prices, walks drawn from the prior must still follow it afterwards."""
    rng, steps, links = np.random.default_rng(0), 21, 20_000
    logits = rng.normal(-2, 2, links) + np.vstack(
        [np.zeros(links), rng.normal(0, 0.5, (20, links)).cumsum(axis=0)]
    )
    before, speed, flat = logits.copy(), scipy.special.expit(logits), np.zeros((steps, links))
    for _ in range(10):
        walks.lift_stretches(
            logits, speed, flat, flat, np.arange(links + 1), np.array([4, 16]), 4.0, 1.0, rng
        )
    assert np.corrcoef(before[10] - before[0], logits[10] - logits[0])[0, 1] < 0.7
    assert logits.mean(axis=1) == pytest.approx(-2, abs=0.08)
    assert logits.var(axis=1) == pytest.approx(4 + 0.25 * np.arange(steps), rel=0.04)


def test_threads_do_not_change_the_draws(monkeypatch):
    def run():
        network = Network.from_adjacency(grid(2, 2))
        return running.Chains(small_panel().logs, network, np.random.default_rng(3)).start(20, quiet).scalars

    alone = run()
    monkeypatch.setattr(running, "THREADED_CELLS", 0)
    np.testing.assert_allclose(run(), alone, rtol=1e-6)
