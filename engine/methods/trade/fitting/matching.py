"""Minimum distance between observed and simulated statistics, shared by the pair and the network."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from engine.numerics.least_squares import Floats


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
    widths: Floats  # a parameter this far from its centre adds 1

    def at(self, free: Floats) -> Point:
        return Point(free, *self.simulate(free))

    def residuals(self, point: Point) -> Floats:
        return np.append(
            self.whitening @ (point.values - self.target), (point.free - self.centre) / self.widths
        )

    def slopes(self, point: Point) -> Floats:
        return np.vstack([self.whitening @ point.jacobian, np.diag(1 / self.widths)])

    def cost(self, point: Point) -> float:
        return float(np.nan_to_num((self.residuals(point) ** 2).sum(), nan=np.inf))

    def misfit(self, point: Point) -> float:
        return float(((self.whitening @ (point.values - self.target)) ** 2).sum())

    def descend(self, point: Point, steps: int, tolerance: float = 0.02) -> Point:
        """Levenberg-Marquardt from a point already simulated, for at most `steps` simulations.

        No step moves a parameter by more than 0.6 of its penalty's width, so simulations stay finite.
        """
        cost, damping = self.cost(point), 1.0
        metric = np.diag(self.widths**-2)
        for _ in range(steps):
            slopes = self.slopes(point)
            gradient, curvature = slopes.T @ self.residuals(point), slopes.T @ slopes
            while True:
                step = -np.linalg.solve(curvature + damping * metric, gradient)
                if not np.abs(step / self.widths).max() > 0.6:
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
