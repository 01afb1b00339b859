"""The closing curve: how much of a gap is left after each number of periods, and its passing half-life.

A variogram model is fitted by generalised least squares (minimum distance). The half-life is the
lag at which the autocorrelation of passing gaps falls to a half. Its 95% interval holds every half-life that
fits nearly as well as the best, under any shape: a profile of the χ² criterion.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from engine.cleaning.packed import Mask
from engine.core.result import OK
from engine.models.adjustment.changes import Changes, Errors
from engine.models.adjustment.shapes import GRID, STEP, Shapes, passing_left, shapes_for
from engine.numerics.least_squares import Floats
from engine.numerics.significance import Z_95

FEWEST_ROWS = 16
TOO_FEW = f"too few consecutive prices, not counting any carried forward (needs {FEWEST_ROWS})"
MOTIONLESS = "the prices never change, or all change as one"
NO_MEMORY = "gaps may have vanished by the next date, as recording errors do"
MAY_NOT_CLOSE = "the prices cannot rule out gaps that never close"
INSEPARABLE = "passing gaps cannot be told from slow changes in the markets' usual premiums"
WIDEST = 25  # an interval whose top is so many times its bottom estimates nothing
BAR = Z_95**2
# What a shape adds to χ². A premium, or many roots, must pay for itself to weigh in the estimate; the
# interval admits them on less evidence.
PREMIUM_COSTS = np.array([0, 2, 1, 1, 1, 1.5])[:, None, None]
TO_BE_CHOSEN = 5 * PREMIUM_COSTS + np.array([0, 1.5, 4, 9])[:, None]
TO_BE_ADMITTED = 2 * PREMIUM_COSTS + np.array([0.5, 0, 1.5, 6])[:, None]
# Trade's slow roots are those of a few regions, so one sample often lacks them: it takes more to rule them
# out.
BENEFIT_OF_DOUBT = 4.0


@dataclass(frozen=True)
class Fit:
    """Every shape's fit to one set of changes. Arrays end in kinds of premium × spreads × half-lives."""

    changes: Changes
    shapes: Shapes
    cost: Floats  # χ²
    sizes: Floats  # of noise, the passing part and the premium
    premium: Floats  # its size if it could be negative, and one over that size's variance
    whitener: Floats  # makes the errors of the mean squared changes independent, with variance 1

    def slopes(self, at: tuple[int, ...]) -> Floats:
        """How the noise's variance, and the log half-life, move with each mean squared change."""
        kind, spread, place = at
        place = min(max(place, 1), len(GRID) - 2)
        left = passing_left(self.shapes.lags, spread, slice(place - 1, place + 2))
        size = max(self.sizes[1][at], 1e-6 * self.changes.means[0])
        terms = [np.ones(left.shape[1]), size * (left[0] - left[2]) / (2 * STEP), 1 - left[1]]
        terms += [self.shapes.premium[kind, place]] * bool(self.sizes[2][at] > 0)
        whitened = self.whitener @ np.array(terms).T
        lengths = np.linalg.norm(whitened, axis=0) + 1e-300
        return (np.linalg.pinv(whitened / lengths, 1e-9) / lengths[:, None])[:2] @ self.whitener


@dataclass(frozen=True)
class Curve:
    """Half-lives in rows. Noise and shocks are standard deviations of one series, in logs."""

    status: str
    half_life: float = np.nan
    low: float = np.nan
    high: float = np.nan
    fit: Fit | None = None
    at: tuple[int, ...] = ()  # the shape chosen

    @property
    def root(self) -> float:
        """The share of a passing gap that outlasts one row."""
        if self.fit is None:
            return np.nan
        return (
            float(passing_left(np.array([GRID[self.at[2]] / self.half_life]), *self.at[1:])[0])
            if 0 < self.half_life < np.inf
            else float(self.half_life > 0)
        )

    @property
    def slowest(self) -> float:
        """The half-life of one root with no premium, so that slow drifts count as gaps; NaN if none last."""
        if self.fit is None or (cost := self.fit.cost[0, 0])[0] <= cost.min() + BAR:
            return np.nan
        return float(GRID[0] * np.exp(STEP * _lowest(cost)))

    @property
    def shocks(self) -> float:
        if self.fit is None:
            return np.nan
        left = passing_left(np.ones(1), *self.at[1:])[0]
        return float(np.sqrt(self.fit.sizes[1][self.at] * (1 - left**2)))

    @property
    def noise(self) -> Floats:
        """With its 95% limits. Averaged prices hide some."""
        if (fit := self.fit) is None:
            return np.full(3, np.nan)
        variances = fit.sizes[0] - fit.sizes[1] * fit.shapes.averaging
        variances -= fit.sizes[2] * fit.shapes.premium[:, None, :, 0] / 2  # its own allowance for averaging
        margin = Z_95 * np.linalg.norm(np.linalg.solve(fit.whitener.T, fit.slopes(self.at)[0]))
        best, others = variances[self.at], variances[self.admitted]
        limits = min(best - margin, others.min()), max(best + margin, others.max())
        return np.sqrt(np.clip([best, *limits], 0, fit.changes.means[0]))

    @property
    def admitted(self) -> Mask:
        """The shapes that fit well enough for the interval."""
        assert self.fit is not None
        return _profile(self.fit, self.fit.cost.min(axis=2, keepdims=True)) <= BAR

    @property
    def influence(self) -> Floats:
        """What each date adds to the log half-life, to first order."""
        assert self.fit is not None
        return self.fit.changes.along(self.fit.slopes(self.at)[1])


def fit_curve(changes: Changes, rows_per_year: float) -> Curve:
    return fit_curves([changes], rows_per_year)[0]


def fit_curves(several: Sequence[Changes], rows_per_year: float, shape: tuple[int, ...] = ()) -> list[Curve]:
    """Of periods or markets that are to be compared: they share a shape, but no size and no half-life.

    A `shape` (the start of another curve's `at`) is taken as known, as for a part of the same record.
    """
    fits = [_fit(changes, rows_per_year) for changes in several]
    total = sum(
        (fit.cost.min(axis=2, keepdims=True) for fit in fits if isinstance(fit, Fit)),
        np.zeros(TO_BE_CHOSEN.shape),
    )
    if shape:
        total = np.full(total.shape, np.inf)
        total[shape] = 0
    chosen = _best(total + TO_BE_CHOSEN)[:2]
    return [_curve(fit, chosen, total) if isinstance(fit, Fit) else Curve(fit) for fit in fits]


def _fit(changes: Changes, rows_per_year: float) -> Fit | str:
    if len(changes.dates) < FEWEST_ROWS or len(changes.lags) < 4:
        return TOO_FEW
    if not (means := changes.means).min() > 1e-16:
        return MOTIONLESS
    shapes = shapes_for(tuple(changes.lags.tolist()), rows_per_year)
    # A rough fit, as if each rise from one lag to the next had its own error, gives the weights of the true
    # one.
    rough = (np.eye(len(means)) - 0.9 * np.eye(len(means), k=-1)) / (means * np.sqrt(shapes.lags))[:, None]
    cost, sizes, _ = shapes.fit(means, rough)
    at = _best(cost[..., : np.searchsorted(GRID, shapes.lags[-1])] * (1 + 0.08 * TO_BE_CHOSEN))
    curve = np.r_[0, shapes.curve(at, sizes[:, at[0], at[1], at[2]], np.arange(1.0, 3 * shapes.lags[-1] + 2))]
    # No true curve starts flatter than that of averaged prices; one that did would give impossible weights.
    curve[1:] += max(0, 0.42 * curve[2] - curve[1]) / 0.58 + 0.02 * means[0]
    errors = Errors.of(changes, curve)
    whitener = np.linalg.inv(np.linalg.cholesky(errors.covariance))
    cost, sizes, premium = shapes.fit(means, whitener)
    fit = Fit(changes, shapes, cost, sizes, premium, whitener)
    scale = errors.scale(fit.slopes(at)[1], GRID[at[2]])
    return Fit(
        changes,
        shapes,
        (cost - cost.min()) / scale,
        sizes,
        np.array([premium[0], premium[1] / scale]),
        whitener / np.sqrt(scale),
    )


def _best(cost: Floats) -> tuple[int, ...]:
    return tuple(int(place) for place in np.unravel_index(cost.argmin(), cost.shape))


def _profile(fit: Fit, total: Floats) -> Floats:
    """χ² above the least, for the interval. `total` is each shape's least χ², over all the curves fitted."""
    handicap = total + TO_BE_ADMITTED
    handicap -= handicap.min()
    usual = _best(handicap)[0], 1
    handicap[usual] = np.maximum(handicap[usual] - BENEFIT_OF_DOUBT, 0)
    return fit.cost - fit.cost.min(axis=2, keepdims=True) + handicap


def _curve(fit: Fit, shape: tuple[int, ...], total: Floats) -> Curve:
    low, high = limits(_profile(fit, total).min(axis=(0, 1)), GRID)
    place = _lowest(fit.cost[shape])
    half_life = float(np.clip(GRID[0] * np.exp(STEP * place), low, high))
    if place == len(GRID) - 1 or not fit.sizes[1][*shape, round(place)] > 0:
        half_life = np.inf if np.isinf(high) else half_life
    # One root at either end of the grid is mere noise, or a random walk with noise.
    noise, walk = fit.cost[0, 0, [0, -1]] <= (fit.cost + TO_BE_ADMITTED).min() + BAR
    if low == 0 and (noise or high < 2):
        status = NO_MEMORY
    elif np.isinf(high) and (walk or low > 0):
        status = MAY_NOT_CLOSE
    else:
        status = OK if high <= WIDEST * low else INSEPARABLE
    return Curve(status, half_life, low, high, fit, (*shape, round(place)))


def _lowest(cost: Floats) -> float:
    """The place of the minimum, between those of the grid."""
    at = int(cost.argmin())
    if not 0 < at < len(cost) - 1 or (bend := cost[at - 1] - 2 * cost[at] + cost[at + 1]) <= 1e-9:
        return at
    return at + float((cost[at - 1] - cost[at + 1]) / (2 * bend))


def limits(cost: Floats, grid: Floats) -> tuple[float, float]:
    """Where a profile first and last lies within BAR of its minimum: 0 or infinite at the grid's ends."""
    at = int(cost.argmin())
    least = cost[at]
    if (shift := _lowest(cost) - at) != 0:
        least -= shift * (cost[at - 1] - cost[at + 1]) / 4
    score = np.sqrt(np.maximum(cost - least, 0))
    inside = np.flatnonzero(score <= max(Z_95, score[at]))

    def beyond(edge: int, way: int) -> float:
        near = -score[edge] if edge == at and shift * way > 0 else score[edge]
        part = (Z_95 - near) / max(score[edge + way] - near, 1e-9)
        return float(grid[edge] * np.exp(way * STEP * min(part, 1)))

    return (beyond(inside[0], -1) if inside[0] else 0.0), (
        beyond(inside[-1], 1) if inside[-1] < len(grid) - 1 else np.inf
    )
