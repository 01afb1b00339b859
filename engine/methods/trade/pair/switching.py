"""Two markets: the gap is the no-trade gap, clipped by a transport cost each way (Tastan, chapter 5).

    gap = p_a − p_b = clip(d, −cost from a to b, cost from b to a)

Goods go where they fetch more, so they move from a to b when b is the dearer market and the gap is negative.
"""

from dataclasses import dataclass
from typing import Self

import numpy as np
import scipy
from numpy.typing import ArrayLike, NDArray

from engine.numerics.least_squares import Floats

REGIMES = ("a_to_b", "b_to_a", "no_trade")
_NODES = np.linspace(-6, 6, 241)
_WEIGHTS = np.exp(-(_NODES**2) / 2) / np.exp(-(_NODES**2) / 2).sum()


@dataclass(frozen=True, eq=False)
class Switching:
    """Three independent Gaussian AR(1) series: d, ln(cost from a to b) and ln(cost from b to a)."""

    means: Floats
    deviations: Floats  # stationary standard deviations
    persistence: Floats

    @classmethod
    def from_paper(cls, theta: ArrayLike) -> Self:
        """From three constants, AR coefficients and shock sizes, each for d, 2→1 and 1→2. Market 1 is a."""
        constants, persistence, shocks = np.reshape(theta, (3, 3))[:, [0, 2, 1]]
        return cls(constants / (1 - persistence), shocks / np.sqrt(1 - persistence**2), persistence)

    @classmethod
    def from_free(cls, free: Floats, scale: float = 1.0) -> Self:
        """From the unconstrained vector that is estimated, for a gap measured in units of `scale`.

        d has its mean in standard deviations, so that the chance of each sign does not move with its spread.
        """
        deviations = np.exp(free[3:6]) * [scale, 1, 1]
        means = np.array([free[0] * deviations[0], free[1] + np.log(scale), free[2] + np.log(scale)])
        return cls(means, deviations, np.tanh(free[6:]))

    def mirrored(self) -> Self:
        """The same model with a and b exchanged."""
        order = [0, 2, 1]
        return type(self)(self.means[order] * [-1, 1, 1], self.deviations[order], self.persistence[order])

    def probabilities(self) -> Floats:
        """The long-run share of each of REGIMES, by quadrature over the cost."""
        costs = np.exp(self.means[1:, None] + self.deviations[1:, None] * _NODES)
        shares = np.exp(self._log_trading(costs)) @ _WEIGHTS
        return np.append(shares, max(1 - shares.sum(), 0))

    def mean_costs(self) -> Floats:
        """From a to b and from b to a, over all periods, with or without trade."""
        return np.exp(self.means[1:] + self.deviations[1:] ** 2 / 2)

    def costs_paid(self) -> Floats:
        """As `mean_costs`, over the periods in which goods moved that way. Cheap periods weigh more."""
        costs = np.exp(self.means[1:, None] + self.deviations[1:, None] * _NODES)
        trading = scipy.special.softmax(self._log_trading(costs) + np.log(_WEIGHTS), axis=1)
        return (trading * costs).sum(axis=1)

    def _log_trading(self, costs: Floats) -> Floats:
        return scipy.special.log_ndtr((np.array([[-1], [1]]) * self.means[0] - costs) / self.deviations[0])

    def simulate(self, noise: Floats) -> tuple[Floats, NDArray[np.intp]]:
        """The gap and the index into REGIMES for standard normal `noise` of shape 3 × ... × periods."""
        d, log_out, log_back = (
            mean + deviation * unit_ar1(rho, shocks)
            for mean, deviation, rho, shocks in zip(
                self.means, self.deviations, self.persistence, noise, strict=True
            )
        )
        low, high = -np.exp(log_out), np.exp(log_back)
        return np.clip(d, low, high), np.where(d < low, 0, np.where(d > high, 1, 2))


def unit_ar1(rho: float, noise: Floats) -> Floats:
    """AR(1) paths along the last axis, with variance 1 from the first period on."""
    shocks = np.sqrt(1 - rho**2) * noise
    shocks[..., 0] = noise[..., 0]
    return scipy.signal.lfilter([1.0], [1.0, -rho], shocks)


def simulate_with_tangents(free: Floats, noise: Floats) -> tuple[Floats, Floats]:
    """The gap and its derivative in each free parameter, for fixed noise of shape 3 × periods."""
    model = Switching.from_free(free)
    paths = np.array([unit_ar1(rho, shocks) for rho, shocks in zip(model.persistence, noise, strict=True)])
    latent = model.means[:, None] + model.deviations[:, None] * paths
    d, low, high = latent[0], -np.exp(latent[1]), np.exp(latent[2])
    gap = np.clip(d, low, high)
    by_latent = np.array([gap == d, (d < low) * gap, (d > high) * gap])
    by_path = by_latent * model.deviations[:, None]
    tangents = np.vstack([by_latent, by_path * paths, by_path])
    tangents[0], tangents[3] = by_path[0], by_latent[0] * d
    for i, rho in enumerate(model.persistence):
        push = (1 - rho**2) * paths[i, :-1] - rho * np.sqrt(1 - rho**2) * noise[i, 1:]
        tangents[6 + i] *= scipy.signal.lfilter([1.0], [1.0, -rho], np.append(0.0, push))
    return gap, tangents.T
