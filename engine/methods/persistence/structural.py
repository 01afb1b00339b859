"""The structural time-series view of one series."""

import math
from dataclasses import replace

import numpy as np
import pandas as pd

from engine.core.analysis import Analysis
from engine.core.precision import FLAT
from engine.core.result import OK, Result
from engine.core.settings import setting
from engine.methods.persistence import references
from engine.methods.persistence.components import (
    MAX_PERIODS,
    MOST_INTERVENTIONS,
    Components,
    Movement,
    decompose,
)
from engine.models.autoregression.references import SURVEY
from engine.models.series import OneSeries, Series
from engine.numerics.critical_values import NotEstimable
from engine.numerics.significance import Z_95
from engine.panel import Panel

PARTS = ("trend", "trend_low", "trend_high", "season", "cycle", "outliers", "noise")
INTERVENTION_COLUMNS = ["date", "kind", "size", "t_ratio"]


class StructuralSettings(OneSeries):
    movement: Movement = setting(
        "wandering",
        "The trend",
        "How freely the trend may move. Outliers and shifts depend on this choice, so try each.",
        labels={
            "wandering": "wanders, with a fixed drift",
            "turning": "wanders, and its slope changes",
            "smooth": "is smooth: only its slope changes",
        },
    )
    cycle: bool = setting(True, "Allow a cycle", "Irregular swings of between 1.5 and 30 years.")
    interventions: bool = setting(
        True, "Find outliers and shifts", "Sets aside single odd prices and sudden lasting changes."
    )


def _parts_table(series: Series, found: Components | None) -> pd.DataFrame:
    parts = dict.fromkeys(PARTS, np.full(len(series), np.nan))
    if found:
        margin = Z_95 * found.trend_error
        noise = series.values - found.trend - found.season - found.cycle - found.outliers
        values = (
            found.trend - margin,
            found.trend + margin,
            found.season,
            found.cycle,
            found.outliers,
            noise,
        )
        parts = dict(zip(PARTS, (found.trend, *values), strict=True))
    return pd.DataFrame({"date": series.dates, "observed": series.values, **parts})


def _model_row(series: Series, found: Components) -> dict[str, float | bool]:
    return {
        **{f"{part}_shock": 100 * deviation for part, deviation in found.deviations.items()},
        "season_range": 100 * float(np.expm1(np.ptp(found.season))),
        "cycle_years": found.cycle_period / series.calendar.periods_per_year,
        "cycle_damping": found.cycle_damping,
        "cycle_is_clear": found.cycle_is_clear,
    }


def structural(panel: Panel, settings: StructuralSettings) -> Result:
    """Harvey's (1989) structural time series, or unobserved components, model: trend + season + cycle +
    noise, by the Kalman filter."""
    series, per_year = settings.chosen(panel), panel.calendar.periods_per_year
    try:
        found = decompose(series.values, per_year, settings.movement, settings.cycle, settings.interventions)
    except NotEstimable as reason:
        model = pd.DataFrame([{"series": series.name, "cycle_years": math.nan, "status": str(reason)}])
        parts = _parts_table(series, None).assign(status=str(reason))
        none = pd.DataFrame(columns=INTERVENTION_COLUMNS)
        return Result({"components": parts, "interventions": none, "model": model}, 0)
    interventions = [
        (
            series.date(at),
            kind,
            100 * (size * per_year if kind == "slope change" else np.expm1(size)),
            size / error,
        )
        for kind, at, size, error in found.interventions
    ]
    warnings = [] if found.converged else ["The fit did not settle. Try another trend, or no cycle."]
    if len(interventions) == MOST_INTERVENTIONS:
        warnings.append(
            f"The search stopped at {MOST_INTERVENTIONS} outliers and shifts. So many suggest that large "
            "jumps were this series' ordinary way of moving, not separate events."
        )
    return Result(
        {
            "components": _parts_table(series, found).assign(status=OK),
            "interventions": pd.DataFrame(interventions, columns=INTERVENTION_COLUMNS),
            "model": pd.DataFrame([{"series": series.name, **_model_row(series, found), "status": OK}]),
        },
        series.nobs,
        notes=(
            "The parts are in logs and add up to the observed value. An intervention's size is in per cent, "
            "or for a slope change in percentage points a year.",
        ),
        warnings=tuple(warnings),
    )


def _seconds(panel: Panel, settings: StructuralSettings) -> float:
    per_period = 3e-3 if panel.calendar.periods_per_year > 1 else 1.5e-3
    return 0.5 + min(len(panel.prices), MAX_PERIODS) * per_period * (1 if settings.cycle else 0.4)


STRUCTURAL = Analysis(
    "structural",
    "Trend, season, cycle and outliers",
    StructuralSettings,
    structural,
    "The series is the sum of a stochastic trend, a fixed seasonal pattern of up to three harmonics, a "
    "damped stochastic cycle and noise, estimated by maximum likelihood with the Kalman filter, which passes "
    "through missing periods without filling them in. Outliers, level shifts and slope changes are added one "
    "at a time while the largest auxiliary residual passes a 5% Bonferroni bound, and the model is then "
    "re-estimated. Bands and t-ratios treat the variances and the interventions' dates as known.",
    (*references.STRUCTURAL, SURVEY),
    seconds=_seconds,
    repeats_prices=True,
    precision=replace(FLAT, alike=("irregular_shock", "level_shock", "slope_shock", "cycle_shock")),
)
