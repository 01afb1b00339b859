"""Several markets: no-trade prices and transport costs that move over time (Tastan, section 6.2).

Log no-trade prices follow a stationary VAR(1). Each route's log cost is its own level plus its own multiple
of one AR(1) factor, which is independent of prices.
"""

from dataclasses import dataclass, fields
from typing import Self

import numpy as np
import scipy
from numpy.typing import NDArray

from engine.methods.trade.network.equilibrium import Equilibria, routes, solve
from engine.numerics.least_squares import Floats


@dataclass(frozen=True, eq=False)
class Network:
    means: Floats  # of log no-trade prices
    log_costs: Floats  # per route, in the order of `routes`
    log_slopes: Floats  # of excess demand
    loadings: Floats  # per route: the standard deviation of its log cost, with a sign
    # The state is the log no-trade prices less their means, then the factor, which has variance 1.
    transition: Floats
    shocks: Floats  # a square root of the covariance of the state's innovations
    spread: Floats  # a square root of the state's stationary covariance

    @classmethod
    def from_paper(cls) -> Self:
        """The three markets of section 6.3.1, with equal slopes."""
        var = np.array([[0.7, 0.2, 0.05], [0.05, 0.7, 0.1], [0.1, 0.15, 0.6]])
        shocks = scipy.linalg.block_diag([[0.08, 0, 0], [0.04, 0.09, 0], [0.1, 0.1, 0.02]], 0.8)
        transition = scipy.linalg.block_diag(var, 0.6)
        beta = np.array([0.7, 0.2, -1, 0.9, -1, -1])  # on a factor with mean −1 and deviation 0.125
        spread = np.linalg.cholesky(scipy.linalg.solve_discrete_lyapunov(transition, shocks @ shocks.T))
        means = np.linalg.solve(np.eye(3) - var, [0.05, 0.2, 0.3])
        return cls(means, -beta, np.zeros(3), 0.125 * beta, transition, shocks, spread)

    def parts(self) -> dict[str, Floats]:
        return {field.name: getattr(self, field.name) for field in fields(self)}

    def restated(self, order: NDArray[np.intp], scale: float) -> Self:
        """The same network with market `order[i]` in place i, and with prices `scale` times as high."""
        n, state = len(order), np.append(order, len(order))
        numbers = np.zeros((n, n), int)
        numbers[routes(n)] = np.arange(n * (n - 1))
        moved = numbers[np.ix_(order, order)][routes(n)]
        return type(self)(
            self.means[order] + np.log(scale),
            self.log_costs[moved] + np.log(scale),
            self.log_slopes[order],
            self.loadings[moved],
            self.transition[np.ix_(state, state)],
            self.shocks[state],
            self.spread[state],
        )

    def noise(self, periods: int, rng: np.random.Generator) -> Floats:
        return rng.standard_normal((periods, len(self.transition)))

    def measuring_noise(self) -> Floats:
        """Noise for long-run averages. It is always the same, so that every table of one fit agrees."""
        return self.noise(20000, np.random.default_rng(0))

    def states(self, noise: Floats) -> Floats:
        from engine.methods.trade.fitting.kernels import accumulate

        states = noise @ self.shocks.T
        states[0] = self.spread @ noise[0]
        accumulate(np.ascontiguousarray(self.transition), states.reshape(*states.shape, 1))
        return states

    def conditions(self, states: Floats) -> tuple[Floats, Floats]:
        """Each period's no-trade prices and costs."""
        return np.exp(self.means + states[:, :-1]), np.exp(self.log_costs + states[:, -1:] * self.loadings)

    def simulate(self, noise: Floats) -> Equilibria:
        return solve(*self.conditions(self.states(noise)), np.exp(self.log_slopes))


class Parameters:
    """An unconstrained vector for a Network, scaled by the observed prices. Every vector is stationary.

    The log no-trade prices are S · u, where u has unit covariance and u_t = P · u_{t-1} + noise, with
    P = (I + CC')^(-1/2) · C for any C (Ansley and Kohn 1986). S is triangular in the general level and
    the differences between markets, and is measured against the observed prices' own S.
    """

    def __init__(self, prices: Floats) -> None:
        complete = prices[~np.isnan(prices).any(axis=1)]
        logs = np.log(complete)
        self.markets = n = prices.shape[1]
        basis = scipy.linalg.helmert(n, full=True)
        self.spread = basis.T @ np.linalg.cholesky(basis @ np.cov(logs.T) @ basis.T)
        self.means = logs.mean(axis=0)
        origin, destination = routes(n)
        self.earnings = complete[:, destination] - complete[:, origin]
        self.usual_gaps = np.sqrt((self.earnings**2).mean(axis=0))
        self.offsets = self.means - self.means.mean()
        self.offset_scale = np.sqrt(((logs - logs.mean(axis=1, keepdims=True)) ** 2).mean())

        unit = np.linalg.solve(self.spread, (np.log(prices) - self.means).T).T
        pairs = np.hstack([unit[:-1], unit[1:]])
        pairs = pairs[~np.isnan(pairs).any(axis=1)]
        left, sizes, right = np.linalg.svd(np.linalg.lstsq(pairs[:, :n], pairs[:, n:])[0].T)
        sizes = np.minimum(sizes, 0.995)
        memory = left * (sizes / np.sqrt(1 - sizes**2)) @ right
        self._memory_scale = np.sqrt(1 + np.diag(memory) ** 2)
        self._lower = np.tril_indices(n, -1)

        blocks = {  # name: (centre, spread) of the weak penalty
            "level": (np.zeros(1), 1.0),
            "offsets": (np.zeros(n), 3.0),
            "log_costs": (np.zeros(len(origin)), 1.2),
            "log_slopes": (np.zeros(n), 0.7),
            "loadings": (np.zeros(len(origin)), 0.3),
            "common_loading": (np.array([0.3]), 0.3),
            "log_spread": (np.r_[0, np.full(n - 1, 0.5)], np.r_[0.3, np.full(n - 1, 0.9)]),
            "tilt": (np.zeros(len(self._lower[0])), np.where(self._lower[1] == 0, 1.5, 1.0)),
            "memory": ((memory / self._scales()).ravel(), 0.5),
            "factor_memory": (np.array([0.9]), 0.8),
        }
        self.centre = np.concatenate([centre for centre, _ in blocks.values()])
        self.widths = np.concatenate([np.broadcast_to(width, len(c)) for c, width in blocks.values()])
        ends = np.cumsum([len(centre) for centre, _ in blocks.values()])
        self.slices = {
            name: slice(end - len(blocks[name][0]), end) for name, end in zip(blocks, ends, strict=True)
        }

    def _scales(self) -> Floats:
        return np.sqrt(np.outer(self._memory_scale, self._memory_scale))

    def closed(self) -> Floats:
        """The observed prices' own VAR(1), with costs that rule out all trade."""
        free = self.centre.copy()
        free[self.slices["log_spread"]], free[self.slices["log_costs"]] = 0, 12
        return free

    def without(self, isolated: NDArray[np.bool_], free: Floats) -> Floats:
        """With costs that rule out all trade to or from the isolated markets."""
        if isolated.all():
            return self.closed()
        origin, destination = routes(self.markets)
        free = free.copy()
        free[self.slices["log_costs"]][isolated[origin] | isolated[destination]] = 12
        return free

    def start(self, rng: np.random.Generator) -> Floats:
        """A guess from the prices alone: wider gaps without trade, and costs among the gaps observed."""
        free = self.centre + 0.1 * self.widths * rng.standard_normal(len(self.centre))
        widening = rng.uniform(0.1, 1.2)
        free[self.slices["log_spread"]][1:] += widening - 0.5
        free[self.slices["offsets"]] += (
            rng.uniform(0, 1) * np.expm1(widening) * self.offsets / self.offset_scale
        )
        ranks = rng.uniform(0.5, 0.95, len(self.usual_gaps))
        costs = np.array([np.quantile(gaps, rank) for gaps, rank in zip(self.earnings.T, ranks, strict=True)])
        free[self.slices["log_costs"]] = np.log(
            np.where(costs > 0, np.maximum(costs / self.usual_gaps, 0.2), 1)
        )
        return free

    def _batch(self, free: Floats) -> Network:
        """A Network whose every part has one leading entry per row of `free`."""
        part = {name: free[:, where] for name, where in self.slices.items()}
        n, count = self.markets, len(free)
        relative = np.exp(part["log_spread"])[:, :, None] * np.eye(n)
        relative[:, *self._lower] = part["tilt"]
        root = self.spread @ relative
        memory = part["memory"].reshape(count, n, n) * self._scales()
        sizes, axes = np.linalg.eigh(np.eye(n) + memory @ memory.mT)
        innovation = root @ (axes / np.sqrt(sizes)[:, None, :]) @ axes.mT
        rho = np.tanh(part["factor_memory"][:, 0])

        def with_factor(block: Floats, corner: Floats | float) -> Floats:
            whole = np.zeros((count, n + 1, n + 1))
            whole[:, :n, :n], whole[:, n, n] = block, corner
            return whole

        offsets = part["offsets"] - part["offsets"].mean(axis=1, keepdims=True)
        return Network(
            self.means + part["level"] * self.spread[:, 0].mean() + self.offset_scale * offsets,
            np.log(self.usual_gaps) + part["log_costs"],
            part["log_slopes"],
            part["loadings"] + part["common_loading"],
            with_factor(innovation @ memory @ np.linalg.inv(root), rho),
            with_factor(innovation, np.sqrt(1 - rho**2)),
            with_factor(root, 1.0),
        )

    def network(self, free: Floats) -> Network:
        return Network(**{name: part[0] for name, part in self._batch(free[None]).parts().items()})

    def simulate_with_tangents(self, free: Floats, noise: Floats) -> tuple[Floats, Floats]:
        """Prices, and their derivatives as periods × markets × parameters, for fixed noise."""
        from engine.methods.trade.fitting.kernels import accumulate

        n, size, step = self.markets, len(free), 1e-7
        nudged = self._batch(free + step * np.eye(size + 1, size, -1)).parts()
        model = Network(**{name: part[0] for name, part in nudged.items()})
        by = Network(**{name: np.moveaxis(part[1:] - part[0], 0, -1) / step for name, part in nudged.items()})
        states = model.states(noise)
        autarky, costs = model.conditions(states)
        equilibria = solve(autarky, costs, np.exp(model.log_slopes))

        drivers = np.hstack([np.roll(states, 1, axis=0), noise])
        pushes = np.concatenate([by.transition, by.shocks], axis=1).transpose(1, 0, 2)
        by_state = (drivers @ pushes.reshape(2 * n + 2, -1)).reshape(-1, n + 1, size)
        by_state[0] = noise[0] @ by.spread
        accumulate(np.ascontiguousarray(model.transition), by_state)

        to_autarky, to_costs = (response[equilibria.regimes[1]] for response in equilibria.responses)
        to_log_autarky, to_log_costs = to_autarky * autarky[:, None], to_costs * costs[:, None]
        to_factor = to_log_costs @ model.loadings
        tangents = np.concatenate([to_log_autarky, to_factor[:, :, None]], axis=2) @ by_state
        # A steeper excess demand acts like a no-trade price further from the actual one.
        to_log_slopes = to_autarky * (autarky - equilibria.prices)[:, None]
        direct = np.concatenate(
            [to_log_autarky, to_log_costs, to_log_slopes, to_log_costs * states[:, -1:, None]], axis=2
        )
        levels = np.vstack([by.means, by.log_costs, by.log_slopes, by.loadings])
        tangents += (direct.reshape(-1, len(levels)) @ levels).reshape(tangents.shape)
        return equilibria.prices, tangents
