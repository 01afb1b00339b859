"""The half-life under every combination of frequency, sampling, lags, seasonals and estimator."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from engine.core.analysis import Analysis
from engine.core.progress import report
from engine.core.result import OK, Result
from engine.methods.robustness.estimators import (
    ESTIMATORS,
    PAIR_ESTIMATORS,
    pair_half_lives,
    threshold_half_lives,
)
from engine.methods.robustness.references import GRID, REFERENCES
from engine.methods.robustness.variations import RobustnessSettings, Variant
from engine.models.adjustment.cross_check import doubts_about_least_squares
from engine.models.mean_group.whole_panel import panel_half_life
from engine.models.pair_model.fits import fit_pairs
from engine.models.pair_model.products import Integers
from engine.models.pair_model.summaries import may_never_close, never_closing_warning, sticky_warnings
from engine.numerics.bootstrap import quantiles
from engine.numerics.least_squares import Floats
from engine.panel import FREQUENCIES, Panel
from engine.panel.resampling import resample

CHOICES = ("frequency", "sampling", "lags", "seasonal", "estimator")
NOT_CLOSING = "the gap does not close"
TOO_FAST = "the gap is gone or reversed by the next reading"
TOO_FEW = "too few observations, or prices that change too rarely"
UNREPRESENTATIVE = "fewer than half of the pairs have an estimate"
HOW_COUNTED = (
    "Each half-life is the median over pairs, counting those whose gap does not close; the panel estimator "
    "instead gives a market's return to the average of all. The threshold model has no lags or seasonals, "
    "and annual prices have no seasons. A combination that can estimate fewer than half as many pairs as the "
    "best one is listed but left out of the verdict, because it describes other markets."
)


@dataclass(frozen=True)
class Cell:
    """One estimator under one variant."""

    variant: Variant
    estimator: str
    half_lives: Floats  # one for each pair, or one in all for the panel estimator
    obstacle: str = TOO_FEW
    bias: Floats | None = None  # these two are for the pair model only
    nobs: Integers | None = None

    def columns(self) -> dict[str, Any]:
        return {**self.variant.columns(), "estimator": self.estimator}


def median(values: Floats) -> float:
    return float(quantiles(values, [0.5])[0])


def cells_of(
    panel: Panel, pairs: Integers, variant: Variant, pooled: Sequence[str] | None = None
) -> Iterator[Cell]:
    """`pooled` limits the panel estimator to some of the markets."""
    model = variant.model
    fitted = pair_half_lives(panel, pairs, model)
    for estimator, half_lives in zip(PAIR_ESTIMATORS, fitted.half_lives, strict=True):
        yield Cell(variant, estimator, half_lives, bias=fitted.bias, nobs=fitted.nobs)
    if not model.lags and not model.seasonal:
        yield Cell(variant, "threshold", threshold_half_lives(panel, pairs, model.min_obs))
    if len(panel.markets) < 3:
        return
    if pooled is not None and len(pooled) < 3:
        yield Cell(variant, "panel", np.array([np.nan]))
        return
    row = panel_half_life(
        panel.select(pooled) if pooled else panel, model.lags, model.seasonal, model.min_obs
    )
    half_life = np.inf if row["beta"] >= 0 else 0.0 if row["beta"] <= -1 else row["half_life"]
    yield Cell(variant, "panel", np.array([half_life]), row["status"])


def mark_unrepresentative(table: pd.DataFrame) -> pd.DataFrame:
    thin = table.pairs.between(1, table.pairs.max() / 2, inclusive="left").fillna(False).astype(bool)
    return table.assign(status=table.status.mask(thin, UNREPRESENTATIVE))


def _row(cell: Cell, panel: Panel) -> dict[str, Any]:
    half_life, by_pair = median(cell.half_lives), cell.estimator != "panel"
    status = cell.obstacle if np.isnan(half_life) else {np.inf: NOT_CLOSING, 0.0: TOO_FAST}.get(half_life, OK)
    return {
        **cell.columns(),
        "half_life": half_life or np.nan,
        "pairs": int((~np.isnan(cell.half_lives)).sum()) if by_pair else None,
        "pairs_not_closing": int(np.isinf(cell.half_lives).sum()) if by_pair else None,
        "below_one_reading": half_life < panel.own_periods_per_row,
        "status": status,
    }


def influence(table: pd.DataFrame, column: str) -> pd.DataFrame:
    """For each choice, the typical factor between its highest and lowest result, all other choices equal."""
    usable = table[table.status.isin([OK, NOT_CLOSING]) & (table[column] > 0)]
    rows = []
    for choice in CHOICES:
        groups = usable.groupby([other for other in CHOICES if other != choice])[column].agg(
            ["min", "max", "size"]
        )
        groups = groups[(groups["size"] > 1) & np.isfinite(groups["min"])]
        factor = median((groups["max"] / groups["min"]).to_numpy(float))
        rows.append((choice, factor, len(groups), OK if len(groups) else "there is only one option to try"))
    ranked = pd.DataFrame(rows, columns=["choice", "factor", "comparisons", "status"])
    return ranked.sort_values("factor", ascending=False, kind="stable")


def by_option(table: pd.DataFrame) -> pd.DataFrame:
    """The median half-life of the methods that take each option. The widest-ranging choice is first."""
    closing = table[table.status == OK]
    orders: dict[str, Sequence[Any]] = {"frequency": FREQUENCIES, "estimator": ESTIMATORS}
    rows = []
    for choice in CHOICES:
        groups = closing.groupby(choice).half_life
        middles, sizes = groups.median(), groups.size()
        for option in [each for each in orders.get(choice, middles.index) if each in middles.index]:
            rows.append((choice, str(option), middles[option], sizes[option], middles.max() / middles.min()))
    found = pd.DataFrame(rows, columns=["choice", "option", "half_life", "methods", "factor"])
    return found.sort_values("factor", ascending=False, kind="stable", ignore_index=True)


def is_own_choice(table: pd.DataFrame, panel: Panel, settings: RobustnessSettings) -> pd.Series:
    own = {**settings.own_choice(panel).columns(), "estimator": "profile"}
    return (table[list(own)] == pd.Series(own)).all(axis=1)


def robustness(panel: Panel, settings: RobustnessSettings) -> Result:
    """A specification curve: the median half-life under each frequency, sampling, lag order and estimator."""
    panel, pairs, notes = settings.in_scope(panel)
    readings, rows = list(settings.readings(panel)), []
    for done, (reading, variants) in enumerate(readings):
        for step, variant in enumerate(variants):
            report((done + step / len(variants)) / len(readings), f"Trying {variant.frequency} prices")
            rows += [_row(cell, reading) for cell in cells_of(reading, pairs, variant)]
    table = mark_unrepresentative(pd.DataFrame(rows).astype({"pairs": "Int64", "pairs_not_closing": "Int64"}))
    table.insert(len(table.columns) - 1, "own_choice", is_own_choice(table, panel, settings))
    unit = f"Half-lives are in {panel.calendar.period_name}s at every frequency."
    tables = {"half_lives": table, "influence": influence(table, "half_life"), "options": by_option(table)}
    doubt = _doubt_about_closing(panel, pairs, settings)
    summary = {"pairs": len(pairs), "may_never_close": bool(doubt)}
    return Result(tables, panel.nobs, (unit, HOW_COUNTED, *notes), (*doubt, *sticky_warnings(panel)), summary)


def _doubt_about_closing(panel: Panel, pairs: Integers, settings: RobustnessSettings) -> list[str]:
    """Nearly every method gives a random walk a half-life, so agreement cannot show that gaps closed."""
    own = settings.own_choice(panel)
    for reading in (resample(panel, own.frequency, own.sampling), panel):
        fits = fit_pairs(reading, pairs, own.model)[0]
        if fits.estimated.any():
            nobs = median(fits.nobs[fits.estimated].astype(float))
            doubtful = may_never_close(reading, median(fits.half_life), nobs, fits.estimated.sum())
            return [never_closing_warning(reading, nobs, "However many methods agree,")] if doubtful else []
    return []


def variant_sizes(panel: Panel, settings: RobustnessSettings) -> Iterator[tuple[int, int, float, int, bool]]:
    """Markets, pairs, rows, lags and whether seasonal, for each variant long enough to fit."""
    panel, pairs, _ = settings.in_scope(panel)
    for reading, variants in settings.readings(panel):
        for variant in variants if len(reading.prices) > settings.min_obs else ():
            yield (
                len(panel.markets),
                len(pairs),
                len(reading.prices),
                variant.model.lags,
                variant.model.seasonal,
            )


def robustness_seconds(panel: Panel, settings: RobustnessSettings) -> float:
    total = 0.0
    for markets, pairs, rows, lags, seasonal in variant_sizes(panel, settings):
        width = 2 * lags + 3
        total += 1e-2 + markets * rows * width * 2e-8 + pairs * (2e-6 + 3e-7 * width**2 + 2e-8 * width**3)
        total += 0 if lags or seasonal else pairs * (2.5e-4 + 1e-7 * rows)
    return total


ROBUSTNESS = Analysis(
    "robustness",
    "The half-life under every method",
    RobustnessSettings,
    robustness,
    GRID,
    REFERENCES,
    robustness_seconds,
    cross_check=doubts_about_least_squares,
)
