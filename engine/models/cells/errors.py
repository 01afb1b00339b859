"""Sampling errors of a like-for-like level in each period, for pairs that share markets and dates.

Each period is cut into runs of dates, and all the pairs of a run count as one observation (batch means). That
allows for whatever markets share. What outlasts a run is allowed for by the gaps' own persistence.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np
import scipy

from engine.models.market_order import by_prices
from engine.numerics.least_squares import Floats
from engine.numerics.like_for_like import date_levels, ratio
from engine.numerics.overlaps import Indices, Mask

RUNS, FEWEST_RUNS, RUNS_FOR_A_TREND = 12, 4, 8  # in a period
MOST_PAIRS = 3000  # more say nothing new about the errors, as they share markets
CHUNK_NUMBERS = 300_000
# Runs' autocorrelation beyond that of passing gaps: from here premiums count as wandering, and here wholly.
WANDERING = (0.1, 0.3)


@dataclass(frozen=True)
class Runs:
    """Of one cell's dates. Those outside every period count as one period more."""

    periods: int
    owner: Indices  # each run's period
    averaging: Floats  # runs × dates; each row sums to 1

    @classmethod
    def of(cls, periods: Sequence[Mask], dated: Mask) -> "Runs":
        owners: list[int] = []
        members: list[Indices] = []
        for period, rows in enumerate([*periods, ~np.any(periods, axis=0)]):
            if len(dates := np.flatnonzero(rows & dated)):
                # Cells that have most of a period's dates share its runs, so that their errors line up.
                cut = np.flatnonzero(rows) if len(dates) >= max(0.7 * rows.sum(), 2 * RUNS) else dates
                parts = [
                    run[dated[run]] for run in np.array_split(cut, min(RUNS, len(cut))) if dated[run].any()
                ]
                owners, members = owners + [period] * len(parts), members + parts
        averaging = np.zeros((len(members), len(dated)))
        for run, dates in enumerate(members):
            averaging[run, dates] = 1 / len(dates)
        return cls(len(periods), np.array(owners, np.intp), averaging)

    @property
    def lengths(self) -> Floats:
        return (self.averaging > 0).sum(axis=1).astype(float)

    def covariance(self, root: float) -> Floats:
        """Of the runs' means of a first-order autoregression."""
        forward = self.averaging @ scipy.signal.lfilter([1], [1, -root], self.averaging, axis=1).T
        return forward + forward.T - self.averaging @ self.averaging.T

    def sums(
        self, sizes: Callable[[Indices, Indices], Floats], a: Indices, b: Indices
    ) -> tuple[Floats, Floats]:
        """Pairs × runs of totals and of counts. `sizes` gives pairs × dates, with NaN where there is none."""
        inside, step = 1.0 * (self.averaging.T > 0), max(CHUNK_NUMBERS // self.averaging.shape[1], 1)
        totals, counts = [], []
        for start in range(0, len(a), step):
            values = sizes(a[start : start + step], b[start : start + step])
            counts.append((values == values) @ inside)
            totals.append(np.fmax(values, 0) @ inside)
        return np.concatenate(totals), np.concatenate(counts)


def some_pairs(counted: Mask, logs: Floats) -> tuple[Indices, Indices]:
    """The two ends of the counted pairs, or of a fixed sample of them."""
    order = by_prices(logs)
    a, b = np.nonzero(np.triu(counted[np.ix_(order, order)], 1))
    kept = np.random.default_rng(0).permutation(len(a))[:MOST_PAIRS] if len(a) > MOST_PAIRS else slice(None)
    return order[a[kept]], order[b[kept]]


@dataclass(frozen=True)
class Errors:
    """Of each period's log level. Squared and summed, a row of `by_run` is a variance."""

    runs: Runs
    by_run: Floats  # periods × runs
    freedom: Floats  # of each period's runs; 0 if they are too few
    shared: Floats  # periods × periods: the correlation that persistence gives their means
    by_market: Floats  # periods × markets: how far the level would fall without each
    wandering: float  # from 0 to 1

    def scaled(self, factors: Floats, less: "Errors | None" = None) -> "Errors":
        """Of each level times its factor or, with `less`, of its ratio to another level."""
        return replace(self, by_run=factors[:, None] * (self.by_run - (0 if less is None else less.by_run)))

    def variance(self, parts: Floats) -> tuple[float, float]:
        """With Student's 97.5% point for it, by Satterthwaite's degrees of freedom."""
        each = np.bincount(self.runs.owner, parts**2, len(self.freedom))
        freedom = each.sum() ** 2 / max((each**2 / np.maximum(self.freedom, 1)).sum(), 1e-300)
        return float(each.sum()), float(scipy.special.stdtrit(max(freedom, 1), 0.975))

    def margin(self, period: int) -> float:
        variance, quantile = self.variance(self.by_run[period])
        # A market's usual gaps are partly this period's own, which hides that share of its wandering.
        hidden = min(self.runs.lengths[self.runs.owner == period].sum() / self.runs.lengths.sum(), 0.8)
        wandering = self._for_wandering(self.by_market[period]) / (1 - hidden)
        return float(np.sqrt(quantile**2 * variance + wandering)) if self.freedom[period] else np.nan

    def margin_of_change(self, period: int) -> float:
        """From the base."""
        parts = self.by_run[period] - self.by_run[0]
        variance, quantile = self.variance(parts)
        own = [np.linalg.norm(parts[self.runs.owner == owner]) for owner in (0, period)]
        variance -= 2 * self.shared[0, period] * own[0] * own[1]
        return float(
            np.sqrt(quantile**2 * variance + self._for_wandering(self.by_market[period] - self.by_market[0]))
        )

    def _for_wandering(self, effects: Floats) -> float:
        """A squared margin. Wandering outlasts any run, and shows in how markets differ: a jackknife."""
        if (count := np.count_nonzero(effects)) < 3:
            return 0.0
        return float(
            self.wandering
            * scipy.special.stdtrit(count - 1, 0.975) ** 2
            * (1 - 1 / count)
            * effects
            @ effects
        )

    @property
    def swaying(self) -> tuple[int, ...]:
        effects = np.abs(self.by_market[1:] - self.by_market[0]).max(axis=0, initial=0)
        return (int(effects.argmax()),) * bool(effects.any())

    def by_date(self, parts: Floats) -> Floats:
        """Spread over each run's dates, keeping the sum of squares."""
        return parts @ np.sqrt(self.runs.averaging)


def errors_of(
    totals: Floats, counts: Floats, ends: tuple[Indices, Indices], runs: Runs, root: float | None = None
) -> Errors:
    """From pairs × runs, by the influence function of the fit a_pair · d_run.

    With a `root`, the sizes are gaps: they persist, every date weighs the same, and premiums may wander.
    """
    by_pair = totals.sum(axis=1)
    level = date_levels(by_pair, totals.sum(axis=0), lambda d: counts @ d, lambda a: a @ counts, sweeps=60)
    usual = ratio(by_pair, counts @ level)
    fitted = counts * np.outer(usual, level)
    residuals = totals - fitted
    weights = (usual @ counts if root is None else runs.lengths) * (level > 0)
    weights = weights * (runs.owner == np.arange(runs.periods + 1)[:, None])
    weights = ratio(weights, weights.sum(axis=1, keepdims=True))
    shares = ratio(weights * level, (weights @ level)[:, None])[:-1]

    # What a residual does to a level through its pair's usual size, which ties one sample to the next.
    within = ratio(fitted, by_pair[:, None])
    composition = ratio(usual, usual.sum())
    curvature = np.diag(fitted.sum(axis=0)) - fitted.T @ within
    of_runs = (shares - composition @ within) @ np.linalg.pinv(curvature, 1e-10, hermitian=True)
    of_pairs = ratio(composition, by_pair) - of_runs @ within.T
    by_run = of_pairs @ residuals

    covariance, freedom = runs.covariance(root or 0), np.zeros(runs.periods + 1)
    time = runs.averaging @ np.arange(runs.averaging.shape[1])
    for period, weight in enumerate(weights):
        own = np.flatnonzero(weight)
        if len(own) < FEWEST_RUNS:
            continue
        terms = np.vander(time[own] - time[own].mean(), 1 + (len(own) >= RUNS_FOR_A_TREND))
        about_trend = (
            np.eye(len(own)) - terms @ np.linalg.pinv(terms * weight[own, None] ** 0.5) * weight[own] ** 0.5
        )
        among, parts = covariance[np.ix_(own, own)], weight[own, None] * about_trend
        expected = parts @ among @ parts.T
        if period < runs.periods:
            by_run[period, own] += parts @ level[own] / (weight @ level)
        by_run[:, own] *= np.sqrt(weight[own] @ among @ weight[own] / np.trace(expected))
        freedom[period] = np.trace(expected) ** 2 / (expected**2).sum()
    together = weights @ covariance @ weights.T
    shared = ratio(together, np.sqrt(np.outer(together.diagonal(), together.diagonal())))

    pairs = np.tile(np.arange(len(totals)), 2)
    touches = scipy.sparse.csr_array((np.ones(len(pairs)), (np.concatenate(ends), pairs)))
    own_residuals, own_fitted = touches @ residuals, touches @ fitted
    leverage = np.minimum(ratio(own_fitted.sum(axis=1), fitted.sum()), 0.75)
    by_market = of_runs @ own_residuals.T / (1 - leverage)
    wandering = (
        0.0
        if root is None
        else _wandering(ratio(own_residuals, own_fitted), own_fitted > 0, runs, covariance)
    )
    return Errors(runs, by_run, freedom, shared, by_market, wandering)


def _wandering(departures: Floats, seen: Mask, runs: Runs, covariance: Floats) -> float:
    """Whether markets' departures from their usual gaps outlast a run by more than passing gaps would.

    Von Neumann's ratio, of squared steps to squared deviations within periods, is set against its mean.
    """
    found, expected, freedom = np.zeros(2), np.zeros(2), 0
    for period in np.unique(runs.owner):
        own = np.flatnonzero(runs.owner == period)
        values = departures[np.ix_(seen[:, own].all(axis=1), own)]
        if len(own) < FEWEST_RUNS or len(values) < 3:
            continue
        among = covariance[np.ix_(own, own)]
        operators = np.diff(np.eye(len(own)), axis=0), np.eye(len(own)) - 1 / len(own)
        sums = np.array([((values @ operator.T) ** 2).sum() for operator in operators])
        theory = np.array([np.trace(operator @ among @ operator.T) for operator in operators])
        if sums[1] > 1e-20:
            count = (len(values) - 1) * (len(own) - 1)
            found, expected = found + count * sums / sums[1], expected + count * theory / theory[1]
            freedom += count
    if not freedom:
        return 0.0
    excess = (expected[0] - found[0]) / found[1] / 2 - freedom**-0.5
    return float(np.interp(excess, WANDERING, (0, 1)))
