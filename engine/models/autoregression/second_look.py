"""Two doubts about a verdict: recording errors mimic fading shocks, and slow fading mimics lasting ones."""

import math
from typing import Any

import numpy as np
import scipy

from engine.core.result import OK
from engine.models.autoregression.battery import DETECTABLE
from engine.models.autoregression.dickey_fuller import (
    Trend,
    check_regression,
    check_series,
    deterministics,
    without,
)
from engine.models.autoregression.short_samples import kpss
from engine.models.autoregression.test_choices import LagChoice
from engine.models.autoregression.wild import Simulation, without_seasons
from engine.models.recording_noise import DRAWS, NoisyWalks
from engine.models.series import Series
from engine.numerics.critical_values import Floats, NotEstimable
from engine.numerics.significance import monte_carlo_p

SECOND_LOOK_NOTE = (
    "In second_look, a small noisy_walk_p rules out a random walk recorded with errors or with changing "
    "volatility. KPSS's own p holds only if shocks fade within a few periods; a small slow_fading_p rules "
    "out any half-life up to detectable_half_life."
)


def fading_root(y: Floats, trend: Trend) -> tuple[float, Floats]:
    """The series' root, corrected for bias and held to what ADF can detect; and its shocks."""
    x = without(deterministics(len(y), trend), y)
    root = x[1:] @ x[:-1] / (x[:-1] @ x[:-1])
    corrected = root + (len(trend) * (1 + root) + 2 * root) / len(y)
    return float(np.clip(corrected, -0.9, max(1 - DETECTABLE[trend] / len(y), 0))), x[1:] - root * x[:-1]


def slow_fading_p(y: Floats, trend: Trend, simulation: Simulation) -> float:
    """KPSS against autoregressions as persistent as the series."""
    length, root = len(y), fading_root(y, trend)[0]
    shocks = np.random.default_rng(simulation.seed).standard_normal((DRAWS, length))
    shocks[:, 0] /= np.sqrt(1 - root**2)
    draws = without_seasons(scipy.signal.lfilter([1], [1, -root], shocks), simulation.seasons)
    # The narrowest usual window: a wide one takes a random walk's wandering for short-run noise.
    observed, *null = kpss(np.vstack([y, draws]), trend, int(4 * (length / 100) ** 0.25))
    return float(monte_carlo_p(observed, null, "right"))


def second_look(series: Series, trend: Trend, settings: LagChoice, walks: NoisyWalks) -> dict[str, Any]:
    """A table's row for the longest unbroken stretch."""
    try:
        sample = settings.sample(series)
        check_series(sample.values)
        check_regression(sample.values, trend, 0)
    except NotEstimable as reason:
        return {
            "series": series.name,
            "noisy_walk_p": math.nan,
            "slow_fading_p": math.nan,
            "status": str(reason),
        }
    return {
        "series": series.name,
        "noisy_walk_p": walks.p(sample.values, trend == "ct"),
        "slow_fading_p": slow_fading_p(sample.values, trend, settings.simulation(sample)),
        "status": OK,
    }
