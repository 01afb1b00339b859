"""The like-for-like fit: E[size of unit i at date t] = a_i · d_t, where units enter and leave the record.

This is Poisson pseudo-maximum likelihood (PPML) with two sets of fixed effects, solved by iterative
proportional fitting: each margin in turn is scaled to its observed total. A unit is a market or a pair.
"""

from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from engine.numerics.least_squares import Floats


def ratio(above: Floats, below: NDArray[np.number]) -> Floats:
    """Zero where there is nothing to divide by."""
    return np.divide(above, below, out=np.zeros(np.shape(above)), where=below > 0)


def date_levels(
    unit_totals: Floats,
    date_totals: Floats,
    by_unit: Callable[[Floats], Floats],
    by_date: Callable[[Floats], Floats],
    start: Floats | None = None,
    sweeps: int = 500,
    memory: int = 20,
) -> Floats:
    """The d_t, up to a common factor, and 0 at a date whose total is 0.

    `by_unit` sums a value of each date over the dates that each unit has, and `by_date` does the reverse.
    `memory` past sweeps are mixed (Anderson acceleration), since plain ones crawl where early and late units
    barely overlap.
    """
    level, fitted = np.zeros(len(date_totals)), date_totals > 0
    if not fitted.any():
        return level
    point = np.zeros(fitted.sum()) if start is None else np.log(start[fitted])
    points: list[Floats] = []
    steps: list[Floats] = []
    for _ in range(sweeps):
        level[fitted] = np.exp(point)
        swept = np.log(date_totals[fitted] / by_date(ratio(unit_totals, by_unit(level)))[fitted])
        swept -= swept.mean()
        step, point = swept - point, swept
        if np.abs(step).max() < 1e-10:
            break
        if memory:
            points, steps = [*points[-memory:], swept], [*steps[-memory:], step]
            weights = np.linalg.lstsq(np.diff(steps, axis=0).T, step)[0]
            point = swept - np.clip(weights @ np.diff(points, axis=0), -1, 1)
    level[fitted] = np.exp(swept)
    return level


def table_levels(sums: Floats, counts: Floats, sweeps: int = 500) -> tuple[Floats, Floats]:
    """The a_i and d_t of units × dates of summed sizes, each the sum of `counts` observations."""
    unit_totals = sums.sum(axis=1)
    dates = date_levels(
        unit_totals, sums.sum(axis=0), lambda d: counts @ d, lambda a: a @ counts, sweeps=sweeps, memory=0
    )
    return ratio(unit_totals, counts @ dates), dates
