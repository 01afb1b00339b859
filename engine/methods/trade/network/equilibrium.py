"""Spatial price equilibrium with linear excess demand (Tastan, sections 2.3 to 2.5).

Market i imports b_i · (a_i − p_i), where a_i is its price without trade. On every route from i to j,

    flow ≥ 0,   cost + φ · flow − (p_j − p_i) ≥ 0,   and one of the two is zero.
"""

from dataclasses import dataclass
from functools import cache, cached_property

import numpy as np
from numpy.typing import ArrayLike, NDArray

from engine.numerics.least_squares import Floats

Integers = NDArray[np.int64]


@cache
def routes(markets: int) -> tuple[Integers, Integers]:
    """The origin and the destination of every route, in the order 0→1, 0→2, ... 1→0, 1→2, ..."""
    origin, destination = np.nonzero(~np.eye(markets, dtype=bool))
    return origin.astype(np.int64), destination.astype(np.int64)


def incidence(markets: int) -> Floats:
    """Routes × markets: times the prices, it gives what each route earns before costs."""
    origin, destination = routes(markets)
    return np.eye(markets)[destination] - np.eye(markets)[origin]


def _hessian(slopes: Floats, congestion: Floats) -> Floats:
    earns = incidence(len(slopes))
    return earns / slopes @ earns.T + np.diag(congestion)


@dataclass(frozen=True, eq=False)
class Equilibria:
    prices: Floats  # periods × markets
    flows: Floats  # periods × routes
    patterns: Integers  # per period, with bit k set if route k is in use
    slopes: Floats
    congestion: Floats

    @cached_property
    def regimes(self) -> tuple[NDArray[np.bool_], Integers, Floats]:
        """The routes used in each distinct pattern, each period's pattern, and each pattern's frequency."""
        patterns, index, counts = np.unique(self.patterns, return_inverse=True, return_counts=True)
        used = (patterns[:, None] >> np.arange(self.flows.shape[1]) & 1).astype(bool)
        return used, index, counts / len(index)

    @cached_property
    def responses(self) -> tuple[Floats, Floats]:
        """∂prices/∂autarky prices and ∂prices/∂costs in each pattern, within which prices are linear."""
        used = self.regimes[0]
        earns = incidence(len(self.slopes)) * used[:, :, None]
        both = used[:, :, None] & used[:, None, :]
        system = np.where(both, _hessian(self.slopes, self.congestion), np.eye(used.shape[1]))
        to_costs = np.linalg.solve(system, earns / self.slopes).transpose(0, 2, 1)
        return np.eye(len(self.slopes)) - to_costs @ earns, to_costs.astype(np.float64)

    def transmission(self) -> Floats:
        """Entry (i, j) is the mean of (∂p_j/∂a_i) / (∂p_i/∂a_i), equation 2.30.

        With constant costs it is the share of periods in which trade links the two, directly or not.
        """
        to_autarky = self.responses[0]
        ratios = to_autarky.transpose(0, 2, 1) / np.einsum("gii->gi", to_autarky)[:, :, None]
        return np.clip(np.tensordot(self.regimes[2], ratios.round(12), 1), 0, 1)


def solve(autarky: ArrayLike, costs: ArrayLike, slopes: ArrayLike, congestion: ArrayLike = 0.0) -> Equilibria:
    """The equilibrium of every period. `autarky` is periods × markets; `costs` follow `routes`."""
    from engine.methods.trade.fitting.kernels import solve_periods

    autarky = np.array(autarky, float, order="C")
    origin, destination = routes(autarky.shape[1])
    costs = np.array(np.broadcast_to(costs, (len(autarky), len(origin))), float, order="C")
    slopes = np.array(np.broadcast_to(slopes, autarky.shape[1]), float)
    congestion = np.array(np.broadcast_to(congestion, len(origin)), float)
    if len(origin) > 62 or not ((costs >= 0).all() and (slopes > 0).all() and (congestion >= 0).all()):
        raise ValueError("An equilibrium needs at most 8 markets, positive slopes and no negative cost.")
    prices, flows, patterns = np.empty_like(autarky), np.zeros_like(costs), np.empty(len(costs), np.int64)
    hessian = _hessian(slopes, congestion)
    solve_periods(autarky, costs, origin, destination, 1 / slopes, hessian, prices, flows, patterns)
    if (patterns < 0).any():
        raise ArithmeticError("The equilibrium solver did not converge.")
    return Equilibria(prices, flows, patterns, slopes, congestion)
