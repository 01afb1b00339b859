"""Recovery of known trade regimes from simulated prices. No fit is given the true parameters.

python -m benchmarks.trade_accuracy [check] [pair] [misled] [threshold] [network] [--samples N] [--draws N]

`pair_comparison` and `network_comparison` fit the same samples by the other estimators.
"""

import argparse
import sys
from collections.abc import Callable, Iterator, Sequence

import numpy as np
import scipy
from numpy.typing import NDArray

from benchmarks.measure import print_table
from engine.methods.trade.estimation import Ensemble
from engine.methods.trade.gaps import WIDEST_INTERVAL
from engine.methods.trade.model_choices import FitSettings
from engine.methods.trade.network import Network
from engine.methods.trade.pair_fits import fit_by_likelihood, fit_by_moments
from engine.methods.trade.switching import Switching
from engine.methods.trade.threshold import bootstrap_band, fit_band
from engine.methods.trade.transmission import fit_network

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
                intervals, p, shapes = [], [], "default" in estimator
                for sample in range(samples):
                    rng = np.random.default_rng([1, case, sample])
                    gap = model.simulate(rng.standard_normal((3, PERIODS)))[0]
                    if estimator == "likelihood":
                        fit = fit_by_likelihood(gap, STARTS, draws, rng)
                    else:
                        fit, test = fit_by_moments(gap, shapes, STARTS, draws * shapes, rng)
                        p.append(test.p)
                    intervals.append(measured(fit, Switching.probabilities))
                yield [name, estimator, *recovery(intervals, model.probabilities(), paper, p)]

    print_table(["case", "estimator", *RECOVERY], rows())


def pair_comparison(samples: int, draws: int) -> None:
    pair(samples, draws, ("moments, equation 5.9", "likelihood"))


def misled(samples: int, draws: int) -> None:
    """Linear gaps with no cost to clip them: all the trade that is found is false."""

    def rows() -> Rows:
        for name, freedom in (("normal shocks", 1000), ("heavy-tailed shocks, t(4)", 4)):
            found = []
            for sample in range(samples):
                rng = np.random.default_rng([2, freedom, sample])
                gap = scipy.signal.lfilter([1], [1, -0.8], rng.standard_t(freedom, PERIODS + 50))[50:]
                fit, test = fit_by_moments(gap, True, STARTS, max(draws, 19), rng)
                apart, low, high = (end[2] for end in fit.interval(Switching.probabilities))
                found.append([1 - apart, 1 - high > 0.1, high - low > WIDEST_INTERVAL, test.p <= 0.05])
            yield [name, *(f"{share:.0%}" for share in np.mean(found, axis=0))]

    print_table(["no trade ever", "mean trade found", "interval wholly above 10%", *RECOVERY[3:]], rows())


def threshold(samples: int, draws: int) -> None:
    def rows() -> Rows:
        for name, edge, speed in (("linear", 0, -0.2), ("band of ±2", 2, -0.4)):
            found, half_life = [], np.log(0.5) / np.log1p(speed)
            for sample in range(10 * samples):
                rng = np.random.default_rng([3, edge, sample])
                gap = rng.standard_normal(500)
                for t in range(1, len(gap)):
                    gap[t] += gap[t - 1] + speed * (gap[t - 1] - min(max(gap[t - 1], -edge), edge))
                gap[rng.random(len(gap)) < 0.1] = np.nan
                band = fit_band(gap)
                drawn = bootstrap_band(gap, band, rng, 199)
                covered = (
                    drawn.upper[0] <= edge <= drawn.upper[1],
                    drawn.half_life[0] <= half_life <= drawn.half_life[1],
                )
                found.append([band.half_life, drawn.p <= 0.05, *covered])
            columns = np.array(found).T
            yield [
                name,
                half_life,
                float(np.nanmedian(columns[0])),
                *(f"{c.mean():.0%}" for c in columns[1:]),
            ]

    print_table(
        ["truth", "half-life", "median estimate", "test rejects at 5%", "edge covered", "half-life covered"],
        rows(),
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
        for study in (check, pair, pair_comparison, misled, threshold, network, network_comparison)
    }
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("studies", nargs="*", default=list(studies))
    parser.add_argument("--samples", type=int, default=30)
    parser.add_argument("--draws", type=int, default=FitSettings().draws, help="0 skips the intervals")
    options = parser.parse_args()
    for chosen in options.studies:
        studies[chosen](options.samples, options.draws)
