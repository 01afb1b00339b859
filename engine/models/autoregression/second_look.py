"""Two doubts about a verdict: recording errors mimic fading shocks, and slow fading mimics lasting ones."""

import math
from collections.abc import Sequence
from typing import Any

from engine.core.result import OK
from engine.models.autoregression.dickey_fuller import (
    Trend,
    check_regression,
    check_series,
)
from engine.models.autoregression.test_choices import LagChoice
from engine.models.recording_noise import NoisyWalks
from engine.models.series import Series
from engine.numerics.critical_values import NotEstimable, Outcome

SECOND_LOOK_NOTE = (
    "In second_look, a small noisy_walk_p rules out a random walk recorded with errors or with changing "
    "volatility. slow_fading_p is KPSS's p: a small one rules out any half-life up to detectable_half_life."
)


def second_look(
    series: Series, trend: Trend, settings: LagChoice, walks: NoisyWalks, tests: Sequence[Outcome]
) -> dict[str, Any]:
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
        "slow_fading_p": next(one.p for one in tests if one.test == "kpss"),
        "status": OK,
    }
