"""Each good's answer to one question, and one town's goods through time."""

from typing import Any

import numpy as np
import pandas as pd

from components.figures import charts
from components.figures.log_axis import log_axis
from components.figures.theme import INK, MUTED, PALETTE, Figure, escape, translucent
from engine.panel import Calendar


def colours(goods: list[str]) -> dict[str, str]:
    return {good: PALETTE[place % len(PALETTE)] for place, good in enumerate(goods)}


def estimates(
    rows: pd.DataFrame, title: str, colour: dict[str, str], *, log: bool, reference: float | None
) -> Figure:
    """A dot and an interval for each good. An interval without an end runs off the chart."""
    values = rows[["estimate", "low", "high"]].to_numpy(float).ravel()
    shown = np.r_[
        values[np.isfinite(values) & ((values > 0) | (not log))], [] if reference is None else reference
    ]
    low, high = shown.min(), shown.max()
    margin = 0.1 * (high - low) or 1
    low, high = (low / 1.2, high * 1.2) if log else (low - margin, high + margin)
    traces = []
    for place, row in enumerate(rows.itertuples()):
        if not np.isfinite(row.estimate):
            continue
        ends = np.clip([row.low, row.high], low, high)
        quiet: dict[str, Any] = {"hoverinfo": "skip", "hovertemplate": None}
        traces.append(
            charts.line(ends, [place] * 2, row.good, translucent(colour[row.good], 0.45), width=6, **quiet)
        )
        hover = f"{escape(row.good)}: {row.estimate:.3g} ({row.low:.3g} to {row.high:.3g})<extra></extra>"
        marker = {"color": colour[row.good], "size": 11}
        traces.append(charts.points([row.estimate], [place], row.good, marker=marker, hovertemplate=hover))
    labels = [
        escape(row.good[:24])
        + f'<br><span style="color:{MUTED};font-size:11px">{row.verdict}</span>'
        * (row.verdict != "estimated")
        for row in rows.itertuples()
    ]
    goods_axis = charts.axis(
        "",
        tickvals=list(range(len(rows))),
        ticktext=labels,
        tickfont={"color": INK},
        range=[len(rows) - 0.5, -0.5],
        zeroline=False,
    )
    return charts.figure(
        traces,
        log_axis(title, low, high) if log else charts.axis(title, range=[low, high], showgrid=True),
        goods_axis,
        height=80 + 36 * len(rows),
        showlegend=False,
        shapes=[] if reference is None else [charts.rule(x=reference)],
    )


def through_time(table: pd.DataFrame, calendar: Calendar, title: str, colour: dict[str, str]) -> Figure:
    """A line for each column of a table whose index holds the dates."""
    traces = [charts.line(table.index, table[good], good, colour.get(good, INK), width=1.5) for good in table]
    values = table.to_numpy(float)
    y_axis = log_axis(title, np.nanmin(values) / 1.1, np.nanmax(values) * 1.1)
    return charts.figure(traces, charts.time_axis(calendar), y_axis, 340, showlegend=len(traces) > 1)
