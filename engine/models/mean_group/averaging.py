"""From each market's speed of convergence to the region's, and from a speed to a half-life."""

import math
from dataclasses import dataclass

import numpy as np
import scipy
from numpy.typing import ArrayLike

from engine.core.result import OK
from engine.numerics.common_level import Floats
from engine.numerics.half_life import half_life_limit
from engine.numerics.significance import Z_95

HUBER, BIWEIGHT = 1.345, 4.685  # each 95% efficient for normal data
NORMAL_MAD = 0.6744897501960817

NOT_CLOSING = "the gap does not close, so it has no half-life"
OVERSHOOTING = "the gap closes or overshoots within one period, too fast for a half-life"


@dataclass(frozen=True)
class RobustMean:
    value: float
    influence: Floats  # each observation's share of the error

    @property
    def se(self) -> float:
        count = len(self.influence)
        return math.sqrt((self.influence**2).sum() * count / max(count - 1, 1))


def robust_mean(values: Floats) -> RobustMean:
    """Regression on a constant with Huber weights, then biweights (Hamilton 1992), each run to convergence.

    The scale is the median absolute deviation. If that is zero, most values agree and the median is returned.
    """
    median = float(np.median(values))
    scale = float(np.median(np.abs(values - median))) / NORMAL_MAD
    if scale < 1e-12:
        return RobustMean(median, np.zeros(len(values)))
    scores = (values - median) / scale
    centre = 0.0
    for biweight in (False, True):
        for _ in range(500):
            errors = scores - centre
            if biweight:
                weights = np.maximum(1 - (errors / BIWEIGHT) ** 2, 0) ** 2
            else:
                weights = HUBER / np.maximum(np.abs(errors), HUBER)
            move = weights @ errors / weights.sum()
            centre += move
            if abs(move) < (1e-10 if biweight else 1e-3):  # Huber's only has to give a safe start
                break
    squared = np.minimum((errors / BIWEIGHT) ** 2, 1)
    curvature = ((1 - squared) * (1 - 5 * squared)).sum()
    return RobustMean(median + scale * centre, scale * errors * weights / curvature)


def margin(se: float, markets: int, own_errors: Floats) -> float:
    """Half the width of a 95% interval, from the spread over markets.

    A few markets can agree by chance, and two always do, so it is never less than their own standard errors
    imply for `markets - 1` independent gaps.
    """
    independent = max(markets - 1, 1)
    least = Z_95 * float(np.median(own_errors)) / math.sqrt(independent)
    return max(float(scipy.special.stdtrit(independent, 0.975)) * se, least)


def half_life_bound(beta: ArrayLike) -> Floats:
    """`ln 0.5 / ln(1 + β)` in rows, continued to 0 at β = -1 and infinity at β = 0."""
    return half_life_limit(1 + np.asarray(beta, float))


def half_life(beta: ArrayLike) -> Floats:
    """In rows; NaN where `speed_status` gives a reason."""
    rows = half_life_bound(beta)
    return np.where((rows > 0) & np.isfinite(rows), rows, np.nan)


def speed_status(beta: ArrayLike, status: ArrayLike) -> np.ndarray:
    """`status`, with a reason wherever an estimated β has no half-life."""
    speed, status = np.asarray(beta, float), np.array(status, object)
    estimated = status == OK
    status[estimated & (speed >= 0)] = NOT_CLOSING
    status[estimated & (speed <= -1)] = OVERSHOOTING
    return status
