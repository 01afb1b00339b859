"""The pictures of dearths, volatility and seasons."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from components.figures import charts, intervals
from components.figures.maps import Map, Scale
from components.figures.theme import INK, MUTED, PALETTE, Figure
from components.figures.windows import middles, years
from engine.panel import Panel

HEIGHT = 330
NUMBERED = 8  # dearths, on the time line


def time_line(panel: Panel, dates: pd.DataFrame, dearths: pd.DataFrame, chosen: int) -> Figure:
    ranks = dearths["rank"].tolist()
    peaks = charts.points(
        dearths.peak,
        dearths.excess,
        "Dearth",
        selects=[{"dearth": str(rank)} for rank in ranks],
        mode="markers+text",
        text=[str(rank) if rank <= NUMBERED or rank == chosen else "" for rank in ranks],
        textposition="top center",
        cliponaxis=False,
        marker={
            "color": [INK if rank == chosen else PALETTE[1] for rank in ranks],
            "size": [12 if rank == chosen else 7 for rank in ranks],
        },
        hovertemplate="Dearth %{customdata.dearth}<br>%{x}: %{y:.0f}% above trend<extra></extra>",
    )
    traces = [charts.line(dates.date, dates.excess, "Above trend (%)", width=1.3), peaks]
    y = charts.axis("Average price above its trend (%)", **intervals.ZERO)
    return charts.figure(traces, charts.time_axis(panel.calendar), y, 460, showlegend=False)


def reach_map(panel: Panel, reach: pd.DataFrame, by_timing: bool) -> Figure:
    """The markets with prices during one dearth."""
    reach = reach.set_index("market")
    notes = ("Dear from " + reach.first_dear).where(reach.first_dear != "", "Never dear")
    drawn = Map(panel.select(reach.index.tolist()), select=None)
    if not by_timing:
        scale = Scale("Highest price, above trend", suffix="%", low=0, decimals=0)
        return drawn.values(reach.excess, scale, notes=notes).figure(460)
    rows = reach.first_dear.map({date: row for row, date in enumerate(panel.dates)}).astype(float)
    title = f"{panel.calendar.period_name.capitalize()}s after the first market"
    scale = Scale(title, low=0, decimals=0, reverse=True)
    return drawn.values(rows - rows.min(), scale, notes=notes, missing="Never dear").figure(460)


def yearly_moves(panel: Panel, yearly: pd.DataFrame, trend: Mapping[str, float]) -> Figure:
    def dated(numbers: np.ndarray) -> list[str]:
        return [f"{year:04d}" for year in numbers]

    traces = [charts.line(dated(yearly.year), yearly.change, "Each year", width=1.4)]
    if trend:
        span = np.arange(int(trend["first_year"]), int(trend["last_year"]) + 1)
        path = np.exp(np.linspace(trend["first"], trend["last"], len(span)))
        traces.append(charts.line(dated(span), path, "Trend", PALETTE[1], dash="dash"))
    y = charts.axis(f"Usual move in a {panel.calendar.period_name} (%)", rangemode="tozero")
    return charts.figure(traces, charts.axis("", type="date", hoverformat="%Y"), y, HEIGHT)


def volatility_by_era(
    panel: Panel, eras: pd.DataFrame, by_era: np.ndarray, market: str | None, title: str
) -> Figure:
    """`by_era` is eras × markets."""
    x, table = middles(eras, panel), pd.DataFrame(by_era, columns=panel.markets)
    low, middle, high = table.quantile([0.1, 0.5, 0.9], axis=1).to_numpy()
    traces = [
        charts.band(x, low, high, "Four markets in five", MUTED),
        charts.line(x, middle, "Median market", MUTED, mode="lines+markers"),
    ]
    if market in table:
        traces.append(charts.line(x, table[market], str(market), PALETTE[1], mode="lines+markers"))
    x_axis = charts.time_axis(panel.calendar, "Middle of the period")
    return charts.figure(traces, x_axis, charts.axis(title, rangemode="tozero"), 460)


def volatility_map(
    panel: Panel, eras: pd.DataFrame, by_era: np.ndarray, market: str | None, title: str
) -> Figure:
    names, scale = [years(era, panel) for era in eras.itertuples()], Scale(title, decimals=1)
    fullest = int(np.isfinite(by_era).sum(axis=1).argmax())
    drawn = Map(panel).highlight(market)
    if len(names) == 1:
        return drawn.values(by_era[0], scale).figure(460)
    return drawn.animate(by_era, names, scale, frame=fullest, setting=None, label="Period").figure(460)


def season(pattern: pd.DataFrame, trough: str) -> Figure:
    """From the cheapest month on, so that the rise reads from left to right."""
    table = pattern.iloc[np.roll(np.arange(len(pattern)), -pattern.month.tolist().index(trough))]
    months = table.month.str[:3].tolist()
    traces = [
        charts.line(months, table.price, "Against the year's average (%)", mode="lines+markers"),
        charts.band(months, table.low, table.high, "95% interval"),
    ]
    y = charts.axis("Against the year's average (%)", **intervals.ZERO)
    return charts.figure(traces, charts.axis("", type="category"), y, HEIGHT, showlegend=False)


def rise_by_era(panel: Panel, eras: pd.DataFrame) -> Figure:
    names = [years(era, panel) for era in eras.itertuples()]
    trace = intervals.dots(middles(eras, panel), eras.rise, eras, names, "Rise")
    x, y = charts.time_axis(panel.calendar, "Middle of the period"), charts.axis("Rise (%)", **intervals.ZERO)
    return charts.figure([trace], x, y, HEIGHT, showlegend=False)
