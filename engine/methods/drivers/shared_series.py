"""The effect of a series that is the same for every market, which period effects would absorb."""

from dataclasses import replace

import numpy as np

from engine.core.result import OK
from engine.methods.drivers.fixed_effects import FixedEffectsFit, identified
from engine.numerics.common_level import CommonLevel, Floats

LEAST_FREEDOM = 6
TOO_FEW_PERIODS = "it is the same for all markets, so it needs more periods: make them shorter"
LIKE_A_TREND = (
    "it is the same for all markets, and cannot be told from a steady trend or the series before it"
)
_WANDER = np.logspace(-1.5, 3, 19)  # variances of the walk's steps, over that of the noise


def with_shared_series(fit: FixedEffectsFit, y: Floats, x: Floats, shared: np.ndarray) -> FixedEffectsFit:
    """`fit` with estimates for the `shared` covariates, from a second step on its period effects.

    The period effects are regressed on those series and a trend by generalised least squares. Their errors
    are a random walk plus noise (the local level model), in the proportion of highest restricted likelihood,
    so that two series which merely wander show no link. The periods, not the pairs, are the observations.
    """
    if not shared.any() or fit.pairs < 3:
        return fit
    active, dated = fit.used.any(axis=1), fit.used.any(axis=0)
    seen = fit.used[np.ix_(active, dated)]
    rest = np.where(fit.used, y - x @ np.nan_to_num(fit.coefficients), 0)[np.ix_(active, dated)]
    effects = CommonLevel(seen).level(rest[..., None])[:, 0]
    series, time = np.nanmax(x[:, dated][..., shared], axis=0), np.flatnonzero(dated)
    design = np.column_stack([np.ones(len(time)), time - time.mean(), series - series[0]])
    kept = np.array(identified(design, np.linalg.norm(design, axis=0))) == OK
    freedom = len(time) - int(kept.sum())
    status, numbers = np.array(fit.status, object), np.array([fit.coefficients, fit.se, fit.se_markets])
    if freedom < LEAST_FREEDOM:
        status[shared] = TOO_FEW_PERIODS
        return replace(fit, status=status.tolist())
    slopes, errors = _local_level_regression(effects, design[:, kept], time)
    status[shared] = np.where(kept[2:], OK, LIKE_A_TREND)
    numbers[:, np.flatnonzero(shared)[kept[2:]]] = slopes[2:], errors[2:], errors[2:]
    return replace(
        fit,
        coefficients=numbers[0],
        se=numbers[1],
        se_markets=numbers[2],
        status=status.tolist(),
        freedom=np.where(shared, freedom, np.nan),
    )


def _local_level_regression(y: Floats, design: Floats, time: np.ndarray) -> tuple[Floats, Floats]:
    sizes, axes = np.linalg.eigh(np.minimum.outer(time, time) - time[0] + 1.0)
    scales, freedom, fits = np.linalg.norm(design, axis=0), len(y) - design.shape[1], []
    y, design = axes.T @ y, axes.T @ design / scales
    for wander in _WANDER:
        weights = 1 / (1 + wander * sizes)
        normal = design.T * weights @ design
        slopes = np.linalg.solve(normal, design.T @ (weights * y))
        variance = max(weights @ (y - design @ slopes) ** 2 / freedom, 1e-300)
        cost = freedom * np.log(variance) - np.log(weights).sum() + np.linalg.slogdet(normal)[1]
        fits.append((cost, slopes / scales, np.sqrt(variance * np.diag(np.linalg.inv(normal))) / scales))
    return min(fits, key=lambda one: one[0])[1:]
