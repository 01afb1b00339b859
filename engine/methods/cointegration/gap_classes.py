"""Whether a price gap had converged, was catching up or diverged (Greasley and Oxley 2010, eq. 44)."""

from dataclasses import dataclass

import numpy as np
import scipy
from numpy.typing import NDArray

from engine.core.result import OK
from engine.models.relations.cointegration_tests import Statistic, dickey_fuller, level_statistic
from engine.models.relations.regression import LEVEL, Fit, Floats, Model, Statuses

# A trend changes the class, so it must pass a stricter mark.
TREND_LEVEL = 0.01
FAR_FROM_UNIT_ROOT, SLIGHT_INFLATION = 400, 1.12
NEAR_UNIT_ROOT, PER_EVIDENCE = (4.7, 6.0, 0.44, 20.0), 8.0  # see fit_constants.py
CONVERGED, CATCHING_UP, DIVERGING, UNDECIDED, NOT_TESTED = VERDICTS = (
    "converged",
    "catching up",
    "diverging",
    "undecided",
    "not tested",
)
WIDENING = "the gap kept returning to a trend, and ended wider than it began"
UNLIKE_UNITS = "the gap followed a trend, but in unlike units narrowing cannot be told from widening"
WANDERING = "the gap wandered, and closed too slowly if at all"


@dataclass(frozen=True)
class GapClasses:
    verdict: Statuses
    reason: Statuses
    follows_trend: NDArray[np.bool_]
    trend_p: Floats
    slow_p: Floats  # small if the gap closed more slowly than the slowest half-life that counts
    trend: Floats  # pairs × 2: the straight line through the gap, at its first and last record


def _trend_ends(gap: Floats, model: Model) -> Floats:
    time = np.where(np.isfinite(gap), np.arange(gap.shape[1]) / gap.shape[1], np.nan)
    line = Fit(gap, [time], model)
    ends = np.column_stack([np.fmin.reduce(time, axis=1), np.fmax.reduce(time, axis=1)])
    mean_time, mean_gap = (np.nansum(x, axis=1) / np.maximum(line.nobs, 1) for x in (time, gap))
    return mean_gap[:, None] + line.coefficients * (ends - mean_time[:, None])


def gap_tests(gap: Floats, model: Model) -> tuple[Fit, Statistic, Statistic]:
    """The Dickey-Fuller regression with a trend, and the tests without one and with."""
    trending = dickey_fuller(gap, model, "ct")
    return (
        trending,
        level_statistic("gap_c", dickey_fuller(gap, model, "c"), model),
        level_statistic("gap_ct", trending, model),
    )


def _near_unit_root(ratio: Floats, distance: Floats, used: Floats) -> Floats:
    """A t-ratio of a root that is `distance`/T below 1, less its bias and spread there.

    The curves run from the Dickey-Fuller t's own mean and variance to 0 and 1.
    Both effects are diluted if only the share `used` of the periods gives a row.
    """
    bias, offset, shortfall, fading = NEAR_UNIT_ROOT
    mean = -bias * np.sqrt(used / (2 * distance + offset))
    variance = 1 - shortfall * used / (1 + distance / fading)
    return np.where(distance < FAR_FROM_UNIT_ROOT, (ratio - mean) / np.sqrt(variance), ratio)


def classify(
    gap: Floats,
    model: Model,
    slowest: float,
    trending: Fit,
    around_level: Statistic,
    around_trend: Statistic,
    same_unit: bool = True,
) -> GapClasses:
    """`slowest` is a half-life in rows.

    A unit root that is not rejected is no evidence of divergence. That needs the rejection, towards slower,
    of the root ρ that has this half-life: α + (ρ - 1) Σ φ_j ρ^-j = ρ - 1, for level α and lagged changes φ.
    """
    status, time, used = around_trend.status, np.eye(model.lags + 2)[-1], trending.rows.used
    steady, follows_trend = around_level.p <= LEVEL, around_trend.p <= LEVEL
    # The trend's t-ratio spreads out as the gap closes more slowly, and has no usable law if it never does.
    inflation = 1 + PER_EVIDENCE / np.maximum(around_trend.raw**2, 4)
    ratio = trending.t_ratio(time, robust=True) / np.sqrt(
        np.where(inflation > SLIGHT_INFLATION, inflation, 1)
    )
    trend_p = np.where(
        steady | follows_trend, 2 * scipy.special.stdtr(trending.freedom, -np.abs(ratio)), np.nan
    )
    root = 0.5 ** (1 / slowest)
    weights = [1, *((root - 1) * root ** -np.arange(1.0, model.lags + 1)), 0]
    span = used.shape[1] - used.argmax(axis=1) - used[:, ::-1].argmax(axis=1)
    ratio = trending.t_ratio(weights, root - 1, robust=True)
    slow_p = scipy.special.stdtr(
        trending.freedom, -_near_unit_root(ratio, span * (1 - root), trending.freedom / span)
    )
    ends, has_trend = _trend_ends(gap, model), trend_p <= TREND_LEVEL
    narrows = np.abs(ends[:, 1]) < np.abs(ends[:, 0])
    cases = [  # the first that holds decides
        (status != OK, NOT_TESTED, status),
        (has_trend & follows_trend & (not same_unit), UNDECIDED, UNLIKE_UNITS),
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
        has_trend & follows_trend,
        np.where(tested, trend_p, np.nan),
        np.where(tested, slow_p, np.nan),
        np.where(tested[:, None], ends, np.nan),
    )
