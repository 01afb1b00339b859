"""A gap that no transport cost bounds: the null hypothesis of the tests for a band and for trade.

It has seasons, a linear autoregression, and shocks of any shape and of changing size.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Self

import numpy as np
import scipy
from numpy.typing import NDArray

from engine.numerics.least_squares import Floats
from engine.panel import Panel

_LAGS = 3  # enough to mimic the short memory that recording noise or averaging adds
_ROWS_PER_LAG = 30
_BURN_IN = 50
_SIGN_GROUPS = 6
_CELLS_PER_BATCH = 200_000


def orientation(gap: Floats) -> int:
    """1 if the first market was the dearer on average, else −1. At a tie, the first that was ever dearer."""
    seen = gap[np.isfinite(gap)]
    telling = np.r_[seen.mean(), seen]
    telling = telling[np.abs(telling) > 1e-9 * seen.std()]
    return -1 if len(telling) and telling[0] < 0 else 1


def seasonal_waves(panel: Panel) -> Floats:
    """Periods × sines and cosines of the time of year: as many as the frequency allows, up to four."""
    seasons = round(panel.calendar.periods_per_year)
    angles = 2 * np.pi * np.arange(len(panel.prices)) / panel.calendar.periods_per_year
    waves = np.column_stack([np.cos(angles), np.sin(angles), np.cos(2 * angles), np.sin(2 * angles)])
    return waves[:, : min(seasons - 1, 4)]


@dataclass(frozen=True, eq=False)
class LinearGap:
    usual: Floats  # the mean and the seasons; NaN where the gap is missing
    spread: float  # of the gap around that
    slopes: Floats
    shocks: Floats  # one for every period: where there is none, the nearest in time stands in

    @classmethod
    def fit(cls, gap: Floats, waves: Floats) -> Self:
        seen = np.isfinite(gap)
        terms = np.column_stack([np.ones(len(gap)), waves])
        usual = np.where(seen, terms @ np.linalg.lstsq(terms[seen], gap[seen])[0], np.nan)
        rest = gap - usual
        for lags in range(_LAGS, 0, -1):
            windows = np.lib.stride_tricks.sliding_window_view(rest, lags + 1)[:, ::-1]
            rows = np.flatnonzero(np.isfinite(windows).all(axis=1))
            if len(rows) >= max(_ROWS_PER_LAG * lags, seen.sum() / 4):
                break
        now, before = windows[rows, 0], windows[rows, 1:]
        slopes = np.linalg.lstsq(before, now)[0]
        shocks = now - before @ slopes
        largest = np.abs(np.roots(np.r_[1, -slopes])).max(initial=1)
        nearest = np.rint(np.interp(np.arange(len(gap)), rows + lags, np.arange(len(rows)))).astype(int)
        stable = slopes / largest ** np.arange(1, lags + 1)
        return cls(usual, float(np.nanstd(rest)), stable, (shocks - shocks.mean())[nearest])

    @property
    def shock_size(self) -> float:
        return float(np.abs(self.shocks[np.isfinite(self.usual)]).mean())

    def draws(self, count: int, rng: np.random.Generator) -> Iterator[Floats]:
        """Batches of draws × periods, with the gap's own mean, spread and missing periods.

        A wild bootstrap: each shock keeps its size and date. Its sign is that of another shock of about
        the same size, and not a coin's, so that lopsided shocks stay lopsided.
        """
        shocks, seen = np.pad(self.shocks, (_BURN_IN, 0), "symmetric"), np.isfinite(self.usual)
        sizes = np.abs(shocks)
        edges = np.quantile(sizes, 1 - 0.5 ** np.arange(1, _SIGN_GROUPS))
        groups = np.searchsorted(edges * (1 + 1e-9), sizes)
        lean = 1.0 if (shocks**3).sum() >= 0 else -1.0  # so that a mirrored gap gets mirrored draws
        rises = _chances_of_a_rise(lean * shocks, groups)
        batch = max(_CELLS_PER_BATCH // len(shocks), 1)
        for done in range(0, count, batch):
            up = rng.random((min(batch, count - done), len(shocks))) < rises[groups]
            pushes = np.where(up, sizes, -sizes) - np.mean((2 * rises[groups] - 1) * sizes)
            paths = scipy.signal.lfilter([1.0], np.r_[1, -self.slopes], pushes)[:, _BURN_IN:] * lean
            paths -= paths[:, seen].mean(axis=1, keepdims=True)
            yield self.usual + paths * self.spread / np.maximum(paths[:, seen].std(axis=1), 1e-300)[:, None]


def _chances_of_a_rise(shocks: Floats, groups: NDArray[np.intp]) -> Floats:
    """For each group of sizes. They are a half, unless the shocks are more lopsided than chance explains."""
    counts = np.maximum(np.bincount(groups), 1)
    excess = np.bincount(groups, np.sign(shocks)) / counts
    return 0.5 + excess / 2 * max(1 - 2 * _SIGN_GROUPS / max(float(counts @ excess**2), 1.0), 0)
