"""Least squares for many series at once, each on the periods in which all of its variables exist.

Variables are problems × periods, with NaN for a missing period, so a lag never reaches across a hole.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import scipy
from numpy.typing import ArrayLike, NDArray

from engine.core.result import OK
from engine.numerics.least_squares import NEGLIGIBLE, Floats, inverse_form, solve_products

Integers = NDArray[np.intp]
Statuses = NDArray[np.object_]
LEVEL = 0.05
ROWS_PER_REGRESSOR = 3
FEWEST_CHANGES = 10
BATCH_CELLS = 400_000
TOO_REGULAR = "prices change too seldom, or one copies the other"
GAPS = (
    "Each regression uses the periods in which all of its terms are recorded: nothing is interpolated, and "
    "no lag reaches across a missing price."
)


@dataclass(frozen=True, eq=False)
class Model:
    """What every regression of an analysis shares."""

    lags: int  # of price changes; a model in levels has one more
    seasons: Integers | None = None  # each period's season, if each has its own constant
    min_obs: int = 30
    robust: bool = True


def lag(x: Floats, periods: int = 1) -> Floats:
    shifted = np.full_like(x, np.nan)
    shifted[..., periods:] = x[..., : max(x.shape[-1] - periods, 0)]
    return shifted


def change(x: Floats) -> Floats:
    return x - lag(x)


def lagged(x: Floats, most: int) -> list[Floats]:
    return [lag(x, periods) for periods in range(1, most + 1)]


def batches(problems: int, cells_each: int) -> Iterator[slice]:
    size = max(BATCH_CELLS // cells_each, 1)
    return (slice(start, start + size) for start in range(0, problems, size))


def status_unless(fine: NDArray[np.bool_], reason: str) -> Statuses:
    statuses = np.full(len(fine), OK, object)
    statuses[~fine] = reason
    return statuses


def first_failure(*statuses: Statuses) -> Statuses:
    merged = statuses[0]
    for status in statuses[1:]:
        merged = np.where(merged == OK, status, merged)
    return merged


def movement(a: Floats, b: Floats) -> Statuses:
    """Refuses a pair if either price hardly moves, or moves by one fixed step, while both are recorded."""
    changes = np.array([change(a), change(b)])
    changes[:, np.isnan(changes).any(axis=0)] = np.nan
    moves = (np.abs(changes) > 1e-10).sum(axis=-1)
    varied = np.fmax.reduce(changes, axis=-1) - np.fmin.reduce(changes, axis=-1) > 1e-10
    return status_unless(((moves >= FEWEST_CHANGES) & varied).all(axis=0), TOO_REGULAR)


class Rows:
    """Variables as problems × variables × periods, less their constants, and zero in unusable periods."""

    def __init__(self, variables: Sequence[Floats], model: Model, constant: bool = True) -> None:
        values = np.stack(np.broadcast_arrays(*variables), axis=1)
        self.used = np.isfinite(values.sum(axis=1))
        self.nobs = self.used.sum(axis=1)
        np.copyto(values, 0.0, where=~self.used[:, None])
        # The floor makes rounding error in a difference count as no variation.
        self.scale = (np.einsum("pvt,pvt->pv", values, values) + 1e-6 * self.nobs[:, None]).T
        self.constants = np.zeros_like(self.nobs)
        self.leverage: Floats | float = 0.0  # of the constants alone
        if constant and model.seasons is None:
            self.constants, self.leverage = self.constants + 1, 1 / np.maximum(self.nobs, 1)[:, None]
            values -= (values.sum(axis=2) * self.leverage)[:, :, None]
        elif constant and model.seasons is not None:
            dummies = (model.seasons[:, None] == np.arange(model.seasons.max() + 1)).astype(float)
            counts = self.used @ dummies
            self.constants, shares = (counts > 0).sum(axis=1), 1 / np.maximum(counts, 1)
            self.leverage = shares[:, model.seasons]
            values -= (values @ dummies * shares[:, None])[:, :, model.seasons]
        values *= self.used[:, None]
        self.values, self._min_obs = values, model.min_obs
        self.products = np.ascontiguousarray(np.moveaxis(values @ values.swapaxes(1, 2), 0, -1))

    def enough(self, regressors: int) -> Statuses:
        required = np.maximum(ROWS_PER_REGRESSOR * regressors + self.constants, self._min_obs)
        statuses = np.full(len(required), OK, object)
        for row in np.flatnonzero(self.nobs < required):
            statuses[row] = f"needs {required[row]} periods in which the prices and their lags are recorded"
        return statuses


@dataclass(frozen=True)
class Wald:
    statistic: Floats  # F
    p: Floats
    status: Statuses


class Fit:
    """A regression of `y` on `x`. Where `status` is not OK, the numbers are finite but meaningless."""

    def __init__(self, y: Floats, x: Sequence[Floats], model: Model, constant: bool = True) -> None:
        self.rows, self._robust = Rows([*x, y], model, constant), model.robust
        self._solution = solve_products(self.rows.products, len(x), self.rows.scale)
        squares = self._solution.residual_products[0, 0]
        sound = self._solution.full_rank & (squares > NEGLIGIBLE * self.rows.scale[-1])
        self.status = first_failure(self.rows.enough(len(x)), status_unless(sound, TOO_REGULAR))
        self.nobs = self.rows.nobs
        self.freedom = np.maximum(self.nobs - self.rows.constants - len(x), 1)
        self.coefficients = self._solution.coefficients[:, 0].T
        self.squares = np.where(sound, squares, 1.0)
        self.variance = self.squares / self.freedom

    @cached_property
    def inverse(self) -> Floats:
        """(X'X)⁻¹, as problems × regressors × regressors."""
        factor = self._solution.factor
        identity = np.repeat(np.eye(len(factor))[:, :, None], factor.shape[2], axis=2)
        return np.moveaxis(inverse_form(factor, identity), -1, 0)

    @cached_property
    def residuals(self) -> Floats:
        values = self.rows.values
        return np.where(
            self.rows.used, values[:, -1] - (self.coefficients[:, None] @ values[:, :-1])[:, 0], np.nan
        )

    @cached_property
    def classical(self) -> Floats:
        return self.inverse * self.variance[:, None, None]

    @cached_property
    def covariance(self) -> Floats:
        """MacKinnon and White's HC3 if the model is robust."""
        if not self._robust:
            return self.classical
        x = self.rows.values[:, :-1]
        influence = self.inverse @ x
        leverage = np.einsum("pkt,pkt->pt", influence, x) + self.rows.leverage
        influence *= (np.where(self.rows.used, self.residuals, 0) / np.maximum(1 - leverage, 1e-6))[:, None]
        return influence @ influence.swapaxes(1, 2)

    def t_ratio(self, weights: ArrayLike, value: float = 0, robust: bool = False) -> Floats:
        """Of the hypothesis that `weights` times the coefficients equals `value`."""
        vector = np.asarray(weights, float)
        variance = (self.covariance if robust else self.classical) @ vector @ vector
        return (self.coefficients @ vector - value) / np.sqrt(np.maximum(variance, 1e-300))

    def wald(
        self, restrictions: Floats, values: ArrayLike = 0, classical: bool = False, extra: ArrayLike = 0
    ) -> Wald:
        """The F test of `restrictions` times the coefficients equalling `values`, with `extra` variance."""
        count = len(restrictions)
        covariance = restrictions @ (self.classical if classical else self.covariance) @ restrictions.T
        bordered = np.zeros((count + 1, count + 1, len(self.nobs)))
        bordered[:-1, :-1] = np.moveaxis(covariance + np.asarray(extra), 0, -1)
        bordered[-1, :-1] = bordered[:-1, -1] = (self.coefficients @ restrictions.T - np.asarray(values)).T
        solved = solve_products(bordered, count)
        status = first_failure(self.status, status_unless(solved.full_rank, TOO_REGULAR))
        statistic = np.where(status == OK, -solved.residual_products[0, 0] / count, np.nan)
        return Wald(statistic, scipy.special.fdtrc(count, self.freedom, statistic), status)
