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
from engine.methods.drivers.shared_series import with_shared_series
from engine.methods.drivers.sources import HALF_JOINED, JOINED, ROUTE_COST, Cells, Offered, Source, offered
from engine.methods.drivers.specification import COMBINATIONS, MEASURES, DriversSettings
from engine.models.pair_model.fits import PairFits, expected_seconds, fit_pairs
from engine.models.pair_model.status import text_column
from engine.models.pair_model.tables import name_columns, window_columns
from engine.models.pair_model.windows import year_windows
from engine.models.route_costs import route_costs, route_seconds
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
    """Two-way fixed-effects regression of a pair-period measure on covariates, with errors clustered by pair
    and dyadic ones (Brunt and Cannon 2013, Tables 2 and 3)."""
    on_offer = offered(settings.covariates, panel)
    sources, pairs = on_offer.chosen(settings.variables), _pairs(on_offer, panel, settings)
    names, file, window = list(sources), _file_in_use(on_offer, settings), settings.window or 1
    unknown = files.unknown_markets(file, panel, settings.exclude) if file else ""
    if not len(pairs):
        raise InputError(f"The covariates file covers none of the pairs in use. {unknown}".strip())
    periods = year_windows(panel, window, window)
    with listening(None):
        x = _design(sources, Cells(panel, pairs, periods, window, settings.combine, settings.carry_forward))
    shared = np.array([source.varies_by == "date" for source in sources.values()])
    by_routes = any(source.origin == "routes" for source in sources.values())
    served = panel.geography.served(panel.markets) if by_routes else None

    rows, models = [], []
    for index, lags in enumerate(settings.lag_orders):
        report(index / len(settings.lag_orders), f"Measuring each pair with {lags} lags")
        with listening(None):
            fits = fit_pairs(panel, pairs, replace(settings.model, lags=lags), periods)
        measured = _measure(fits, settings).T
        with np.errstate(divide="ignore"):
            y = np.log(measured) if settings.in_logs else measured
        fit = with_shared_series(fit_fixed_effects(y, x, pairs), y, x, shared)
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
        notes=(
            *_notes(panel, settings, sources, int(periods[-1, 1])),
            *(file.notes if file else ()),
            *(served.notes if served else ()),
        ),
        warnings=(
            CAUSE,
            *filter(None, [unknown]),
            *(served.warnings if served else ()),
            *_warnings(table[table["lags"] == settings.lags], chosen),
        ),
    )


def _file_in_use(on_offer: Offered, settings: DriversSettings) -> files.Covariates | None:
    used = any(source.origin == "file" for source in on_offer.chosen(settings.variables).values())
    return on_offer.file if used else None


def _pairs(on_offer: Offered, panel: Panel, settings: DriversSettings) -> NDArray[np.int64]:
    file, pairs = _file_in_use(on_offer, settings), settings.chosen_pairs(panel)
    return files.listed_pairs(file, panel, pairs) if file else pairs


def _design(sources: dict[str, Source], cells: Cells) -> Floats:
    if len(sources) > files.MAX_COVARIATES:
        raise InputError(f"The file has {len(sources)} covariates. Choose at most {files.MAX_COVARIATES}.")
    if len(cells.pairs) * len(cells.periods) * (len(sources) + 1) > files.MAX_CELLS / 3:
        raise InputError("That is too many pairs and periods. Use neighbours only, or longer periods.")
    return np.dstack([source.values(cells) for source in sources.values()])


def _measure(fits: PairFits, settings: DriversSettings) -> Floats:
    values = np.abs(fits.mean_gap) if settings.measure == "abs_gap" else getattr(fits, settings.measure)
    return np.where(fits.estimated, values, np.nan)


def _coefficients(fit: FixedEffectsFit, names: list[str], lags: int) -> pd.DataFrame:
    def inference(se: Floats, clusters: int, suffix: str) -> dict[str, Floats]:
        freedom, t = np.nan_to_num(fit.freedom, nan=max(clusters - 1, 1)), fit.coefficients / se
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


def _notes(panel: Panel, settings: DriversSettings, sources: dict[str, Source], stop: int) -> list[str]:
    unit = measure_unit(panel, settings)
    notes = [
        f"The regression explains {MEASURES[settings.measure]}"
        + (", in natural logs." if settings.in_logs else f", in {unit}." if unit else "."),
        "se, t, p and the 95% bounds are clustered by pair. Those ending in _markets also allow for pairs "
        "that share a market. `lags` are those of the pair model that gives the measure.",
        f"Years begin in {MONTH_NAMES[panel.calendar.year_start - 1]} and are named by the calendar year in "
        "which they begin. A covariate is averaged over the years of a period for which it is given.",
    ]
    if shared := [name for name, source in sources.items() if source.varies_by == "date"]:
        notes.append(
            f"{', '.join(shared)}: the same for all markets, so measured against the period effects, "
            "allowing for a trend and for wandering. Both sets of errors then count periods, not pairs."
        )
    if JOINED in sources:
        notes.append(
            f"“{JOINED}” is 1 from the year in which the network first joined a pair. “{HALF_JOINED}” is 1 "
            "before that, once either end had a line."
        )
    if ROUTE_COST in sources:
        notes += [
            f"“{ROUTE_COST}” rises by 1 when the cheapest route costs twice as much.",
            route_costs(panel).note,
        ]
    if any(source.varies_by == "market" for source in sources.values()):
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
    on_offer = offered(settings.covariates, panel)
    pairs, sources = len(_pairs(on_offer, panel, settings)), on_offer.chosen(settings.variables)
    routing = route_seconds(panel, None if ROUTE_COST in sources else 0)
    periods = year_windows(panel, settings.window or 1, settings.window or 1)
    models = [replace(settings.model, lags=lags) for lags in settings.lag_orders]
    regressing = 2e-7 * pairs * len(periods) * (len(sources) + 2) * len(models)
    return routing + regressing + sum(expected_seconds(panel, pairs, model, periods) for model in models)
