"""Figures of one series and of how long its shocks lasted."""

from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from components.figures import charts
from components.figures.theme import INK, MUTED, PALETTE, Figure, Trace, escape, translucent
from engine.models.series import Series
from engine.panel import Panel

MEASURE = "Persistence (random walk = 1)"
BLUE, RED, GREEN = PALETTE[:3]


def shown(series: Series, logs: ArrayLike) -> Any:
    """Prices in their own unit; gaps and relative prices in log points times 100."""
    return np.exp(np.asarray(logs, float)) if series.kind == "prices" else 100 * np.asarray(logs, float)


def series_axis(series: Series, panel: Panel) -> charts.Axis:
    if series.kind == "prices":
        return charts.axis(f"Price ({panel.about.stated_unit or 'as recorded'}), log scale", log=True)
    quantity = "Price gap" if series.kind == "gaps" else "Above the common level"
    if panel.about.same_unit is False:
        quantity += ", less its mean"
    return charts.axis(f"{quantity} (log points × 100)")


def on_series(
    series: Series, panel: Panel, table: pd.DataFrame, over: Sequence[Trace] = (), **layout: Any
) -> Figure:
    """The `observed` column of a table by `date`, with other traces drawn over it."""
    observed = charts.line(
        table.date, shown(series, table.observed), "Observed", MUTED if over else BLUE, width=1.3
    )
    return charts.figure(
        [observed, *over], charts.time_axis(panel.calendar), series_axis(series, panel), **layout
    )


def with_fitted(
    series: Series, panel: Panel, table: pd.DataFrame, column: str, name: str, **layout: Any
) -> Figure:
    fitted = charts.line(table.date, shown(series, table[column]), name, RED)
    return on_series(series, panel, table, [fitted], **layout)


def shading(spans: Iterable[tuple[str, str]], name: str, colour: str) -> list[dict[str, Any]]:
    """Shapes that shade stretches of a time axis, with one entry in the legend."""
    style = {"fillcolor": translucent(colour, 0.2), "line": {"width": 0}, "layer": "below", "name": name}
    return [
        {
            "type": "rect",
            "yref": "paper",
            "y0": 0,
            "y1": 1,
            "x0": start,
            "x1": end,
            "showlegend": not index,
            **style,
        }
        for index, (start, end) in enumerate(spans)
    ]


def _measure_axis(highest: float) -> charts.Axis:
    return charts.axis(MEASURE, range=[0, 1.08 * max(1.05, highest)])


def _measure_curve(x: ArrayLike, table: pd.DataFrame, x_axis: charts.Axis, label: str = "") -> Figure:
    traces = [
        charts.band(x, table.low, table.high, "95% band"),
        charts.line(x, table.persistence, "Persistence"),
    ]
    walk = charts.rule(y=1, label=label)
    return charts.figure(traces, x_axis, _measure_axis(table.high.max()), shapes=[walk], showlegend=False)


def by_horizon(table: pd.DataFrame, unit: str) -> Figure:
    return _measure_curve(
        table.horizon, table, charts.axis(f"Horizon ({unit})", rangemode="tozero"), "Shocks last for good"
    )


def rolling(table: pd.DataFrame, panel: Panel) -> Figure:
    return _measure_curve(table.middle, table, charts.time_axis(panel.calendar, "Middle of the window"))


def dots_with_ranges(
    labels: Sequence[str], values: ArrayLike, low: ArrayLike, high: ArrayLike, x_axis: charts.Axis,
    marks: Sequence[float] = (1,), selects: Sequence[dict[str, str]] = (),
) -> Figure:  # fmt: skip
    """One row for each estimate, with its interval and dashed lines at `marks`."""
    centre = np.asarray(values, float)
    ranges = {"array": charts.values(high - centre), "arrayminus": charts.values(centre - low)}
    trace = charts.points(
        centre,
        [escape(label) for label in labels],
        "Estimate",
        size=10,
        selects=selects,
        error_x={**ranges, "color": BLUE, "thickness": 1.5, "width": 0},
        hovertemplate="%{y}: %{x:.2f}<extra></extra>",
    )
    rows = charts.category_axis(autorange=False, range=[len(labels) - 0.5, -0.5], ticklabelstandoff=6)
    rules = [charts.rule(x=mark) for mark in marks]
    return charts.figure([trace], x_axis, rows, max(190, 90 + 24 * len(labels)), shapes=rules)


def measure_dots(
    labels: Sequence[str], table: pd.DataFrame, selects: Sequence[dict[str, str]] = ()
) -> Figure:
    values, low, high = table[["persistence", "low", "high"]].to_numpy().T
    return dots_with_ranges(labels, values, low, high, _measure_axis(table.high.max()), selects=selects)


def memory_dots(labels: Sequence[str], table: pd.DataFrame) -> Figure:
    d, low, high = table[["d", "low", "high"]].to_numpy(float).T
    return dots_with_ranges(
        labels, d, low, high, charts.axis("d (0: shocks fade quickly; 1: they last)"), (0, 1)
    )


def break_marks(dates: Iterable[str]) -> list[dict[str, Any]]:
    return [charts.rule(x=date, colour=RED) for date in dates]


def spectrum(table: pd.DataFrame, dominant: float | None) -> Figure:
    x = table.period_years
    traces = [
        charts.line(x, table.power, "Observed"),
        charts.line(x, table.background, "Expected without cycles", MUTED, width=1.3),
        charts.line(x, table.threshold, "Beyond chance (5%)", RED, width=1.3, dash="dot"),
    ]
    ticks = [
        tick for tick in (0.01, 0.1, 0.25, 0.5, 1, 2, 5, 10, 20, 50, 100, 500) if x.min() <= tick <= x.max()
    ]
    return charts.figure(
        traces,
        charts.axis("Length of the cycle (years)", log=True, tickvals=ticks, tickformat="~g"),
        charts.axis("Power (%² per cycle a year)", log=True, dtick=1),
        shapes=[charts.rule(x=dominant, colour=INK)] if dominant else [],
    )


def explosive_statistic(table: pd.DataFrame, panel: Panel) -> Figure:
    traces = [
        charts.line(table.date, table.statistic, "Statistic", width=1.3),
        charts.line(table.date, table.threshold, "95% threshold", RED, width=1.3, dash="dot"),
    ]
    return charts.figure(traces, charts.time_axis(panel.calendar), charts.axis("Largest ADF t-ratio"), 300)


def structural_trend(series: Series, panel: Panel, parts: pd.DataFrame, events: pd.DataFrame) -> Figure:
    over = [
        charts.band(
            parts.date, shown(series, parts.trend_low), shown(series, parts.trend_high), "95% band", RED
        ),
        charts.line(parts.date, shown(series, parts.trend), "Trend", RED),
    ]
    observed = parts.set_index("date").observed
    for kind, symbol in (
        ("outlier", "circle-open"),
        ("level shift", "diamond"),
        ("slope change", "triangle-up"),
    ):
        if len(dates := events.date[events.kind == kind]):
            marker = {"symbol": symbol, "size": 10, "color": INK, "line": {"width": 1.5}}
            over.append(
                charts.points(dates, shown(series, observed[dates]), kind.capitalize(), marker=marker)
            )
    return on_series(series, panel, parts, over)


def part(parts: pd.DataFrame, column: str, panel: Panel) -> Figure:
    trace = charts.line(parts.date, 100 * parts[column], column.capitalize(), width=1.3)
    return charts.figure([trace], charts.time_axis(panel.calendar), charts.axis("Per cent"), 240)
