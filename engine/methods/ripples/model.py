"""The spatio-temporal error correction model of Pasanen et al. (2022), equations 2 and 3, and its priors.

    Δμ[i,t] = λ[i] α[t] + Σ_j β[i,j] Δμ[j,t] - Σ_j s[i,j,t-1] (μ[i,t-1] - μ[j,t-1]) + N(0, σ_μ²)
    y[i,t] = μ[i,t] + N(0, σ_y²)

The sums run over the neighbours j of market i. The speed `s` is the paper's -γ; its logit is a random walk.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import scipy
from numpy.typing import NDArray

from engine.numerics.least_squares import Floats

Indices = NDArray[np.intp]

SCALARS = ("sigma_y", "sigma_mu", "phi", "sigma_alpha", "sigma_gamma", "sigma_lambda")

# Each of these has a Gamma(2, rate) prior.
PRIOR_RATES = {"sigma_y": 20.0, "sigma_mu": 20.0, "sigma_alpha": 100.0, "sigma_gamma": 10.0}
SIGMA_LAMBDA_SCALE = 0.5  # half-normal
DRIFT_SD = 0.1  # the constant of the trend's autoregression
BETA_RATE = 2.0  # Gamma(0.5, rate)
FIRST_LOGIT_MEAN, FIRST_LOGIT_SD = -2.0, 2.0
FIRST_PRICE_SD = 0.5


@dataclass(frozen=True, eq=False)
class Network:
    """Directed links, sorted by market: on link e, `market[e]` responds to `neighbour[e]`."""

    size: int
    market: Indices
    neighbour: Indices

    @classmethod
    def from_adjacency(cls, adjacency: NDArray[np.bool_]) -> "Network":
        market, neighbour = np.nonzero(adjacency)
        return cls(len(adjacency), market.copy(), neighbour.copy())

    @property
    def links(self) -> int:
        return len(self.market)

    @cached_property
    def starts(self) -> Indices:
        """Market i's links are `starts[i]` up to `starts[i + 1]`."""
        return np.searchsorted(self.market, np.arange(self.size + 1))

    @cached_property
    def reverse(self) -> Indices:
        """For each link, the one that runs the other way."""
        return np.lexsort((self.market, self.neighbour))

    @cached_property
    def groups(self) -> Indices:
        """A label shared by markets that some chain of neighbours joins."""
        return scipy.sparse.csgraph.connected_components(self.matrix(np.ones(self.links)))[1]

    def matrix(self, values: Floats) -> Floats:
        """Values per link (the last axis) as markets × markets matrices."""
        matrices = np.zeros((*values.shape[:-1], self.size, self.size))
        matrices[..., self.market, self.neighbour] = values
        return matrices

    def multiplier(self, beta: Floats) -> Floats:
        """(I - B)⁻¹: how a push on one price moves all of them within the period."""
        return np.asarray(np.linalg.inv(np.eye(self.size) - self.matrix(beta)), float)

    def transition(self, beta: Floats, speed: Floats) -> Floats:
        """(I - B)⁻¹ D, which takes log prices to their expectation one period on when the trend is zero."""
        pull = self.matrix(speed)
        diagonal = np.arange(self.size)
        pull[..., diagonal, diagonal] = -pull.sum(axis=-1)
        return np.eye(self.size) + self.multiplier(beta) @ pull


def first_price_centre(logs: Floats) -> float:
    """The prior mean of the first latent prices. Taking it from the data makes the price unit irrelevant."""
    return float(np.nanmean(logs[np.isfinite(logs).any(axis=1).argmax()]))
