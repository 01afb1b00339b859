"""Least squares with pair and period effects, and clustered standard errors."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from engine.core.result import OK
from engine.numerics.common_level import CommonLevel, Floats, Mask

ABSORBED = "it never changes, or changes alike for all pairs, so pair and period effects absorb it"
REDUNDANT = "it repeats the covariates before it"
TOO_FEW = "too few estimates: this needs several pairs that are each measured in at least two periods"


@dataclass(frozen=True)
class FixedEffectsFit:
    used: Mask  # pairs × periods
    coefficients: Floats
    se: Floats  # clustered by pair
    se_markets: Floats  # allowing also for pairs that share a market
    markets: int
    r2_within: float
    status: list[str]  # of each covariate
    freedom: Floats | float = np.nan  # of a covariate whose errors do not come from the pairs

    @property
    def pairs(self) -> int:
        return int(self.used.any(axis=1).sum())

    @property
    def periods(self) -> int:
        return int(self.used.any(axis=0).sum())


def fit_fixed_effects(y: Floats, x: Floats, pairs: NDArray[np.int64]) -> FixedEffectsFit:
    """`y` is pairs × periods and `x` pairs × periods × covariates. Cells that are not finite are left out.

    The covariance is `G/(G-1) · (n-1)/(n-k-T) · B (Σ_g s_g s_g') B`, with `B = (X'X)⁻¹` and `s_g` the sum of
    pair g's scores, for G pairs, k covariates and T periods: that of Stata's `xtreg, fe vce(cluster)` with
    period dummies. `se_markets` adds `s_g s_h'` for every two pairs with a market in common (Aronow, Samii
    and Assenova 2015), and is never taken smaller than `se`.
    """
    used = _without_singletons(np.isfinite(y) & np.isfinite(x).all(axis=2))
    coefficients, se, se_markets = np.full((3, x.shape[2]), np.nan)
    active, dated = used.any(axis=1), used.any(axis=0)
    markets = len(np.unique(pairs[active]))
    count, clusters = int(used.sum()), int(active.sum())
    unfitted = FixedEffectsFit(used, coefficients, se, se_markets, markets, np.nan, [TOO_FEW] * x.shape[2])
    if clusters < 3:
        return unfitted

    seen = used[np.ix_(active, dated)]
    raw = np.where(seen[..., None], np.dstack([x, y])[np.ix_(active, dated)], 0)
    raw = (raw - raw[seen][0]) * seen[..., None]  # a constant becomes exactly zero
    within = (raw - CommonLevel(seen).level(raw)) * seen[..., None]
    within = (within - (within.sum(axis=1) / seen.sum(axis=1)[:, None])[:, None]) * seen[..., None]
    design, outcome = within[seen][:, :-1], within[seen][:, -1]
    status = identified(design, np.linalg.norm(raw[seen][:, :-1], axis=0))
    kept = np.flatnonzero(np.array(status) == OK)
    if not len(kept):
        return FixedEffectsFit(used, coefficients, se, se_markets, markets, np.nan, status)
    scale = np.linalg.norm(design[:, kept], axis=0)
    design = design[:, kept] / scale
    slopes = np.linalg.lstsq(design, outcome)[0]
    residuals = outcome - design @ slopes
    if clusters <= len(kept) + 1 or residuals @ residuals <= 1e-18 * (raw[..., -1] ** 2).sum():
        return unfitted

    influence = np.zeros((clusters, len(kept)))
    np.add.at(influence, np.nonzero(seen)[0], design * residuals[:, None])
    influence = influence @ np.linalg.inv(design.T @ design) / scale
    by_market = np.zeros((pairs.max() + 1, len(kept)))
    for side in pairs[active].T:
        np.add.at(by_market, side, influence)
    alone = (influence**2).sum(axis=0)
    shared = ((by_market**2).sum(axis=0) - alone) * markets / (markets - 1)
    alone *= clusters / (clusters - 1)
    correction = (count - 1) / (count - len(kept) - dated.sum())
    coefficients[kept] = slopes / scale
    se[kept], se_markets[kept] = np.sqrt(correction * alone), np.sqrt(correction * np.maximum(alone, shared))
    r2 = 1 - float(residuals @ residuals / (outcome @ outcome))
    return FixedEffectsFit(used, coefficients, se, se_markets, markets, r2, status)


def _without_singletons(used: Mask) -> Mask:
    """A pair or period with one observation is fitted exactly, and would only inflate the sample size."""
    while True:
        kept = used & (used.sum(axis=1) > 1)[:, None] & (used.sum(axis=0) > 1)
        if kept.sum() == used.sum():
            return kept
        used = kept


def identified(design: Floats, sizes: Floats) -> list[str]:
    status: list[str] = []
    basis = np.empty((len(design), 0))
    for column, size in zip(design.T, sizes, strict=True):
        if np.linalg.norm(column) <= 1e-7 * size:
            status.append(ABSORBED)
            continue
        rest = column - basis @ (basis.T @ column)
        if np.linalg.norm(rest) <= 1e-6 * np.linalg.norm(column):
            status.append(REDUNDANT)
        else:
            status.append(OK)
            basis = np.column_stack([basis, rest / np.linalg.norm(rest)])
    return status
