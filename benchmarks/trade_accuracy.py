"""Recovery of known trade regimes from simulated prices. No fit is given the true parameters.

python -m benchmarks.trade_accuracy [check] [pair] [moving_average] [network] [--samples N] [--draws N]

`pair_comparison` and `network_comparison` fit the same samples by the other estimators.
The size of tests and the coverage of intervals are in `benchmarks.calibration`.
"""

import argparse
import sys
from collections.abc import Callable, Iterator, Sequence

import numpy as np
from numpy.typing import NDArray

from benchmarks.measure import print_table
from engine.methods.trade.fitting.estimation import Ensemble, Problem, weighted_criterion
from engine.methods.trade.fitting.moments import PowerMoments, ShapeMoments, Statistics
from engine.methods.trade.gaps import WIDEST_INTERVAL
from engine.methods.trade.model_choices import FitSettings
from engine.methods.trade.network.fit import fit_network
from engine.methods.trade.network.model import Network
from engine.methods.trade.pair.autoregressions import Coefficients, Scores
from engine.methods.trade.pair.fits import fit_by_likelihood, fit_by_simulation
from engine.methods.trade.pair.switching import Switching

Floats = NDArray[np.float64]
Rows = Iterator[Sequence[object]]

PERIODS = 1000
STARTS = FitSettings().starts
# θ, then the paper's probabilities and RMSEs for 1→2 (a_to_b), 2→1 (b_to_a) and no trade: Tables 5.1 to 5.3.
CASES = {
    "low": ((0.1, 0.3, 0.2, 0.8, 0.6, 0.6, 1.0, 0.5, 0.4), (0.1079, 0.1756, 0.7165), (0.022, 0.057, 0.095)),
    "medium": (
        (0.1, 0.2, 0.2, 0.8, 0.5, 0.6, 1.8, 0.5, 0.4),
        (0.2265, 0.3516, 0.4218),
        (0.025, 0.042, 0.045),
    ),
    "high": ((0.4, 0.1, 0.1, 0.8, 0.6, 0.5, 2.0, 0.5, 0.4), (0.1568, 0.5505, 0.2927), (0.020, 0.053, 0.044)),
}
RATIOS, RATIO_RMSE = (0.4746, 0.5014, 0.8739), (0.069, 0.070, 0.039)  # Table 6.3
MOVING_AVERAGE = {  # the means and standard deviations of Table 4.2
    "simulated moments": ((-0.4962, 0.9658, 0.9832), (0.0460, 0.0758, 0.0288)),
    "indirect inference": ((-0.5027, 0.9895, 1.0007), (0.0459, 0.0731, 0.0247)),
    "efficient method of moments": ((-0.4954, 0.9769, 1.0007), (0.0459, 0.0737, 0.0247)),
}
STATISTICS = {
    "moments, default": ShapeMoments,
    "moments, equation 5.9": PowerMoments,
    "indirect inference": Coefficients,
    "efficient method of moments": Scores,
}
PAIRS = np.triu_indices(3, 1)
RECOVERY = ["RMSE", "paper's RMSE", "intervals covering", "called not identified", "test rejects at 5%"]


def spaced(values: Sequence[float] | Floats) -> str:
    return " ".join(f"{value:.3f}" for value in values)


def measured(fit: Ensemble, measure: Callable[..., Floats]) -> Sequence[Floats]:
    """The estimate with its interval, if it was given draws. The estimate does not depend on them."""
    return fit.interval(measure) if fit.draws else np.outer([1, np.nan, np.nan], measure(fit.best))


def recovery(intervals: list, truth: Floats, paper: Sequence[float], p: list[float]) -> list[str]:
    point, low, high = np.moveaxis(np.array(intervals), 1, 0)
    bounded = not np.isnan(low).any()
    return [
        spaced(np.sqrt(np.mean((point - truth) ** 2, axis=0))),
        spaced(paper),
        f"{np.mean((low - 1e-3 <= truth) & (truth <= high + 1e-3)):.0%}" * bounded,
        f"{np.mean((high - low > WIDEST_INTERVAL).any(axis=1)):.0%}" * bounded,
        f"{np.mean(np.array(p) <= 0.05):.0%}" if p else "",
    ]


def true_ratios() -> Floats:
    model = Network.from_paper()
    return model.simulate(model.noise(500_000, np.random.default_rng(0))).transmission()[PAIRS]


def check(samples: int, draws: int) -> None:
    rows = [
        (name, Switching.from_paper(theta).probabilities(), paper)
        for name, (theta, paper, _) in CASES.items()
    ]
    print_table(
        ["at the paper's parameters", "ours", "paper", "largest difference"],
        (
            [name, spaced(ours), spaced(paper), float(np.abs(ours - paper).max())]
            for name, ours, paper in [*rows, ("network", true_ratios(), RATIOS)]
        ),
    )


def pair(samples: int, draws: int, estimators: Sequence[str] = ("moments, default",)) -> None:
    def rows() -> Rows:
        for case, (name, (theta, _, paper)) in enumerate(CASES.items()):
            model = Switching.from_paper(theta)
            for estimator in estimators:
                intervals, p = [], []
                for sample in range(samples):
                    rng = np.random.default_rng([1, case, sample])
                    gap = model.simulate(rng.standard_normal((3, PERIODS)))[0]
                    if estimator == "likelihood":
                        fit = fit_by_likelihood(gap, STARTS, draws, rng)
                    else:
                        fit, test = fit_by_simulation(gap, STATISTICS[estimator], STARTS, draws, rng)
                        p.append(test.p)
                    intervals.append(measured(fit, Switching.probabilities))
                yield [name, estimator, *recovery(intervals, model.probabilities(), paper, p)]

    print_table(["case", "estimator", *RECOVERY], rows())


def pair_comparison(samples: int, draws: int) -> None:
    pair(samples, draws, (*list(STATISTICS)[1:], "likelihood"))


def moving_average_estimates(series: Floats, noise: Floats, statistics: Statistics) -> Floats:
    """α, σ² and μ of y = μ + e + α · (e a period before), by the product's own estimator."""

    def simulate(free: Floats, shocks: Floats = noise) -> tuple[Floats, Floats]:
        alpha, size = np.tanh(free[0]), np.exp(free[1])
        moved = size * (shocks[1:] + alpha * shocks[:-1])
        tangents = [size * (1 - alpha**2) * shocks[:-1], moved, np.ones(len(moved))]
        return free[2] + moved, np.column_stack(tangents)

    rng, start = np.random.default_rng(0), np.array([0, np.log(np.nanstd(series)), np.nanmean(series)])
    problem = Problem(
        series,
        statistics,
        simulate,
        len(noise) - 1,
        lambda free: simulate(free, rng.standard_normal(len(series) + 1))[0],
        start,
        np.full(3, 2.0),
    )
    criterion = weighted_criterion(problem)[0]
    best = criterion.descend(criterion.at(start), 40, tolerance=1e-3).free
    return np.array([np.tanh(best[0]), np.exp(2 * best[1]), best[2]])


def moving_average_study(samples: int, missing: float = 0) -> dict[str, Floats]:
    """Tastan's comparison of the three estimators (section 4.5): samples × parameters for each."""
    found: dict[str, list[Floats]] = {name: [] for name in MOVING_AVERAGE}
    for sample in range(samples):
        rng = np.random.default_rng([5, sample])
        shocks, noise = rng.standard_normal(501), rng.standard_normal(2501)
        series = np.where(rng.random(500) < missing, np.nan, 1 + shocks[1:] - 0.5 * shocks[:-1])
        every = PowerMoments(series, 2, 3), Coefficients(series, 3, ()), Scores(series, 3, ())
        for name, statistics in zip(found, every, strict=True):
            found[name].append(moving_average_estimates(series, noise, statistics))
    return {name: np.array(rows) for name, rows in found.items()}


def moving_average(samples: int, draws: int) -> None:
    print_table(
        ["α, σ², μ = −0.5, 1, 1", "mean", "paper's", "standard deviation", "paper's"],
        (
            [name, spaced(rows.mean(axis=0)), spaced(means), spaced(rows.std(axis=0)), spaced(spreads)]
            for name, rows in moving_average_study(samples * 20).items()
            for means, spreads in [MOVING_AVERAGE[name]]
        ),
    )


def network(samples: int, draws: int, shapes: bool = True) -> None:
    model = Network.from_paper()
    noise, intervals, p = model.measuring_noise(), [], []
    for sample in range(samples):
        rng = np.random.default_rng([4, sample])
        prices = model.simulate(model.noise(PERIODS, rng)).prices
        fit, test = fit_network(prices, shapes, STARTS, draws * shapes, rng)
        intervals.append(measured(fit, lambda found: found.simulate(noise).transmission()[PAIRS]))
        p.append(test.p)
        print(f"{sample + 1}/{samples}", *map(spaced, intervals[-1]), test.p, sep=" | ", file=sys.stderr)
    name = "VAR and gap shapes (default)" if shapes else "VAR alone"
    print_table(["auxiliary model", *RECOVERY], [[name, *recovery(intervals, true_ratios(), RATIO_RMSE, p)]])


def network_comparison(samples: int, draws: int) -> None:
    network(samples, draws, shapes=False)


if __name__ == "__main__":
    studies = {
        study.__name__: study
        for study in (check, pair, pair_comparison, moving_average, network, network_comparison)
    }
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("studies", nargs="*", default=list(studies))
    parser.add_argument("--samples", type=int, default=30)
    parser.add_argument("--draws", type=int, default=FitSettings().draws, help="0 skips the intervals")
    options = parser.parse_args()
    for chosen in options.studies:
        studies[chosen](options.samples, options.draws)
