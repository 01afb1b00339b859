"""Prices that are out of line with the other markets: on another scale, after a jump, or for a moment."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import pandas as pd

from engine.cleaning.levels import LEAST_PRICES, Levels, excursions_of, outlier_sizes
from engine.cleaning.packed import spread
from engine.methods.health.fault import Fault
from engine.numerics.least_squares import Floats

JUMP_SPREADS = 5.0
SCALE_SPREADS = 5.0
GROSS = np.log(2.5)  # too large to be an ordinary difference between markets, or one ordinary harvest


def other_scales(logs: Floats, levels: Levels, least: float) -> Iterator[Fault]:
    known = levels.premiums[~np.isnan(levels.premiums)]
    unusual = max(least, SCALE_SPREADS * spread(known)) if len(known) >= 5 else np.inf
    for column in np.flatnonzero(np.abs(levels.premiums) >= min(unusual, max(GROSS, least))):
        rows = np.flatnonzero(~np.isnan(logs[:, column]))
        if (levels.counts[rows] > 1).sum() >= 3:  # with fewer, one bad harvest could explain it
            yield Fault("scale", int(column), rows[0], rows[-1], np.exp(levels.premiums[column]))


def _shifts(values: Floats, window: int) -> Floats:
    """At each place, the median of the `window` values from there on less that of those before."""
    before = pd.Series(values).rolling(window, min_periods=4).median().shift(1).to_numpy()
    after = pd.Series(values[::-1]).rolling(window, min_periods=4).median().to_numpy()[::-1]
    return after - before


def _jumps(relative: Floats, own: Floats, window: int, least: float) -> list[tuple[int, float]]:
    shifts, steps = _shifts(relative, window), np.diff(relative, prepend=np.nan)
    # Shifts beside a jump are large too, so the usual size of a shift is measured away from the largest.
    away = np.abs(np.arange(len(shifts)) - np.nanargmax(np.abs(np.nan_to_num(steps) * shifts))) > window
    usual = spread(shifts[away]) if np.isfinite(shifts[away]).sum() >= window else 0
    threshold = max(least, JUMP_SPREADS * max(usual, spread(excursions_of(relative[None])[0])))
    sign, size = np.sign(shifts), np.abs(shifts)
    sudden = (size >= threshold) & (sign * steps >= 0.6 * size) & (sign * _shifts(own, window) >= size / 2)
    found: list[tuple[int, float]] = []
    for place in sorted(np.flatnonzero(sudden), key=lambda place: abs(steps[place] - shifts[place])):
        if all(abs(place - other) >= window or shift * sign[place] < 0 for other, shift in found):
            found.append((int(place), shifts[place]))
    return sorted(found)


def jumps_and_outliers(logs: Floats, levels: Levels, window: int, least: float) -> Iterator[Fault]:
    """In each market against the others, then in the common level, where only gross ones count.

    A market's own price must move too: one that stands still while the others move is not at fault here.
    Prices are compared across holes, because a new source, in a new unit, often begins after one.
    """
    yield from _faults(levels.relative(logs), logs, window, least)
    common = levels.common[:, None]
    for fault in _faults(common, common, window, max(least, GROSS)):
        present = np.flatnonzero(~np.isnan(logs[[fault.first, fault.last]]).all(axis=0))
        if _own_prices_confirm(fault, logs):
            yield replace(fault, column=int(present[0]) if len(present) == 1 else None)


def _own_prices_confirm(fault: Fault, logs: Floats) -> bool:
    """Among few markets, a fault in one, or its absence for a period, also moves the common level."""
    moves = []
    for series in logs[:, ~np.isnan(logs[fault.last])].T:
        rows = np.flatnonzero(~np.isnan(series))
        place = rows.searchsorted(fault.last)
        if len(rows) > 1 and (place or fault.check == "outlier"):
            moves.append((series[fault.last] - series[rows[abs(place - 1)]]) / np.log(fault.size))
    return not moves or bool(np.mean(np.array(moves) > 0.5) > 0.5)


def _faults(relative: Floats, own: Floats, window: int, least: float) -> Iterator[Fault]:
    sizes = outlier_sizes(relative, own, least)
    for column in range(relative.shape[1]):
        rows = np.flatnonzero(~np.isnan(relative[:, column]))
        if len(rows) >= LEAST_PRICES:
            for place, shift in _jumps(relative[rows, column], own[rows, column], window, least):
                yield Fault("jump", column, rows[place - 1], rows[place], np.exp(shift))
        for row in np.flatnonzero(sizes[:, column]).tolist():
            yield Fault("outlier", column, row, row, np.exp(sizes[row, column]))
