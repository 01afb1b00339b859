"""Each pair's mean squared gap, with the general narrowing or widening of gaps divided out."""

from dataclasses import dataclass

import numpy as np
import scipy

from engine.methods.borders.obstacles import UNKNOWN
from engine.models.eras import equally_recorded
from engine.models.gap_index import LEAST_SHARED, gap_index
from engine.models.market_order import by_prices
from engine.models.pair_regression import Indices
from engine.numerics.least_squares import Floats

STRETCHES = 12  # of dates, left out in turn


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


def pair_squares(
    values: Floats, usual: Floats, states: Indices | None, known: np.ndarray | np.bool_
) -> Squares:
    """From periods × markets of logs. `known` (markets × markets) marks the pairs that can be used."""
    seen = ~np.isnan(values) & (True if states is None else states != UNKNOWN)
    counts, present = seen.sum(axis=1), seen.astype(float)
    a, b = np.nonzero(np.triu((present.T @ present >= LEAST_SHARED) & known, 1))
    centred = np.where(seen, values, 0)
    centred = (centred - (centred.sum(axis=1) / np.maximum(counts, 1))[:, None]) * seen
    centred *= 100 * (usual @ counts**2 / max(counts @ counts, 1) / usual)[:, None]
    stretch = equally_recorded(seen, min(STRETCHES, max(int(np.count_nonzero(counts)) // 3, 3)))
    sums, dates = [], []
    for rows in (stretch == number for number in np.unique(stretch)):
        squares = (centred[rows] ** 2).T @ present[rows]
        sums.append((squares + squares.T - 2 * centred[rows].T @ centred[rows])[a, b])
        dates.append((present[rows].T @ present[rows])[a, b])
    shared = np.sum(dates, axis=0)
    mean = np.sum(sums, axis=0) / shared
    swung = np.array(sums) * _swings(usual, stretch)[:, None]
    by_stretch = ((swung - np.array(dates) * swung.sum(axis=0) / shared) / shared).T
    divided = np.zeros(len(a)) if states is None else _divided_dates(present, states, a, b) / shared
    absolute = _absolute_sums(np.where(seen, centred, np.nan))[a, b] / shared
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


def _absolute_sums(values: Floats) -> Floats:
    """The upper triangle of markets × markets."""
    sums = np.zeros((values.shape[1],) * 2)
    for column, own in enumerate(values.T):
        rows = ~np.isnan(own)
        sums[column, column:] = np.fmax(np.abs(values[rows, column:] - own[rows, None]), 0).sum(axis=0)
    return sums
