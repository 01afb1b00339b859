"""Intervals for a band of inaction, by a recursive wild bootstrap from the fitted band."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from engine.models.band import EDGE_QUANTILES, Band, Floats, search_bands, steps
from engine.numerics.half_life import half_life_limit

_CELLS_PER_BATCH = 500_000


@dataclass(frozen=True)
class BandIntervals:
    """Each is 95%, as (low, high)."""

    lower: tuple[float, float] = (np.nan, np.nan)
    upper: tuple[float, float] = (np.nan, np.nan)
    half_life: tuple[float, float] = (np.nan, np.nan)  # 0 if it may close at once, inf if it may never


def _residuals(before: Floats, change: Floats, band: Band) -> Floats:
    return change - band.speed * (before - np.clip(before, band.lower, band.upper))


def reversal(gap: Floats, band: Band) -> float:
    """A t-ratio for how much of each shock is undone next period. Recording noise makes it large."""
    shocks = _residuals(gap[:-1], np.diff(gap), band)
    products = np.nan_to_num(shocks[1:] * shocks[:-1])
    return float(-products.sum() / np.sqrt(products @ products + 1e-12 * np.nanvar(gap) ** 2))


def _signs(periods: int, draws: int, rng: np.random.Generator) -> Iterator[Floats]:
    batch = max(_CELLS_PER_BATCH // max(periods, len(EDGE_QUANTILES) ** 2 // 2), 25)
    for done in range(0, draws, batch):
        yield 2.0 * rng.integers(0, 2, (periods, min(batch, draws - done))) - 1


def band_intervals(gap: Floats, band: Band, rng: np.random.Generator, draws: int = 499) -> BandIntervals:
    """Every draw has the data's own missing periods, and restarts from the observed gap after each."""
    rows, before, change = steps(gap)
    residuals, restarts = _residuals(before, change, band), np.diff(rows, prepend=-2) > 1
    speed = min(max(band.speed, -1.99), 0.0)  # an explosive path would overflow
    for _ in _signs(len(rows), draws, rng):
        pass  # published intervals come from each seed's second set of signs
    fits = []
    for signs in _signs(len(rows), draws, rng):
        changes, levels = residuals[:, None] * signs, np.empty(signs.shape)
        for t, restart in enumerate(restarts):
            levels[t] = before[t] if restart else levels[t - 1] + changes[t - 1]
            changes[t] += speed * (levels[t] - np.minimum(np.maximum(levels[t], band.lower), band.upper))
        fits.append(search_bands(np.ascontiguousarray(levels.T), np.ascontiguousarray(changes.T)))

    def interval(name: str) -> tuple[float, float]:
        low, high = np.quantile(np.concatenate([getattr(fit, name) for fit in fits]), [0.025, 0.975])
        return float(min(low, getattr(band, name))), float(max(high, getattr(band, name)))

    fastest, slowest = half_life_limit(1 + np.array(interval("speed")))
    return BandIntervals(interval("lower"), interval("upper"), (float(fastest), float(slowest)))
