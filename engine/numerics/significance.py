"""P-values from simulation, their adjustment for many tests, and the normal 95% point."""

from typing import Literal

import numpy as np
import scipy
from numpy.typing import ArrayLike

from engine.numerics.least_squares import Floats

Tail = Literal["left", "right"]
Z_95 = 1.959963984540054


def monte_carlo_p(observed: ArrayLike, draws: ArrayLike, tail: Tail, tie: ArrayLike = 0.0) -> Floats:
    """The Monte Carlo p-value, (1 + draws at least as extreme) / (1 + draws), which is never zero.

    Draws run along the last axis, and a failed one (NaN) is not counted. One within `tie` of the observed
    value is as extreme as it.
    """
    sign = 1 if tail == "right" else -1
    draws = np.asarray(draws, float)
    extreme = sign * draws >= sign * np.asarray(observed, float)[..., None] - np.asarray(tie)
    return (1 + extreme.sum(axis=-1)) / (1 + (~np.isnan(draws)).sum(axis=-1))


def permutation_p(observed: ArrayLike, shuffled: Floats) -> Floats:
    """The two-sided permutation p-value: twice the smaller tail. Draws run along the last axis."""
    tie = 1e-10 * np.abs(shuffled).max(axis=-1, keepdims=True)
    left = monte_carlo_p(observed, shuffled, "left", tie)
    return np.minimum(2 * np.minimum(left, monte_carlo_p(observed, shuffled, "right", tie)), 1)


def false_discovery_p(p: ArrayLike) -> Floats:
    """The Benjamini-Hochberg adjustment, over the tests that could be run."""
    adjusted = np.array(p, float)
    tested = np.isfinite(adjusted)
    if tested.any():
        adjusted[tested] = scipy.stats.false_discovery_control(np.clip(adjusted[tested], 0, 1))
    return adjusted
