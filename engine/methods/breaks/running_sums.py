"""Dickey-Fuller t-ratios for many windows or break dates at once, without refitting any regression.

Cross-products come from running sums, so a candidate's cost does not grow with the length of the series.
A "row" i explains the change from y[i] to y[i + 1]. Its "changes" are the lagged ones, then its own. A
symmetric block of their products is packed: the lower triangle, column after column, along the first axis.
"""

from collections.abc import Sequence
from dataclasses import dataclass, fields, replace
from functools import reduce
from operator import add

import numpy as np
from numpy.typing import NDArray

from engine.models.autoregression.dickey_fuller import dickey_fuller_rows
from engine.numerics.critical_values import Floats

Rows = NDArray[np.int64]
TINY = 1e-6  # a sum of squares below this is rounding error: prices stood still


def standardised(y: Floats) -> Floats:
    """No t-ratio depends on level or scale, but rounding error and its threshold do."""
    return (y - y.mean()) / np.diff(y).std()


def t_ratios(
    block: Floats, cross: Floats, square: Floats, freedom: Rows | int, removed: Sequence[Floats] = ()
) -> Floats:
    """The t-ratio of the level in explaining the last variable of `block`, given its others.

    `cross` holds the level's products with those variables and `square` its own. Each of `removed` is a
    further regressor of unit length, as its products with the variables and then the level. NaN if singular.
    """
    size, done = len(cross), len(removed)
    factor = np.empty((size + 1, done + size, *square.shape))
    for column, products in enumerate(removed):
        factor[:, column] = products
    start = 0
    for j in range(size):
        left = factor[j:, done]
        left[:-1], left[-1] = block[start : start + size - j], cross[j]
        if done:
            left -= np.einsum("ik...,k...->i...", factor[j:, :done], factor[j, :done])
        left *= 1 / np.sqrt(np.where(left[0] > TINY, left[0], np.nan))
        start, done = start + size - j, done + 1
    unexplained = square - np.einsum("k...,k...->...", factor[-1], factor[-1])
    # The t-ratio is the same whichever of the level and the change is taken to explain the other.
    return np.asarray(factor[-1, -1] * np.sqrt(freedom / np.where(unexplained > TINY, unexplained, np.nan)))


@dataclass(frozen=True, eq=False)
class Window:
    """Sums over some rows, with the level measured from a line."""

    count: Rows
    block: Floats
    totals: Floats  # of the changes
    cross: Floats  # of the changes with the level
    level: Floats
    square: Floats  # of the level

    def constant(self) -> Floats:
        """A constant over these rows, in the form that `t_ratios` removes."""
        totals = np.broadcast_to(self.totals, self.cross.shape)
        return np.concatenate([totals, self.level[None]]) * (1 / np.sqrt(self.count))

    def spread(self, shape: tuple[int, ...]) -> "Window":
        """With its own copy, for every candidate, of sums that depend on only one date."""

        def own(sums: Floats) -> Floats:
            return sums if sums.shape[1:] == shape else sums + np.zeros(shape)

        return replace(self, block=own(self.block), totals=own(self.totals), cross=own(self.cross))

    @staticmethod
    def joined(windows: Sequence["Window"]) -> "Window":
        return Window(
            *(reduce(add, (getattr(one, field.name) for one in windows)) for field in fields(Window))
        )


class RunningSums:
    def __init__(self, y: Floats, lags: int) -> None:
        self.y, self.lags = standardised(y), lags
        self.changes = np.zeros((lags + 1, len(y) + lags))  # by row; zero where a row does not exist
        rows = slice(lags, len(y) - 1)
        self.changes[:, rows] = np.delete(dickey_fuller_rows(self.y, lags), lags, axis=0)
        self.packed = np.triu_indices(lags + 1)
        changes, level, time = self.changes[:, rows], self.y[rows], np.arange(float(len(y)))[rows]
        self._block = self._running(changes[self.packed[0]] * changes[self.packed[1]])
        self._totals, self._with_level = self._running(changes), self._running(changes * level)
        self._with_time = self._running(changes * time)
        self._levels = self._running(np.array([level, level**2]))
        self._times = self._running(np.array([time, time**2, time * level]))

    def _running(self, values: Floats) -> Floats:
        sums = np.zeros((len(values), len(self.y)))
        np.cumsum(values, axis=1, out=sums[:, self.lags + 1 :])
        return sums

    def between(
        self, start: Rows, stop: Rows, at_0: Floats | None = None, slope: Floats | None = None
    ) -> Window:
        """Rows from `start` up to `stop`, which broadcast. The level is y[i] - at_0 - slope·i."""

        def over(sums: Floats) -> Floats:  # `take` keeps the dates last in memory, which indexing does not
            return sums.take(stop, axis=1) - sums.take(start, axis=1)

        count, totals, cross = stop - start, over(self._totals), over(self._with_level)
        level, square = over(self._levels)
        if slope is not None:
            time, time_square, time_level = over(self._times)
            cross = cross - slope * over(self._with_time)
            level, square = level - slope * time, square + slope * (slope * time_square - 2 * time_level)
        if at_0 is not None:
            cross, moved = cross - at_0 * totals, level - at_0 * count
            level, square = moved, square - at_0 * (level + moved)
        return Window(count, over(self._block), totals, cross, level, square)
