"""Prices that are out of line with the other markets: on another scale, after a jump, or for a moment."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from engine.methods.health.fault import Fault

Floats = NDArray[np.float64]
LEAST_PRICES = 12
OUTLIER_SPREADS = 7.0
JUMP_SPREADS = 5.0
SCALE_SPREADS = 5.0
GROSS = np.log(2.5)  # too large to be an ordinary difference between markets, or one ordinary harvest


def _row_medians(values: Floats) -> Floats:
    """As `nanmedian(axis=1)`, but quick with gaps and silent on an empty row."""
    ordered, counts = np.sort(values, axis=1), (~np.isnan(values)).sum(axis=1)
    rows = np.arange(len(values))
    return (ordered[rows, (counts - 1) // 2] + ordered[rows, counts // 2]) / 2


def _spread(values: Floats) -> float:
    """A standard deviation about zero that faults do not inflate, and unchanged prices do not erase."""
    half, most = np.quantile(np.abs(values[~np.isnan(values)]), [0.5, 0.8])
    return max(half / 0.6745, most / 1.2816)


@dataclass(frozen=True)
class Levels:
    """Log price = common + premium + the rest, by Tukey's median polish."""

    common: Floats  # by period: the typical market's log price
    premiums: Floats  # by market; NaN if it is never observed together with another
    counts: NDArray[np.int64]  # markets observed, by period

    @classmethod
    def of(cls, logs: Floats) -> "Levels":
        counts = (~np.isnan(logs)).sum(axis=1)
        premiums = np.zeros(logs.shape[1])
        for _ in range(4):
            common = np.where(counts > 1, _row_medians(logs - np.nan_to_num(premiums)), np.nan)
            premiums = _row_medians((logs - common[:, None]).T)
        if len(known := np.sort(premiums[~np.isnan(premiums)])):
            premiums -= known[(len(known) - 1) // 2]  # a real market, even if half are in another unit
        return cls(_row_medians(logs - np.nan_to_num(premiums)), premiums, counts)

    def relative(self, logs: Floats, column: int) -> Floats:
        """A market's log price against the others. With one other, the median lies half-way between them."""
        rest = logs[:, column] - self.common - self.premiums[column]
        return np.where(self.counts > 1, rest * np.where(self.counts == 2, 2, 1), np.nan)


def other_scales(logs: Floats, levels: Levels, least: float) -> Iterator[Fault]:
    known = levels.premiums[~np.isnan(levels.premiums)]
    unusual = max(least, SCALE_SPREADS * _spread(known)) if len(known) >= 5 else np.inf
    for column in np.flatnonzero(np.abs(levels.premiums) >= min(unusual, max(GROSS, least))):
        rows = np.flatnonzero(~np.isnan(logs[:, column]))
        if (levels.counts[rows] > 1).sum() >= 3:  # with fewer, one bad harvest could explain it
            yield Fault("scale", int(column), rows[0], rows[-1], np.exp(levels.premiums[column]))


def _shifts(values: Floats, window: int) -> Floats:
    """At each place, the median of the `window` values from there on less that of those before."""
    before = pd.Series(values).rolling(window, min_periods=4).median().shift(1).to_numpy()
    after = pd.Series(values[::-1]).rolling(window, min_periods=4).median().to_numpy()[::-1]
    return after - before


def _excursions(values: Floats) -> Floats:
    """Each value less the median of the three on either side of it."""
    around = np.lib.stride_tricks.sliding_window_view(np.pad(values, 3, constant_values=np.nan), 7)
    return values - _row_medians(around[:, [0, 1, 2, 4, 5, 6]])


def _jumps(relative: Floats, own: Floats, window: int, least: float) -> list[tuple[int, float]]:
    shifts, steps = _shifts(relative, window), np.diff(relative, prepend=np.nan)
    # Shifts beside a jump are large too, so the usual size of a shift is measured away from the largest.
    away = np.abs(np.arange(len(shifts)) - np.nanargmax(np.abs(np.nan_to_num(steps) * shifts))) > window
    usual = _spread(shifts[away]) if np.isfinite(shifts[away]).sum() >= window else 0
    threshold = max(least, JUMP_SPREADS * max(usual, _spread(_excursions(relative))))
    sign, size = np.sign(shifts), np.abs(shifts)
    sudden = (size >= threshold) & (sign * steps >= 0.6 * size) & (sign * _shifts(own, window) >= size / 2)
    found: list[tuple[int, float]] = []
    for place in sorted(np.flatnonzero(sudden), key=lambda place: abs(steps[place] - shifts[place])):
        if all(abs(place - other) >= window or shift * sign[place] < 0 for other, shift in found):
            found.append((int(place), shifts[place]))
    return sorted(found)


def _outliers(relative: Floats, own: Floats, least: float) -> list[tuple[int, float]]:
    excursions = _excursions(relative)
    sign, size = np.sign(excursions), np.abs(excursions)
    threshold = max(least, OUTLIER_SPREADS * _spread(excursions))
    # A price at the edge of a jump, or on a steep slope, is not far from the prices on both sides.
    centred = pd.Series(relative).rolling(7, center=True, min_periods=1).median().to_numpy()
    apart = (sign * (relative - centred) >= 0.7 * size) & (sign * _excursions(own) >= size / 2)
    return [(int(place), excursions[place]) for place in np.flatnonzero((size >= threshold) & apart)]


def jumps_and_outliers(logs: Floats, levels: Levels, window: int, least: float) -> Iterator[Fault]:
    """In each market against the others, then in the common level, where only gross ones count.

    A market's own price must move too: one that stands still while the others move is not at fault here.
    Prices are compared across gaps, because a new source, in a new unit, often begins after one.
    """
    for column in range(logs.shape[1]):
        relative = levels.relative(logs, column)
        rows = np.flatnonzero(~np.isnan(relative))
        yield from _faults(column, rows, relative[rows], logs[rows, column], window, least)
    rows = np.flatnonzero(levels.counts)
    common = levels.common[rows]
    for fault in _faults(None, rows, common, common, window, max(least, GROSS)):
        present = np.flatnonzero(~np.isnan(logs[[fault.first, fault.last]]).all(axis=0))
        if _own_prices_confirm(fault, logs):
            yield replace(fault, column=int(present[0])) if len(present) == 1 else fault


def _own_prices_confirm(fault: Fault, logs: Floats) -> bool:
    """Among few markets, a fault in one, or its absence for a period, also moves the common level."""
    moves = []
    for series in logs[:, ~np.isnan(logs[fault.last])].T:
        rows = np.flatnonzero(~np.isnan(series))
        place = rows.searchsorted(fault.last)
        if len(rows) > 1 and (place or fault.check == "outlier"):
            moves.append((series[fault.last] - series[rows[abs(place - 1)]]) / np.log(fault.size))
    return not moves or bool(np.mean(np.array(moves) > 0.5) > 0.5)


def _faults(
    column: int | None, rows: NDArray[np.int64], relative: Floats, own: Floats, window: int, least: float
) -> Iterator[Fault]:
    if len(rows) < LEAST_PRICES:
        return
    for place, shift in _jumps(relative, own, window, least):
        yield Fault("jump", column, rows[place - 1], rows[place], np.exp(shift))
    for place, excursion in _outliers(relative, own, least):
        yield Fault("outlier", column, rows[place], rows[place], np.exp(excursion))
