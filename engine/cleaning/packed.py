"""Each market's recorded prices side by side, so that all markets are searched at once across their holes."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from engine.numerics.bootstrap import quantiles
from engine.numerics.least_squares import Floats

Mask = NDArray[np.bool_]
Indices = NDArray[np.intp]


@dataclass(frozen=True)
class Packing:
    """Packed arrays are markets × places: a market's n-th recorded value is in place n, and NaN follows."""

    seen: Mask  # markets × periods
    used: Mask  # markets × places

    @classmethod
    def of(cls, seen: Mask, least: int = 1) -> "Packing":
        """From periods × markets. A market with fewer than `least` values is left empty."""
        counts = seen.sum(axis=0)
        counts[counts < least] = 0
        return cls(seen.T & (counts > 0)[:, None], np.arange(max(counts.max(), 3)) < counts[:, None])

    def pack(self, values: Floats) -> Floats:
        packed = np.full(self.used.shape, np.nan)
        packed[self.used] = values.T[self.seen]
        return packed

    def unpack(self, packed: Floats, fill: float = np.nan) -> Floats:
        values = np.full(self.seen.shape, fill, float)
        values[self.seen] = packed[self.used]
        return values.T

    @property
    def rows(self) -> Floats:
        """The row of the panel that each place holds."""
        return self.pack(np.broadcast_to(np.arange(self.seen.shape[1])[:, None], self.seen.T.shape))


def row_medians(values: Floats) -> Floats:
    """As `nanmedian(axis=1)`, but quick with missing values and silent on an empty row."""
    ordered, counts = np.sort(values, axis=1), (~np.isnan(values)).sum(axis=1)
    rows = np.arange(len(values))
    return (ordered[rows, (counts - 1) // 2] + ordered[rows, counts // 2]) / 2


def spread(values: Floats) -> Floats:
    """A standard deviation about zero, along the last axis, that neither faults inflate nor repeats erase."""
    half, most = quantiles(np.abs(values), [0.5, 0.8])
    return np.maximum(half / 0.6745, most / 1.2816)


def around(packed: Floats, at: tuple[Indices, ...], nearest: int, furthest: int) -> Floats:
    """For each (market, place), the values from `nearest` to `furthest` places away on either side."""
    offsets = np.unique(np.r_[-furthest : 1 - nearest, nearest : furthest + 1])
    places = at[1][:, None] + offsets
    inside = (places >= 0) & (places < packed.shape[1])
    return np.where(inside, packed[at[0][:, None], places * inside], np.nan)
