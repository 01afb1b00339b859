"""The `rolling` and `pair-years` analyses: the pair model in windows of whole years."""

from dataclasses import replace
from typing import Annotated

import numpy as np
import pandas as pd
from pydantic import Field

from engine.core.analysis import Analysis
from engine.core.progress import listening, report
from engine.core.result import OK, Result
from engine.core.settings import CommaSeparated, setting
from engine.methods.pairs.decomposition import decomposable, variance_parts
from engine.methods.pairs.shift import clearest_shift
from engine.models.adjustment.cross_check import doubts_about_least_squares
from engine.models.pair_model.fits import MAX_FITS, PairFits, PairModel, expected_seconds, fit_batches
from engine.models.pair_model.pair_choice import WindowSettings
from engine.models.pair_model.references import BRUNT_CANNON, PAIR_MODEL, PESARAN_SHIN
from engine.models.pair_model.status import Status
from engine.models.pair_model.summaries import (
    commonest_obstacle,
    half_life_note,
    may_never_close,
    never_closing_warning,
    sample_warnings,
    sticky_warnings,
)
from engine.models.pair_model.tables import pair_year_table, window_columns
from engine.models.pair_model.windows import in_windows
from engine.numerics.bootstrap import quantiles
from engine.panel import Panel

MEASURES = ("half_life", "shock_size", "shock_correlation", "shock_ratio", "abs_gap", "gap_sd")
LIMITS = ["half_life_low", "half_life_high", "t_ratio"]
MAY_NOT_CLOSE = "cannot rule out a gap that never closes"


class RollingSettings(WindowSettings):
    compare_lags: Annotated[tuple[Annotated[int, Field(ge=0, le=60)], ...], CommaSeparated] = setting(
        (), "Lags to compare", "Repeats the fits with each of these, such as 0,1,2,3.", max_length=6
    )


class PairYearSettings(WindowSettings):
    def usual_window(self, panel: Panel) -> int:
        return self.shortest_window(panel)


def rolling(panel: Panel, settings: RollingSettings) -> Result:
    """Brunt and Cannon's (2013, eq. 6) bivariate vector error-correction model (VECM), in rolling windows."""
    pairs, windows = settings.chosen_pairs(panel), settings.windows(panel)
    compared = sorted({settings.lags, *settings.compare_lags})
    by_lags = {}
    for turn, lags in enumerate(compared):
        model = replace(settings.model, lags=lags)
        batches: list[tuple[pd.DataFrame, pd.DataFrame]] = []
        fitted = fit_batches(panel, pairs, model, windows)
        while (done := sum(len(batch[0]) for batch in batches)) < len(windows):
            report((turn + done / len(windows)) / len(compared), "Fitting pairs of markets in each window")
            with listening(None):  # its own reports would start again for each number of lags
                batches.append(_summarise(next(fitted), model, panel.own_periods_per_row))
        dates = pd.DataFrame(window_columns(panel, windows))
        by_lags[lags] = [
            dates.join(pd.concat(part, ignore_index=True)) for part in zip(*batches, strict=True)
        ]
    table, decomposition = by_lags[settings.lags]
    tables = {"rolling": table, "decomposition": decomposition}
    if settings.compare_lags:
        stacked = pd.concat({lags: found[0] for lags, found in by_lags.items()}, names=["lags"])
        tables["by_lags"] = stacked.reset_index("lags").reset_index(drop=True)
    notes = [
        "Each measure is the median over the pairs estimated in the window; _q25 and _q75 are its quartiles, "
        "and _mean is the plain mean that Brunt and Cannon plot. nobs is the median for a pair.",
        half_life_note(panel),
        "The decomposition is a mean over the pairs whose gap halves within the periods observed, in per "
        "cent squared.",
    ]
    if windows[-1, 1] < len(panel.prices):
        notes.append(f"No window reaches the prices after {table.end.iloc[-1]}. A smaller step would.")
    shift = clearest_shift(table, settings.window or 1, panel.own_periods_per_row)
    return Result(tables, panel.nobs, tuple(notes), _warnings(panel, table), {"shift": shift})


def _summarise(fits: PairFits, model: PairModel, periods_per_row: float) -> tuple[pd.DataFrame, pd.DataFrame]:
    """A batch of windows' rows of the main table and of the decomposition."""
    reasons = [commonest_obstacle(status, model.min_obs) for status in fits.status]
    asked = fits.status.shape[1]
    fits = fits[:, np.flatnonzero(fits.estimated.any(axis=0))]
    estimated = fits.estimated
    count = estimated.sum(axis=1)
    values = {name: np.where(estimated, getattr(fits, name), np.nan) for name in MEASURES}
    spread = {name: quantiles(values[name], [0.5, 0.25, 0.75]) for name in MEASURES}
    summary = {
        "pairs": count,
        **{name: spread[name][0] for name in MEASURES},
        "not_closing": (fits.status == Status.DOES_NOT_CLOSE).sum(axis=1),
        "overshooting": (fits.status == Status.OVERSHOOTS).sum(axis=1),
        "not_estimated": asked - count,
        "nobs": quantiles(np.where(estimated, fits.nobs, np.nan), [0.5])[0],
        **{f"{name}_q{q}": spread[name][i] for name in MEASURES for i, q in [(1, 25), (2, 75)]},
        **{f"{name}_mean": _mean(values[name], estimated) for name in MEASURES[1:]},
        "status": np.select(
            [count == 0, np.isinf(spread["half_life"][0])],
            [reasons, "half or more of the gaps do not close"],
            OK,
        ),
    }
    kept = decomposable(fits, periods_per_row)
    parts = {
        "pairs": kept.sum(axis=1),
        **{name: _mean(part, kept) for name, part in variance_parts(fits).items()},
        "too_slow": count - kept.sum(axis=1),
        "status": np.select(
            [count == 0, ~kept.any(axis=1)], [reasons, "no gap halves within the window"], OK
        ),
    }
    return pd.DataFrame(summary), pd.DataFrame(parts)


def _mean(values: np.ndarray, kept: np.ndarray) -> np.ndarray:
    return np.sum(values, axis=1, where=kept) / np.where(kept.any(axis=1), kept.sum(axis=1), np.nan)


def _warnings(panel: Panel, table: pd.DataFrame) -> tuple[str, ...]:
    fitted = table[table.pairs > 0]
    if fitted.empty:
        return ()
    typical = quantiles(fitted.half_life.to_numpy(), [0.5])[0]
    warnings = sample_warnings(panel, typical, fitted.nobs.median())
    if len(slow := fitted[may_never_close(panel, fitted.half_life, fitted.nobs, fitted.pairs)]):
        warnings.insert(
            0, never_closing_warning(panel, slow.nobs.median(), in_windows(len(slow), len(fitted)))
        )
    if fitted.pairs.max() > 1.5 * fitted.pairs.min():
        warnings.append(
            f"The windows hold from {fitted.pairs.min():,} to {fitted.pairs.max():,} pairs. Markets that "
            "enter or leave the record can give least squares a trend where there was none."
        )
    return tuple(warnings)


def pair_years(panel: Panel, settings: PairYearSettings) -> Result:
    """Brunt and Cannon's (2013, eq. 6) bivariate vector error-correction model (VECM), for each pair and
    year."""
    pairs, windows = settings.chosen_pairs(panel), (settings.window or 1, settings.step or 1)
    table = pair_year_table(panel, pairs, settings.model, *windows, intervals=True)
    doubtful = (table.status == OK) & np.isinf(table.half_life_high)
    table["status"] = table.status.mask(doubtful, MAY_NOT_CLOSE)
    intervals = table[["market_a", "market_b", "year", "half_life", *LIMITS]]
    warnings = []
    if doubtful.any():
        where = f"In {doubtful.sum():,} of {table.half_life.count():,} fits"
        warnings.append(never_closing_warning(panel, table.nobs[doubtful].median(), where))
    tables = {"pair_years": table.drop(columns=LIMITS), "intervals": intervals}
    notes = ("The table of intervals gives each half-life's approximate 95% limits.", half_life_note(panel))
    return Result(tables, panel.nobs, notes, (*warnings, *sticky_warnings(panel)))


def _fit_seconds(panel: Panel, settings: WindowSettings, compared: tuple[int, ...] = ()) -> float:
    pairs, windows = settings.pair_count(panel), settings.windows(panel)
    models = [replace(settings.model, lags=lags) for lags in {settings.lags, *compared}]
    return sum(expected_seconds(panel, pairs, model, windows) for model in models)


def _listing_seconds(panel: Panel, settings: WindowSettings) -> float:
    rows = settings.pair_count(panel) * len(settings.windows(panel))
    return 0.0 if rows > MAX_FITS else _fit_seconds(panel, settings) + 1e-6 * rows  # a refusal is at once


_WINDOWS = "The model is fitted in windows of whole years, and no lag reaches outside its window."
ROLLING = Analysis(
    "rolling",
    "Pair half-lives and shocks through time",
    RollingSettings,
    rolling,
    f"{PAIR_MODEL} {_WINDOWS} Each window is summarised by the median and quartiles over pairs, in which a "
    "gap that does not close counts as the slowest. The mean squared gap is split into the permanent gap, "
    "the size of shocks, shared shocks and slow closing (the paper's “slow arbitrage”; eq. 9, corrected so "
    "that the parts add up).",
    (BRUNT_CANNON, PESARAN_SHIN),
    lambda panel, settings: _fit_seconds(panel, settings, settings.compare_lags),
    cross_check=doubts_about_least_squares,
)
PAIR_YEARS = Analysis(
    "pair-years",
    "Half-lives and shocks for each pair in each year",
    PairYearSettings,
    pair_years,
    f"{PAIR_MODEL} {_WINDOWS}",
    (BRUNT_CANNON, PESARAN_SHIN),
    _listing_seconds,
    cross_check=doubts_about_least_squares,
)
