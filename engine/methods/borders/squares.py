"""Each pair's mean squared gap, with the general narrowing or widening of gaps divided out."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import scipy

from engine.methods.borders.obstacles import UNKNOWN
from engine.models.eras import equally_recorded
from engine.models.gap_index import LEAST_SHARED, gap_index
from engine.models.market_order import by_prices
from engine.models.pair_regression import Indices
from engine.numerics.least_squares import Floats

STRETCHES = 12  # of dates, left out in turn
CELLS_AT_ONCE = 40_000  # of markets × markets, so that the work stays in the processor's cache


def usual_gaps(values: Floats) -> Floats:
    """By date, the trend of the like-for-like gap. Without it, markets of a late age would look close."""
    index = gap_index(values[:, by_prices(values)[:600]])
    known = (index.gap > 0) * np.sqrt(index.pairs)
    if not known.any():
        return np.ones(len(values))
    reach = max(np.count_nonzero(known) / 20, 4)
    total, weight = scipy.ndimage.gaussian_filter1d([np.nan_to_num(index.gap) * known, known], reach)
    rows = np.flatnonzero(weight > 0)
    return np.interp(np.arange(len(values)), rows, total[rows] / weight[rows])


@dataclass(frozen=True)
class Squares:
    """For the pairs with enough shared dates. Gaps are in per cent."""

    a: Indices
    b: Indices
    shared: Floats  # dates
    mean: Floats
    by_stretch: Floats  # pairs × stretches: each stretch's part in the error of `mean`
    divided: Floats  # the share of its dates on which a border divided the pair
    absolute: Floats  # the mean absolute gap, on the same footing as `mean`

    @cached_property
    def markets(self) -> Indices:
        """Those that are in any pair."""
        return np.flatnonzero(np.bincount(np.append(self.a, self.b)))


def pair_squares(
    values: Floats, usual: Floats, states: Indices | None, known: np.ndarray | np.bool_
) -> Squares:
    """From periods × markets of logs. `known` (markets × markets) marks the pairs that can be used."""
    seen = ~np.isnan(values) & (True if states is None else states != UNKNOWN)
    counts, present = seen.sum(axis=1), seen.astype(float)
    shared = present.T @ present
    chosen = np.triu((shared >= LEAST_SHARED) & known, 1)
    (a, b), shared = np.nonzero(chosen), shared[chosen]
    centred = np.where(seen, values, 0)
    centred = (centred - (centred.sum(axis=1) / np.maximum(counts, 1))[:, None]) * seen
    centred *= 100 * (usual @ counts**2 / max(counts @ counts, 1) / usual)[:, None]
    stretch = equally_recorded(seen, min(STRETCHES, max(int(np.count_nonzero(counts)) // 3, 3)))
    swings, edges = _swings(usual, stretch), np.flatnonzero(np.diff(stretch, prepend=-1, append=-1))
    stretches = list(map(slice, edges[:-1], edges[1:]))
    # (x - y)² where both are seen is x²·1 + 1·y² - 2x·y, so that a stretch's sums are one product.
    left, right = (
        np.stack([centred**2, present, centred], 1),
        np.stack([present, centred**2, -2 * centred], 1),
    )
    series, sizes, count = np.ascontiguousarray(centred.T), np.abs(centred), len(chosen)
    absent = 1 - present
    mean, absolute, by_stretch = np.empty(len(a)), np.empty(len(a)), np.empty((len(a), len(stretches)))
    for first in range(0, count, step := max(1, CELLS_AT_ONCE // count)):
        own, others = slice(first, first + step), slice(first, None)
        pairs, cells = slice(*a.searchsorted([first, first + step])), np.flatnonzero(chosen[own, others])
        sums, dates = np.empty((2, len(stretches), len(cells)))
        for index, rows in enumerate(stretches):
            x, y = left[rows].reshape(-1, count), right[rows].reshape(-1, count)
            sums[index] = (x[:, own].T @ y[:, others]).take(cells)
            dates[index] = (present[rows, own].T @ present[rows, others]).take(cells)
        mean[pairs] = sums.sum(axis=0) / shared[pairs]
        sums *= swings[:, None] / shared[pairs]
        by_stretch[pairs] = (sums - dates * (sums.sum(axis=0) / shared[pairs])).T
        # A missing price is a zero here, so the size of the price that faces it is taken off again.
        apart = scipy.spatial.distance.cdist(series[own], series[others], "cityblock")
        apart -= sizes[:, own].T @ absent[:, others] + absent[:, own].T @ sizes[:, others]
        absolute[pairs] = np.maximum(apart.take(cells), 0) / shared[pairs]
    divided = np.zeros(len(a)) if states is None else _divided_dates(present, states, a, b) / shared
    return Squares(a, b, shared, np.maximum(mean, 0), by_stretch, divided, absolute)


def _swings(usual: Floats, stretch: Indices) -> Floats:
    """Each stretch's squared usual gap over a smooth trend in it.

    Dividing by the usual gap also evens out chance ups and downs, which the errors must still count.
    """
    logs = np.array([np.log(usual[stretch == number]).mean() for number in np.unique(stretch)])
    trend = np.vander(np.linspace(-1, 1, len(logs)), 3 if len(logs) > 8 else 2)
    return np.exp(2 * (logs - trend @ np.linalg.lstsq(trend, logs)[0]))


def _divided_dates(present: Floats, states: Indices, a: Indices, b: Indices) -> Floats:
    edges = [0, *(np.flatnonzero(np.diff(states, axis=0).any(axis=1)) + 1), len(states)]
    total = np.zeros(len(a))
    for rows in map(slice, edges[:-1], edges[1:]):
        total += (present[rows].T @ present[rows])[a, b] * (states[rows.start, a] != states[rows.start, b])
    return total
