"""The pictures of what distance, borders and traits did to gaps."""

import pandas as pd

from components.figures import charts, intervals
from components.figures.log_axis import log_axis
from components.figures.theme import PALETTE, Figure
from components.figures.windows import middles, years
from engine.core.wording import count
from engine.panel import Panel


def _limits(effects: pd.DataFrame) -> pd.DataFrame:
    return pd.DataFrame({"low": effects.percent_low, "high": effects.percent_high})


def by_distance(bands: pd.DataFrame, border: str, unit: str) -> Figure:
    names = {False: "On one side" if bands.border.any() else "All pairs", True: f"Across {border}"}
    traces = [
        charts.line(
            part.distance,
            part.gap,
            names[bool(across)],
            PALETTE[bool(across)],
            mode="lines+markers",
            hovertext=[count(pairs, "pair") for pairs in part.pairs],
            hovertemplate="%{hovertext}, about %{x:,.3~r} apart: %{y:.3~r}%<extra></extra>",
        )
        for across, part in bands.groupby("border")
    ]
    title = f"Distance ({unit}, log scale)"
    x = log_axis(title, bands.distance.min() / 1.15, bands.distance.max() * 1.15)
    return charts.figure(traces, x, charts.axis("Gap between two markets (%)", rangemode="tozero"))


def by_period(panel: Panel, rows: pd.DataFrame) -> Figure:
    names = [years(row, panel) for row in rows.itertuples()]
    trace = intervals.dots(middles(rows, panel), rows.percent, _limits(rows), names, "Effect")
    x, y = charts.time_axis(panel.calendar, "Middle of the period"), "Gap wider by (%)"
    return charts.figure([trace], x, charts.axis(y, **intervals.ZERO), 320, showlegend=False)


def side_by_side(names: list[str], effects: pd.DataFrame) -> Figure:
    return intervals.rows(names, effects.percent, _limits(effects), "Change in the gap (%)")
