"""Placing and naming the rows of a table of windows, which have a `start` and an `end`."""

from typing import Any

import pandas as pd

from components.figures import charts
from engine.models.pair_model.windows import spoken_years
from engine.panel import Panel


def _periods(row: Any, panel: Panel) -> tuple[int, int]:
    return panel.calendar.span(row.start)[0], panel.calendar.span(row.end)[1]


def years(row: Any, panel: Panel) -> str:
    return spoken_years(panel.calendar, *_periods(row, panel))


def middles(table: pd.DataFrame, panel: Panel) -> list[str]:
    return panel.calendar.labels(
        [sum(_periods(row, panel)) // 2 for row in table[["start", "end"]].itertuples()]
    )


def window_axis(panel: Panel) -> charts.Axis:
    return charts.time_axis(panel.calendar, "Middle of the window")
