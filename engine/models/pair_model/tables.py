"""Fits as tidy tables, with a row for every pair asked for."""

from typing import Any

import numpy as np
import pandas as pd

from engine.models.pair_model.fits import PairFits, PairModel, fit_pairs
from engine.models.pair_model.products import Integers
from engine.models.pair_model.status import status_column, text_column
from engine.models.pair_model.windows import year_windows
from engine.panel import Panel

_MEASURES = (
    "nobs", "alpha_a", "alpha_b", "half_life", "half_life_low", "half_life_high", "half_life_loadings",
    "t_ratio", "shock_size", "shock_correlation", "shock_ratio", "mean_gap", "gap_sd",
)  # fmt: skip


def name_columns(panel: Panel, pairs: Integers) -> dict[str, Any]:
    return {
        "market_a": text_column(list(panel.markets), pairs[:, 0]),
        "market_b": text_column(list(panel.markets), pairs[:, 1]),
    }


def measure_columns(fits: PairFits) -> dict[str, Any]:
    measures = {name: getattr(fits, name) for name in _MEASURES}
    return {name: values.ravel() for name, values in measures.items() if values is not None}


def window_columns(panel: Panel, windows: Integers, repeats: int = 1) -> dict[str, Any]:
    """Each window's first and last date and the (harvest) year in which it starts."""
    first, last = panel.first + windows[:, 0], panel.first + windows[:, 1] - 1
    positions = np.repeat(np.arange(len(windows)), repeats)
    return {
        "start": text_column(panel.calendar.labels(first), positions),
        "end": text_column(panel.calendar.labels(last), positions),
        "year": panel.calendar.years(first)[positions],
    }


def pair_year_table(
    panel: Panel, pairs: Integers, model: PairModel, window: int = 1, step: int = 1, intervals: bool = False
) -> pd.DataFrame:
    """One row for each pair in each (harvest) year, or in each window of years named by its first `year`.

    `abs_gap` and `gap_sd` are eq. 13. `half_life` is infinite where the gap does not close.
    """
    windows = year_windows(panel, window, step)
    fits = fit_pairs(panel, pairs, model, windows, intervals=intervals)
    columns = {
        **name_columns(panel, np.tile(pairs, (len(windows), 1))),
        **window_columns(panel, windows, len(pairs)),
        **measure_columns(fits),
        "abs_gap": fits.abs_gap.ravel(),
        "status": status_column(fits.status, model.min_obs),
    }
    return pd.DataFrame(columns, copy=False)
