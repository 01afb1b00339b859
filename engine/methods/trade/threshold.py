"""The test for a band of inaction, and its intervals."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray

from engine.models.band import (
    EDGE_QUANTILES,
    MIN_CHANGES,
    Band,
    BandFits,
    Floats,
    excess_half_life,
    fit_band,
    search_bands,
    steps,
)

__all__ = ["MIN_CHANGES", "bootstrap_band", "fit_band"]

_CELLS_PER_BATCH = 500_000


@dataclass(frozen=True)
class BandInference:
    """The p-value of the linear model against the band, and 95% intervals as (low, high)."""

    p: float = np.nan
    lower: tuple[float, float] = (np.nan, np.nan)
    upper: tuple[float, float] = (np.nan, np.nan)
    half_life: tuple[float, float] = (np.nan, np.nan)  # 0 if it may close at once, inf if it may never


def bootstrap_band(gap: ArrayLike, band: Band, rng: np.random.Generator, draws: int = 499) -> BandInference:
    """Recursive wild bootstrap: from the linear fit for the test, from the band for the intervals.

    The edges do not exist under the linear model, so the statistic has no standard law (Hansen 1996).
    Every draw has the data's own missing periods, and restarts from the observed gap after each.
    """
    if np.isnan(band.speed):
        return BandInference()
    rows, before, change = steps(gap)
    slope = np.cov(before, change)[0, 1] / before.var(ddof=1)
    centre = before.mean()
    null = _resample(rows, before, change, (centre, centre), slope, change.mean(), rng, draws)
    exceeding = sum(int((fit.statistic >= band.statistic - 1e-9).sum()) for fit in null)
    fits = list(_resample(rows, before, change, (band.lower, band.upper), band.speed, 0.0, rng, draws))

    def interval(name: str) -> tuple[float, float]:
        low, high = np.quantile(np.concatenate([getattr(fit, name) for fit in fits]), [0.025, 0.975])
        return float(min(low, getattr(band, name))), float(max(high, getattr(band, name)))

    fastest, slowest = (
        0.0 if s <= -1 else np.inf if s >= 0 else excess_half_life(s) for s in interval("speed")
    )
    p = (1 + exceeding) / (1 + draws)
    return BandInference(p, interval("lower"), interval("upper"), (fastest, slowest))


def _resample(
    rows: NDArray[np.intp],
    before: Floats,
    change: Floats,
    edges: tuple[float, float],
    speed: float,
    drift: float,
    rng: np.random.Generator,
    draws: int,
) -> Iterator[BandFits]:
    lower, upper = edges
    residuals = change - drift - speed * (before - np.clip(before, lower, upper))
    speed = min(max(speed, -1.99), 0.0)  # an explosive path would overflow
    restarts = np.diff(rows, prepend=-2) > 1
    batch = max(_CELLS_PER_BATCH // max(len(rows), len(EDGE_QUANTILES) ** 2 // 2), 25)
    for done in range(0, draws, batch):
        shape = (len(rows), min(batch, draws - done))
        changes = drift + residuals[:, None] * (2.0 * rng.integers(0, 2, shape) - 1)
        levels = np.empty(shape)
        for t, restart in enumerate(restarts):
            levels[t] = before[t] if restart else levels[t - 1] + changes[t - 1]
            changes[t] += speed * (levels[t] - np.minimum(np.maximum(levels[t], lower), upper))
        yield search_bands(np.ascontiguousarray(levels.T), np.ascontiguousarray(changes.T))
