"""The features of a price gap that a simulated model must reproduce. None reaches across a missing price."""

from collections.abc import Iterator, Sequence
from typing import Any, Protocol

import numpy as np

from engine.numerics.least_squares import Floats

STEP_SHARES = (0.03, 0.12, 0.3, 0.5, 0.7, 0.88, 0.97)


class Statistics(Protocol):
    """Statistics whose definition has been fixed on the observed series."""

    def values(self, series: Floats) -> Floats:
        """The statistics of a series with NaN where it is missing."""

    def influence(self, series: Floats) -> Floats:
        """Periods × statistics: each period's contribution to the sampling error; 0 where it has none."""

    def linearised(self, series: Floats, tangents: Floats) -> tuple[Floats, Floats]:
        """The statistics of a complete series and their Jacobian, given the series' own (parameters last)."""


# A lag; moments × periods of f(y_t, y_{t-lag}); its derivatives in y_t and y_{t-lag} if they were asked for.
Term = tuple[int, Floats, Any, Any]


def tamed(gap: Floats) -> Floats:
    """With the outer 2% at each end pulled in, so that one misprint cannot set a scale."""
    clipped = np.clip(gap, *np.nanquantile(gap, [0.02, 0.98]))
    return clipped if np.nanstd(clipped) > 1e-6 * np.nanstd(gap) else gap


def spaced_knots(y: Floats, shares: Sequence[float]) -> tuple[Floats, Floats]:
    """Quantiles of a standardised gap, and the distance between neighbouring ones, as columns."""
    knots = np.nanquantile(y, shares)
    # Rounded prices tie quantiles: keep the knots apart.
    spread = 0.1 * (np.arange(len(knots)) - (len(knots) - 1) / 2)
    knots = np.maximum.accumulate(knots - spread) + spread
    return knots[:, None], np.gradient(knots)[:, None]


def smooth_steps(y: Floats, knots: Floats, widths: Floats) -> tuple[Floats, Floats]:
    """Knots × periods: from −1 well below the knot to 1 well above it; and the slopes of that in y."""
    u = (y - knots) * (1.5 / widths)
    root = 1 / np.sqrt(1 + u * u)
    return u * root, root * root * root * (1.5 / widths)


class GapMoments:
    """Averages of smooth functions of a gap and an earlier gap, over the periods in which both exist."""

    def __init__(self, gap: Floats) -> None:
        self.centre, self.scale = float(np.nanmean(gap)), float(np.nanstd(gap))

    def _terms(self, y: Floats, slopes: bool) -> Iterator[Term]:
        raise NotImplementedError

    def _standard(self, gap: Floats) -> Floats:
        return (gap - self.centre) / self.scale

    def values(self, series: Floats) -> Floats:
        terms = self._terms(self._standard(series), False)
        return np.concatenate([f[:, ~np.isnan(f[0])].mean(axis=1) for _, f, _, _ in terms])

    def influence(self, series: Floats) -> Floats:
        blocks = []
        for lag, f, _, _ in self._terms(self._standard(series), False):
            errors = (f - np.nanmean(f, axis=1, keepdims=True)) / np.isfinite(f[0]).sum()
            blocks.append(np.pad(np.nan_to_num(errors.T), ((lag, 0), (0, 0))))
        return np.hstack(blocks)

    def linearised(self, series: Floats, tangents: Floats) -> tuple[Floats, Floats]:
        values, jacobians = [], []
        for lag, f, by_now, by_earlier in self._terms(self._standard(series), True):
            values.append(f.mean(axis=1))
            jacobian = by_now @ tangents[lag:]
            if lag:
                jacobian += by_earlier @ tangents[:-lag]
            jacobians.append(jacobian / (f.shape[1] * self.scale))
        return np.concatenate(values), np.vstack(jacobians)

    @staticmethod
    def _usable_lags(gap: Floats, lags: tuple[int, ...]) -> list[int]:
        counts = [np.isfinite(gap[lag:] - gap[:-lag]).sum() for lag in lags]
        return [lag for lag, count in zip(lags, counts, strict=True) if count >= 20]


class PowerMoments(GapMoments):
    """Tastan's equation 5.9: the mean, central moments two to four, and eight autocovariances."""

    def __init__(self, gap: Floats, powers: int = 4, lags: int = 8) -> None:
        super().__init__(gap)
        self.powers, self.lags = powers, self._usable_lags(gap, tuple(range(1, lags + 1)))

    def _terms(self, y: Floats, slopes: bool) -> Iterator[Term]:
        powers = np.cumprod([np.ones_like(y), *[y] * self.powers], axis=0)
        yield 0, powers[1:], np.arange(1, self.powers + 1)[:, None] * powers[:-1], None
        for lag in self.lags:
            now, earlier = y[None, lag:], y[None, :-lag]
            yield lag, now * earlier, earlier, now


class ShapeMoments(GapMoments):
    """Where the gap lies, and how much it moves when it is there: trade shows as levels at which it is calm.

    With u = (y − knot) / width: u / √(1 + u²) at seven quantiles, a smoothed distribution function; and the
    size of a change, d² / (1 + d²), weighted by 1 / (1 + u²)² at five quantiles and unweighted at longer
    lags. All are bounded, so one famine or one misprint cannot decide the fit.
    """

    def __init__(self, gap: Floats, lags: tuple[int, ...] = (1, 2, 4, 8)) -> None:
        gap = tamed(gap)
        super().__init__(gap)
        y = self._standard(gap)
        self.steps = spaced_knots(y, STEP_SHARES)
        self.bumps = spaced_knots(y, [0.07, 0.27, 0.5, 0.73, 0.93])
        self.moves = {
            lag: max(
                float(np.nanmedian(np.abs(y[lag:] - y[:-lag]))), 0.5 * np.nanstd(y[lag:] - y[:-lag]), 1e-3
            )
            for lag in self._usable_lags(gap, lags)
        }

    def _terms(self, y: Floats, slopes: bool) -> Iterator[Term]:
        yield 0, *smooth_steps(y, *self.steps), None
        for lag, usual in self.moves.items():
            d = (y[None, lag:] - y[:-lag]) / usual
            calm = 1 / (1 + d * d)
            size, by_change = 1 - calm, d * calm * calm * (2 / usual)
            if lag > 1:
                yield lag, size, by_change, -by_change
                continue
            knots, widths = self.bumps
            u = ((y[1:] + y[:-1]) / 2 - knots) / widths
            near = 1 / (1 + u * u)
            weight = near * near
            if not slopes:
                yield 1, weight * size, None, None
                continue
            by_level, by_change = u * near * weight * size * (-2 / widths), weight * by_change
            yield 1, weight * size, by_level + by_change, by_level - by_change
