"""A pair-period measure of integration regressed on covariates (Brunt and Cannon 2013, Tables 2 and 3)."""

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
import scipy
from numpy.typing import NDArray

from engine.core.progress import listening, report
from engine.core.result import OK, Result
from engine.errors import InputError
from engine.methods.drivers import covariates as files
from engine.methods.drivers.fixed_effects import FixedEffectsFit, fit_fixed_effects
from engine.methods.drivers.specification import COMBINATIONS, MEASURES, DriversSettings
from engine.models.pair_model.fits import PairFits, expected_seconds, fit_pairs
from engine.models.pair_model.status import text_column
from engine.models.pair_model.tables import name_columns, window_columns
from engine.models.pair_model.windows import year_windows
from engine.numerics.common_level import Floats
from engine.panel import Panel
from engine.panel.calendar import MONTH_NAMES

FEW_PAIRS = 30
CAUSE = (
    "This is an association, not proof of cause. Roads and canals were built where trade was already "
    "growing, and anything else that changed in the same places at the same time is credited to them."
)
_LEFT_OUT = {
    "no_estimate": "the pair could not be measured in this period",
    "not_finite": "the gap does not close, or the measure is zero and has no logarithm",
    "no_covariates": "a covariate is missing",
    "single": "the only observation of its pair or period",
}


def drivers(panel: Panel, settings: DriversSettings) -> Result:
    covariates = files.find_covariates(settings.covariates, panel)
    names = list(dict.fromkeys(settings.variables)) or covariates.names
    unknown = files.unknown_markets(covariates, panel, settings.exclude)
    pairs = files.listed_pairs(covariates, panel, settings.chosen_pairs(panel))
    if not len(pairs):
        raise InputError(f"The covariates file covers none of the pairs in use. {unknown}".strip())
    window = settings.window or 1
    periods = year_windows(panel, window, window)
    x = _design(covariates, names, panel, pairs, periods, settings)

    rows, models = [], []
    for index, lags in enumerate(settings.lag_orders):
        report(index / len(settings.lag_orders), f"Measuring each pair with {lags} lags")
        with listening(None):
            fits = fit_pairs(panel, pairs, replace(settings.model, lags=lags), periods)
        measured = _measure(fits, settings).T
        with np.errstate(divide="ignore"):
            y = np.log(measured) if settings.in_logs else measured
        fit = fit_fixed_effects(y, x, pairs)
        conditions = [np.isnan(y), np.isinf(y), np.isnan(x).any(axis=2), ~fit.used]
        reasons = np.select(conditions, range(1, 5))
        rows.append(_coefficients(fit, names, lags))
        models.append(_model(fit, lags, reasons))
        if lags == settings.lags:
            data = _data(panel, pairs, periods, {settings.measure: measured}, x, names, reasons)
    table, by_model = pd.concat(rows, ignore_index=True), pd.DataFrame(models)
    chosen = by_model[by_model["lags"] == settings.lags].iloc[0]
    return Result(
        {"coefficients": table, "models": by_model, "data": data},
        nobs=int(chosen["nobs"]),
        notes=(*_notes(panel, settings, covariates, int(periods[-1, 1])), *covariates.notes),
        warnings=(CAUSE, *filter(None, [unknown]), *_warnings(table[table["lags"] == settings.lags], chosen)),
    )


def _design(
    covariates: files.Covariates, names: list[str], panel: Panel, pairs: NDArray[np.int64],
    periods: NDArray[np.int64], settings: DriversSettings,
) -> Floats:  # fmt: skip
    if len(names) > files.MAX_COVARIATES:
        raise InputError(f"The file has {len(names)} covariates. Choose at most {files.MAX_COVARIATES}.")
    if len(pairs) * len(periods) * (len(names) + 1) > files.MAX_CELLS / 3:
        raise InputError("That is too many pairs and periods. Use neighbours only, or longer periods.")
    years = panel.calendar.years(panel.first + periods[:, 0])
    rule = (settings.window or 1, settings.combine, settings.carry_forward)
    x = np.dstack([files.pair_values(covariates, name, panel, pairs, years, *rule) for name in names])
    for index, name in enumerate(names):
        if np.isnan(x[..., index]).all():
            given = covariates.keys["year"][covariates.values[name].notna()]
            raise InputError(
                f"No pair has a value of {name} in the years studied, {years[0]} to "
                f"{years[-1] + rule[0] - 1}. The file gives it for {given.min()} to {given.max()}."
            )
    return x


def _measure(fits: PairFits, settings: DriversSettings) -> Floats:
    values = np.abs(fits.mean_gap) if settings.measure == "abs_gap" else getattr(fits, settings.measure)
    return np.where(fits.estimated, values, np.nan)


def _coefficients(fit: FixedEffectsFit, names: list[str], lags: int) -> pd.DataFrame:
    def inference(se: Floats, clusters: int, suffix: str) -> dict[str, Floats]:
        freedom, t = max(clusters - 1, 1), fit.coefficients / se
        margin = scipy.special.stdtrit(freedom, 0.975) * se
        figures = {"se": se, "t": t, "p": 2 * scipy.special.stdtr(freedom, -np.abs(t))}
        figures |= {"low": fit.coefficients - margin, "high": fit.coefficients + margin}
        return {name + suffix: values for name, values in figures.items()}

    return pd.DataFrame(
        {
            "lags": lags,
            "covariate": names,
            "coefficient": fit.coefficients,
            **inference(fit.se, fit.pairs, ""),
            **inference(fit.se_markets, min(fit.markets, fit.pairs), "_markets"),
            "nobs": int(fit.used.sum()),
            "status": fit.status,
        }
    )


def _model(fit: FixedEffectsFit, lags: int, reasons: NDArray[np.int64]) -> dict[str, Any]:
    counts = np.bincount(reasons.ravel(), minlength=5)
    sizes = {"nobs": counts[0], "pairs": fit.pairs, "periods": fit.periods, "markets": fit.markets}
    left_out = {f"left_out_{name}": count for name, count in zip(_LEFT_OUT, counts[1:], strict=True)}
    status = OK if OK in fit.status else fit.status[0]
    return {"lags": lags, **sizes, "r2_within": fit.r2_within, **left_out, "status": status}


def _data(
    panel: Panel, pairs: NDArray[np.int64], periods: NDArray[np.int64], measure: dict[str, Floats], x: Floats,
    names: list[str], reasons: NDArray[np.int64],
) -> pd.DataFrame:  # fmt: skip
    """The regression's input, a row for each pair and period, to take to another program."""
    columns = name_columns(panel, np.tile(pairs, (len(periods), 1))) | window_columns(
        panel, periods, len(pairs)
    )
    columns |= {name: values.T.ravel() for name, values in measure.items()}
    taken = {*columns, "status", *names}
    for index, name in enumerate(names):
        if name in columns or name == "status":
            while name in taken:
                name += "_"
        columns[name] = x[..., index].T.ravel()
    return pd.DataFrame(columns | {"status": text_column([OK, *_LEFT_OUT.values()], reasons.T)})


def _notes(panel: Panel, settings: DriversSettings, covariates: files.Covariates, stop: int) -> list[str]:
    unit = measure_unit(panel, settings)
    notes = [
        f"The regression explains {MEASURES[settings.measure]}"
        + (", in natural logs." if settings.in_logs else f", in {unit}." if unit else "."),
        "se, t, p and the 95% bounds are clustered by pair. Those ending in _markets also allow for pairs "
        "that share a market. `lags` are those of the pair model that gives the measure.",
        f"Years begin in {MONTH_NAMES[panel.calendar.year_start - 1]} and are named by the calendar year in "
        "which they begin. A covariate is averaged over the years of a period for which it is given.",
    ]
    if not covariates.by_pair:
        notes.append(f"A pair's covariate comes from its markets': {COMBINATIONS[settings.combine]}.")
    if settings.measure in ("abs_gap", "gap_sd"):
        notes.append("This measure needs no model, so lags change only which pairs have enough observations.")
    if stop < len(panel.prices):
        notes.append(f"Prices after {panel.dates[stop - 1]} do not fill a period and are not used.")
    return notes


def measure_unit(panel: Panel, settings: DriversSettings) -> str:
    """The unit of the measure when it is not in logs; empty for a pure number."""
    if settings.measure == "half_life":
        return panel.own_calendar.period_name + "s"
    return "" if settings.measure in ("shock_correlation", "shock_ratio") else "percentage points"


def _warnings(table: pd.DataFrame, model: pd.Series) -> list[str]:
    if model["status"] != OK:
        return []
    warnings = []
    if fragile := table.loc[(table["p"] < 0.05) & (table["p_markets"] >= 0.05), "covariate"].tolist():
        warnings.append(
            "Significant when errors are clustered by pair, but not once pairs that share a market are "
            f"allowed for: {', '.join(fragile)}. Trust the wider interval."
        )
    if model["pairs"] < FEW_PAIRS or model["markets"] < FEW_PAIRS / 2:
        warnings.append(
            f"With only {model['pairs']} pairs among {model['markets']} markets, clustered errors are "
            "unreliable and usually too small."
        )
    if endless := model["left_out_not_finite"]:
        warnings.append(
            f"{endless:,} pair-periods are left out because {_LEFT_OUT['not_finite']}. Leaving out the "
            "slowest gaps can bias the coefficients."
        )
    if (missing := model["left_out_no_covariates"]) > model["nobs"] / 10:
        warnings.append(
            f"{missing:,} pair-periods are left out because a covariate is missing. Write 0 where there was "
            "none."
        )
    return warnings


def drivers_seconds(panel: Panel, settings: DriversSettings) -> float:
    covariates = files.find_covariates(settings.covariates, panel)
    pairs = len(files.listed_pairs(covariates, panel, settings.chosen_pairs(panel)))
    periods = year_windows(panel, settings.window or 1, settings.window or 1)
    models = [replace(settings.model, lags=lags) for lags in settings.lag_orders]
    regressing = 2e-7 * pairs * len(periods) * (len(settings.variables or covariates.names) + 2) * len(models)
    return regressing + sum(expected_seconds(panel, pairs, model, periods) for model in models)
