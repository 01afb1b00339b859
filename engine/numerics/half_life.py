"""From the share of a gap that outlasts one period to the periods in which it halves."""

import math

import numpy as np
from numpy.typing import ArrayLike, NDArray


def half_life(root: ArrayLike) -> NDArray[np.float64]:
    """ln 0.5 / ln ρ. Infinite if |ρ| ≥ 1, and NaN for any other ρ ≤ 0, where the gap overshoots."""
    rho = np.asarray(root, float)
    decays = (rho > 0) & (rho < 1)
    periods = math.log(0.5) / np.log(np.where(decays, rho, 0.5))
    return np.where(decays, periods, np.where(np.abs(rho) >= 1, np.inf, np.nan))


def half_life_limit(root: ArrayLike) -> NDArray[np.float64]:
    """For the end of an interval: as `half_life`, but 0 for every ρ ≤ 0."""
    rho = np.asarray(root, float)
    return np.where(rho <= 0, 0.0, half_life(rho))
