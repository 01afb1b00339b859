"""Prices simulated from the ripple model with known parameters, using the paper's matrices B and D."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
FINNISH_SCALARS = {
    "sigma_y": 0.036,
    "sigma_mu": 0.038,
    "phi": 0.62,
    "sigma_alpha": 0.017,
    "sigma_gamma": 0.2,
    "sigma_lambda": 0.42,
}


@dataclass(frozen=True)
class Truth:
    logs: Floats  # periods × markets, with holes
    latent: Floats
    trend: Floats  # row t drives the step from period t
    exposure: Floats
    b: Floats  # markets × markets
    gamma: Floats  # periods × markets × markets

    def ripple(self, origin: int, row: int, horizon: int) -> Floats:
        """Horizon × markets responses to a unit rise at `origin`, with γ held at period `row`."""
        step = np.linalg.solve(np.eye(len(self.b)) - self.b, lag_matrix(self.b, self.gamma[row]))
        return np.array([np.linalg.matrix_power(step, h)[:, origin] for h in range(1, horizon + 1)])


def lag_matrix(b: Floats, gamma: Floats) -> Floats:
    """The paper's D."""
    return np.diag(1 + gamma.sum(axis=1)) - b - gamma


def grid(rows: int, columns: int) -> NDArray[np.bool_]:
    """The adjacency of markets on a grid."""
    row, column = np.divmod(np.arange(rows * columns), columns)
    return np.abs(row[:, None] - row) + np.abs(column[:, None] - column) == 1


def simulate(
    adjacency: NDArray[np.bool_],
    periods: int,
    scalars: dict[str, float],
    missing: float,
    rng: np.random.Generator,
) -> Truth:
    """β and the first γ are of the size found in Finland: the priors often give explosive prices."""
    size, degree = len(adjacency), adjacency.sum(axis=1, keepdims=True)
    b = adjacency * rng.gamma(0.5, 0.8, (size, size)) / degree
    b *= np.minimum(1, 0.8 / b.sum(axis=1, keepdims=True))
    while True:
        walk = rng.normal(0, scalars["sigma_gamma"], (periods, size, size)).cumsum(axis=0)
        gamma = -(adjacency / (1 + degree * np.exp(rng.normal(1.5, 1, (size, size)) - walk)))
        if _settles(b, gamma):
            break
    exposure = rng.normal(0, scalars["sigma_lambda"] * np.sqrt(size / (size - 1)), size)
    exposure += 1 - exposure.mean()
    trend = rng.normal(0, scalars["sigma_alpha"], periods - 1)
    trend[0] /= np.sqrt(1 - scalars["phi"] ** 2)
    for t in range(1, periods - 1):
        trend[t] += scalars["phi"] * trend[t - 1]
    latent = np.empty((periods, size))
    latent[0] = rng.normal(3, 0.1, size)
    for t in range(periods - 1):
        push = (
            exposure * trend[t]
            + lag_matrix(b, gamma[t]) @ latent[t]
            + rng.normal(0, scalars["sigma_mu"], size)
        )
        latent[t + 1] = np.linalg.solve(np.eye(size) - b, push)
    logs = latent + rng.normal(0, scalars["sigma_y"], latent.shape)
    logs[rng.random(logs.shape) < missing] = np.nan
    return Truth(logs, latent, trend, exposure, b, gamma)


def _settles(b: Floats, gamma: Floats) -> bool:
    """Whether no run of periods magnifies a pattern of prices more than tenfold."""
    multiplier, product = np.linalg.inv(np.eye(len(b)) - b), np.eye(len(b))
    for t, now in enumerate(gamma):
        product = multiplier @ lag_matrix(b, now) @ (product if t % 24 else np.eye(len(b)))
        if np.abs(product).max() > 10:
            return False
    return True
