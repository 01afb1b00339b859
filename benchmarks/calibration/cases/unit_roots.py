"""Unit-root tests of single series and of panels."""

import numpy as np

from benchmarks.calibration import Case, rejects
from benchmarks.calibration.histories import (
    VOLATILITIES,
    autoregression,
    panel_of,
    pick,
    season,
    shocks,
    spread,
    with_gaps,
)
from engine.methods.unit_roots import PANEL_UNIT_ROOTS, UNIT_ROOTS
from engine.models.recording_noise import NoisyWalks


def one_series(rng):
    length = spread(rng, 20, 5000)
    return {
        "length": length,
        "lags": pick(rng, None, spread(rng, 0, min(60, (length - 10) // 2))),
        "trend": pick(rng, "c", "ct"),
        "seasonal": length >= 36 and pick(rng, False, False, True),
        "gap": pick(rng, False, True),
    }


def battery(rng, root, length, gap, **settings):
    """With a gap, the stretch that is tested follows a shorter one."""
    total = length + 10 * gap
    logs = autoregression(root, shocks(rng, (12, total))) + season(rng, total, settings["seasonal"])
    logs[:, 9] += np.nan if gap else 0
    table = UNIT_ROOTS.run(panel_of(logs), **settings).table
    return {test: rejects(rows.p) for test, rows in table.groupby("test", sort=False)}


def walks(rng, **settings):
    return {test: found for test, found in battery(rng, 1, **settings).items() if test != "kpss"}


def only_kpss(rng, gap=False, seasonal=False, **settings):
    return {"kpss": battery(rng, gap=gap, seasonal=seasonal, **settings)["kpss"]}


def stationary(rng):
    return {**one_series(rng), "length": spread(rng, 130, 1000), "lags": None, "root": pick(rng, 0, 0.3, 0.8)}


def badly_recorded(rng):
    return {
        "length": spread(rng, 40, 2000),
        "noise": pick(rng, 0, 0.5, 1, 1.5),
        "gaps": pick(rng, 0, 0.1),
        "trend": pick(rng, False, True),
        "volatility": pick(rng, *VOLATILITIES),
    }


def noisy(rng, length, noise, gaps, trend, volatility, root=1):
    true, errors = shocks(rng, (2, 20, length), volatility)
    logs = with_gaps(rng, autoregression(root, true) + noise * errors, gaps)
    test = NoisyWalks(length, int(rng.integers(2**31)))
    return {"noisy_walk": rejects([test.p(y, trend) for y in logs])}


def slow(rng):
    length = spread(rng, 50, 1000)
    return {
        "length": length,
        "trend": pick(rng, "c", "ct"),
        "root": pick(rng, 0, 0.5, round(1 - 24 / length, 2)),
    }


def many_series(rng):
    length = spread(rng, 36, 400)
    return {
        "length": length,
        "markets": spread(rng, 2, 20),
        "lags": pick(rng, None, spread(rng, 0, min(length // 10, 12))),
        "trend": pick(rng, "c", "ct"),
        "seasonal": pick(rng, False, False, True),
        "shared": pick(rng, 0, 1.5),
        "ragged": pick(rng, False, True),
    }


def pooled(rng, length, markets, shared, ragged, root=1, **settings):
    total = length + length // 2 * ragged
    logs = autoregression(root, shocks(rng, (markets, total)) + shared * shocks(rng, (total,)))
    logs[np.arange(total) < rng.integers(0, total - length + 1, (markets, 1))] = np.nan
    panel = panel_of(logs + season(rng, total, settings["seasonal"]))
    table = PANEL_UNIT_ROOTS.run(panel, draws=99, seed=int(rng.integers(2**31)), **settings).table
    return {row.test: rejects(row.p) for row in table.itertuples() if (row.test == "hadri") == (root < 0.9)}


CASES = (
    Case("random walks", "size", one_series, walks, 160),
    Case("stationary series", "size", stationary, only_kpss, 60),
    Case("noisy walks", "size", badly_recorded, noisy, 200),
    Case(
        "noisy, root 0.8", "power", badly_recorded, lambda rng, **s: noisy(rng, **s, root=0.8), 40, floor=0.7
    ),
    Case("slow fading", "size", slow, only_kpss, 100),
    Case(
        "kpss, random walks", "power", slow, lambda rng, **s: only_kpss(rng, **s | {"root": 1}), 30, floor=0.3
    ),
    Case("pooled walks", "size", many_series, pooled, 400),
    Case(
        "pooled stationary",
        "size",
        lambda rng: {**many_series(rng), "root": pick(rng, 0, 0.5, 0.8)},
        pooled,
        200,
    ),
    Case(
        "pooled, root 0.9", "power", many_series, lambda rng, **s: pooled(rng, **s, root=0.9), 40, floor=0.33
    ),
)
