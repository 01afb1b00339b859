"""The pair model's intervals, its test of a gap that never closes, and a pair's noise-robust interval."""

from typing import Any

import numpy as np

from benchmarks.calibration import Case, covers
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
from engine.errors import InputError
from engine.methods.pairs import PAIR_DETAIL
from engine.methods.robustness import SUMMARY
from engine.models.adjustment.speed import pair_speeds
from engine.models.pair_model.dynamics import geometric_half_life
from engine.models.pair_model.fits import PairModel, fit_pairs
from engine.models.pair_model.intervals import DICKEY_FULLER_5
from engine.numerics.half_life import half_life
from engine.panel import Panel

PAIRS = np.arange(40).reshape(-1, 2)


def settings(rng: np.random.Generator) -> dict[str, Any]:
    length = spread(rng, 40, 1500)
    return {
        "length": length,
        "lags": min(pick(rng, 0, 0, 1, 2, 4, 13), length // 30),
        "seasonal": pick(rng, False, False, length > 70),
        "gaps": pick(rng, 0, 0.05, 0.15),
    }


def with_root(rng: np.random.Generator) -> dict[str, Any]:
    return settings(rng) | {"root": pick(rng, 0.6, 0.75, 0.85, 0.9, 0.95, 0.98)}


def prices(rng: np.random.Generator, markets: int, root: float, s: dict[str, Any]) -> Panel:
    shape, volatility = (markets, s["length"]), s.get("volatility", "steady")
    own = autoregression(root, shocks(rng, shape, volatility)) + s.get("noise", 0) * shocks(rng, shape)
    common = shocks(rng, (1, s["length"])).cumsum() + season(rng, s["length"], s["seasonal"])
    return panel_of(with_gaps(rng, own + common, s["gaps"]))


def quick(rng: np.random.Generator, root: float, **s: Any) -> dict[str, Any]:
    model = PairModel(s["lags"], s["seasonal"])
    fits = fit_pairs(prices(rng, PAIRS.size, root, s), PAIRS, model, intervals=True)[0]
    if root == 1:
        return {"closes": np.where(fits.estimated, fits.t_ratio < DICKEY_FULLER_5, np.nan)}
    return {"quick": covers(fits.half_life_low, geometric_half_life(np.array(root)), fits.half_life_high)}


def resampled(rng: np.random.Generator, root: float, **s: Any) -> dict[str, Any]:
    chosen = {"lags": s["lags"], "seasonal": s["seasonal"], "horizon": 2, "draws": 199}
    row = PAIR_DETAIL.run(prices(rng, 2, root, s), **chosen).table.iloc[0]
    limits = row.get("bootstrap_low", np.nan), row.get("bootstrap_high", np.nan)
    return {"bootstrap": covers(limits[0], geometric_half_life(np.array(root)), limits[1])}


def median_pair(rng: np.random.Generator, root: float, **s: Any) -> dict[str, Any]:
    chosen = {"lags": s["lags"], "seasonal": s["seasonal"], "draws": 199}
    try:
        table = SUMMARY.run(prices(rng, pick(rng, 2, 6, 12), root, s), **chosen).table[1:]
    except InputError:
        return {}
    truth = geometric_half_life(np.array(root))
    return dict(zip(table.estimator, covers(table.low, truth, table.high), strict=True))


def robust(rng: np.random.Generator, root: float, **s: Any) -> dict[str, Any]:
    low, high = np.array(
        [(one.low, one.high) for one in pair_speeds(prices(rng, PAIRS.size, root, s), PAIRS)]
    ).T
    return {"noise-robust": covers(low, half_life(root), high)}


def unsteady(rng: np.random.Generator) -> dict[str, Any]:
    return with_root(rng) | {"volatility": pick(rng, *VOLATILITIES)}


CASES = (
    Case("all pairs", "coverage", with_root, quick, 300),
    Case("never closing", "size", lambda rng: settings(rng) | {"root": 1}, quick, 150),
    Case("one pair", "coverage", unsteady, resampled, 400),
    Case("median pair", "coverage", with_root, median_pair, 300),
    Case(
        "with noise",
        "coverage",
        lambda rng: unsteady(rng) | {"noise": pick(rng, 0, 1), "lags": 0},
        robust,
        150,
    ),
)
