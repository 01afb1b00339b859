"""One half-life over another, from the profiles of their closing curves."""

from dataclasses import dataclass

import numpy as np

from engine.cleaning.packed import Indices
from engine.models.adjustment.curve import BAR, PREMIUM_COSTS, TO_BE_ADMITTED, Curve, limits
from engine.models.adjustment.shapes import GRID, STEP
from engine.numerics.least_squares import Floats

TO_DIFFER = 4.0  # what it adds to χ² if the two premiums are of different sizes
TO_BLUR = 3.5  # and if there is a premium at all, which could otherwise stand in for any slow period
WIDER = 1.1  # on χ², for having chosen the shape from the same prices


@dataclass(frozen=True)
class Ratio:
    """One half-life over another, with its 95% interval."""

    ratio: float = np.nan
    low: float = np.nan
    high: float = np.nan
    score: float = np.nan  # against equal half-lives, as a normal deviate without a sign


def ratio_of(first: Curve, second: Curve) -> Ratio:
    """The second over the first, if they rest on different dates. A ratio is ruled out if no two half-lives
    in that ratio fit both under one shape."""
    if first.fit is None or second.fit is None:
        return Ratio()
    # A premium that was overlooked makes the calmer period look the slower, so there it is admitted readily.
    calmer = second.fit.changes.means[2] < first.fit.changes.means[2]
    blur = 0.5 if calmer == (second.half_life > first.half_life) else TO_BLUR
    a = (first.fit.cost + TO_BE_ADMITTED + blur * PREMIUM_COSTS).reshape(-1, len(GRID)) / WIDER
    b = second.fit.cost.reshape(a.shape) / WIDER
    early, late = (fit.premium.reshape(2, *a.shape) for fit in (first.fit, second.fit))

    def together(shape: Indices, i: Indices, j: Indices) -> Floats:
        """χ² with one premium for both, or with two if they pay."""
        (s, p), (t, q) = early[:, shape, i], late[:, shape, j]
        shared = np.maximum((p * s + q * t) / (p + q), 0)
        tied = p * ((shared - s) ** 2 - np.minimum(s, 0) ** 2) + q * (
            (shared - t) ** 2 - np.minimum(t, 0) ** 2
        )
        return a[shape, i] + b[shape, j] + np.minimum(tied, TO_DIFFER) / WIDER

    count, shapes = len(GRID), np.arange(len(a))
    ceiling = together(shapes, a.argmin(axis=1), b.argmin(axis=1)).min() + 1.5 * BAR
    shapes = np.flatnonzero(a.min(axis=1) + b.min(axis=1) < ceiling)
    # Half-lives far beyond the longest lag all fit alike, so one of them is enough.
    reach = np.searchsorted(GRID, 12 * max(first.fit.shapes.lags[-1], second.fit.shapes.lags[-1]))
    shape, i, j = np.nonzero(a[shapes, :reach, None] + b[shapes, None, :reach] < ceiling)
    profile = np.full(2 * count - 1, ceiling)
    np.minimum.at(profile, j - i + count - 1, together(shapes[shape], i, j))
    same = np.arange(count)
    profile[count - 1] = together(np.arange(len(a))[:, None], same, same).min()
    low, high = limits(profile, np.exp(STEP * np.arange(1 - count, count)))
    if not len(shape):
        low, high = 0.0, np.inf
    # At an end of the grid a half-life stands for all those beyond it.
    if second.low == 0 or np.isinf(first.high):
        low = 0.0
    if first.low == 0 or np.isinf(second.high):
        high = np.inf
    with np.errstate(invalid="ignore", divide="ignore"):
        ratio = float(np.clip(np.float64(second.half_life) / first.half_life, low, high))
    return Ratio(ratio, low, high, float(np.sqrt(profile[count - 1] - profile.min())))
