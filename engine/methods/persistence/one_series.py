"""How long shocks lasted in one series: the verdict, and the measures that describe its shape."""

import math
from dataclasses import asdict, replace
from typing import Any

import numpy as np
import pandas as pd

from engine.core.analysis import Analysis
from engine.core.result import OK, Result
from engine.core.settings import setting
from engine.methods.persistence import cochrane, memory, references
from engine.methods.persistence.beveridge_nelson import beveridge_nelson
from engine.methods.persistence.half_life import half_life
from engine.methods.persistence.spectrum import spectrum
from engine.methods.persistence.variance_ratio import METHOD, READING, HorizonSettings
from engine.models.autoregression.battery import (
    BATTERY_METHOD,
    TEST_NOTE,
    detectable_half_life,
    series_battery,
    verdict,
)
from engine.models.autoregression.references import SINGLE, SURVEY
from engine.models.autoregression.second_look import SECOND_LOOK_NOTE, second_look
from engine.models.autoregression.test_choices import OneSeriesTests, sample_warnings, series_columns
from engine.models.recording_noise import NoisyWalks
from engine.models.series import Series
from engine.numerics.critical_values import NotEstimable, Outcome, outcome_table
from engine.numerics.significance import Z_95
from engine.panel import Panel

RELIABLE_FOR_D = 4000  # observations (Greasley and Oxley 2010, section 5.3)


class PersistenceSettings(OneSeriesTests, HorizonSettings):
    pass


class ShapeSettings(OneSeriesTests):
    bandwidth: float = setting(
        0.6,
        "Bandwidth for d",
        "d is estimated from the lowest T^bandwidth frequencies. More is more precise, but more biased.",
        ge=0.4,
        le=0.8,
    )


def _by_horizon(series: Series, panel: Panel, settings: PersistenceSettings) -> pd.DataFrame:
    longest = settings.horizon_rows(panel, len(series.longest_stretch()))
    try:
        ratios = cochrane.variance_ratios(settings.sample(series).values, longest)
    except NotEstimable as reason:
        return pd.DataFrame([{"horizon": longest * panel.own_periods_per_row, **cochrane.unmeasured(reason)}])
    horizons = np.arange(1, longest + 1) * panel.own_periods_per_row
    return pd.DataFrame({"horizon": horizons, **ratios, "status": OK})


def persistence(panel: Panel, settings: PersistenceSettings) -> Result:
    """One series' unit-root tests (ADF, DF-GLS, Phillips-Perron, KPSS, Ng-Perron), its autoregressive
    half-life and Cochrane's (1988) variance ratio."""
    series = settings.chosen(panel)
    outcomes, length = series_battery(series, settings.trend, settings), len(series.longest_stretch())
    adf, lives = outcomes[0], (math.nan,) * 3
    found = verdict(outcomes)
    if adf.rejects:  # near a unit root the estimate and its interval mislead
        rng = np.random.default_rng(settings.seed)
        try:
            lives = half_life(settings.sample(series).values, settings.trend, adf.lags or 0, rng)
        except NotEstimable as reason:
            found = replace(found, status=str(reason)) if found.status == OK else found
    durations = np.array([*lives, detectable_half_life(length, settings.trend)]) * panel.own_periods_per_row
    names = ("half_life", "half_life_low", "half_life_high", "detectable_half_life")
    row = {"series": series.name, **series_columns(series), "nobs": length}
    row |= {**dict(zip(names, durations, strict=True)), **asdict(found)}
    return Result(
        {
            "verdict": pd.DataFrame([row]),
            "tests": outcome_table({"series": series.name, **outcome.row()} for outcome in outcomes),
            "horizons": _by_horizon(series, panel, settings),
            "second_look": pd.DataFrame(
                [second_look(series, settings.trend, settings, NoisyWalks(length, settings.seed), outcomes)]
            ),
        },
        length,
        notes=(
            TEST_NOTE,
            READING,
            SECOND_LOOK_NOTE,
            "The half-life is given only when the ADF test rejects a unit root and the series does not "
            "overshoot. detectable_half_life is the longest that this test would detect four times in five.",
        ),
        warnings=tuple(sample_warnings(series)),
    )


def _beside_fading_row(series: Series, settings: ShapeSettings) -> dict[str, Any]:
    try:
        found, status = memory.beside_fading(settings.sample(series).values, settings.trend), OK
    except NotEstimable as reason:
        found, status = (math.nan,) * 3, str(reason)
    return {"series": series.name, **dict(zip(("d", "low", "high"), found, strict=True)), "status": status}


def _memory_row(estimator: str, series: Series, settings: ShapeSettings, lowest: float) -> dict[str, Any]:
    try:
        found = memory.memory(estimator, settings.sample(series).values, settings.trend, settings.bandwidth)
        status = OK
    except NotEstimable as reason:
        found, status = memory.Memory(math.nan, math.nan, 0, False), str(reason)
    margin = Z_95 * found.standard_error
    if found.d - margin > lowest:  # geometric fading allows a lower d than this interval would
        margin = math.nan
    limits = {"low": found.d - margin, "high": found.d + margin}
    return {"series": series.name, "estimator": estimator, **asdict(found), **limits, "status": status}


def _spectrum_tables(series: Series, settings: ShapeSettings) -> dict[str, pd.DataFrame]:
    per_year, columns = series.calendar.periods_per_year, ["period_years", "power", "background", "threshold"]
    try:
        found = spectrum(settings.sample(series).values, np.random.default_rng(settings.seed))
    except NotEstimable as reason:
        outcome = Outcome("dominant_cycle", null="no cycle", status=str(reason))
        period, curves = math.nan, np.empty((0, len(columns)))
    else:
        outcome, period = found.outcome, found.period / per_year
        densities = np.array([found.power, found.background, found.threshold]) * 100**2 / per_year
        curves = np.column_stack([1 / (found.frequencies * per_year), *densities])
    return {
        "cycle": outcome_table([{"series": series.name, "period_years": period, **outcome.row()}]),
        "spectrum": pd.DataFrame(curves, columns=columns),
    }


def _split_tables(series: Series, settings: ShapeSettings) -> dict[str, pd.DataFrame]:
    sample = series.longest_stretch()
    lasting = np.full(len(sample), np.nan)
    row: dict[str, Any] = {"series": series.name, "lags": None, "lasting_share": math.nan, "status": OK}
    try:
        sample = settings.sample(series)
        split = beveridge_nelson(sample.values, settings.lags)
        lasting = split.lasting
        row |= {"lags": split.lags, "lasting_share": split.multiplier}
    except NotEstimable as reason:
        row["status"] = str(reason)
    parts = {"observed": sample.values, "lasting": lasting, "passing": sample.values - lasting}
    return {"multiplier": outcome_table([row]), "split": pd.DataFrame({"date": sample.dates, **parts})}


def shape(panel: Panel, settings: ShapeSettings) -> Result:
    """The spectrum, the Beveridge-Nelson (1981) decomposition, and fractional integration d by local Whittle
    (Robinson 1995), GPH (Geweke and Porter-Hudak 1983) and ARFIMA (Beran 1995)."""
    series = settings.chosen(panel)
    allowing = _beside_fading_row(series, settings)
    estimates = pd.DataFrame(
        [_memory_row(estimator, series, settings, allowing["low"]) for estimator in memory.ESTIMATORS]
    )
    length = len(series.longest_stretch())
    short = (
        f"Estimates of d are poor with fewer than {RELIABLE_FOR_D:,} observations, and this has {length:,}. "
    )
    return Result(
        {
            "memory": estimates,
            **_spectrum_tables(series, settings),
            **_split_tables(series, settings),
            "beside_fading": pd.DataFrame([allowing]),
        },
        length,
        notes=(
            "d is 0 when shocks fade quickly and 1 when they last for good. Power is in squared per cent for "
            "each cycle a year. lasting_share is how much of a shock the autoregression expects to last.",
            "Shocks that fade slowly but surely pass for a high d in the memory table, whose intervals are "
            "left empty where that may have happened. The d in beside_fading allows for it.",
        ),
        warnings=(
            *sample_warnings(series),
            (short if length < RELIABLE_FOR_D else "") + "Breaks pass for a high d.",
        ),
    )


PERSISTENCE = Analysis(
    "persistence",
    "How long shocks lasted in one series",
    PersistenceSettings,
    persistence,
    f"{BATTERY_METHOD} The half-life is when the response to a shock in the ADF regression first falls to a "
    f"half, with an interval from the coefficients' robust covariance, less their bias. {METHOD}".strip(),
    (references.COCHRANE, *SINGLE, SURVEY),
    seconds=lambda panel, settings: 0.1 + 3e-5 * len(panel.prices),
)
LONG_MEMORY = Analysis(
    "long-memory",
    "Spectrum, lasting part and long memory",
    ShapeSettings,
    shape,
    "The series is studied on its longest stretch without a missing period. The spectrum is the smoothed "
    "periodogram of the detrended series, prewhitened by an AR(1); the dominant cycle has most power "
    "relative to that AR(1), and its p-value is simulated over all periods searched. The Beveridge-Nelson "
    "split uses an autoregression in changes, with lags by AIC unless given. The fractional d is estimated "
    "by local Whittle and by log-periodogram regression on the levels or, if that gives more than a half, on "
    "the changes; and as ARFIMA(1, d, 0) by conditional least squares, with a profile-likelihood interval.",
    (*references.SHAPE, SURVEY),
    seconds=lambda panel, settings: 0.2 + 1.5e-4 * len(panel.prices),
    repeats_prices=True,
)
