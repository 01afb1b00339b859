"""How often the block bootstrap's 95% intervals hold the truth."""

import sys

import numpy as np

from benchmarks.measure import print_table
from engine.methods.robustness.block_bootstrap import interval, median_draws
from engine.methods.robustness.estimators import pair_half_lives
from engine.methods.robustness.grid import median
from engine.models.pair_model.fits import PairModel, all_pairs
from tests.support import make_panel, with_gaps

# markets, periods in each half, lags fitted, persistence before and after
DESIGNS = [
    (2, 400, 0, 0.8, 0.8),
    (2, 400, 2, 0.85, 0.7),
    (10, 54, 0, 0.6, 0.6),
    (10, 120, 0, 0.85, 0.7),
    (10, 400, 0, 0.9, 0.8),
    (10, 400, 2, 0.8, 0.8),
]


def simulate(markets, periods, persistence, rng):
    """Every gap is an AR(1). Pairs share markets, regional shocks and spells of volatility; 5% is missing."""
    total = periods + 100
    volatility = np.exp(0.5 * np.sin(np.arange(total) / 9 + rng.uniform(0, 7)))[:, None]
    regional = rng.normal(size=(total, 1)) * np.linspace(-1, 1, markets)
    deviations = 0.03 * volatility * (rng.normal(size=(total, markets)) + regional)
    for t in range(1, total):
        deviations[t] += persistence * deviations[t - 1]
    logs = 3 + rng.normal(0, 0.03, (total, 1)).cumsum(axis=0) + deviations
    return make_panel(with_gaps(logs[100:], 0.05, rng))


def true_half_life(persistence):
    return np.interp(-0.5, -(persistence ** np.arange(200.0)), np.arange(200.0))


def coverage(markets, periods, lags, before, after, samples, seed=0):
    """For each pair estimator: the share of intervals that hold the true ratio, and level."""
    rng, model, pairs = np.random.default_rng(seed), PairModel(lags), all_pairs(markets)
    truths = [np.array([np.log(0.5) / np.log(rho), *[true_half_life(rho)] * 2]) for rho in (before, after)]
    held = np.zeros((2, 3))
    for _ in range(samples):
        points, draws = [], []
        for persistence in (before, after):
            panel = simulate(markets, periods, persistence, rng)
            fitted = pair_half_lives(panel, pairs, model)
            points.append(np.array([median(by_pair) for by_pair in fitted.half_lives]))
            resampled, blocks = median_draws(panel, pairs, model, fitted.bias, 199, rng)
            draws.append(resampled)
        with np.errstate(all="ignore"):
            cases = [
                (points[1] / points[0], draws[1] / draws[0], truths[1] / truths[0]),
                (points[0], draws[0], truths[0]),
            ]
        for row, case in zip(held, cases, strict=True):
            for column, (point, resampled, truth) in enumerate(zip(*case, strict=True)):
                low, high = interval(point, resampled, blocks)
                row[column] += low <= truth <= high
    return held / samples


def main(samples=400):
    header = [
        "markets",
        "periods",
        "lags",
        "ρ before",
        "ρ after",
        "ratio: loadings",
        "profile",
        "bias-corrected",
    ]
    rows = ([*design, *(held := coverage(*design, samples))[0], held[1, 2]] for design in DESIGNS)
    print_table([*header, "half-life itself, bias-corrected"], rows)


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
