"""Explosive episodes, by right-tailed ADF tests (Phillips and Yu 2011; Phillips, Shi and Yu 2015)."""

import math
from dataclasses import dataclass
from typing import Literal, get_args

import numpy as np

from engine.core.progress import report
from engine.methods.breaks.date_pairs import DatePairs, date_step
from engine.methods.breaks.running_sums import Rows, RunningSums, t_ratios
from engine.methods.breaks.searches import search_lags
from engine.models.autoregression.dickey_fuller import dickey_fuller_rows, without
from engine.models.autoregression.wild import Seasons, without_seasons
from engine.models.series import runs
from engine.numerics.bootstrap import wild_signs
from engine.numerics.critical_values import Floats, NotEstimable, Outcome

Recursion = Literal["phillips_yu", "phillips_shi_yu"]  # windows from the first date only, or from any
RECURSIONS: tuple[Recursion, ...] = get_args(Recursion)


@dataclass(frozen=True, eq=False)
class Scan:
    """The test, and for each date the statistic of windows that end there and its 95% threshold."""

    outcome: Outcome
    statistics: Floats
    thresholds: Floats

    def episodes(self, shortest: int) -> list[tuple[int, int]]:
        """Slices above the threshold whose peak also passes the whole-series critical value.

        Without the second condition, one date in twenty of any random walk would be called explosive.
        """
        return [
            (start, stop)
            for start, stop in runs(self.statistics > self.thresholds)
            if stop - start >= shortest and self.statistics[start:stop].max() > self.outcome.critical_5
        ]


def shortest_window(length: int) -> int:
    return int(length * (0.01 + 1.8 / math.sqrt(length)))


def recursive_statistics(y: Floats, lags: int, step: int = 1) -> Floats:
    """A row for each of RECURSIONS, and a column for each last observation; -inf where there is no window.

    Windows start every `step` periods.
    """
    sums, apart = RunningSums(y, lags), max(shortest_window(len(y)), 2 * lags + 8) - 1

    def ratios(first: Rows, last: Rows) -> Floats:
        window = sums.between(first + lags, last)
        return t_ratios(
            window.block, window.cross, window.square, window.count - lags - 2, [window.constant()]
        )

    windows = DatePairs(ratios, np.arange(0, len(y) - apart, step), np.arange(apart, len(y)), apart, lags + 3)
    largest = np.full((2, len(y)), -np.inf)
    for first, last, found in windows.batches():
        largest[1, last] = np.fmax(largest[1, last], np.fmax.reduce(found))
        if not first[0]:
            largest[0, last] = np.fmax(found[0], -np.inf)
    return largest


def explosive_lags(y: Floats, lags: int | None) -> int:
    """Few lags are chosen, because the shortest windows cannot carry many."""
    chosen = search_lags(y, "c", lags, 20)
    return chosen if lags is not None else min(chosen, shortest_window(len(y)) // 4, 3)


def scan(
    y: Floats, lags: int | None, draws: int, rng: np.random.Generator, seasons: Seasons = None
) -> dict[Recursion, Scan]:
    """Critical values come from a wild bootstrap, so that a turbulent decade is not taken for a bubble.

    It flips the signs of the changes' residuals at random (Harvey, Leybourne, Sollis and Taylor 2016).
    """
    lags = explosive_lags(y, lags)
    observed = recursive_statistics(y, lags)
    if not np.isfinite(observed).any(axis=1).all():
        raise NotEstimable("prices change too seldom or too regularly")
    rows = dickey_fuller_rows(y, lags)
    residuals = without(rows[:lags].T, rows[-1])
    shocks = np.concatenate([[0], np.diff(y)[:lags], residuals])
    null = np.empty((draws, *observed.shape), np.float32)
    for draw in range(draws):
        if draw % 20 == 0:
            report(draw / draws, "Simulating series without bubbles")
        walk = without_seasons((wild_signs(rng, shocks.shape) * shocks).cumsum(), seasons)
        null[draw] = recursive_statistics(walk, lags, date_step(len(y)))
    thresholds = np.quantile(null, 0.95, axis=0, method="higher").astype(float)
    shown = np.where(np.isfinite([observed, thresholds]), [observed, thresholds], np.nan)
    return {
        name: Scan(
            Outcome.from_draws(
                name, observed[i].max(), null[:, i].max(axis=1).astype(float), "right", nobs=len(y), lags=lags
            ),
            *shown[:, i],
        )
        for i, name in enumerate(RECURSIONS)
    }
