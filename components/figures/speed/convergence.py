"""The Convergence page's charts. A window is drawn at its middle date."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from components.figures import charts
from components.figures.log_axis import log_axis
from components.figures.theme import MUTED, PALETTE, Figure, Trace, escape, translucent
from components.figures.windows import middles, window_axis
from engine.core.wording import time_unit
from engine.panel import Panel

MOST_BANDS = 4


def _window_line(
    table: pd.DataFrame, panel: Panel, column: str, name: str, colour: str, **options: Any
) -> Trace:
    spans = zip(table.start, table.end, table.markets, strict=True)
    return charts.line(
        middles(table, panel),
        table[column],
        name,
        colour,
        text=[f"{start} to {end}, {markets} markets" for start, end, markets in spans],
        hovertemplate=f"{escape(name)}: %{{y:.3~r}}<br>%{{text}}<extra></extra>",
        **options,
    )


def _half_life_axis(panel: Panel, drawn: pd.DataFrame) -> tuple[charts.Axis, float, float]:
    """The axis and its ends, at which open intervals are cut."""
    values = drawn.to_numpy(float)
    values = values[np.isfinite(values) & (values > 0)]
    centre = np.median(values)
    low, high = max(values.min(), centre / 200) / 1.1, min(values.max(), centre * 200) * 1.1
    return log_axis(f"Half-life ({time_unit(panel)}, log scale)", low, high), low, high


def half_lives(lines: Mapping[str, pd.DataFrame], panel: Panel, banded: str | None = None) -> Figure:
    """Each named table's `half_life` through time, with intervals; for many, only that of `banded`."""
    everything = pd.concat(lines.values())
    few = len(lines) <= MOST_BANDS
    shown = everything.filter(["half_life", "half_life_low", "half_life_high"])
    # An interval may run far beyond every estimate: the estimates set the scale.
    shown = shown.clip(everything.half_life.min() / 2, everything.half_life.max() * 2)
    axis, low, high = _half_life_axis(panel, shown)
    if all(len(table) == 1 for table in lines.values()):
        return _single_window(lines, axis, low, high)
    bands, traces = [], []
    for index, (name, table) in enumerate(lines.items()):
        colour = PALETTE[index % len(PALETTE)]
        if "half_life_low" in table and (few or name == banded):
            bounds = (table.half_life_low.clip(low, high), table.half_life_high.clip(low, high))
            bands.append(
                charts.band(
                    middles(table, panel), *bounds, name, colour, showlegend=False, legendgroup=str(index)
                )
            )
        dash = "solid" if "half_life_low" in table else "dash"
        traces.append(
            _window_line(table, panel, "half_life", name, colour, dash=dash, legendgroup=str(index))
        )
    return charts.figure([*bands, *traces], window_axis(panel), axis, 420, showlegend=len(lines) > 1)


def _single_window(lines: Mapping[str, pd.DataFrame], axis: charts.Axis, low: float, high: float) -> Figure:
    rows = pd.concat(lines.values()).reindex(columns=["half_life", "half_life_low", "half_life_high"])
    whiskers = {
        "type": "data",
        "array": charts.values(rows.half_life_high.clip(low, high) - rows.half_life),
        "arrayminus": charts.values(rows.half_life - rows.half_life_low.clip(low, high)),
        "color": PALETTE[0],
    }
    hover = "%{y}: %{x:.3~r}<extra></extra>"
    names = [escape(name) for name in lines]
    dots = charts.points(rows.half_life, names, "Half-life", size=11, error_x=whiskers, hovertemplate=hover)
    return charts.figure([dots], axis, charts.category_axis(), 110 + 40 * len(lines), showlegend=False)


def fragmentation_test(table: pd.DataFrame, panel: Panel, test: str) -> Figure:
    """The statistic through time and, once simulated, the zone below its 10% critical value."""
    critical = [name for name in (f"{test}_critical_10", f"{test}_critical_1") if name in table]
    values = table[[test, *critical]].to_numpy(float)
    low, high = float(np.nanmin(values)) - 0.4, float(np.nanmax(values)) + 0.4
    traces: list[Trace] = []
    if critical:
        floor = np.full(len(table), low)
        zone = {"fillcolor": translucent(PALETTE[2], 0.13)}
        traces += [
            charts.band(middles(table, panel), floor, table[critical[0]], "Gaps closed (10% level)", **zone),
            _window_line(
                table, panel, critical[0], "10% critical value", PALETTE[2], width=1, showlegend=False
            ),
            _window_line(table, panel, critical[1], "1% level", MUTED, width=1, dash="dot"),
        ]
    traces.append(_window_line(table, panel, test, "Statistic", PALETTE[0], width=2.5))
    axis = charts.axis("Mean t-ratio (lower is firmer)", range=[low, high])
    return charts.figure(traces, window_axis(panel), axis, 360, showlegend=bool(critical))
