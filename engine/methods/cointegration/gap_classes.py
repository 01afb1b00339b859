"""Whether a price gap had converged, was catching up or diverged (Greasley and Oxley 2010, eq. 44)."""

from dataclasses import dataclass

import numpy as np
import scipy

from engine.core.result import OK
from engine.models.relations.cointegration_tests import Statistic, dickey_fuller, level_statistic
from engine.models.relations.gapped_fit import LEVEL, Fit, Floats, Model, Statuses, first_failure

# The t-ratio of the trend rejects too often when a gap closes slowly, so it must pass a stricter mark.
TREND_LEVEL = 0.01
CONVERGED, CATCHING_UP, DIVERGING, UNDECIDED, NOT_TESTED = VERDICTS = (
    "converged",
    "catching up",
    "diverging",
    "undecided",
    "not tested",
)
WIDENING = "the gap kept returning to a trend, and ended wider than it began"
WANDERING = "the gap wandered, and closed too slowly if at all"


@dataclass(frozen=True)
class GapClasses:
    verdict: Statuses
    reason: Statuses
    around_level: Statistic
    around_trend: Statistic
    trend_p: Floats
    slow_p: Floats  # small if the gap closed more slowly than the slowest half-life that counts
    trend: Floats  # pairs × 2: the straight line through the gap, at its first and last record


def _trend_ends(gap: Floats, model: Model) -> Floats:
    time = np.where(np.isfinite(gap), np.arange(gap.shape[1]) / gap.shape[1], np.nan)
    line = Fit(gap, [time], model)
    ends = np.column_stack([np.fmin.reduce(time, axis=1), np.fmax.reduce(time, axis=1)])
    mean_time, mean_gap = (np.nansum(x, axis=1) / np.maximum(line.nobs, 1) for x in (time, gap))
    return mean_gap[:, None] + line.coefficients * (ends - mean_time[:, None])


def classify(gap: Floats, model: Model, slowest: float, usable: Statuses) -> GapClasses:
    """`slowest` is a half-life in rows.

    A unit root that is not rejected is no evidence of divergence. That needs the rejection, towards slower,
    of the root ρ that has this half-life: α + (ρ - 1) Σ φ_j ρ^-j = ρ - 1, for level α and lagged changes φ.
    """
    trending = dickey_fuller(gap, model, "ct")
    status = first_failure(trending.status, usable)
    level = level_statistic("gap_c", dickey_fuller(gap, model, "c"), model)
    around_level = Statistic("gap_c", level.raw, level.nobs, model.lags, status)
    around_trend = Statistic(
        "gap_ct", level_statistic("", trending, model).raw, level.nobs, model.lags, status
    )
    time = np.eye(model.lags + 2)[-1]
    trend_p = 2 * scipy.special.stdtr(trending.freedom, -np.abs(trending.t_ratio(time, robust=True)))
    root = 0.5 ** (1 / slowest)
    weights = [1, *((root - 1) * root ** -np.arange(1.0, model.lags + 1)), 0]
    slow_p = scipy.special.stdtr(trending.freedom, -trending.t_ratio(weights, root - 1, robust=True))
    ends = _trend_ends(gap, model)

    steady, follows_trend, has_trend = (
        around_level.p <= LEVEL,
        around_trend.p <= LEVEL,
        trend_p <= TREND_LEVEL,
    )
    narrows = np.abs(ends[:, 1]) < np.abs(ends[:, 0])
    cases = [  # the first that holds decides
        (status != OK, NOT_TESTED, status),
        (
            has_trend & follows_trend & narrows,
            CATCHING_UP,
            "the gap kept returning to a trend, and ended narrower than it began",
        ),
        (has_trend & follows_trend, DIVERGING, WIDENING),
        (steady & ~has_trend, CONVERGED, "the gap kept returning to a usual level, with no clear trend"),
        (steady | follows_trend, UNDECIDED, "the tests with and without a trend disagree"),
        (slow_p <= LEVEL, DIVERGING, WANDERING),
    ]
    holds, verdicts, reasons = (list(column) for column in zip(*cases, strict=True))
    unclear = "the prices are too few or too noisy to tell a gap that closes slowly from one that never does"
    tested = status == OK
    return GapClasses(
        np.select(holds, [np.array(verdict, object) for verdict in verdicts], UNDECIDED),
        np.select(holds, [np.array(reason, object) for reason in reasons], unclear),
        around_level,
        around_trend,
        np.where(tested, trend_p, np.nan),
        np.where(tested, slow_p, np.nan),
        np.where(tested[:, None], ends, np.nan),
    )
