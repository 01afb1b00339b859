"""The half-life and the recording error in each of several windows, like for like."""

from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from engine.cleaning.records import Gaps
from engine.models.adjustment.moments import moments
from engine.models.adjustment.speed import Speed, speed_of
from engine.models.adjustment.stretches import Stretch
from engine.numerics.half_life import half_life


def window_speeds(gaps: Gaps, windows: NDArray[np.int64], stretch: Stretch) -> list[Speed]:
    """For windows × (first row, row after the last).

    Each half-life is scaled by how much faster or slower than the rest that window's own markets were over
    the whole period. So slow markets giving way to fast ones show no change.
    """
    each = moments(gaps, slice(None), stretch, pooled=False)
    closed, opened, mass = (values.sum(axis=0) for values in (each.closed, each.opened, each.mass))

    def usual_half_life(shares: NDArray[np.float64]) -> float:
        return float(half_life(1 - shares @ closed / max(shares @ opened, 1e-300)))

    everyone, found = usual_half_life(np.ones(len(mass))), []
    for first, stop in windows.tolist():
        speed = speed_of(gaps, slice(first, stop), stretch)
        factor = everyone / usual_half_life(each.mass[first:stop].sum(axis=0) / np.maximum(mass, 1e-300))
        factor = factor if 0 < factor < np.inf else 1.0
        found.append(
            replace(
                speed, half_life=speed.half_life * factor, low=speed.low * factor, high=speed.high * factor
            )
        )
    return found
