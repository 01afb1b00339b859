"""Derive this family's thresholds: `python -m engine.methods.persistence.fit_constants`."""

import numpy as np
import scipy

from engine.methods.persistence import components, memory
from engine.numerics.fitted_constants import Recipe, draws, print_constants


def plausible(rng: np.random.Generator, effort: float) -> list[float]:
    """The 95% point of the likelihood ratio at the true d of ARFIMA(1, d, 0) series."""
    ratios = []
    for _ in range(draws(150, effort)):
        length, place, root = rng.choice([60, 120, 250]), rng.integers(50, 151), rng.uniform(0, 0.7)
        time = np.arange(length - 1)
        weights = np.cumprod(np.append(1, (time + memory.TRIED[place]) / (time + 1)))
        y = scipy.signal.lfilter(weights, [1, -root], rng.standard_normal(length))
        misfit = memory.profile_misfit(y, "c" if rng.random() < 0.5 else "ct")
        ratios.append(misfit[place] - misfit.min())
    return [float(np.quantile(ratios, 0.95))]


def clear_cycle(rng: np.random.Generator, effort: float) -> list[float]:
    """The 95% point of the best cycle's likelihood ratio in noisy random walks, which have none."""
    evidence = []
    for _ in range(draws(40, effort)):
        length = rng.choice([60, 150, 300])
        y = rng.standard_normal(length).cumsum() + rng.uniform(0, 1.5) * rng.standard_normal(length)
        evidence.append(components.decompose(y, 1, "wandering", True, False).cycle_evidence)
    return [float(np.quantile(evidence, 0.95, method="weibull"))]


RECIPES = [
    Recipe({"PLAUSIBLE": memory.PLAUSIBLE}, plausible),
    Recipe({"CLEAR_CYCLE": components.CLEAR_CYCLE}, clear_cycle),
]

if __name__ == "__main__":
    print_constants(RECIPES)
