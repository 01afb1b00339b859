"""The parity bounds model (Baulch 1997; Tastan, section 3.5): a gap's size against a known transport cost.

    |gap| − cost = e        at the bound: the gap equals the cost, as it does while goods move
                   e − u    inside the bounds: trade would not pay
                   e + v    beyond them: a profit is left untaken

e is normal, and u and v are half-normal. No gap is smaller than nothing, so u is cut off at the cost.
"""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass

import numpy as np
import scipy

from engine.core.progress import report
from engine.methods.trade.fitting.estimation import Ensemble, coarsened
from engine.numerics.least_squares import Floats

PARITY_REGIMES = ("at_bound", "inside", "beyond")
_LEAST_ERROR = 0.02  # of the cost; below it the likelihood could grow without limit on one repeated gap
_RIVAL_DROP = 1.92  # in the log-likelihood: half the 95% point of χ²(1)
_STEP = 1e-6


@dataclass(frozen=True, eq=False)
class Parity:
    shares: Floats  # of PARITY_REGIMES
    spreads: Floats  # of e, u and v

    def densities(self, margins: Floats, costs: Floats) -> Floats:
        """Regimes × periods, each times the regime's share."""
        return self.shares[:, None] * _densities(self.spreads[None], margins, costs)[0]


def _densities(spreads: Floats, margins: Floats, costs: Floats) -> Floats:
    """For each row of `spreads`: regimes × periods."""
    e, u, v = spreads.T[..., None]
    cdf = scipy.special.ndtr

    def normal(spread: Floats) -> Floats:
        return np.exp(-0.5 * (margins / spread) ** 2) / (spread * np.sqrt(2 * np.pi))

    below, above = np.hypot(e, u), np.hypot(e, v)
    likely, doubt = -margins * (u / below) ** 2, e * u / below  # the mean and spread of u, given the margin
    inside = normal(below) * (cdf(likely / doubt) - cdf((likely - costs) / doubt)) / (cdf(costs / u) - 0.5)
    return np.stack([normal(e), inside, 2 * normal(above) * cdf(margins * v / (e * above))], axis=1) + 1e-100


def _shares(at_bound: float, inside: float) -> Floats:
    """`inside` is a share of the periods that are not at the bound."""
    return np.array([at_bound, (1 - at_bound) * inside, (1 - at_bound) * (1 - inside)])


def fit_parity(
    sizes: Floats, costs: Floats, most_error: float, draws: int, rng: np.random.Generator
) -> Ensemble[Parity]:
    """Maximum likelihood as if periods were independent, with refits to reweighted blocks of periods.

    The spread of e is at most `most_error` times the mean cost. Without a limit, any gaps whatever would pass
    for a badly measured cost.
    """
    unit = costs.mean()
    margins, costs = coarsened((sizes - costs) / unit), coarsened(costs / unit)
    widest = np.log(5 * max(np.abs(margins).max(), 1))
    errors = np.log([min(_LEAST_ERROR, most_error / 2), most_error])
    bounds = [(0, 1), (0, 1), tuple(errors), (errors[0], widest), (errors[0], widest)]

    def loss(free: Floats, weights: Floats) -> tuple[float, Floats]:
        parts = _densities(_spreads(free[2:] + _STEP * np.eye(4, 3, -1)), margins, costs)
        mixtures = _shares(*free[:2]) @ parts + 1e-9
        values = np.log(mixtures) @ weights
        by_share = parts[0] @ (weights / mixtures[0])
        by_split = [[1, -free[1], free[1] - 1], [0, 1 - free[0], free[0] - 1]] @ by_share
        return -values[0] / len(weights), -np.r_[by_split, (values[1:] - values[0]) / _STEP] / len(weights)

    def maximise(start: Floats, weights: Floats) -> tuple[float, Floats]:
        found = scipy.optimize.minimize(
            loss, start, (weights,), "L-BFGS-B", jac=True, bounds=bounds, tol=1e-9
        )
        return found.fun * len(weights), found.x

    def build(free: Floats) -> Parity:
        return Parity(_shares(*free[:2]), unit * _spreads(free[None, 2:])[0])

    reach, inside = (
        np.log(max(np.sqrt(np.mean(margins**2)), most_error)),
        np.clip(np.mean(margins < 0), 0.05, 0.95),
    )
    starts = [
        np.array([at, inside, error, reach, reach])
        for at in (0.15, 0.7)
        for error in np.linspace(errors[0], errors[1], 4)[1:]
    ]
    optima = sorted((maximise(start, np.ones(len(costs))) for start in starts), key=lambda found: found[0])
    least, best = optima[0]
    ranks = scipy.stats.rankdata(margins.round(9)) - (len(margins) + 1) / 2
    rho = float(np.clip(ranks[1:] @ ranks[:-1] / max(ranks @ ranks, 1), 0, 0.99))
    dependence = (1 + rho) / (1 - rho)  # about how many periods are worth one independent one
    blocks = np.arange(len(costs)) // int(np.clip(3 * dependence, 1, len(costs) // 10))
    refits = []
    for done in range(draws):
        report(done / draws, "Measuring the uncertainty")
        refits.append(maximise(best, rng.exponential(size=blocks[-1] + 1)[blocks])[1])
    # Refits seldom reach a share of nothing, and miss the ridge along which the error mimics a regime.
    worst = (least + _RIVAL_DROP * dependence) / len(costs)
    rivals = [free for value, free in optima[1:] if value / len(costs) < worst]
    if draws:
        rivals += _extremes(lambda free: loss(free, np.ones(len(costs))), worst, best, bounds)
    return Ensemble(build(best), [build(free) for free in rivals], [build(free) for free in refits])


def _extremes(
    loss: Callable[[Floats], tuple[float, Floats]],
    worst: float,
    best: Floats,
    bounds: Sequence[tuple[float, float]],
) -> Iterator[Floats]:
    """The fits with the least and the most of each regime among those whose loss is at most `worst`."""
    room = worst - loss(best)[0]
    constraint = {
        "type": "ineq",
        "fun": lambda free: (worst - loss(free)[0]) / room,
        "jac": lambda free: -loss(free)[1] / room,
    }
    for direction in np.vstack([np.eye(3), -np.eye(3)]):
        found = scipy.optimize.minimize(
            lambda free, towards: towards @ _shares(*free[:2]),
            best,
            (direction,),
            "SLSQP",
            bounds=bounds,
            constraints=constraint,
            tol=1e-6,
        )
        if loss(found.x)[0] < worst + 0.01 * room:
            yield found.x


def _spreads(logs: Floats) -> Floats:
    """u and v reach further than e, or their regimes would be copies of the one at the bound."""
    spreads = np.exp(logs)
    spreads[:, 1:] += 1.5 * spreads[:, :1]
    return spreads
