"""Random weights for the wild bootstrap, and quantiles that keep infinite values in the count."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray


def wild_signs(rng: np.random.Generator, shape: tuple[int, ...]) -> NDArray[np.float64]:
    """Rademacher weights: a residual times one of these keeps its size and its date."""
    return 2.0 * rng.integers(0, 2, shape, dtype=np.int8) - 1.0


def quantiles(values: NDArray[np.float64], shares: Sequence[float]) -> NDArray[np.float64]:
    """Linearly interpolated quantiles over the last axis; the result has one first-axis entry per share.

    NaN is left out. Infinity is ranked like any other value, where `numpy.quantile` would return NaN.
    """
    if not values.shape[-1]:
        return np.full((len(shares), *values.shape[:-1]), np.nan)
    ordered = np.sort(values)
    last = np.maximum((~np.isnan(values)).sum(axis=-1, keepdims=True) - 1, 0)
    position = last * np.asarray(shares, float)
    below = np.take_along_axis(ordered, np.floor(position).astype(int), -1)
    above = np.take_along_axis(ordered, np.ceil(position).astype(int), -1)
    with np.errstate(invalid="ignore"):
        between = below + (position % 1) * (above - below)
    return np.moveaxis(np.where(below == above, below, between), -1, 0)


def percentile_interval(draws: NDArray[np.float64], level: float = 0.95) -> NDArray[np.float64]:
    """The lower and upper limits that hold `level` of the draws along the last axis."""
    return quantiles(draws, [(1 - level) / 2, (1 + level) / 2])
