"""The intervals of the direct measures of persistence, and the test for a cycle."""

import numpy as np

from benchmarks.calibration import Case, covers, rejects
from benchmarks.calibration.histories import autoregression, panel_of, pick, shocks, spread, with_gaps
from engine.methods.persistence import LONG_MEMORY, STRUCTURAL
from engine.methods.persistence.cochrane import MIN_OBSERVATIONS, at_horizon, usual_horizon
from engine.methods.persistence.half_life import half_life, halving_times
from engine.methods.persistence.spectrum import spectrum
from engine.models.autoregression.battery import library_test
from engine.models.autoregression.stationarity import DETECTABLE
from engine.numerics.critical_values import NotEstimable


def horizons(rng):
    return {
        "length": spread(rng, MIN_OBSERVATIONS, 2000),
        "root": pick(rng, 0, 0.5, 0.8, 0.95, 1),
        "horizon": pick(rng, 0.3, 1, 1),  # as a share of the usual one
        "noise": pick(rng, 0, 0, 1),
    }


def cochrane(rng, length, root, horizon, noise):
    k, (true, errors) = max(2, round(horizon * usual_horizon(length))), shocks(rng, (2, 10, length))
    over_k, over_1 = (2 * np.sum(root ** np.arange(n)) / (1 + root) + 2 * noise**2 for n in (k, 1))
    found = [at_horizon(y, k) for y in autoregression(root, true) + noise * errors]
    return {"band": [covers(one["low"], over_k / (k * over_1), one["high"]) for one in found]}


def fading(rng):
    """`reach` is 1 for the slowest fading that the ADF test detects, beyond which no half-life is given."""
    return {
        "length": spread(rng, 40, 2000),
        "lags": pick(rng, None, 0, 2),
        "trend": pick(rng, "c", "ct"),
        "reach": pick(rng, 0.2, 0.5, 1),
        "volatility": pick(rng, "steady", "rising", "spells"),
    }


def halving(rng, length, lags, trend, reach, volatility):
    root, found = max(1 - DETECTABLE[trend] / (reach * length), 0), np.full(6, np.nan)
    truth = halving_times(np.array([[root - 1]]), length)[0]
    for index, y in enumerate(autoregression(root, shocks(rng, (6, length), volatility))):
        if (adf := library_test("adf", y, trend, lags)).rejects:
            try:
                _, low, high = half_life(y, trend, adf.lags, rng)
            except NotEstimable:
                continue
            found[index] = covers(low, truth, high)
    return {"interval": found}


def memories(rng):
    d, root = pick(rng, (0, 0), (0, 0.5), (0, 0.8), (0.3, 0), (0.7, 0), (1, 0), (1, 0.3))
    return {"length": spread(rng, 50, 1500), "d": d, "root": root, "trend": pick(rng, "c", "ct")}


def memory(rng, length, d, root, trend):
    weights = np.cumprod([1, *((np.arange(length - 1) + d) / np.arange(1, length))])
    y = np.convolve(weights, autoregression(root, shocks(rng, (length,))))[:length]
    tables = LONG_MEMORY.run(panel_of(y), trend=trend).tables
    rows = {row.estimator: row for row in tables["memory"].itertuples()}
    rows["beside_fading"] = tables["beside_fading"].iloc[0]
    return {name: covers(row.low, d, row.high) for name, row in rows.items()}


def no_cycle(rng):
    return {"length": spread(rng, 40, 600), "root": pick(rng, 0.3, 0.8, 1), "noise": pick(rng, 0, 0, 1)}


def cycle(rng, length, root, noise, wave=0):
    true, errors = shocks(rng, (2, length))
    y = autoregression(root, true) + noise * errors + wave * np.sin(2 * np.pi * np.arange(length) / 9)
    return {"dominant_cycle": rejects(spectrum(y, rng).outcome.p)}


def noisy_trend(rng):
    return {"length": spread(rng, 40, 300), "noise": pick(rng, 1, 3), "gaps": pick(rng, 0, 0.15)}


def structural(rng, length, noise, gaps):
    true, errors = shocks(rng, (2, length))
    logs = true.cumsum() + noise * errors
    logs[1:-1] = with_gaps(rng, logs[1:-1], gaps)
    parts = STRUCTURAL.run(panel_of(logs, "annual"), cycle=False, interventions=False).table
    if "trend_low" not in parts:
        return {}
    return {"band": covers(parts.trend_low, true.cumsum(), parts.trend_high)[:: length // 4]}


CASES = (
    Case("cochrane", "coverage", horizons, cochrane, 200),
    Case("half-life", "coverage", fading, halving, 150),
    Case("fractional d", "coverage", memories, memory, 300),
    Case("no cycle", "size", no_cycle, cycle, 600),
    Case(
        "wave of 1.5 shocks", "power", no_cycle, lambda rng, **s: cycle(rng, **s, wave=0.075), 60, floor=0.7
    ),
    Case("structural trend", "coverage", noisy_trend, structural, 100),
)
