"""Stretches in which shocks faded, by the M test of Leybourne, Kim and Taylor (2007)."""

from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from engine.methods.breaks import searches
from engine.methods.breaks.date_pairs import DatePairs, date_step
from engine.methods.breaks.running_sums import Rows, RunningSums, t_ratios
from engine.models.autoregression.dickey_fuller import Trend
from engine.models.autoregression.wild import Simulation, WildWalks
from engine.numerics.critical_values import Floats, NotEstimable, Outcome, Surfaces

# Only without lags: they leave the shortest windows so few rows that no smooth surface fits the tails.
SURFACES = Surfaces(searches.SURFACES.path, {40: 0, 800: 0})
DRAWS = 499
TEST = "leybourne_kim_taylor"
SHORTEST_SHARE = 0.2
LOCAL_ALTERNATIVE = -10.0
OBSERVATIONS_PER_LAG = 20


@dataclass(frozen=True)
class Step:
    """One application of the test to the slice `searched`; `found` is its most stationary slice."""

    searched: tuple[int, int]
    outcome: Outcome
    found: tuple[int, int] | None = None
    bootstrapped: bool = False


def _gls_ratios(sums: RunningSums, quasi: Floats, trend: Trend, first: Rows, last: Rows) -> Floats:
    """The DF-GLS t-ratio of y[first : last + 1]. `quasi` sums the quasi-differences, plain and timed."""
    rest, steps = -LOCAL_ALTERNATIVE / len(sums.y), 1.0 * (last - first)
    plain, timed = quasi.take(last, axis=1) - quasi.take(first, axis=1)
    # With s counted from `first`, the quasi-differenced terms are (1, 0), then (rest, 1 + rest·(s - 1)).
    cc, cy = 1 + steps * rest**2, sums.y[first] + rest * plain
    freedom = last - first - 2 * sums.lags - 1
    if trend == "c":
        window = sums.between(first + sums.lags, last, cy / cc)
        return t_ratios(window.block, window.cross, window.square, freedom)
    bent = rest * steps * (steps - 1)
    ct, tt = rest * (steps + bent / 2), steps + bent * (1 + rest * (2 * steps - 1) / 6)
    slope = (cc * (plain + rest * (timed - first * plain)) - ct * cy) / (cc * tt - ct**2)
    window = sums.between(first + sums.lags, last, (cy - ct * slope) / cc - slope * first, slope)
    lost, (a, b) = slope * (window.totals - slope * window.count / 2), sums.packed
    block, cross = window.block - lost[a] - lost[b], window.cross - slope * window.level
    return t_ratios(block, cross, window.square, freedom)


def windows(y: Floats, trend: Trend, lags: int) -> DatePairs:
    """Every window that holds a fifth of the series, each detrended on its own at 1 - 10/T."""
    sums, time = RunningSums(y, lags), np.arange(len(y) - 1)
    differences = sums.y[1:] - (1 + LOCAL_ALTERNATIVE / len(y)) * sums.y[:-1]
    quasi = np.pad(np.cumsum([differences, time * differences], axis=1), ((0, 0), (1, 0)))
    dates = np.unique([*range(0, len(y), date_step(len(y))), len(y) - 1])
    return DatePairs.among(
        partial(_gls_ratios, sums, quasi, trend), dates, int(SHORTEST_SHARE * len(y)), lags + 3
    )


def m_statistic(y: Floats, trend: Trend, lags: int) -> tuple[float, tuple[int, ...]]:
    """The lowest DF-GLS t-ratio over all windows, and that window's first and last observation."""
    return windows(y, trend, lags).lowest()


def m_test(y: Floats, trend: Trend, lags: int | None, simulation: Simulation, offset: int = 0) -> Step:
    """M is the lowest DF-GLS t-ratio over all windows that hold a fifth of the dates or more."""

    def of_walk(walk: Floats) -> float:
        return windows(
            walk, trend, searches.search_lags(walk, trend, lags, OBSERVATIONS_PER_LAG)
        ).nearly_lowest()

    searched = (offset, offset + len(y))
    try:
        chosen = searches.search_lags(y, trend, lags, OBSERVATIONS_PER_LAG)
        statistic, (first, last) = m_statistic(y, trend, chosen)
        walks, found = WildWalks(y, chosen, simulation), (offset + first, offset + last + 1)
        if walks.suits_tables and SURFACES.cover(len(y), chosen):
            quantiles = SURFACES.values(f"{TEST} {trend}", len(y), 0)
            return Step(
                searched, Outcome.from_quantiles(TEST, statistic, quantiles, nobs=len(y), lags=0), found
            )
        null = searches.bootstrap(of_walk, walks, simulation.draws or DRAWS)
        outcome = Outcome.from_draws(TEST, statistic, null, "left", nobs=len(y), lags=chosen)
    except NotEstimable as reason:
        return Step(searched, Outcome(TEST, status=str(reason)))
    return Step(searched, outcome, found, True)


def partition(y: Floats, trend: Trend, lags: int | None, simulation: Simulation) -> list[Step]:
    """Test the series; after each rejection, test what lies on either side. Steps come in date order."""

    def within(start: int, stop: int) -> list[Step]:
        seasons = None if simulation.seasons is None or stop - start < len(y) else simulation.seasons
        step = m_test(y[start:stop], trend, lags, replace(simulation, seasons=seasons), start)
        if not step.outcome.rejects or step.found is None:
            return [step]
        first, last = step.found
        return [
            *(within(start, first) if first > start else []),
            step,
            *(within(last, stop) if last < stop else []),
        ]

    return within(0, len(y))
