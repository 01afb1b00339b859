"""Unit-root tests with breaks, changes of persistence and explosive episodes.

A bootstrap of 19 draws gives an exact 5% test if the bootstrap is right, so size is measured with that few.
"""

import numpy as np

from benchmarks.calibration import Case, rejects
from benchmarks.calibration.histories import VOLATILITIES, autoregression, pick, season, shocks, spread
from engine.methods.breaks import changing_persistence, explosive, searches
from engine.methods.breaks.perron import perron_test
from engine.models.autoregression.wild import Simulation, without_seasons
from engine.numerics.critical_values import Outcome

DRAWS = 19


def series(observations_per_lag, longest=600):
    def settings(rng):
        length = spread(rng, searches.MIN_OBSERVATIONS, longest)
        most = min(length // observations_per_lag, searches.MOST_LAGS)
        return {
            "length": length,
            "lags": pick(rng, None, spread(rng, 0, most)),
            "seasonal": pick(rng, False, False, True),
            "volatility": pick(rng, *VOLATILITIES),
        }

    return settings


def recorded(rng, length, seasonal, volatility, root=1, added=0):
    seasons = np.arange(length) % 12 if seasonal else None
    y = autoregression(root, shocks(rng, (length,), volatility)) + season(rng, length, seasonal) + added
    return without_seasons(y, seasons), Simulation(int(rng.integers(2**31)), seasons, DRAWS)


def shifting(rng):
    return {**series(searches.OBSERVATIONS_PER_LAG)(rng), "shift": pick(rng, "level", "slope", "both")}


def with_breaks(rng, lags, shift, jump=0, **history):
    at = int(rng.uniform(0.3, 0.7) * history["length"])
    y, simulation = recorded(rng, **history, added=jump * (np.arange(history["length"]) >= at))
    found = [searches.break_test(test, y, shift, lags, simulation) for test in searches.SEARCHES]
    found.append(perron_test(y, at, shift, lags, simulation))
    return {one.outcome.test: rejects(one.outcome.p) for one in found}


def tabulated(rng):
    length = spread(rng, 40, 800)
    most = int(np.interp(length, *zip(*searches.SURFACES.most_lags.items(), strict=True)))
    return {"length": length, "lags": spread(rng, 0, most), "shift": pick(rng, "level", "slope", "both")}


def stored(rng, length, lags, shift):
    walks, found = autoregression(1, shocks(rng, (4, length))), {}
    for test in searches.SEARCHES:
        if shift != "slope" or not test.startswith("lee_strazicich"):
            quantiles = searches.SURFACES.values(f"{test} {shift}", length, lags)
            ratios = (searches.search(test, y, lags, shift)[0] for y in walks)
            found[test] = rejects([Outcome.from_quantiles(test, ratio, quantiles).p for ratio in ratios])
    return found


def stretches(rng):
    return {**series(changing_persistence.OBSERVATIONS_PER_LAG)(rng), "trend": pick(rng, "c", "ct")}


def regimes(rng, lags, trend, fades=False, **history):
    y, simulation = recorded(rng, **history)
    if fades:
        start, stop = len(y) // 4, 3 * len(y) // 4
        y[stop:] += y[start] - y[stop]
        y[start:stop] = y[start] + autoregression(0.3, shocks(rng, (stop - start,)))
    step = changing_persistence.m_test(y, trend, lags, simulation)
    return {step.outcome.test: rejects(step.outcome.p)}


def bubbles(rng, lags, peak=0, **history):
    time, length = np.arange(history["length"]), history["length"]
    end = 2 * length // 3
    y, simulation = recorded(rng, **history, added=peak * np.exp(20 * (time - end) / length) * (time <= end))
    scans = explosive.scan(y, lags, DRAWS, rng, simulation.seasons)
    return {name: rejects(scan.outcome.p) for name, scan in scans.items()}


def broken(rng):
    return {**shifting(rng), "lags": None, "shift": pick(rng, "level", "both")}


CASES = (
    Case("random walks", "size", shifting, with_breaks, 500),
    Case("stored surfaces", "size", tabulated, stored, 200),
    Case(
        "root 0.7 and a jump",
        "power",
        broken,
        lambda rng, **s: with_breaks(rng, **s, root=0.7, jump=0.3),
        50,
        floor=0.55,
    ),
    Case("no stretch fades", "size", stretches, regimes, 600),
    Case(
        "half of the series fades",
        "power",
        stretches,
        lambda rng, **s: regimes(rng, **s, fades=True),
        50,
        floor=0.55,
    ),
    Case("no bubble", "size", series(20, 400), bubbles, 500),
    Case("bubble", "power", series(20, 400), lambda rng, **s: bubbles(rng, **s, peak=2), 40, floor=0.4),
)
