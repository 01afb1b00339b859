"""Slips of the pen: a lone price that leaves a calm series and is back at once, while no other market stirs.

Only changes of price are used, so no market's unit matters.
"""

import numpy as np
import scipy
from numpy.typing import NDArray

from engine.cleaning.levels import LEAST_PRICES
from engine.cleaning.packed import Mask, Packing, around, row_medians, spread
from engine.numerics.bootstrap import quantiles
from engine.numerics.least_squares import Floats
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


def _sides(packed: Floats) -> tuple[Floats, Floats]:
    """The value before each and the one after. At either end, the only neighbour stands for both."""
    before, after = np.hstack([packed[:, 1:2], packed[:, :-1]]), np.hstack([packed[:, 1:], packed[:, -2:-1]])
    return before, np.where(np.isnan(after), before, after)


def _lone_spikes(logs: Floats, elsewhere: Floats, least: float) -> tuple[Floats, Floats, Floats, Mask]:
    """Each price's distance from the line between its neighbours; that distance in spreads; the same distance
    for the other markets; and the spikes."""
    packing = Packing.of(~np.isnan(logs), LEAST_PRICES)
    own, elsewhere, rows = packing.pack(logs), packing.pack(elsewhere), packing.rows
    earlier, later = _sides(rows)
    before, after = np.abs(earlier - rows), np.abs(later - rows)
    widening = (2 * before * after / (before + after)) ** 0.35 * np.where(earlier == later, 1.4, 1)

    def off_the_line(values: Floats) -> Floats:
        first, second = _sides(values)
        return values - (after * first + before * second) / (before + after)

    # Follow the other markets only as far as this one does.
    alone, general, weights = off_the_line(own), off_the_line(elsewhere), np.array([0, 0.5, 1])
    spreads = np.array([spread((alone - weight * general) / widening) for weight in weights])
    best = np.argmax(spreads <= spreads.min(axis=0) + _ROUNDING, axis=0)
    weight, usual = weights[best, None], np.take_along_axis(spreads, best[None], 0).T
    relative, sizes = own - weight * elsewhere, alone - weight * general
    scores = sizes / widening / np.maximum(usual, least / 20)
    at = np.nonzero((np.abs(scores) >= SLIP_SPREADS) & (np.abs(sizes) >= least - _ROUNDING) & (usual <= CALM))
    size = sizes[at] * (1 - _ROUNDING)
    calm = quantiles(np.abs(around(scores, at, 2, NEARBY + 1)), [0.6])[0] / 0.8416
    spike = np.abs(scores[at]) >= 0.7 * SLIP_SPREADS * calm
    for values, share in ((relative, 0.65), (own, 0.5)):  # a slip is there at once, and gone at once
        spike &= ~((values[at][:, None] - around(values, at, 1, 1)) / size[:, None] < share).any(axis=1)
    # It stands on level ground: not on a dearth that built up and died away, nor between two slips.
    height = (relative[at] - row_medians(around(relative, at, 2, 5))) / size
    spikes = np.zeros(own.shape)
    spikes[at] = spike & (height >= 0.5) & (height <= 1.7)
    scores[(sum(_sides(spikes)) > 0) & (spikes == 0)] = 0  # they only seem to move, against the spike
    return packing.unpack(sizes), packing.unpack(scores), packing.unpack(general), packing.unpack(spikes) > 0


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
    logs = panel.logs
    elsewhere = _changes_elsewhere(logs).cumsum(axis=0)
    sizes, scores, general, spikes = _lone_spikes(logs, elsewhere, np.log(factor))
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
