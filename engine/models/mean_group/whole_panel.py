"""From speeds to half-lives in tables, and the one figure for a whole panel."""

from typing import Any

import numpy as np
import pandas as pd

from engine.core.references import Reference
from engine.models.mean_group.averaging import half_life, half_life_bound, speed_status
from engine.models.mean_group.sample import Sample
from engine.models.mean_group.window_fit import fit_window
from engine.panel import Panel

BERNHOFEN = Reference(
    ("Bernhofen, D. M.", "Eberhardt, M.", "Li, J.", "Morgan, S. L."),
    2025,
    "Assessing market integration in the early modern period",
    "Working paper, 5 February 2025",
)


def add_half_lives(table: pd.DataFrame, panel: Panel) -> pd.DataFrame:
    """A half-life, in the dataset's own periods, for each β column."""
    scale = panel.own_periods_per_row
    converters = {"": half_life, "_low": half_life_bound, "_high": half_life_bound}
    converters |= {"_mean": half_life, "_without": half_life, "_unconnected": half_life}
    half_lives = {
        f"half_life{suffix}": convert(table[f"beta{suffix}"]) * scale
        for suffix, convert in converters.items()
        if f"beta{suffix}" in table
    }
    return table.assign(**half_lives, status=speed_status(table["beta"], table["status"]))


def panel_half_life(panel: Panel, lags: int = 0, seasonal: bool = False, min_obs: int = 30) -> dict[str, Any]:
    """The mean-group half-life of all of `panel` as one region and one window. Nothing is simulated.

    Returns `half_life`, its 95% bounds `half_life_low` and `half_life_high` (in the dataset's own periods, so
    a resampled panel is comparable), `half_life_without` (no cross-section averages), `beta`, `cips`,
    `markets`, `nobs`, `status` and the other columns of the estimates' main table. If `status` is not "ok" it
    says why `half_life` is NaN.
    """
    seasons = panel.calendar.seasons(panel.periods) * seasonal
    row = fit_window(Sample(np.ascontiguousarray(panel.logs.T), seasons, lags, min_obs)).row
    return add_half_lives(pd.DataFrame([row]), panel).to_dict("records")[0]
