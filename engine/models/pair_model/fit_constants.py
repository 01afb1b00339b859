"""Derive the constants of slow gaps: `python -m engine.models.pair_model.fit_constants`."""

import numpy as np

from engine.models.pair_model import intervals, summaries
from engine.numerics.fitted_constants import Recipe, autoregressions, best_fit, draws, print_constants
from engine.numerics.least_squares import Floats
from engine.numerics.significance import Z_95

LENGTH = 500


def _errors(rng: np.random.Generator, distance: float, count: int) -> tuple[Floats, Floats]:
    """Least squares' error in a root of 1 − distance/T, and that over its standard error."""
    root = 1 - distance / LENGTH
    gaps = autoregressions(rng, root, count, LENGTH + 1)
    before, now = (x - x.mean(axis=1, keepdims=True) for x in (gaps[:, :-1], gaps[:, 1:]))
    squares = np.vecdot(before, before)
    fitted = np.vecdot(before, now) / squares
    variance = (np.vecdot(now, now) - fitted**2 * squares) / (LENGTH - 2)
    return fitted - root, (fitted - root) / np.sqrt(variance / squares)


def random_walk_medians(rng: np.random.Generator, effort: float) -> list[float]:
    errors, t_ratios = _errors(rng, 0, draws(10_000, effort))
    return [LENGTH * float(np.median(errors)), float(np.median(t_ratios))]


def fading(rng: np.random.Generator, effort: float) -> list[float]:
    """How fast the t-ratio's 97.5% and 2.5% points go from Dickey and Fuller's to the normal ones."""
    distances = np.array([1, 2, 5, 10, 20, 40, 80])
    low, high = np.transpose(
        [np.quantile(_errors(rng, c, draws(6000, effort))[1], [0.025, 0.975]) for c in distances]
    )
    upper, lower = intervals.DICKEY_FULLER_POINTS
    return [
        *best_fit(lambda k: Z_95 - (Z_95 - upper) / np.sqrt(1 + distances / k) - high, 1),
        *best_fit(lambda k: Z_95 + (lower - Z_95) / np.sqrt(1 + distances / k) + low, 1),
    ]


RECIPES = [
    Recipe(
        {"RANDOM_WALK_SPEED": summaries.RANDOM_WALK_SPEED, "RANDOM_WALK_T": summaries.RANDOM_WALK_T},
        random_walk_medians,
    ),
    Recipe({"FAST_FADING": intervals.FAST_FADING, "SLOW_FADING": intervals.SLOW_FADING}, fading),
]

if __name__ == "__main__":
    print_constants(RECIPES)
