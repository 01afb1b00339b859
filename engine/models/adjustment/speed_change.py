"""Did gaps close at another speed in one period than in another, among the same markets, and from when?"""

from dataclasses import dataclass, replace

import numpy as np

from engine.cleaning.records import Gaps
from engine.core.result import OK
from engine.models.adjustment.moments import Cells, Z, moments, scores, usable_rows
from engine.models.adjustment.speed import NO_MEMORY, TOO_FEW, Speed, speeds
from engine.models.adjustment.stretches import HALF_LIVES, STEP, Stretch
from engine.numerics.least_squares import Floats

NO_OVERLAP = "too few markets are recorded in both periods"
NO_LIMITS = "neither period alone pins the half-life down"
SEARCHED = 3.2  # the score asked of the best of all dates, which chance gives about one time in fifty
DATE_MARGIN = 7.35  # the 95% point of the likelihood ratio for a date
TRIM = 0.15
FEWEST_EACH = 10  # rows of a series in each period


@dataclass(frozen=True)
class Comparison:
    """Two periods. `ratio` is the second's half-life over the first's, with its 95% interval."""

    periods: tuple[slice, slice]
    before: Speed
    after: Speed
    series: int  # markets, or pairs, that are in both
    ratio: float
    low: float
    high: float
    score: float  # against an unchanged speed
    status: str
    weights: tuple[Floats, Floats]

    @property
    def clear(self) -> bool:
        return self.status == OK and self.score > Z


@dataclass(frozen=True)
class Change:
    """The two halves or, if the speed changed, the periods before and from the likeliest row."""

    comparison: Comparison
    rows: tuple[int, int, int] | None = None  # earliest, likeliest, latest

    @property
    def verdict(self) -> str:
        if self.comparison.status != OK:
            return "cannot tell"
        if self.comparison.clear:
            return "faster" if self.comparison.ratio < 1 else "slower"
        return "no clear change"


def compare(gaps: Gaps, first: slice, second: slice, stretch: Stretch) -> Comparison:
    """Each series has the same weight in both periods, and their stretches are equally long."""
    runs = np.array([usable_rows(gaps.values[rows]).sum(axis=0) for rows in (first, second)])
    shared = np.where(runs.min(axis=0) >= FEWEST_EACH, runs.min(axis=0), 0) * gaps.weights
    weights = shared / np.maximum(runs, 1)
    stretch = replace(
        stretch, rows=max(min(stretch.rows, *(len(gaps.values[rows]) for rows in (first, second))), 1)
    )
    found = [
        moments(gaps, rows, stretch, weight) for rows, weight in zip((first, second), weights, strict=True)
    ]
    before, after = (speeds(part, gaps)[0] for part in found)
    series = int((shared > 0).sum())
    status = next((word for word in (TOO_FEW, NO_MEMORY) if word in (before.status, after.status)), OK)
    if series < (1 if gaps.level is None else 2) and (runs.max(axis=1) >= FEWEST_EACH).all():
        status = NO_OVERLAP
    figures = [np.nan] * 4
    if status == OK:
        early, late = (scores(part)[0][:, 0] for part in found)
        figures = _ratio(early, late, before, after)
    if figures[1:3] == [0, np.inf] and figures[3] <= Z:
        status, figures = NO_LIMITS, [np.nan] * 4
    return Comparison((first, second), before, after, series, *figures, status, (weights[0], weights[1]))  # type: ignore[call-arg,arg-type]


def _ratio(first: Floats, second: Floats, before: Speed, after: Speed) -> list[float]:
    """A ratio is ruled out if no two half-lives in that ratio fit both periods."""
    costs = [score**2 - (score**2).min() for score in (first, second)]
    score = float(np.sqrt((costs[0] + costs[1]).min()))
    early, late = (np.flatnonzero(cost <= Z**2) for cost in costs)
    i, j = np.nonzero(costs[0][early, None] + costs[1][late] <= Z**2)
    steps, last = late[j] - early[i], len(HALF_LIVES) - 1
    low = 0.0 if early[-1] == last or late[0] == 0 else np.exp(STEP * (steps.min() - 0.49))
    high = np.inf if late[-1] == last or early[0] == 0 else np.exp(STEP * (steps.max() + 0.49))
    ratio = (
        np.nan
        if np.isinf(before.half_life) and np.isinf(after.half_life)
        else after.half_life / before.half_life
    )
    return [ratio, float(low), float(high), score]


def speed_change(gaps: Gaps, stretch: Stretch) -> Change:
    """The halves are compared at the 5% level, and the best date at a stricter one."""
    used = np.flatnonzero(~np.isnan(gaps.values).all(axis=1))
    start, middle, stop = (used[0], used[len(used) // 2], used[-1] + 1) if len(used) else (0, 0, 0)

    def split_at(row: int) -> Comparison:
        return compare(gaps, slice(int(start), int(row)), slice(int(row), int(stop)), stretch)

    halves = split_at(middle)
    if halves.status not in (OK, NO_LIMITS):
        return Change(halves)
    rows = _likeliest_rows(gaps, halves, stretch)
    dated = split_at(rows[1])
    agree = (dated.ratio < 1) == (halves.ratio < 1)
    if dated.clear and (dated.score > SEARCHED or (halves.clear and agree)):
        return Change(dated, rows)
    return Change(halves)


def _likeliest_rows(gaps: Gaps, halves: Comparison, stretch: Stretch) -> tuple[int, int, int]:
    """The row from which a second speed best explains the closing, and those nearly as good."""
    start, stop = halves.periods[0].start, halves.periods[1].stop
    found = moments(gaps, slice(start, stop), stretch, np.minimum(*halves.weights))
    cells = Cells.of(found.mass, found.moved)
    # Calm and stormy years count alike.
    volatility = np.add.reduceat(found.moved, cells.starts) / np.maximum(cells.shares, 1e-300)
    scale = np.interp(np.arange(stop - start), cells.starts, 1 / np.maximum(volatility[:, 0], 1e-300))[
        :, None
    ]
    closed, opened = found.closed * scale, found.opened * scale
    so_far = [np.cumsum(values) for values in (closed, opened, (found.mass > 0).astype(float))]
    left, right = so_far[:2], [values[-1] - values for values in so_far[:2]]
    share = so_far[2] / max(so_far[2][-1], 1)
    possible = (share >= TRIM) & (share <= 1 - TRIM) & (left[1] > 0) & (right[1] > 0)
    if not possible.any():
        return start, halves.periods[1].start, stop - 1
    gain = np.full(len(share), -np.inf)
    gain[possible] = sum(a[possible] ** 2 / b[possible] for a, b in (left, right))
    best = int(gain.argmax())
    rates = np.where(
        np.arange(len(share)) <= best, left[0][best] / left[1][best], right[0][best] / right[1][best]
    )
    variance = (cells.errors(closed - rates[:, None] * opened) ** 2).sum() / so_far[1][-1]
    near = np.flatnonzero(gain >= gain[best] - DATE_MARGIN * variance)
    return start + int(near[0]) + 1, start + best + 1, start + int(near[-1]) + 1
