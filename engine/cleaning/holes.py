"""Reaching across missing prices."""

import numpy as np
from numpy.typing import NDArray

from engine.cleaning.packed import Mask
from engine.numerics.bootstrap import quantiles
from engine.numerics.least_squares import Floats

STILL = 1e-9  # a change in logs that is only rounding error


def ages(seen: Mask) -> NDArray[np.int32]:
    """Rows since each column was last seen; before its first value, more than there are."""
    rows = np.arange(len(seen), dtype=np.int32)[:, None]
    return rows - np.maximum.accumulate(np.where(seen, rows, -(10**9)), axis=0)


def carried(values: Floats, limit: int = 10**8) -> Floats:
    """Each hole filled with the last value before it, if that is at most `limit` rows old."""
    age = ages(~np.isnan(values))
    last = np.take_along_axis(values, np.maximum(np.arange(len(values))[:, None] - age, 0), 0)
    return np.where(age <= limit, last, np.nan)


def usual_change(values: Floats) -> Floats:
    """Each column's standard deviation of changes, which neither slips inflate nor repeats erase."""
    sizes = np.abs(np.diff(values, axis=0))
    return quantiles(np.where(sizes > STILL, sizes, np.nan).T, [0.8])[0] / 1.2816
