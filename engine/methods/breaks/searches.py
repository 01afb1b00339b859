"""Unit-root tests that search for their break dates.

A break is given as the index of the first observation of the new regime.
"""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from engine.methods.breaks.break_ratios import RAMPS, DummyRatios, LmRatios, Shift
from engine.methods.breaks.date_pairs import DatePairs, date_step, lowest
from engine.methods.breaks.running_sums import Rows
from engine.models.autoregression.dickey_fuller import Trend, check_series, choose_lags
from engine.models.autoregression.wild import Simulation, WildWalks
from engine.numerics.critical_values import Floats, NotEstimable, Outcome, Surfaces, need

# Written by engine.methods.breaks.tabulate.
SURFACES = Surfaces(Path(__file__).with_name("surfaces.json"), {40: 4, 100: 10, 200: 12, 400: 6, 800: 0})
OBSERVATIONS_PER_LAG, OBSERVATIONS_PER_CHOSEN_LAG = 6, 10
DRAWS = 199
MIN_OBSERVATIONS, MAX_OBSERVATIONS = 40, 20_000
MOST_LAGS, MOST_CHOSEN_LAGS = 24, 12
# Each test's number of breaks, and the least share of the series that a regime holds.
SEARCHES = {
    "zivot_andrews": (1, 0.15),
    "lumsdaine_papell": (2, 0.10),
    "lee_strazicich_1": (1, 0.10),
    "lee_strazicich_2": (2, 0.10),
}


@dataclass(frozen=True)
class BreakTest:
    outcome: Outcome
    breaks: tuple[int, ...] = ()
    bootstrapped: bool = False


def search_lags(y: Floats, trend: Trend, lags: int | None, observations_per_lag: int) -> int:
    """Check that a series can be searched. Lags not given are chosen once, by BIC and without breaks."""
    check_series(y, MIN_OBSERVATIONS)
    if len(y) > MAX_OBSERVATIONS:
        raise NotEstimable(f"takes at most {MAX_OBSERVATIONS:,} observations: choose a lower frequency")
    if lags is None:
        most = len(y) // max(observations_per_lag, OBSERVATIONS_PER_CHOSEN_LAG)
        return choose_lags(y, trend, min(MOST_CHOSEN_LAGS, most), "bic")
    if lags > MOST_LAGS:
        raise NotEstimable(f"takes at most {MOST_LAGS} lags")
    need(len(y), observations_per_lag * lags, f"for {lags} lags")
    return lags


def bootstrap(statistic: Callable[[Floats], float], walks: WildWalks, draws: int) -> Floats:
    """The statistic of each wild walk; NaN for one that moves too seldom."""
    found = np.full(draws, np.nan)
    for start in range(0, draws, 25):
        for draw, walk in enumerate(walks.draw(min(25, draws - start)), start):
            with suppress(NotEstimable):
                found[draw] = statistic(walk)
    return found


def break_dates(test: str, length: int, lags: int) -> tuple[Rows, int]:
    """The dates at which a break may fall, and the shortest regime."""
    breaks, share = SEARCHES[test]
    shortest = max(int(length * share), lags + 3)
    return np.arange(shortest + 1, length - shortest + 1, date_step(length) if breaks == 2 else 1), shortest


def search(
    test: str, y: Floats, lags: int, shift: Shift, quick: bool = False
) -> tuple[float, tuple[int, ...]]:
    """The lowest t-ratio over all admissible breaks, and unless `quick` the breaks that give it."""
    ratios = LmRatios(y, lags, shift) if test.startswith("lee_strazicich") else DummyRatios(y, lags, shift)
    dates, shortest = break_dates(test, len(y), lags)
    if SEARCHES[test][0] == 1:
        statistic, best = lowest(ratios(dates))
        return statistic, (int(dates[best]),)
    pairs = DatePairs.among(ratios, dates, shortest, ratios.variables)
    return (pairs.nearly_lowest(), ()) if quick else pairs.lowest()


def break_test(test: str, y: Floats, shift: Shift, lags: int | None, simulation: Simulation) -> BreakTest:
    """One of SEARCHES on an unbroken series."""

    def of_walk(walk: Floats) -> float:
        return search(test, walk, search_lags(walk, "ct", lags, OBSERVATIONS_PER_LAG), shift, quick=True)[0]

    try:
        chosen = search_lags(y, "ct", lags, OBSERVATIONS_PER_LAG)
        statistic, breaks = search(test, y, chosen, shift)
        walks, facts = WildWalks(y, chosen, simulation), {"nobs": len(y) - 1 - chosen, "lags": chosen}
        if walks.suits_tables and SURFACES.cover(len(y), chosen):
            quantiles = SURFACES.values(f"{test} {shift}", len(y), chosen)
            return BreakTest(Outcome.from_quantiles(test, statistic, quantiles, **facts), breaks)
        null = bootstrap(of_walk, walks, simulation.draws or DRAWS)
        return BreakTest(Outcome.from_draws(test, statistic, null, "left", **facts), breaks, True)
    except NotEstimable as reason:
        return BreakTest(Outcome(test, status=str(reason)))


def break_terms(length: int, breaks: tuple[int, ...], shift: Shift) -> Floats:
    """Columns: a constant, a trend in periods, then each break's step or ramp or both."""
    time = np.arange(length, dtype=float)
    dummies = [np.maximum(time - at + 1, 0) if ramp else time >= at for at in breaks for ramp in RAMPS[shift]]
    return np.column_stack([np.ones(length), time, *dummies])
