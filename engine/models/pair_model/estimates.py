"""Least-squares estimates of the pair model (Brunt and Cannon, eq. 6) for a batch of cases."""

from dataclasses import dataclass, fields

import numpy as np
from numpy.typing import NDArray

from engine.models.pair_model.dynamics import gap_shock_variance
from engine.models.pair_model.products import Integers, Products
from engine.models.pair_model.status import Status
from engine.numerics.least_squares import NEGLIGIBLE, Floats, solve_products

SPARE_ROWS = 5  # rows needed beyond one per coefficient


@dataclass(frozen=True)
class Estimates:
    """Cases run along the last axis. See `dynamics` for the layout of `coefficients`."""

    cases: Integers
    nobs: Integers
    coefficients: Floats
    omega: Floats  # divided by n − k
    factor: Floats  # of X'X

    @property
    def rho(self) -> Floats:
        return 1 + self.coefficients[0, 0] - self.coefficients[0, 1]

    def take(self, positions: Integers) -> "Estimates":
        if len(positions) == len(self.cases):
            return self
        return Estimates(*(getattr(self, field.name).take(positions, -1) for field in fields(self)))


def estimate(products: Products, nobs: Integers) -> tuple[Estimates, NDArray[np.int8]]:
    """The estimates of those cases that have any, and each case's status so far."""
    regressors = len(products.centred) - 2
    solution = solve_products(products.centred, regressors, products.scale)
    spare = nobs - regressors - products.absorbed
    residual, change_scale = solution.residual_products, products.scale[-2:]
    exact_fit = (np.einsum("iic->ic", residual) <= NEGLIGIBLE * change_scale).any(axis=0)
    exact_fit |= gap_shock_variance(residual) <= NEGLIGIBLE * change_scale.sum(axis=0)

    status = np.zeros(len(nobs), np.int8)  # a later, plainer reason replaces an earlier one
    status[~solution.full_rank | exact_fit] = Status.SINGULAR
    # Two markets with one series have levels of pure rounding error, hence the floor.
    status[products.centred[0, 0] <= NEGLIGIBLE * products.scale[0] + 1e-24 * nobs] = Status.DUPLICATE
    status[(change_scale <= 1e-24 * nobs).any(axis=0)] = Status.CONSTANT
    status[spare < SPARE_ROWS] = Status.TOO_MANY_TERMS
    omega = residual / np.maximum(spare, 1)
    everything = Estimates(products.cases, nobs, solution.coefficients, omega, solution.factor)
    return everything.take(np.flatnonzero(status == Status.OK)), status
