"""Better clerks narrow gaps, shrink shocks and raise co-movement, with no change in the markets."""

from dataclasses import replace

import numpy as np

from engine.core.result import OK
from engine.models.cells.estimates import Figure, Measured

LEAST_TRUE = 0.05  # share of a squared size that is not recording error
GAP_PER_NOISE = 2 / np.sqrt(np.pi)  # the mean absolute difference of two errors
SHOCK_PER_NOISE = np.sqrt(2)  # a change holds the errors of both its prices


def allowing_for_clerks(
    measured: Measured, sizes: Measured, speed: Measured, per_noise: float, power: float
) -> Measured:
    """Where recording error clearly differs between two periods, a change's interval is stretched to what it
    would be without that error. The measure varies as the `power` of the true share of the squared `sizes`.
    """

    def true_shares(period: int) -> np.ndarray:
        noise = per_noise * np.array(speed.figures[period].noise)
        return np.maximum(1 - (noise / sizes.figures[period].estimate) ** 2, LEAST_TRUE) ** power

    changes = list(measured.changes)
    for period, change in enumerate(measured.changes, 1):
        if change.status == OK and _differ(speed.figures[0], speed.figures[period]):
            factors = np.outer(true_shares(period), 1 / true_shares(0))
            low, high = change.low * min(factors.min(), 1), change.high * max(factors.max(), 1)
            direction = int(low > 1) - int(high < 1)
            changes[period - 1] = replace(
                change, low=low, high=high, direction=direction, records_explain=direction != change.direction
            )
    return replace(measured, changes=changes)


def _differ(one: Figure, other: Figure) -> bool:
    return max(one.noise[0], other.noise[0]) > min(one.noise[1], other.noise[1])
