"""Panel convergence: the two fragmentation tests, and the intervals of regions and of single markets."""

from typing import Any

import numpy as np

from benchmarks.calibration import Case, covers, rejects
from benchmarks.calibration.histories import autoregression, panel_of, pick, season, shocks, spread, with_gaps
from engine.methods.panel_convergence import CONVERGENCE, PAIRWISE
from engine.models.mean_group.sample import Sample
from engine.models.mean_group.window_fit import fit_window


def settings(rng: np.random.Generator, most: int = 80, longest: int = 700) -> dict[str, Any]:
    length = spread(rng, 36, longest)
    return {
        "markets": spread(rng, 2, most),
        "length": length,
        "lags": min(pick(rng, 0, 0, 1, 2, 4, 8, 13), length // 25),
        "seasonal": pick(rng, False, False, length > 70),
        "gaps": pick(rng, 0, 0.05, 0.15),
        "level": pick(rng, 0.5, 0.9, 1, 1),
    }


def with_root(rng: np.random.Generator, most: int = 80) -> dict[str, Any]:
    return settings(rng, most) | {"root": pick(rng, 0.4, 0.7, 0.8, 0.9, 0.95, 0.98)}


def prices(rng: np.random.Generator, root: float, s: dict[str, Any]) -> np.ndarray:
    own = autoregression(root, shocks(rng, (s["markets"], s["length"])))
    common = autoregression(s["level"], shocks(rng, (1, s["length"]))) + season(
        rng, s["length"], s["seasonal"]
    )
    return with_gaps(rng, own * rng.uniform(0.7, 1.3, (s["markets"], 1)) + common, s["gaps"])


def intervals(rng: np.random.Generator, root: float, **s: Any) -> dict[str, Any]:
    fit = fit_window(Sample(prices(rng, root, s), np.arange(s["length"]) % 12 * s["seasonal"], s["lags"], 30))
    return {
        "region": covers(fit.row["beta_low"], root - 1, fit.row["beta_high"]),
        "one market": covers(fit.markets["beta_low"][:2], root - 1, fit.markets["beta_high"][:2]),
    }


def of_pairs(rng: np.random.Generator, root: float, **s: Any) -> dict[str, Any]:
    panel = panel_of(prices(rng, root, s))
    row = PAIRWISE.run(panel, window="all", lags=s["lags"], seasonal=s["seasonal"]).table.iloc[0]
    return {"pairs": covers(row.beta_low, root - 1, row.beta_high)}


def tests(rng: np.random.Generator, **s: Any) -> dict[str, Any]:
    chosen = {"lags": s["lags"], "seasonal": s["seasonal"], "seed": int(rng.integers(10**6))}
    row = CONVERGENCE.run(panel_of(prices(rng, 1, s)), window="all", replications=219, **chosen).table.iloc[0]
    return {"CIPS": rejects(row.cips_p), "non-linear": rejects(row.ncips_p)}


CASES = (
    Case("half-life intervals", "coverage", with_root, intervals, 1500),
    Case("pairwise intervals", "coverage", lambda rng: with_root(rng, 20), of_pairs, 400),
    Case("fragmentation", "size", lambda rng: settings(rng, 20, 300), tests, 400),
)
