import numpy as np

from engine.methods.space import whole_period
from engine.methods.space.whole_period import likeness_test

MARKETS = 16
CHAIN = np.abs(np.subtract.outer(np.arange(MARKETS), np.arange(MARKETS))) == 1


def wandering(rng):
    """Unrelated random walks, in which the markets at one end of the chain enter late."""
    logs = rng.normal(0, 0.03, (120, MARKETS)).cumsum(axis=0) + rng.normal(0, 0.2, MARKETS)
    logs[:60, :5] = np.nan
    return np.where(rng.random(logs.shape) < 0.1, np.nan, logs)


def test_lasting_differences_that_ignore_place_are_rarely_taken_for_geography(monkeypatch):
    monkeypatch.setattr(whole_period, "SHUFFLES", 199)
    rng = np.random.default_rng(0)
    p = np.array([likeness_test(wandering(rng), CHAIN, 0)[1] for _ in range(300)])
    assert 0.02 <= (p < 0.05).mean() <= 0.08


def test_a_slope_across_the_map_is_found_whatever_the_order_of_markets():
    rng = np.random.default_rng(1)
    logs, order = wandering(rng) + 0.15 * np.arange(MARKETS), rng.permutation(MARKETS)
    alike, p = likeness_test(logs, CHAIN, 0)
    assert alike and p < 0.01
    logs = wandering(rng)
    assert likeness_test(logs, CHAIN, 0) == likeness_test(logs[:, order], CHAIN[np.ix_(order, order)], 0)
