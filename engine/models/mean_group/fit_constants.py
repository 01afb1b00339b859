"""Derive the bias of β in `intervals`: `python -m engine.models.mean_group.fit_constants`."""

from itertools import product

import numpy as np

from engine.models.mean_group.intervals import BIAS_WEIGHTS, DOUBT, Bias
from engine.models.mean_group.sample import Sample
from engine.models.mean_group.window_fit import fit_window
from engine.numerics.fitted_constants import Recipe, autoregressions, draws, print_constants

MARKETS = 60


def bias_weights(rng: np.random.Generator, effort: float) -> list[float]:
    """Regress the mean group's simulated bias on the formula's terms; DOUBT is its relative error."""
    terms, found, errors = [], [], []
    for length, root, level, lags, seasons in product(
        (50, 120, 300), (0.5, 0.8, 0.93, 0.99), (0.6, 1), (0, 2), (1, 12)
    ):
        panels = []
        for _ in range(draws(4, effort)):
            logs = autoregressions(rng, root, MARKETS, length) + autoregressions(rng, level, 1, length)
            sample = Sample(0.05 * logs, np.arange(length) % seasons, lags, 30)
            bias = Bias.of(sample, np.array([length])).typical
            panels.append([root - 1 - fit_window(sample).row["beta"], *bias.terms(np.array(root - 1))])
        mean = np.mean(panels, axis=0)
        found.append(length * mean[0])
        terms.append(length * mean[1:])
        errors.append(length**2 * np.var(np.array(panels)[:, 0], ddof=1) / len(panels))
    weights = np.linalg.lstsq(terms, found)[0]
    fitted = np.array(terms) @ weights
    beyond_chance = np.mean(((found - fitted) ** 2 - errors) / fitted**2)
    return [*weights, float(np.sqrt(max(beyond_chance, 0)))]


RECIPES = [Recipe({**{f"bias: {k}": v for k, v in BIAS_WEIGHTS.items()}, "DOUBT": DOUBT}, bias_weights)]

if __name__ == "__main__":
    print_constants(RECIPES)
