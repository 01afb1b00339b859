"""Slips of the pen: a lone price that leaves a calm series and is back at once, while no other market stirs.

Only changes of price are used, so no market's unit matters.
"""

import numpy as np
import scipy
from numpy.typing import NDArray

from engine.cleaning.levels import LEAST_PRICES, Floats, row_medians, spread
from engine.panel import Panel

SLIP_FACTOR = 1.2
SLIP_SPREADS = 5.0
CALM = 0.07  # the widest spread: where prices swing more, as yearly ones do, a lone spike is often a dearth
STIRRED_SPREADS = 2.5  # another market moved with it,
STIRRED_SHARE = 0.35  # by at least this share of its size
PARTNERS = 2
NEARBY = 10  # prices on either side, which say how calm that time was
_ROUNDING = 1e-9


def _changes_elsewhere(logs: Floats) -> Floats:
    """For each market, the median change in all the others; 0 where none has one."""
    changes = np.diff(logs, axis=0, prepend=np.nan)
    ordered, seen = np.sort(changes, axis=1), ~np.isnan(changes)
    others = seen.sum(axis=1, keepdims=True, dtype=np.int32) - seen
    total = np.zeros_like(changes)
    for middle in (np.maximum(others - 1, 0) // 2, others // 2):
        skips_own = changes <= np.take_along_axis(ordered, middle, axis=1)
        total += np.take_along_axis(ordered, np.minimum(middle + skips_own, logs.shape[1] - 1), axis=1)
    return np.where(others > 0, total / 2, 0)


def _sides(values: Floats) -> tuple[Floats, Floats]:
    """The value before each and the one after. At either end, the only neighbour stands for both."""
    return np.r_[values[1], values[:-1]], np.r_[values[1:], values[-2]]


def _off_the_line(values: Floats, rows: NDArray[np.int64]) -> tuple[Floats, Floats]:
    """Each value less the line between its neighbours, and how much a gap or an end widens that distance."""
    (earlier, later), (before, after) = _sides(values), np.abs(_sides(rows.astype(float)) - rows)
    widening = (2 * before * after / (before + after)) ** 0.35
    widening[[0, -1]] *= 1.4
    return values - (after * earlier + before * later) / (before + after), widening


def _around(values: Floats, places: NDArray[np.intp], nearest: int, furthest: int) -> Floats:
    """For each place, the values from `nearest` to `furthest` steps away on either side."""
    offsets = np.r_[-furthest : 1 - nearest, nearest : furthest + 1]
    return np.pad(values, furthest, constant_values=np.nan)[places[:, None] + furthest + offsets]


def _lone_spikes(
    own: Floats, elsewhere: Floats, rows: NDArray[np.int64], least: float
) -> tuple[Floats, Floats, NDArray[np.intp]]:
    """Each price's distance from its neighbours, that distance in spreads, and the places of the spikes."""
    # Follow the other markets only as far as this one does.
    candidates = [own - weight * elsewhere for weight in (0, 0.5, 1)]
    distances = [_off_the_line(values, rows) for values in candidates]
    spreads = np.array([spread(size / widening) for size, widening in distances])
    best = int(np.argmax(spreads <= spreads.min() + _ROUNDING))
    relative, (sizes, widening) = candidates[best], distances[best]
    scores = sizes / widening / max(spreads[best], least / 20)
    places = np.flatnonzero((np.abs(scores) >= SLIP_SPREADS) & (np.abs(sizes) >= least - _ROUNDING))
    if not len(places) or spreads[best] > CALM:
        return sizes, scores, places[:0]
    size = sizes[places] * (1 - _ROUNDING)
    calm = np.nanquantile(np.abs(_around(scores, places, 2, NEARBY + 1)), 0.6, axis=1) / 0.8416
    spike = np.abs(scores[places]) >= 0.7 * SLIP_SPREADS * calm
    for values, share in ((relative, 0.65), (own, 0.5)):  # a slip is there at once, and gone at once
        for side in _sides(values):
            spike &= (values - side)[places] / size >= share
    # It stands on level ground: not on a dearth that built up and died away, nor between two slips.
    height = (relative[places] - row_medians(_around(relative, places, 2, 5))) / size
    return sizes, scores, places[spike & (height >= 0.5) & (height <= 1.7)]


def _partners(panel: Panel, scores: Floats, columns: NDArray[np.intp]) -> NDArray[np.bool_]:
    """For each of `columns`, the markets whose ups and downs are most like its own, and the nearest."""
    clipped, seen = np.nan_to_num(scores).clip(-2, 2), (~np.isnan(scores)).astype(float)
    likeness = clipped[:, columns].T @ clipped / np.sqrt(np.maximum(seen[:, columns].T @ seen, 1))
    closeness = np.nan_to_num(-panel.geography.distances(panel.markets)[columns], nan=-np.inf)
    partners = np.zeros(likeness.shape, bool)
    for ranking, floor in ((likeness, 1.0), (closeness, -np.inf)):
        ranking[np.arange(len(columns)), columns] = -np.inf
        bar = np.sort(ranking, axis=1)[:, [-min(PARTNERS, len(panel.markets))]]
        partners |= (ranking >= bar - _ROUNDING) & (ranking > floor)
    return partners


def slip_sizes(panel: Panel, factor: float = SLIP_FACTOR) -> Floats:
    """Periods × markets: the log of a slip over the price expected there, and 0 for every other price."""
    logs, elsewhere = panel.logs, _changes_elsewhere(panel.logs).cumsum(axis=0)
    sizes, scores, general = np.full((3, *logs.shape), np.nan)
    spikes = np.zeros(logs.shape, bool)
    for column in np.flatnonzero(panel.observed.sum(axis=0) >= LEAST_PRICES):
        rows = np.flatnonzero(~np.isnan(logs[:, column]))
        own, rest = logs[rows, column], elsewhere[rows, column]
        sizes[rows, column], scores[rows, column], places = _lone_spikes(own, rest, rows, np.log(factor))
        general[rows, column] = _off_the_line(rest, rows)[0]
        spikes[rows[places], column] = True
        beside = np.setdiff1d(np.r_[places - 1, places + 1].clip(0, len(rows) - 1), places)
        scores[rows[beside], column] = 0  # they only seem to move, against the spike
    rows, columns = np.nonzero(spikes)
    slips = np.zeros(logs.shape)
    if not len(rows):
        return slips
    suspects, suspect_of = np.unique(columns, return_inverse=True)
    partners = _partners(panel, scores, suspects)
    # How often a market stirs as much by chance, slips included.
    chance = max(float(np.mean(np.abs(scores[~np.isnan(scores)]) >= STIRRED_SPREADS)) / 2, 0.005)
    for part in np.array_split(np.arange(len(rows)), len(rows) // 1000 + 1):
        date, market = rows[part], columns[part]
        size = sizes[date, market][:, None]
        stirred = (np.sign(size) * scores[date] >= STIRRED_SPREADS) & (sizes[date] / size >= STIRRED_SHARE)
        stirred[np.arange(len(date)), market] = False
        others = (~np.isnan(scores[date])).sum(axis=1) - 1
        widespread = scipy.special.bdtrc(stirred.sum(axis=1) - 1, others, chance) < 0.01
        dearth = (general[date, market] / size[:, 0] >= 0.5) & (others > 0)
        alone = ~(widespread | dearth | (stirred & partners[suspect_of[part]]).any(axis=1))
        slips[date[alone], market[alone]] = size[alone, 0]
    return slips
