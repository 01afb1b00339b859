"""Derive this family's corrections: `python -m engine.methods.leadership.fit_constants`."""

from itertools import product

import numpy as np
import scipy

from engine.methods.leadership import ravallion, shocks
from engine.models.relations.regression import LEVEL, Fit, Model, lagged
from engine.numerics.fitted_constants import Recipe, autoregressions, best_fit, draws, print_constants


def many_lags(rng: np.random.Generator, effort: float) -> list[float]:
    """The deflation at which Ravallion's short-run test, where it is true, has its nominal 95% point."""
    excess, crowding = [], []
    for length, lags in product((100, 200, 500), (4, 8, 12)):
        centre = autoregressions(rng, 0.97, draws(600, effort), length)
        local = centre + rng.standard_normal(centre.shape)
        terms = [centre, *lagged(local, lags + 1), *lagged(centre, lags + 1)]
        fit, unit = Fit(local, terms, Model(lags)), np.eye(len(terms))
        point = np.quantile(fit.wald(unit, unit[0]).statistic, 1 - LEVEL)
        excess.append(point / scipy.special.fdtri(len(terms), fit.freedom[0], 1 - LEVEL))
        crowding.append(len(terms) / fit.freedom[0])
    return best_fit(lambda k: np.log((1 + k * np.array(crowding)) / excess), 1)


def horizon_widening(rng: np.random.Generator, effort: float) -> list[float]:
    """The widening at which 95% intervals cover the true net shares of like markets, which are all zero."""
    needed, reach, markets = [], [], 3
    for length, root, horizon in product((50, 100, 250), (0.6, 0.95), (3, 12)):
        scores = []
        for _ in range(draws(40, effort)):
            logs = autoregressions(rng, root, markets, length + 1) + autoregressions(rng, root, 1, length + 1)
            values = np.vstack([logs[:, :-1], logs[:, 1:]])
            values -= values.mean(axis=1, keepdims=True)
            slopes, surprises = shocks.autoregression(values, markets)
            net = shocks.variance_shares(slopes, surprises @ surprises.T, horizon).sum(axis=0) - 1
            settings = shocks.ShockSettings(draws=99, horizon=horizon, seed=int(rng.integers(10**6)))
            scores.append(net / shocks.net_draws(slopes, values[:markets], surprises, settings).std(axis=0))
        needed.append(np.quantile(np.abs(scores), 0.95) / 1.96 / np.sqrt(length / (length - markets - 1)))
        reach.append(min(horizon, length / 5) / length)
    return best_fit(lambda k: np.log((1 + k * np.array(reach)) / needed), 1)


RECIPES = [
    Recipe({"PER_COEFFICIENT": ravallion.PER_COEFFICIENT}, many_lags),
    Recipe({"PER_HORIZON": shocks.PER_HORIZON}, horizon_widening),
]

if __name__ == "__main__":
    print_constants(RECIPES)
