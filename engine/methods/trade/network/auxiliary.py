"""The auxiliary model of indirect inference: a VAR of log prices, and the shape of every gap."""

from itertools import combinations

import numpy as np
import scipy
from numpy.typing import NDArray

from engine.methods.trade.fitting.moments import ShapeMoments
from engine.numerics.least_squares import Floats


class Auxiliary:
    """Mean log prices, VAR coefficients and residual covariances (equation 6.6), then each pair's moments.

    The VAR is fitted to the general level and the differences between markets, scaled to unit covariance.
    That is the same model as a VAR of the log prices, without their near collinearity.
    """

    def __init__(self, prices: Floats, lags: int, shapes: bool) -> None:
        logs = np.log(prices[~np.isnan(prices).any(axis=1)])
        n = prices.shape[1]
        basis = scipy.linalg.helmert(n, full=True)
        self.centre = logs.mean(axis=0)
        self.rotation = np.linalg.solve(np.linalg.cholesky(basis @ np.cov(logs.T) @ basis.T), basis)
        self.lags = lags
        self.gaps = {
            (i, j): ShapeMoments(prices[:, i] - prices[:, j], lags=(1, 4))
            for i, j in (combinations(range(n), 2) if shapes else ())
        }
        self._lower = np.tril_indices(n)

    def _rotated(self, prices: Floats) -> Floats:
        return (np.log(prices) - self.centre) @ self.rotation.T

    def _lagged(self, series: Floats, lag: int) -> Floats:
        return series[self.lags - lag : len(series) - lag]

    def _regress(self, z: Floats) -> tuple[NDArray[np.bool_], Floats, Floats, Floats, Floats]:
        y = self._lagged(z, 0)
        x = np.hstack([np.ones((len(y), 1)), *(self._lagged(z, lag) for lag in range(1, self.lags + 1))])
        rows = np.isfinite(x.sum(axis=1) + y.sum(axis=1))
        x, y = x[rows], y[rows]
        inverse = np.linalg.inv(x.T @ x + 1e-9 * np.eye(x.shape[1]))
        coefficients = inverse @ (x.T @ y)
        return rows, x, inverse, coefficients, y - x @ coefficients

    def _var_values(self, z: Floats, coefficients: Floats, errors: Floats) -> list[Floats]:
        return [
            np.nanmean(z, axis=0),
            coefficients[1:].ravel(),
            (errors.T @ errors)[self._lower] / len(errors),
        ]

    def values(self, series: Floats) -> Floats:
        z = self._rotated(series)
        shapes = [moments.values(series[:, i] - series[:, j]) for (i, j), moments in self.gaps.items()]
        return np.concatenate([*self._var_values(z, *self._regress(z)[3:]), *shapes])

    def influence(self, series: Floats) -> Floats:
        z = self._rotated(series)
        rows, x, inverse, _, errors = self._regress(z)
        products = errors[:, self._lower[0]] * errors[:, self._lower[1]]
        slopes = ((x @ inverse)[:, 1:, None] * errors[:, None, :]).reshape(len(x), -1)
        var = np.zeros((len(z), slopes.shape[1] + products.shape[1]))
        var[self.lags :][rows] = np.hstack([slopes, (products - products.mean(axis=0)) / len(x)])
        means = np.nan_to_num(z - np.nanmean(z, axis=0)) / np.isfinite(z[:, 0]).sum()
        shapes = [moments.influence(series[:, i] - series[:, j]) for (i, j), moments in self.gaps.items()]
        return np.hstack([means, var, *shapes])

    def linearised(self, series: Floats, tangents: Floats) -> tuple[Floats, Floats]:
        n, size = tangents.shape[1:]
        z = self._rotated(series)
        by_z = ((self.rotation / series[:, None, :]) @ tangents).reshape(len(z), -1)
        _, x, inverse, coefficients, errors = self._regress(z)
        both = np.hstack([x, errors]).T
        crossed = np.array([both @ self._lagged(by_z, lag) for lag in range(self.lags + 1)])
        crossed = crossed.reshape(self.lags + 1, len(both), n, size)
        # [x, errors]' times the change in the errors at fixed coefficients.
        moved = crossed[0] - np.einsum("lkjp,lji->kip", crossed[1:], coefficients[1:].reshape(-1, n, n))
        normal = moved[:-n]
        normal[1:] += crossed[1:, -n:].transpose(0, 2, 1, 3).reshape(-1, n, size)
        values = self._var_values(z, coefficients, errors)
        jacobians = [
            by_z.mean(axis=0).reshape(n, size),
            np.tensordot(inverse[1:], normal, 1).reshape(-1, size),
            (moved[-n:] + moved[-n:].transpose(1, 0, 2))[self._lower] / len(x),
        ]
        for (i, j), moments in self.gaps.items():
            value, jacobian = moments.linearised(series[:, i] - series[:, j], tangents[:, i] - tangents[:, j])
            values.append(value)
            jacobians.append(jacobian)
        return np.concatenate(values), np.vstack(jacobians)
