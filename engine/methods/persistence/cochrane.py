"""Cochrane's (1988) variance ratio: 1 for a random walk, and falling to 0 with the horizon if shocks fade."""

import math
from typing import Any

import numpy as np

from engine.core.result import OK
from engine.methods.persistence.ratio_band import estimated_ratios, simulated_band
from engine.models.autoregression.dickey_fuller import check_series
from engine.numerics.critical_values import Floats, NotEstimable, need
from engine.numerics.significance import Z_95

MIN_OBSERVATIONS = 25
COLUMNS = ("persistence", "standard_error", "low", "high")


def usual_horizon(length: int) -> int:
    """2√T, with T the number of changes."""
    return max(2, round(2 * math.sqrt(max(length - 1, 0))))


def variance_ratios(y: Floats, longest: int) -> dict[str, Floats]:
    """V(k) = T/(T-k) · (1 + 2 Σ_(j<k) (1 - j/k) ρ_j) for k from 1 to `longest`, with its error and 95% band.

    ρ_j are the autocorrelations of the T changes. The standard error is V·√(4k/3T). The band is drawn on the
    log scale, where the estimate is closer to normal and cannot fall below zero.
    """
    check_series(y, MIN_OBSERVATIONS)
    need(len(y), 2 * longest + 1, "for this horizon")
    ratio, spread = estimated_ratios(y, longest), np.sqrt(4 * np.arange(1, longest + 1) / (3 * (len(y) - 1)))
    band = simulated_band(y, ratio)
    low, high = ratio * np.exp(np.outer([-Z_95, Z_95], spread)) if band is None else band
    return dict(zip(COLUMNS, (ratio, ratio * spread, low, high), strict=True))


def unmeasured(reason: NotEstimable) -> dict[str, Any]:
    return {**dict.fromkeys(COLUMNS, math.nan), "status": str(reason)}


def at_horizon(y: Floats, horizon: int) -> dict[str, Any]:
    """A table's cells for one unbroken series."""
    try:
        return {**{name: values[-1] for name, values in variance_ratios(y, horizon).items()}, "status": OK}
    except NotEstimable as reason:
        return unmeasured(reason)
