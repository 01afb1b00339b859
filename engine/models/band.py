"""The band of inaction: a price gap wanders freely inside a band and is pulled back to its edge outside.

    Δx_t = λ · (x_{t-1} − clip(x_{t-1}, lower, upper)) + e_t

This is the band threshold autoregression of Obstfeld and Taylor (1997), with each edge estimated separately.
A band of no width is the linear AR(1) with a constant, so that model is nested.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray

from engine.core.result import OK
from engine.numerics.half_life import half_life
from engine.numerics.least_squares import Floats

MIN_CHANGES = 30
EDGE_QUANTILES = np.linspace(0.05, 0.95, 46)  # at least 5% of gaps lie at or beyond each edge


@dataclass(frozen=True)
class Band:
    """Edges are in the gap's units and half-lives in rows. `status` says why `half_life` is NaN, if it is."""

    nobs: int  # changes between consecutive observed gaps
    status: str
    lower: float = np.nan
    upper: float = np.nan
    speed: float = np.nan  # λ
    half_life: float = np.nan  # of the distance beyond the nearer edge
    linear_half_life: float = np.nan  # of the AR(1) on the same rows
    share_above: float = np.nan
    share_below: float = np.nan
    statistic: float = np.nan  # n · ln(SSR of the linear model / SSR of the band)


@dataclass(frozen=True)
class BandFits:
    """One entry per series."""

    lower: Floats
    upper: Floats
    speed: Floats
    linear_speed: Floats
    statistic: Floats


def fit_band(gap: ArrayLike, min_changes: int = MIN_CHANGES) -> Band:
    """Fit the band to one gap per period, NaN where it is missing. No change is taken across a NaN.

    Least squares over a grid of edges; about a millisecond for a thousand periods.
    """
    _, before, change = steps(gap)
    nobs, needed = len(before), max(min_changes, 5)
    if nobs < needed:
        return Band(nobs, f"too few prices: {nobs} changes between consecutive periods, {needed} needed")
    if np.ptp(before) < 1e-9 * max(np.abs(before).max(), 1e-3) or not change.any():
        return Band(nobs, "the gap never changes")
    fit = search_bands(before[None], change[None])
    lower, upper, speed = float(fit.lower[0]), float(fit.upper[0]), float(fit.speed[0])
    status = "the gap does not close" if speed >= 0 else "the gap overshoots the band" if speed <= -1 else OK
    rounding = 1e-9 * np.ptp(before)  # an edge is one of the gaps, which is not beyond it
    return Band(
        nobs,
        status,
        lower,
        upper,
        speed,
        _half_life(speed),
        _half_life(float(fit.linear_speed[0])),
        float(np.mean(before > upper + rounding)),
        float(np.mean(before < lower - rounding)),
        float(fit.statistic[0]),
    )


def _half_life(speed: float) -> float:
    return float(half_life(1 + speed)) if -1 < speed < 0 else np.nan


def steps(gap: ArrayLike) -> tuple[NDArray[np.intp], Floats, Floats]:
    series = np.asarray(gap, float)
    change = np.diff(series)
    rows = np.flatnonzero(np.isfinite(change))
    return rows, series[rows], change[rows]


def search_bands(before: Floats, change: Floats) -> BandFits:
    """Least squares for every pair of edges at once, from running sums. Rows are series."""
    count = before.shape[1]
    series = np.arange(len(before))
    centre = before.mean(axis=1)
    order = np.argsort(before, axis=1)
    x = np.take_along_axis(before, order, axis=1) - centre[:, None]
    y = np.take_along_axis(change, order, axis=1)
    ranks = np.unique(np.rint(EDGE_QUANTILES * (count - 1)).astype(int))
    edges = x[:, ranks]
    running = [np.cumsum(terms, axis=1) for terms in (x, y, x * x, x * y)]
    below = [sums[:, ranks] for sums in running]
    above = [sums[:, -1:] - part for sums, part in zip(running, below, strict=True)]

    def beyond(sums: list[Floats], n: NDArray[np.int64]) -> tuple[Floats, Floats]:
        sum_x, sum_y, sum_xx, sum_xy = sums
        return sum_xy - edges * sum_y, sum_xx - 2 * edges * sum_x + n * edges**2

    low_zy, low_zz = beyond(below, ranks + 1)
    high_zy, high_zz = beyond(above, count - ranks - 1)
    low, high = np.triu_indices(len(ranks))
    _, total_y, total_xx, total_xy = (sums[:, -1] for sums in running)
    total_xx = np.maximum(total_xx, 1e-300)
    zy, zz = low_zy[:, low] + high_zy[:, high], low_zz[:, low] + high_zz[:, high]
    zz[zz <= 1e-10 * total_xx[:, None]] = np.inf  # tied gaps can leave nothing outside the band
    best = np.argmax(zy**2 / zz, axis=1)
    speed = zy[series, best] / zz[series, best]
    total_yy = (y * y).sum(axis=1)
    floor = 1e-12 * total_yy + 1e-300
    linear_speed = total_xy / total_xx
    band_ssr = np.maximum(total_yy - speed * zy[series, best], floor)
    linear_ssr = np.maximum(total_yy - total_y**2 / count - linear_speed * total_xy, floor)
    banded = band_ssr < linear_ssr
    attractor = -np.divide(total_y / count, linear_speed, out=np.zeros(len(x)), where=linear_speed != 0)
    return BandFits(
        centre + np.where(banded, edges[series, low[best]], attractor),
        centre + np.where(banded, edges[series, high[best]], attractor),
        np.where(banded, speed, linear_speed),
        linear_speed,
        count * np.log(linear_ssr / np.minimum(band_ssr, linear_ssr)),
    )
