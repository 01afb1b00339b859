"""Random walks that keep a series' own calm and wild spells, jumps and momentum: the wild bootstrap."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np
import scipy
from numpy.typing import NDArray

from engine.models.autoregression.dickey_fuller import dickey_fuller_rows, usual_most_lags
from engine.numerics.bootstrap import wild_signs
from engine.numerics.critical_values import Floats

Seasons = NDArray[np.intp] | None
DRIFTING_VARIANCE = 1.36  # the 5% point of a Brownian bridge's largest excursion
YEARS_TO_IGNORE_SEASONS = 15  # in fewer, removing a seasonal pattern shifts the tests' distributions


@lru_cache(maxsize=4)
def _seasonal_fit(seasons: tuple[int, ...]) -> tuple[Floats, Floats]:
    dummies = (np.array(seasons)[:, None] == np.unique(seasons)[1:]).astype(float)
    changes = np.column_stack([np.ones(len(seasons) - 1), np.diff(dummies, axis=0)])
    return dummies, np.linalg.pinv(changes, rtol=1e-10)[1:].T


def without_seasons(y: Floats, seasons: Seasons) -> Floats:
    """`y` less a fixed level for each time of year, estimated from its changes. Time is the last axis."""
    if seasons is None:
        return y
    dummies, weights = _seasonal_fit(tuple(seasons.tolist()))
    pattern = np.diff(y) @ weights @ dummies.T
    return np.asarray(y - pattern + pattern.mean(axis=-1, keepdims=True))


def is_steady(shocks: Floats) -> NDArray[np.bool_]:
    """Whether each row could be normal shocks of one size, as tables of critical values assume.

    It fails on a drifting sum of squares, a shock too large for the sample, or large shocks that cluster.
    NaN is a missing period.
    """
    seen, squares = np.isfinite(shocks), np.nan_to_num(shocks) ** 2
    count = np.maximum(seen.sum(axis=-1), 1)
    excess = (squares / np.maximum(squares.sum(axis=-1) / count, 1e-300)[..., None] - 1) * seen
    drifts = np.abs(excess.cumsum(axis=-1)).max(axis=-1) > DRIFTING_VARIANCE * np.sqrt(2 * count)
    jumps = excess.max(axis=-1) + 1 > scipy.special.ndtri(0.005 / count) ** 2
    clusters = (excess[..., 1:] * excess[..., :-1]).sum(axis=-1) > 3 * 2 * np.sqrt(count)
    return np.asarray(~(drifts | jumps | clusters))


def stable_filter(slopes: Floats) -> Floats:
    """The lag polynomial 1 - Σ b_j L^j, damped if need be so that its changes die away."""
    polynomial = np.append(1, -slopes)
    radius = np.abs(np.roots(polynomial)).max(initial=0.98)
    return np.asarray(polynomial * (0.98 / radius) ** np.arange(len(polynomial)))


def _momentum(y: Floats, most: int) -> Floats:
    """The changes' own autoregression, with up to `most` lags chosen by BIC."""
    rows = dickey_fuller_rows(y, most)
    rows = (rows - rows.mean(axis=1, keepdims=True)).T
    fits = [np.linalg.lstsq(rows[:, :lags], rows[:, -1])[0] for lags in range(most + 1)]
    left = np.array([np.sum((rows[:, -1] - rows[:, : len(fit)] @ fit) ** 2) for fit in fits])
    penalty = np.arange(most + 1) * np.log(len(rows)) / len(rows)
    return fits[int(np.argmin(np.log(np.maximum(left, 1e-20)) + penalty))]


@dataclass(frozen=True, eq=False)
class Simulation:
    """How the null hypothesis of a test of one series is simulated."""

    seed: int = 0
    seasons: Seasons = None  # of each period, if the series was adjusted for them
    draws: int | None = None  # in place of each test's own number

    @property
    def seasons_matter(self) -> bool:
        seasons = self.seasons
        return seasons is not None and len(seasons) < YEARS_TO_IGNORE_SEASONS * len(np.unique(seasons))


class WildWalks:
    """Each draw flips the signs of the series' own shocks at random, and adds them up."""

    def __init__(self, y: Floats, lags: int, simulation: Simulation) -> None:
        changes = np.diff(y)
        self._filter = stable_filter(_momentum(y, min(lags, usual_most_lags(len(y)))))
        self.shocks = scipy.signal.lfilter(self._filter, [1], changes - changes.mean())
        self._simulation, self._rng = simulation, np.random.default_rng(simulation.seed)

    @property
    def suits_tables(self) -> bool:
        """Whether critical values simulated from normal shocks hold for this series."""
        return bool(is_steady(self.shocks)) and not self._simulation.seasons_matter

    def draw(self, count: int) -> Floats:
        return self.signed(wild_signs(self._rng, (count, len(self.shocks) + 1)))

    def signed(self, signs: Floats) -> Floats:
        """A walk for each row of signs. Series that are given the same signs keep their shared shocks."""
        walks = scipy.signal.lfilter([1], self._filter, np.append(0, self.shocks) * signs).cumsum(axis=1)
        return without_seasons(walks, self._simulation.seasons)
