"""The `shock-windows` analysis: the size of shocks and their correlation through time, as in Compare."""

from typing import Any

import numpy as np
import pandas as pd
import scipy

from engine.cleaning.record import Record, record_of
from engine.core.analysis import Analysis
from engine.core.result import OK, Result
from engine.models.cells.shocks import Shocks, shock_levels, shocks_in_periods
from engine.models.pair_model.pair_choice import WindowSettings
from engine.models.pair_model.products import Integers
from engine.models.pair_model.references import BRUNT_CANNON
from engine.models.pair_model.tables import window_columns
from engine.models.pair_model.windows import year_windows
from engine.numerics.overlaps import Mask
from engine.numerics.significance import Z_95
from engine.panel import Panel

MEASURES = ("shock_size", "comovement")
MOST_FITS = 300_000  # pairs × windows; beyond that, an even sample of the pairs stands for all
SEARCH_LEVEL = 0.02  # under 5%, since each window's error is itself only roughly known
FEWEST_DATES = 8  # on which some pair has a shock
TOO_FEW = f"fewer than {FEWEST_DATES} dates on which two of these markets have a price change"
SHARPEST = (
    *("measure", "before_start", "before_end", "after_start", "after_end"),
    *("before", "after", "ratio", "low", "high", "beyond_chance"),
)


def _masks(panel: Panel, windows: Integers) -> list[Mask]:
    rows = np.arange(len(panel.prices))
    return [(rows >= first) & (rows < stop) for first, stop in windows]


def _sampled(pairs: Mask, most: int) -> Mask:
    a, b = np.nonzero(np.triu(pairs, 1))
    kept, some = np.zeros_like(pairs), np.random.default_rng(0).permutation(len(a))[:most]
    kept[a[some], b[some]] = kept[b[some], a[some]] = True
    return kept


def _sharpest(
    record: Record, pairs: Mask, windows: Integers, values: Any, measure: str
) -> tuple[Any, ...] | None:
    """The two adjoining windows that differ most, compared as Compare would, and Bonferroni's verdict."""
    panel = record.panel
    scaled = np.log(values) if measure == "shock_size" else np.arctanh(np.clip(values, -0.999, 0.999))
    early, late = np.nonzero(windows[:, 1, None] == windows[:, 0])
    if not np.isfinite(steps := np.abs(scaled[late] - scaled[early])).any():
        return None
    two = windows[[early[np.nanargmax(steps)], late[np.nanargmax(steps)]]]
    rows = _masks(panel, two)
    found = shocks_in_periods(Shocks.of(record, rows), pairs, rows)[MEASURES.index(measure)]
    (before, after), (change,) = found.figures, found.changes
    if not change.direction:
        return None
    # Each figure's error is read from its interval, on the side that faces the other.
    facing = (before.high, after.low) if change.direction > 0 else (before.low, after.high)
    error = np.hypot(facing[0] - before.estimate, facing[1] - after.estimate) / Z_95
    clear = abs(after.estimate - before.estimate) >= error * scipy.special.ndtri(
        1 - SEARCH_LEVEL / 2 / max(np.isfinite(steps).sum(), 2)
    )
    dates = [panel.dates[row] for row in (two - [0, 1]).ravel().astype(int).tolist()]
    return (
        measure,
        *dates,
        before.estimate,
        after.estimate,
        change.ratio,
        change.low,
        change.high,
        bool(clear),
    )


def shock_windows(panel: Panel, settings: WindowSettings) -> Result:
    record, windows, length = record_of(panel), settings.windows(panel), settings.window or 1
    tiles = year_windows(panel, length, length)
    tiles[-1, 1] = len(panel.prices)
    shocks, rows = Shocks.of(record, _masks(panel, tiles)), _masks(panel, windows)
    pairs = np.zeros((len(panel.markets),) * 2, bool)
    pairs[tuple(settings.chosen_pairs(panel).T)] = True
    pairs = shocks.counted(pairs | pairs.T)
    some, seen = _sampled(pairs, max(MOST_FITS // len(windows), 500)), np.isfinite(shocks.plain)
    dated = np.asarray(((some @ seen.astype(np.float32) > 0) & seen).any(axis=0))
    enough = np.array([dated[each].sum() for each in rows]) >= FEWEST_DATES
    levels = np.full((2, len(windows)), np.nan)
    if enough.any():
        levels[:, enough] = shock_levels(
            shocks, some, [each for each, kept in zip(rows, enough, strict=True) if kept]
        )
    table = pd.DataFrame(window_columns(panel, windows) | dict(zip(MEASURES, levels, strict=True)))
    sharpest = [_sharpest(record, pairs, windows, table[name].to_numpy(), name) for name in MEASURES]
    notes = (
        "shock_size is the standard deviation of a market's shocks, in per cent, and comovement the "
        "correlation of two markets' shocks. sharpest has, for each, the two adjoining windows that differ "
        "most, if their 95% interval shows a change. beyond_chance allows for their having been picked "
        "among so many.",
        *record.notes,
    )
    tables = {
        "windows": table.assign(status=np.where(np.isnan(levels[0]), TOO_FEW, OK)),
        "sharpest": pd.DataFrame(filter(None, sharpest), columns=SHARPEST),
    }
    return Result(tables, panel.nobs, notes)


SHOCK_WINDOWS = Analysis(
    "shock-windows",
    "The size and correlation of shocks through time, like for like",
    WindowSettings,
    shock_windows,
    "A shock is a price's change less what its last gap from the common level foretold, on the cleaned "
    "record. In each window of whole years, pairs' sums of squared shocks are fitted as a pair's own level "
    "times a window's, so that markets entering or leaving the record move neither the size nor the "
    "correlation.",
    (BRUNT_CANNON,),
    lambda panel, settings: (
        0.05 + 2e-6 * panel.prices.size + 2e-8 * len(panel.markets) ** 2 * len(settings.windows(panel))
    ),
)
