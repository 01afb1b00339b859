"""Fitting a network by indirect inference, with routes shut where the prices show no sign of trade."""

from dataclasses import replace
from functools import partial
from itertools import combinations

import numpy as np
from numpy.typing import NDArray

from engine.methods.trade.fitting.estimation import Ensemble, FitTest, Problem, coarsened, estimate
from engine.methods.trade.network.auxiliary import Auxiliary
from engine.methods.trade.network.model import Floats, Network, Parameters
from engine.methods.trade.trade_evidence import LEVEL, trade_p

LAGS = 3
# With some 40 parameters, the best fit follows chance features of the data and of its own simulation, which
# refits near it inherit. Its errors are about this many times theirs; see ../fit_constants.py.
STRETCH = 1.4


def simulated_periods(observed: int) -> int:
    return int(np.clip(4 * observed, 3000, 6000))


def pair_p_values(prices: Floats, waves: Floats, seed: int) -> Floats:
    """Markets × markets: the p-value of no trade for each pair's gap, and 1 on the diagonal."""
    p = np.ones((prices.shape[1],) * 2)
    for i, j in combinations(range(len(p)), 2):
        p[i, j] = p[j, i] = trade_p(prices[:, [i, j]], True, waves, np.random.default_rng([seed, 1]))
    return p


def isolated_markets(p: Floats) -> NDArray[np.bool_]:
    """Those with no sign of trade with any other. Bonferroni's rule allows for the number of pairs tried."""
    others = len(p) - 1
    return (p.min(axis=1) * others > LEVEL) | (p.min() * others * len(p) / 2 > LEVEL)


def fit_network(
    prices: Floats,
    shapes: bool,
    starts: int,
    draws: int,
    rng: np.random.Generator,
    isolated: NDArray[np.bool_] | None = None,
) -> tuple[Ensemble[Network], FitTest]:
    """Equation 6.7. `shapes` adds each gap's moments to the auxiliary VAR.

    The search sees the markets from cheapest to dearest and in a unit of their own, so that neither names
    nor the unit of money can steer it.
    """
    levels = np.nanmean(np.log(prices), axis=0)
    order, scale = np.argsort(levels), float(np.exp(levels.mean()))
    prices = coarsened(prices[:, order] / scale)
    parameters, width = Parameters(prices), prices.shape[1] + 1
    noise = rng.standard_normal((simulated_periods(int(np.isfinite(prices[:, 0]).sum())), width))
    problem = Problem(
        prices,
        Auxiliary(prices, LAGS, shapes),
        lambda free: parameters.simulate_with_tangents(free, noise),
        len(noise),
        lambda free: parameters.network(free).simulate(rng.standard_normal((len(prices), width))).prices,
        parameters.centre,
        parameters.widths,
        parameters.closed(),
        trade_parameters=2 * len(parameters.usual_gaps) + prices.shape[1],
    )
    guesses = [parameters.start(rng) for _ in range(starts)]
    restrict = (
        partial(parameters.without, isolated[order]) if isolated is not None and isolated.any() else None
    )
    models, test = estimate(problem, parameters.network, guesses, draws, rng, 0.92, restrict)
    return replace(models, stretch=STRETCH).map(lambda model: model.restated(np.argsort(order), scale)), test
