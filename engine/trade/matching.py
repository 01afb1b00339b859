"""Minimum distance between observed and simulated statistics, shared by the pair and the network."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
import scipy
from numpy.typing import NDArray

Floats = NDArray[np.float64]


@dataclass(frozen=True, eq=False)
class Point:
    """Parameters with their simulated statistics and the Jacobian of those."""

    free: Floats
    values: Floats
    jacobian: Floats


@dataclass(frozen=True, eq=False)
class Criterion:
    """‖whitening · (simulated − target)‖² plus a weak penalty that keeps unidentified parameters finite."""

    simulate: Callable[[Floats], tuple[Floats, Floats]]
    target: Floats
    whitening: Floats
    centre: Floats
    penalty: Floats  # the inverse square root of the penalty's covariance

    def at(self, free: Floats) -> Point:
        return Point(free, *self.simulate(free))

    def residuals(self, point: Point) -> Floats:
        return np.append(
            self.whitening @ (point.values - self.target), self.penalty @ (point.free - self.centre)
        )

    def cost(self, point: Point) -> float:
        return float(np.nan_to_num((self.residuals(point) ** 2).sum(), nan=np.inf))

    def misfit(self, point: Point) -> float:
        return float(((self.whitening @ (point.values - self.target)) ** 2).sum())

    def descend(self, point: Point, steps: int, tolerance: float = 0.02) -> Point:
        """Levenberg-Marquardt from a point already simulated, for at most `steps` simulations."""
        cost, damping = self.cost(point), 1.0
        metric = self.penalty.T @ self.penalty
        for _ in range(steps):
            slopes = np.vstack([self.whitening @ point.jacobian, self.penalty])
            gradient, curvature = slopes.T @ self.residuals(point), slopes.T @ slopes
            while True:
                step = -np.linalg.solve(curvature + damping * metric, gradient)
                if not np.abs(self.penalty @ step).max() > 0.6:
                    break
                damping *= 3
            expected = -2 * gradient @ step - step @ curvature @ step
            if not expected > tolerance * max(1, cost / len(self.target)):
                break
            trial = self.at(point.free + step)
            gain = (cost - self.cost(trial)) / expected
            damping = damping / 4 if gain > 0.6 else damping if gain > 0.2 else 5 * damping + 1
            if gain > 0:
                point, cost = trial, self.cost(trial)
        return point


def batch_sums(influence: Floats, length: int) -> Floats:
    """Overlapping sums whose cross-product is the Newey-West covariance with a window of `length`."""
    running = np.cumsum(np.pad(influence, ((length, length - 1), (0, 0))), axis=0)
    return (running[length:] - running[:-length]) / np.sqrt(length)


def whitening(covariance: Floats, shrinkage: float) -> Floats:
    scale = np.sqrt(np.maximum(np.diag(covariance), 1e-14))
    correlation = (1 - shrinkage) * covariance / np.outer(scale, scale) + shrinkage * np.eye(len(scale))
    return scipy.linalg.solve_triangular(np.linalg.cholesky(correlation), np.diag(1 / scale), lower=True)
