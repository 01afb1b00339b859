"""Derive the Bartlett correction of Johansen's test: `python -m engine.models.relations.fit_constants`."""

from itertools import product

import numpy as np
import scipy

from engine.models.relations.cointegration_tests import PER_EVIDENCE, PER_REGRESSOR, johansen
from engine.models.relations.regression import LEVEL, Model
from engine.numerics.fitted_constants import Recipe, autoregressions, best_fit, draws, print_constants


def bartlett(rng: np.random.Generator, effort: float) -> list[float]:
    """Where prices do move one for one and a relation is found, the corrected 95% point is to be χ²(1)'s."""
    cells = []
    for length, root, lags in product((50, 100, 250, 600), (0.3, 0.7, 0.9), (0, 2, 5)):
        trend, gap = (autoregressions(rng, r, draws(1000, effort), length) for r in (1, root))
        test = johansen(trend + gap / 2, trend - gap / 2, Model(lags))
        if (found := test.trace.p <= LEVEL).mean() > 0.3:
            per_regressor = (2 * lags + 3) / (length - lags - 1)
            cells.append((test.one_to_one[found], per_regressor, 1 / np.maximum(test.largest.raw[found], 10)))

    def misses(k: np.ndarray) -> np.ndarray:
        points = [np.quantile(ratio / (1 + k[0] * x + k[1] * z), 1 - LEVEL) for ratio, x, z in cells]
        return np.log(points / scipy.special.chdtri(1, LEVEL))

    return best_fit(misses, 2)


RECIPES = [Recipe({"PER_REGRESSOR": PER_REGRESSOR, "PER_EVIDENCE": PER_EVIDENCE}, bartlett)]

if __name__ == "__main__":
    print_constants(RECIPES)
