"""Prices made fit for measuring adjustment: without carried-forward prices, lone spikes and seasons."""

from dataclasses import dataclass

import numpy as np
import scipy
from numpy.typing import NDArray

from engine.numerics.bootstrap import quantiles
from engine.numerics.common_level import CommonLevel
from engine.numerics.least_squares import Floats
from engine.panel import Panel

Mask = NDArray[np.bool_]
SPIKE = 5.0  # usual changes; a slip smaller than this does no more harm than noise
OLDEST_INSTRUMENT = 3  # rows further back, where the price of two periods ago is missing
STILL = 1e-9  # a change in logs that is only rounding error


@dataclass(frozen=True)
class Gaps:
    """Periods × series: pairs' gaps or, with a `level`, each market's distance from the common level."""

    values: Floats
    weights: Floats  # one over each series' usual squared change, so that no volatile market decides
    periods_per_row: float
    repeats: int  # prices left out as carried forward
    spikes: int
    level: Floats | None = None


def market_gaps(panel: Panel, keep_repeats: bool = False) -> Gaps:
    repeated = np.zeros(panel.prices.shape, bool) if keep_repeats else carried_forward(panel.prices)
    logs = np.where(repeated, np.nan, panel.logs)
    level, values = split_level(logs)
    if (spiked := spikes(values)).any():
        level, values = split_level(np.where(spiked, np.nan, logs))
    values = values - seasons(values, panel, pooled=True)
    level = level - seasons(level[:, None], panel, whole=True)[:, 0]
    return Gaps(values, _weights(values), panel.own_periods_per_row, repeated.sum(), spiked.sum(), level)


def pair_gaps(panel: Panel, pairs: NDArray[np.int64], pooled: bool = True) -> Gaps:
    """Unless `pooled`, nothing done to a pair depends on the other pairs."""
    used, columns = np.unique(pairs, return_inverse=True)
    repeated = carried_forward(panel.prices[:, used])
    logs = np.where(repeated, np.nan, panel.logs[:, used])
    values = logs[:, columns[:, 0]] - logs[:, columns[:, 1]]
    values[spiked := spikes(values)] = np.nan
    values -= seasons(values, panel, pooled)
    return Gaps(values, _weights(values), panel.own_periods_per_row, repeated.sum(), spiked.sum())


def carried_forward(prices: Floats) -> Mask:
    """Prices that repeat the one before, in markets where rounding cannot explain so many repeats.

    Rounded prices stand still about half as often as they move by the smallest step, and are only noisy.
    A copied price is not an observation at all, and its later correction looks like a gap closing.
    """
    steps = np.abs(prices - _before(prices)) / prices
    repeats, moves = steps < STILL, steps >= STILL
    sizes = np.where(moves, steps * prices, np.nan)
    smallest = (sizes <= 1.45 * quantiles(sizes.T, [0.01])[0]).sum(axis=0)
    return repeats & (repeats.sum(axis=0) > smallest) & (smallest <= 0.7 * moves.sum(axis=0))


def split_level(logs: Floats) -> tuple[Floats, Floats]:
    """The common level, and each price less that and its market's usual premium. A lone price has neither."""
    seen = ~np.isnan(logs)
    seen &= seen.sum(axis=1, keepdims=True) > 1
    level = CommonLevel(seen.T).level(np.where(seen, logs, 0).T[..., None])[:, 0]
    above = np.where(seen, logs - level[:, None], np.nan)
    premiums = np.nansum(above, axis=0) / np.maximum(seen.sum(axis=0), 1)
    return np.where(seen.any(axis=1), level, np.nan), above - premiums


def spikes(values: Floats) -> Mask:
    """Values far from the median of themselves and the two recorded on either side."""
    seen = ~np.isnan(values).T
    series, counts = values.T[seen], seen.sum(axis=1)
    last = np.repeat(counts.cumsum() - 1, counts)
    first, here = last - np.repeat(counts - 1, counts), np.arange(len(series))
    # Beyond either end of a series, the values on the other side stand in.
    around = [
        np.where((at >= first) & (at <= last), at, 2 * here - at) for at in here + np.arange(-2, 3)[:, None]
    ]
    middle = np.sort(series[np.clip(around, first, last)].T)[:, 2]
    spiked = np.zeros(seen.shape, bool)
    spiked[seen] = np.abs(series - middle) > SPIKE * np.repeat(usual_change(values), counts) + STILL
    return spiked.T


def usual_change(values: Floats) -> Floats:
    """Each column's standard deviation of changes, which neither slips inflate nor repeats erase."""
    sizes = np.abs(np.diff(values, axis=0))
    return quantiles(np.where(sizes > STILL, sizes, np.nan).T, [0.8])[0] / 1.2816


def seasons(values: Floats, panel: Panel, pooled: bool = False, whole: bool = False) -> Floats:
    """Each column's yearly cycle, as up to six harmonics fitted to its changes.

    A fitted cycle also takes some of the shocks with it, and gaps would then look slower. So unless the
    `whole` is wanted, a harmonic is taken only if it stands out, and only by as much as it exceeds chance.
    """
    per_year = panel.calendar.periods_per_year
    count = min(int(per_year) // 2, 6)
    if not count or len(values) < 2.5 * per_year:
        return np.zeros(values.shape)
    angles = 2 * np.pi * np.outer(np.arange(len(values)), np.arange(1, count + 1)) / per_year
    waves = np.stack([np.cos(angles), np.sin(angles)], axis=2).reshape(len(values), -1)
    waves = waves[:, : min(2 * count, int(per_year) - 1)]
    terms, steps = waves.shape[1], np.diff(waves, axis=0)
    changes = np.diff(values, axis=0)
    seen = ~np.isnan(changes)
    seen &= seen.sum(axis=0) >= 2 * terms + 2
    changes = np.where(seen, changes, 0)
    products = (seen.T @ (steps[:, :, None] * steps[:, None]).reshape(len(steps), -1)).reshape(
        -1, terms, terms
    )
    # The ridge matters only where a market is never priced in some season.
    products += (1e-3 * np.einsum("kii->ki", products) + 1e-12)[..., None] * np.eye(terms)
    sums = changes.T @ steps
    fitted = np.linalg.solve(products, sums[..., None])[..., 0]
    if whole:
        return waves @ fitted.T
    explained = fitted * sums
    chance = ((changes**2).sum(axis=0) - explained.sum(axis=1)) / np.maximum(seen.sum(axis=0) - terms, 1)
    harmonic = np.arange(terms) // 2
    together = harmonic[:, None] == harmonic
    ratio = explained @ together / together.sum(axis=0) / np.maximum(chance, STILL**2)[:, None]
    series = max(int(seen.any(axis=0).sum()), 1) if pooled else 1
    ratio = ratio.sum(axis=0) / series if pooled else ratio
    freedom = together.sum(axis=0) * max(series // 2, 1)  # series share their shocks
    clear = ratio > scipy.special.chdtri(freedom, 0.005) / freedom
    return waves @ (fitted * clear * (1 - np.maximum(ratio, 1) ** -0.5)).T


def ages(seen: Mask) -> NDArray[np.int32]:
    """Rows since each column was last seen; before its first value, more than there are."""
    rows = np.arange(len(seen), dtype=np.int32)[:, None]
    return rows - np.maximum.accumulate(np.where(seen, rows, -(10**9)), axis=0)


def carried(values: Floats, limit: int = 10**8) -> Floats:
    """Each gap filled with the last value before it, if that is at most `limit` rows old."""
    age = ages(~np.isnan(values))
    last = np.take_along_axis(values, np.maximum(np.arange(len(values))[:, None] - age, 0), 0)
    return np.where(age <= limit, last, np.nan)


def _before(values: Floats) -> Floats:
    return np.vstack([np.full(values.shape[1], np.nan), carried(values)[:-1]])


def _weights(values: Floats) -> Floats:
    change = usual_change(values)
    if not (known := np.isfinite(change)).any():
        return np.zeros(len(change))
    # A market that hardly moves, or is hardly recorded, must not outweigh the others either.
    return np.where(known, np.maximum(change, 0.6 * np.median(change[known])) ** -2.0, 0)
