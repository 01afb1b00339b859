"""The band of inaction: a price gap wanders freely inside a band and is pulled back to its edge outside.

    Δx_t = λ · (x_{t-1} − clip(x_{t-1}, lower, upper)) + e_t

This is the band threshold autoregression of Obstfeld and Taylor (1997), with each edge estimated separately.
A band of no width is the linear AR(1) with a constant, so that model is nested.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray

from engine.core.result import OK

Floats = NDArray[np.float64]

MIN_CHANGES = 30
_EDGE_QUANTILES = np.linspace(0.05, 0.95, 46)  # at least 5% of gaps lie at or beyond each edge
_CELLS_PER_BATCH = 500_000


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
class BandInference:
    """The p-value of the linear model against the band, and 95% intervals as (low, high)."""

    p: float = np.nan
    lower: tuple[float, float] = (np.nan, np.nan)
    upper: tuple[float, float] = (np.nan, np.nan)
    half_life: tuple[float, float] = (np.nan, np.nan)  # 0 if it may close at once, inf if it may never


@dataclass(frozen=True)
class _Fits:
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
    _, before, change = _steps(gap)
    nobs, needed = len(before), max(min_changes, 5)
    if nobs < needed:
        return Band(nobs, f"too few prices: {nobs} changes between consecutive periods, {needed} needed")
    if np.ptp(before) < 1e-9 * max(np.abs(before).max(), 1e-3) or not change.any():
        return Band(nobs, "the gap never changes")
    fit = _search(before[None], change[None])
    lower, upper, speed = float(fit.lower[0]), float(fit.upper[0]), float(fit.speed[0])
    status = "the gap does not close" if speed >= 0 else "the gap overshoots the band" if speed <= -1 else OK
    return Band(
        nobs,
        status,
        lower,
        upper,
        speed,
        _half_life(speed),
        _half_life(float(fit.linear_speed[0])),
        float(np.mean(before > upper)),
        float(np.mean(before < lower)),
        float(fit.statistic[0]),
    )


def bootstrap_band(gap: ArrayLike, band: Band, rng: np.random.Generator, draws: int = 499) -> BandInference:
    """Recursive wild bootstrap: from the linear fit for the test, from the band for the intervals.

    The edges do not exist under the linear model, so the statistic has no standard law (Hansen 1996).
    Every draw has the data's own missing periods, and restarts from the observed gap after each.
    """
    if np.isnan(band.speed):
        return BandInference()
    rows, before, change = _steps(gap)
    slope = np.cov(before, change)[0, 1] / before.var(ddof=1)
    centre = before.mean()
    null = _resample(rows, before, change, (centre, centre), slope, change.mean(), rng, draws)
    exceeding = sum(int((fit.statistic >= band.statistic - 1e-9).sum()) for fit in null)
    fits = list(_resample(rows, before, change, (band.lower, band.upper), band.speed, 0.0, rng, draws))

    def interval(name: str) -> tuple[float, float]:
        low, high = np.quantile(np.concatenate([getattr(fit, name) for fit in fits]), [0.025, 0.975])
        return float(min(low, getattr(band, name))), float(max(high, getattr(band, name)))

    fastest, slowest = (0.0 if s <= -1 else np.inf if s >= 0 else _half_life(s) for s in interval("speed"))
    p = (1 + exceeding) / (1 + draws)
    return BandInference(p, interval("lower"), interval("upper"), (fastest, slowest))


def _half_life(speed: float) -> float:
    return float(np.log(0.5) / np.log1p(speed)) if -1 < speed < 0 else np.nan


def _steps(gap: ArrayLike) -> tuple[NDArray[np.intp], Floats, Floats]:
    series = np.asarray(gap, float)
    change = np.diff(series)
    rows = np.flatnonzero(np.isfinite(change))
    return rows, series[rows], change[rows]


def _resample(
    rows: NDArray[np.intp],
    before: Floats,
    change: Floats,
    edges: tuple[float, float],
    speed: float,
    drift: float,
    rng: np.random.Generator,
    draws: int,
) -> Iterator[_Fits]:
    lower, upper = edges
    residuals = change - drift - speed * (before - np.clip(before, lower, upper))
    speed = min(max(speed, -1.99), 0.0)  # an explosive path would overflow
    restarts = np.diff(rows, prepend=-2) > 1
    batch = max(_CELLS_PER_BATCH // max(len(rows), len(_EDGE_QUANTILES) ** 2 // 2), 25)
    for done in range(0, draws, batch):
        shape = (len(rows), min(batch, draws - done))
        changes = drift + residuals[:, None] * (2.0 * rng.integers(0, 2, shape) - 1)
        levels = np.empty(shape)
        for t, restart in enumerate(restarts):
            levels[t] = before[t] if restart else levels[t - 1] + changes[t - 1]
            changes[t] += speed * (levels[t] - np.minimum(np.maximum(levels[t], lower), upper))
        yield _search(np.ascontiguousarray(levels.T), np.ascontiguousarray(changes.T))


def _search(before: Floats, change: Floats) -> _Fits:
    """Least squares for every pair of edges at once, from running sums. Rows are series."""
    count = before.shape[1]
    series = np.arange(len(before))
    centre = before.mean(axis=1)
    order = np.argsort(before, axis=1)
    x = np.take_along_axis(before, order, axis=1) - centre[:, None]
    y = np.take_along_axis(change, order, axis=1)
    ranks = np.unique(np.rint(_EDGE_QUANTILES * (count - 1)).astype(int))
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
    return _Fits(
        centre + np.where(banded, edges[series, low[best]], attractor),
        centre + np.where(banded, edges[series, high[best]], attractor),
        np.where(banded, speed, linear_speed),
        linear_speed,
        count * np.log(linear_ssr / np.minimum(band_ssr, linear_ssr)),
    )
