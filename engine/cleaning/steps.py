"""Steps in one market's series against the others: a new coin, measure or source, or a real change."""

from dataclasses import dataclass

import numpy as np

from engine.cleaning.levels import Levels
from engine.cleaning.packed import Packing, around, row_medians, spread
from engine.numerics.least_squares import Floats

LEAST_STEP = np.log(1.18)
FEWEST_EACH = 6  # prices on either side
SUDDEN, LASTING, TOGETHER = 3.0, 2.5, 6.0  # in usual jumps, in usual shifts, and the two in quadrature


@dataclass(frozen=True)
class Step:
    column: int
    before: int  # the last row at the old level
    row: int  # the first at the new
    size: float  # in logs


def find_steps(logs: Floats, rows_per_year: float) -> list[Step]:
    """The largest first. A step comes at once, in the market's own price too, and is still there long
    after."""
    logs = logs - row_medians(logs.T)
    relative = Levels.of(logs).relative(logs)
    packing = Packing.of(~np.isnan(relative), 4 * FEWEST_EACH)
    if not packing.used.any():
        return []
    values, own, rows = packing.pack(relative), packing.pack(logs), packing.rows
    window = int(np.clip(2 * rows_per_year, 12, 52))
    jumps, shifts = np.diff(values, axis=1, prepend=np.nan), _shifts(values, window)
    # A step spoils its own market's measure of the usual shift, so all markets' says how it goes with jumps.
    usual = np.maximum(spread(jumps), 1e-3)
    times = max(np.nanmedian(row_medians(np.abs(shifts)) / 0.6745 / usual), 0.3)
    sizes = (times**2 * jumps + shifts) / (times**2 + 1)
    alike = (jumps * shifts >= 0.45 * shifts**2) & (np.abs(jumps) <= 1.8 * np.abs(shifts))
    at = np.nonzero(alike & (np.abs(sizes) >= LEAST_STEP))
    jump, shift, size = jumps[at], shifts[at], sizes[at]
    # The market's own time says what is usual, if that was clearly calmer or stormier than the rest.
    then = np.maximum(spread(around(jumps, at, 1, 2 * window)), 1e-3)
    usual = np.clip(usual[at[0]], then / 1.2, then * 1.2)
    sudden, lasting = np.abs(jump) / usual, np.abs(shift) / usual / times
    real = (sudden >= SUDDEN) & (lasting >= LASTING) & (np.hypot(sudden, lasting) >= TOGETHER)
    real &= (own[at] - own[at[0], at[1] - 1]) / jump >= 0.4
    at, size = (at[0][real], at[1][real]), size[real]
    far = around(values, at, 0, 3 * window)
    real = (row_medians(far[:, 3 * window :]) - row_medians(far[:, : 3 * window])) / size >= 0.6
    taken: dict[int, list[int]] = {}
    steps = []
    for n in np.flatnonzero(real)[np.argsort(-np.abs(size[real]).round(9), kind="stable")].tolist():
        market, place = int(at[0][n]), int(at[1][n])
        if all(abs(place - other) >= window // 2 for other in taken.setdefault(market, [])):
            taken[market].append(place)
            steps.append(Step(market, int(rows[market, place - 1]), int(rows[market, place]), float(size[n])))
    return steps


def _shifts(packed: Floats, window: int) -> Floats:
    """At each place, the mean of the `window` values from there on less that of those before."""
    places = np.arange(packed.shape[1])
    edges = np.maximum(places - window, 0), places, np.minimum(places + window, len(places))
    sums, counts = (
        np.diff([np.pad(part.cumsum(axis=1), [(0, 0), (1, 0)])[:, edge] for edge in edges], axis=0)
        for part in (np.nan_to_num(packed), ~np.isnan(packed))
    )
    means = sums / np.where(counts >= FEWEST_EACH, counts, np.nan)
    return means[1] - means[0]


def splice(logs: Floats, steps: list[Step]) -> Floats:
    """What to add to log prices to undo the steps. The side that lies further from the other markets
    moves."""
    levels, shift = Levels.of(logs), np.zeros(logs.shape)
    for step in steps:
        above = logs[:, step.column] + shift[:, step.column] - levels.common
        if abs(np.nanmedian(above[step.row :])) > abs(np.nanmedian(above[: step.row])):
            shift[step.row :, step.column] -= step.size
        else:
            shift[: step.row, step.column] += step.size
    return shift
