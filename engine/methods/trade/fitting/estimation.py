"""A simulated fit from start to finish: weights, many starts, intervals and the over-identification test."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Generic, TypeVar

import numpy as np
import scipy

from engine.core.progress import report
from engine.methods.trade.fitting.matching import Criterion, Point
from engine.methods.trade.fitting.moments import Statistics
from engine.numerics.least_squares import Floats
from engine.numerics.significance import monte_carlo_p

M = TypeVar("M")

TEST_SAMPLES = 199
_GROSS_MISFIT = 8  # per statistic; a true model leaves about 1
_RIVAL_DISTANCE = 3.84  # the 95% point of χ²(1)
_CONTENDER_DISTANCE = 12  # an optimum any worse is under 1/400 as likely as the best: no refit starts there


@dataclass(frozen=True, eq=False)
class Problem:
    series: Floats  # observed, with NaN in every column of a period that is missing
    statistics: Statistics
    simulate: Callable[[Floats], tuple[Floats, Floats]]  # a series and its tangents, from fixed noise
    simulated_periods: int
    sample: Callable[[Floats], Floats]  # a series as long as the observed one, from fresh noise
    centre: Floats
    widths: Floats
    closed: Floats | None = None  # a start at which costs rule out all trade
    trade_parameters: int = 0  # how many parameters then have no effect
    widening: float = 1.0  # of the statistics' errors in the refits, where their estimate is too small

    @property
    def observed(self) -> int:
        return int(np.isfinite(self.series).reshape(len(self.series), -1).all(axis=1).sum())

    @property
    def simulation_error(self) -> float:
        """The factor by which a finite simulation widens the statistics' sampling error."""
        return float(np.sqrt(1 + self.observed / self.simulated_periods))


@dataclass(frozen=True, eq=False)
class Ensemble(Generic[M]):
    """The best model, other optima that fit about as well, and refits to bootstrapped data."""

    best: M
    rivals: Sequence[M]
    draws: Sequence[M]
    stretch: float = 1.0  # how much further from the best the truth lies than the draws do

    def map(self, change: Callable[[M], M]) -> "Ensemble[M]":
        rivals, draws = ([change(model) for model in models] for models in (self.rivals, self.draws))
        return Ensemble(change(self.best), rivals, draws, self.stretch)

    def interval(self, measure: Callable[[M], Floats]) -> tuple[Floats, Floats, Floats]:
        """A measure with its 95% bounds: percentiles of the draws, widened to take in every rival."""
        point = measure(self.best)
        ends = [point, *(measure(rival) for rival in self.rivals)]
        draws = [measure(draw) for draw in self.draws]
        limits = np.quantile(draws, [0.025, 0.975], axis=0, method="weibull")
        ends += list(limits if self.stretch == 1 else point + self.stretch * (limits - point))
        return point, np.min(ends, axis=0), np.max(ends, axis=0)


@dataclass(frozen=True)
class FitTest:
    """The over-identification test, and how the search went."""

    statistic: float
    df: float  # statistics less the parameters that the data pin down
    expected: float  # the statistic's mean if the model were true
    p: float
    statistics: int
    parameters: int
    starts: int
    rivals: int

    @property
    def hopeless(self) -> bool:
        """Whether the misfit is so gross that the fit says nothing, whatever p is.

        A wild model has wild samples, which can make any misfit look like chance.
        """
        return self.statistic > _GROSS_MISFIT * self.statistics


def coarsened(values: Floats) -> Floats:
    """In single precision. A search magnifies the last digits of its input, which the unit of money sets."""
    return values.astype(np.float32).astype(float, order="C")


def weighted_criterion(problem: Problem) -> tuple[Criterion, Floats]:
    """The distance to minimise, and batches whose cross-product is the statistics' covariance."""
    statistics, influence = problem.statistics, problem.statistics.influence(problem.series)
    window = _window(influence, problem.observed)
    batches = _batch_sums(influence, window) * problem.simulation_error
    shrinkage = float(np.clip(0.008 * (influence.shape[1] * window / problem.observed) ** 2, 0.002, 0.2))
    criterion = Criterion(
        lambda free: statistics.linearised(*problem.simulate(free)),
        statistics.values(problem.series),
        _whitening(batches.T @ batches, shrinkage),
        problem.centre,
        problem.widths,
    )
    return criterion, batches


def estimate(
    problem: Problem,
    build: Callable[[Floats], M],
    starts: Sequence[Floats],
    draws: int,
    rng: np.random.Generator,
    share: float = 1.0,
    restrict: Callable[[Floats], Floats] | None = None,
) -> tuple[Ensemble[M], FitTest]:
    """Minimise the distance from every start. `share` is this fit's part of the job, for progress reports.

    `restrict` shuts the routes on which there is no sign of trade. The fit with those shut is then the
    estimate, and the free fit only a rival, which bounds how much trade there may have been.
    """
    statistics, missing = problem.statistics, np.isnan(problem.series)
    criterion, batches = weighted_criterion(problem)
    optima = _search(criterion, starts, share)
    best = optima[0]
    report(0.5 * share, "Testing the fit")
    samples = (np.where(missing, np.nan, problem.sample(best.free)) for _ in range(TEST_SAMPLES))
    errors = np.array([statistics.values(sample) for sample in samples])
    null, df = _null_misfits(criterion, best, (errors - errors.mean(axis=0)) * problem.simulation_error)
    misfit = criterion.misfit(best)
    # A poor fit, or weights that flatter a short sample, would make the model too sure of itself.
    excess = max(1.0, max(misfit, float(null.mean())) / max(df, 1.0))
    rivals = [p for p in optima[1:] if criterion.cost(p) - criterion.cost(best) < _RIVAL_DISTANCE * excess]

    # Costs can always mop up some noise, so "no trade at all" gets the allowance of a test of its own.
    if problem.closed is not None:
        closed = _refit(criterion, problem.closed, problem.closed)
        if criterion.misfit(closed) - misfit < scipy.special.chdtri(problem.trade_parameters, 0.05) * excess:
            rivals.append(closed)
    contenders = [
        p for p in optima if criterion.cost(p) - criterion.cost(best) < _CONTENDER_DISTANCE * excess
    ]

    refits, spread = [], problem.widening * np.sqrt(excess)
    for done in range(draws):
        report(share * (0.52 + 0.48 * done / draws), "Measuring the uncertainty")
        # Moving the penalty's centre too lets a parameter that the data say nothing about range freely.
        shaken = replace(
            criterion,
            target=criterion.target + spread * rng.standard_normal(len(batches)) @ batches,
            centre=problem.centre + problem.widths * rng.standard_normal(len(problem.centre)),
        )
        refits.append(shaken.descend(min(contenders, key=shaken.cost), 7, tolerance=0.1))

    p = float(monte_carlo_p(misfit, null, "right"))
    test = FitTest(
        misfit, df, float(null.mean()), p, len(best.values), len(best.free), len(starts), len(rivals)
    )
    if restrict:
        rivals.append(best)
        best = _refit(criterion, restrict(best.free), restrict(problem.centre))
    return Ensemble(build(best.free), [build(p.free) for p in rivals], [build(p.free) for p in refits]), test


def _refit(criterion: Criterion, start: Floats, centre: Floats) -> Point:
    moved = replace(criterion, centre=centre)
    return moved.descend(moved.at(start), 20)


def _search(criterion: Criterion, starts: Sequence[Floats], share: float) -> list[Point]:
    """A short descent from every start, then a long one from the most promising. The best comes first."""
    points = []
    for done, start in enumerate(starts):
        report(share * 0.32 * done / len(starts), f"Searching from start {done + 1} of {len(starts)}")
        points.append(criterion.descend(criterion.at(start), 20))
    points.sort(key=criterion.cost)
    promising = max(len(points) // 4, 1)
    for rank in range(promising):
        report(share * (0.32 + 0.18 * rank / promising), "Refining the best fits")
        points[rank] = criterion.descend(points[rank], 45, tolerance=0.005)
    return sorted(points, key=criterion.cost)


def _null_misfits(criterion: Criterion, best: Point, errors: Floats) -> tuple[Floats, float]:
    """The misfit that each sampling error would leave after a linearised refit, and the degrees of freedom.

    The weights are estimated and shrunk, and some parameters are not identified, so χ² would be only a guide.
    """
    slopes = criterion.slopes(best)
    fitted = slopes[: errors.shape[1]]
    leftover = np.eye(len(fitted)) - fitted @ np.linalg.solve(slopes.T @ slopes, fitted.T)
    return ((errors @ criterion.whitening.T @ leftover) ** 2).sum(axis=1), float(np.trace(leftover))


def _window(influence: Floats, observed: int) -> int:
    """Andrews's (1991) Bartlett window, for the upper quartile of the statistics' autocorrelations."""
    both = (influence[1:] != 0) & (influence[:-1] != 0)
    rhos = (influence[1:] * influence[:-1]).sum(axis=0) / ((influence[1:] ** 2 * both).sum(axis=0) + 1e-300)
    rho = float(np.clip(np.quantile(rhos, 0.75), 0, 0.98))
    return int(np.clip(1.1447 * (4 * rho**2 / (1 - rho**2) ** 2 * observed) ** (1 / 3), 2, observed // 10))


def _batch_sums(influence: Floats, window: int) -> Floats:
    """Overlapping sums whose cross-product is the Newey-West covariance."""
    running = np.cumsum(np.pad(influence, ((window, window - 1), (0, 0))), axis=0)
    return (running[window:] - running[:-window]) / np.sqrt(window)


def _whitening(covariance: Floats, shrinkage: float) -> Floats:
    scale = np.sqrt(np.maximum(np.diag(covariance), 1e-14))
    correlation = (1 - shrinkage) * covariance / np.outer(scale, scale) + shrinkage * np.eye(len(scale))
    return scipy.linalg.solve_triangular(np.linalg.cholesky(correlation), np.diag(1 / scale), lower=True)
