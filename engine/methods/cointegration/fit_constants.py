"""Derive this family's corrections: `python -m engine.methods.cointegration.fit_constants`."""

from itertools import product

import numpy as np
import scipy

from engine.methods.cointegration import gap_classes, st_aubyn
from engine.models.relations.regression import LEVEL, Model
from engine.numerics.fitted_constants import (
    Recipe,
    autoregressions,
    best_fit,
    draws,
    least_sufficient,
    print_constants,
)


def near_unit_root(rng: np.random.Generator, effort: float) -> list[float]:
    """The mean and variance of the t-ratio of a true root 1 − c/T, with a trend in the regression."""
    length, distances, moments = 400, np.array([0, 2, 5, 10, 20, 40, 80, 160]), []
    for c in distances:
        gaps = autoregressions(rng, 1 - c / length, draws(2000, effort), length)
        ratios = gap_classes.gap_tests(gaps, Model(0))[0].t_ratio([1, 0], -c / length, robust=True)
        moments.append((ratios.mean(), ratios.var()))
    means, variances = np.transpose(moments)
    return [
        *best_fit(lambda k: -k[0] / np.sqrt(2 * distances + k[1]) - means, 2),
        *best_fit(lambda k: 1 - k[0] / (1 + distances / k[1]) - variances, 2),
    ]


def trend_inflation(rng: np.random.Generator, effort: float) -> list[float]:
    """The inflation at which gaps with no trend, once found to close, are given one at the stated level."""
    ratios, evidence = [], []
    for length, root in product((60, 150, 400), (0.5, 0.8, 0.9, 0.95)):
        gaps = autoregressions(rng, root, draws(3000, effort), length)
        fit, level, trend = gap_classes.gap_tests(gaps, Model(0))
        closes = (level.p <= LEVEL) | (trend.p <= LEVEL)
        mark = scipy.special.stdtrit(length - 4, gap_classes.TREND_LEVEL / 2)
        ratios.append((fit.t_ratio([0, 1], robust=True)[closes] / mark) ** 2)
        evidence.append(np.maximum(trend.raw[closes] ** 2, 4))
    ratio, strength = np.concatenate(ratios), np.concatenate(evidence)
    return [least_sufficient(lambda k: np.mean(ratio > 1 + k / strength), gap_classes.TREND_LEVEL, 40)]


def wandering(rng: np.random.Generator, effort: float) -> list[float]:
    """The likelihood ratio against a fixed level that pure noise passes once in a thousand times.

    So far out, the tail is extrapolated as an exponential one from the top twentieth.
    """
    ratios = []
    for length in rng.choice([50, 120, 400], draws(300, effort)):
        model = st_aubyn.LocalLevel(rng.standard_normal(int(length)))
        best = model.best([0, 1, 2], model.best([0, 2]))
        ratios.append(model.misfit(np.array([40, 0, best[2]])) - model.misfit(best))
    edge = np.quantile(ratios, 0.95)
    return [edge + np.log(50) * np.mean([ratio - edge for ratio in ratios if ratio >= edge])]


RECIPES = [
    Recipe({f"NEAR_UNIT_ROOT[{i}]": k for i, k in enumerate(gap_classes.NEAR_UNIT_ROOT)}, near_unit_root),
    Recipe({"PER_EVIDENCE": gap_classes.PER_EVIDENCE}, trend_inflation),
    Recipe({"WANDERS": st_aubyn.WANDERS}, wandering),
]

if __name__ == "__main__":
    print_constants(RECIPES)
