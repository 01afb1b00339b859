"""Speed of the equilibrium solver and of the trade fits: python -m benchmarks.trade"""

from collections.abc import Callable, Iterator, Sequence
from functools import partial

import numpy as np
import scipy
from numpy.typing import NDArray

from benchmarks.measure import peak_memory, print_table, timed
from engine.datasets import load_dataset
from engine.methods.trade import REGIME_SHARES, THRESHOLD, TRANSMISSION
from engine.methods.trade.model_choices import Scenario
from engine.methods.trade.network.equilibrium import incidence, solve
from engine.methods.trade.network.what_if import what_if

Floats = NDArray[np.float64]
BATCH, LOOPED = 50_000, 1000


def by_slsqp(autarky: Floats, costs: Floats, slopes: Floats, earns: Floats) -> Floats:
    """The prices nearest to the no-trade prices that leave no route a profit, with exact derivatives."""
    return scipy.optimize.minimize(
        lambda p: (slopes @ (p - autarky) ** 2 / 2, slopes * (p - autarky)),
        autarky,
        jac=True,
        method="SLSQP",
        constraints={"type": "ineq", "fun": lambda p: costs - earns @ p, "jac": lambda p: -earns},
        tol=1e-12,
    ).x


def by_nnls(autarky: Floats, costs: Floats, slopes: Floats, earns: Floats) -> Floats:
    """The same problem recast for scipy's fastest routine (least-distance programming)."""
    root = np.sqrt(slopes)
    system = np.vstack([(-earns / root).T, earns @ autarky - costs])
    target = np.eye(len(system))[-1]
    residual = system @ scipy.optimize.nnls(system, target)[0] - target
    return autarky - residual[:-1] / residual[-1] / root


def looped(method: Callable[..., Floats], autarky: Floats, costs: Floats, slopes: Floats) -> Floats:
    earns = incidence(len(slopes))
    return np.array([method(autarky[t], costs[t], slopes, earns) for t in range(LOOPED)])


def solver_rows() -> Iterator[Sequence[object]]:
    rng = np.random.default_rng(0)
    for markets in (3, 5):
        autarky = rng.lognormal(1.4, 0.2, (BATCH, markets))
        costs, slopes = (
            rng.lognormal(-0.7, 0.4, (BATCH, markets * (markets - 1))),
            rng.uniform(0.5, 2, markets),
        )
        seconds, ours = timed(partial(solve, autarky, costs, slopes), 5)
        for name, method in (("minimize (SLSQP)", by_slsqp), ("nnls", by_nnls)):
            baseline, theirs = timed(partial(looped, method, autarky, costs, slopes), 2)
            np.testing.assert_allclose(ours.prices[:LOOPED], theirs, atol=1e-5)
            each, each_baseline = 1e6 * seconds / BATCH, 1e6 * baseline / LOOPED
            yield [markets, name, each_baseline, each, f"{each_baseline / each:.0f}×"]


def fit_rows() -> Iterator[Sequence[object]]:
    spain = load_dataset("spain-wheat")
    five = ("Burgos", "Medina", "Pamplona", "Segovia", "Tudela")
    for name, analysis, values in (
        ("threshold", THRESHOLD, {}),
        ("regimes", REGIME_SHARES, {}),
        ("transmission, 3 markets", TRANSMISSION, {}),
        ("transmission, 5 markets", TRANSMISSION, {"markets": five}),
    ):
        megabytes, (seconds, result) = peak_memory(partial(timed, partial(analysis.run, spain, **values)))
        yield [name, seconds, round(megabytes)]
        if analysis is TRANSMISSION:
            yield ["what-if on that fit", timed(partial(what_if, result, Scenario(congestion=50)))[0], ""]


if __name__ == "__main__":
    print_table(["markets", "scipy, per period", "its µs a period", "ours", "ratio"], solver_rows())
    print_table(["on spain-wheat, 828 months", "seconds", "peak MB"], fit_rows())
