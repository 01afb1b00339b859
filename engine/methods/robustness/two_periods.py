"""Did gaps close faster in the second period than in the first, whatever the method?"""

from typing import Any

import numpy as np
import pandas as pd

from engine.core.analysis import Analysis
from engine.core.progress import report
from engine.core.result import OK, Result
from engine.errors import InputError
from engine.methods.robustness import grid
from engine.methods.robustness.block_bootstrap import bootstrap_seconds, interval, median_draws
from engine.methods.robustness.estimators import PAIR_ESTIMATORS, samples_of
from engine.methods.robustness.grid import Cell, median
from engine.methods.robustness.references import BOOTSTRAP, CARLSTEIN, IN_TWO_PERIODS, REFERENCES
from engine.methods.robustness.variations import TwoPeriodIntervalSettings, TwoPeriodSettings
from engine.models.adjustment.cross_check import doubts_about_least_squares
from engine.models.pair_model.fits import PairModel
from engine.models.pair_model.products import Integers
from engine.models.pair_model.summaries import unequal_samples_warnings
from engine.panel import Panel

_NOTE = (
    "The ratio is the second period's half-life over the first's, on the pairs (for the panel estimator, the "
    "markets) that have an estimate in both. Below 1, gaps closed faster in the second period."
)


def _ratio(before: Any, after: Any) -> Any:
    with np.errstate(divide="ignore", invalid="ignore"):
        return np.divide(after, before)


def _shared(before: Cell, after: Cell) -> Any:
    return ~np.isnan(before.half_lives) & ~np.isnan(after.half_lives)


def _recorded_in_both(before: Panel, after: Panel, model: PairModel) -> list[str]:
    """Markets that enter or leave would otherwise pass for a change in the panel estimator's speed."""
    rows = np.minimum(*(samples_of(half, model).usable[0].sum(axis=1) for half in (before, after)))
    return [market for market, count in zip(before.markets, rows, strict=True) if count >= model.min_obs]


def _row(before: Cell, after: Cell) -> dict[str, Any]:
    shared = _shared(before, after)
    first, second = median(before.half_lives[shared]), median(after.half_lives[shared])
    if not shared.any():
        status = (before if np.isnan(before.half_lives).all() else after).obstacle
    elif first == 0 or second == 0:
        status = grid.TOO_FAST
    else:
        status = "the gap closes in neither period" if first == second == np.inf else OK
    return {
        **before.columns(),
        "half_life_before": first or np.nan,
        "half_life_after": second or np.nan,
        "ratio": _ratio(first, second) if status == OK else np.nan,
        "pairs": None if before.estimator == "panel" else int(shared.sum()),
        "status": status,
    }


def _add_intervals(
    rows: list[dict[str, Any]],
    panels: tuple[Panel, Panel],
    cells: tuple[Cell, Cell],
    pairs: Integers,
    draws: int,
    rng: np.random.Generator,
) -> None:
    """To the rows of the pair model's estimators, which share one set of draws."""
    if not (shared := _shared(*cells)).any():
        return
    (before, blocks_before), (after, blocks_after) = (
        median_draws(panel, pairs[shared], cell.variant.model, np.asarray(cell.bias)[..., shared], draws, rng)
        for panel, cell in zip(panels, cells, strict=True)
    )
    for row, ratios in zip(rows[: len(PAIR_ESTIMATORS)], _ratio(before, after), strict=True):
        if row["status"] == OK:
            row["ratio_low"], row["ratio_high"] = interval(
                row["ratio"], ratios, min(blocks_before, blocks_after)
            )


def two_periods(panel: Panel, settings: TwoPeriodSettings) -> Result:
    (first, stop), (second, last) = windows = settings.periods(panel)
    if max(first, second) < min(stop, last):
        raise InputError("The two periods overlap. Choose periods that share no date.")
    if second < first:  # "integration rose" would then mean that it fell
        raise InputError("The second period is earlier than the first. Put the earlier one first.")
    panel, pairs, notes = settings.in_scope(panel)
    halves = [panel.between(panel.first + start, panel.first + end - 1) for start, end in windows]
    readings = list(zip(*(settings.readings(half) for half in halves), strict=True))
    rng, rows = np.random.default_rng(settings.seed), []
    sizes: list[float] = []  # a typical pair's rows in each period, under the first variant that has any
    for done, ((before, variants), (after, _)) in enumerate(readings):
        for step, variant in enumerate(variants):
            report((done + step / len(variants)) / len(readings), f"Trying {variant.frequency} prices")
            pooled = _recorded_in_both(before, after, variant.model)
            sides = (grid.cells_of(half, pairs, variant, pooled) for half in (before, after))
            cells = list(zip(*sides, strict=True))
            found = [_row(*both) for both in cells]
            if not sizes and (shared := _shared(*cells[0])).any():
                sizes = [median(np.asarray(cell.nobs, float)[shared]) for cell in cells[0]]
            if isinstance(settings, TwoPeriodIntervalSettings):
                _add_intervals(found, (before, after), cells[0], pairs, settings.draws, rng)
            rows += found
    table = grid.mark_unrepresentative(pd.DataFrame(rows).astype({"pairs": "Int64"}))
    limits = ["ratio_low", "ratio_high"] if isinstance(settings, TwoPeriodIntervalSettings) else []
    columns = [
        *grid.CHOICES,
        "half_life_before",
        "half_life_after",
        "ratio",
        *limits,
        "pairs",
        "own_choice",
        "status",
    ]
    table = table.assign(own_choice=grid.is_own_choice(table, panel, settings)).reindex(columns=columns)
    unit = f"Half-lives are in {panel.calendar.period_name}s at every frequency."
    return Result(
        {"ratios": table, "influence": grid.influence(table, "ratio")},
        sum(half.nobs for half in halves),
        (_NOTE, unit, grid.HOW_COUNTED, *notes),
        tuple(unequal_samples_warnings(*sizes) if sizes else ()),
    )


def two_period_seconds(panel: Panel, settings: TwoPeriodSettings) -> float:
    seconds = 1.6 * grid.robustness_seconds(panel, settings)
    if isinstance(settings, TwoPeriodIntervalSettings):
        sizes = grid.variant_sizes(panel, settings)
        seconds += sum(
            2 * bootstrap_seconds(pairs, rows / 2, lags, settings.draws) for _, pairs, rows, lags, _ in sizes
        )
    return seconds


TWO_PERIODS = Analysis(
    "robustness-change",
    "The change in half-life under every method",
    TwoPeriodSettings,
    two_periods,
    IN_TWO_PERIODS,
    REFERENCES,
    two_period_seconds,
    cross_check=doubts_about_least_squares,
)
TWO_PERIOD_INTERVALS = Analysis(
    "robustness-intervals",
    "Bootstrap intervals for the change in half-life",
    TwoPeriodIntervalSettings,
    two_periods,
    f"{IN_TWO_PERIODS} {BOOTSTRAP} The threshold and panel estimates have no interval.",
    (*REFERENCES, CARLSTEIN),
    two_period_seconds,
    cross_check=doubts_about_least_squares,
)
