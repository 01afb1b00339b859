"""Figures of the ripple model."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from components.figures import charts
from components.figures.maps import Map, Scale
from components.figures.theme import INK, PALETTE, Figure, Trace, escape, translucent
from engine.core.wording import count
from engine.panel import Panel

LEFT_OUT = "Not in the model"


def _colour(index: int) -> str:
    return PALETTE[index % len(PALETTE)]


def _readings(rows: pd.DataFrame, column: str, suffix: str = "") -> list[str]:
    return [
        f"{value:.2f}{suffix} (95% interval {low:.2f} to {high:.2f})"
        for value, low, high in zip(rows[column], rows.low, rows.high, strict=True)
    ]


def _hovering(labels: Sequence[str], readings: Sequence[str]) -> dict[str, Any]:
    texts = [f"{escape(label)}<br>{reading}" for label, reading in zip(labels, readings, strict=True)]
    return {"hovertext": texts, "hovertemplate": "%{hovertext}<extra></extra>"}


def _whiskers(rows: pd.DataFrame, column: str, colour: str) -> dict[str, Any]:
    return {
        "array": charts.values(rows.high - rows[column]),
        "arrayminus": charts.values(rows[column] - rows.low),
        "color": translucent(colour, 0.5),
        "thickness": 1.5,
        "width": 0,
    }


def _banded(x: Any, rows: pd.DataFrame, column: str, name: str, colour: str, scale: float = 1) -> list[Trace]:
    return [
        charts.band(
            x, scale * rows.low, scale * rows.high, name, colour, showlegend=False, legendgroup=escape(name)
        ),
        charts.line(x, scale * rows[column], name, colour, legendgroup=escape(name)),
    ]


def _named_rows(labels: Sequence[str]) -> charts.Axis:
    ticks = {"tickvals": list(range(len(labels))), "ticktext": [escape(label) for label in labels]}
    return {**ticks, "range": [len(labels) - 0.5, -0.5], "zeroline": False, "showgrid": False}


def spreading_map(panel: Panel, paths: pd.DataFrame, origin: str, after: int, top: float) -> Figure:
    """One date's ripple, period by period. Colours end at `top`, so that two maps can share a scale."""
    frames = paths.pivot(index="periods_after", columns="market", values="response")
    unit = panel.calendar.period_name
    captions = ["The shock", *(f"After {count(step, unit)}" for step in frames.index[1:])]
    return (
        Map(panel)
        .animate(
            frames.reindex(columns=list(panel.markets)).to_numpy(),
            [str(step) for step in frames.index],
            Scale("Expected rise in price", suffix="%", low=0, high=top, decimals=3),
            captions=captions,
            frame=after,
            setting="after",
            label=f"{unit.capitalize()}s after the shock",
            areas=True,
            missing=LEFT_OUT,
        )
        .highlight(origin)
        .figure(520)
    )


def peaks(table: pd.DataFrame, markets: Sequence[str], dates: Mapping[str, str]) -> Figure:
    """`dates` maps each date's label to its words."""
    traces = []
    for index, (date, words) in enumerate(dates.items()):
        rows, colour = table[table.date == date].set_index("market").loc[list(markets)], _colour(index)
        traces.append(
            charts.points(
                rows.peak,
                np.arange(len(rows)) + 0.3 * (index - (len(dates) - 1) / 2),
                words,
                colour,
                selects=[{"b": market} for market in markets],
                size=9,
                error_x=_whiskers(rows, "peak", colour),
                **_hovering([f"{market}, {words}" for market in markets], _readings(rows, "peak", "%")),
            )
        )
    x = charts.axis("Largest expected rise (%)", rangemode="tozero", showgrid=True)
    return charts.figure(traces, x, _named_rows(markets), max(220, 110 + 28 * len(markets)), showlegend=True)


def response(paths: pd.DataFrame, dates: Mapping[str, str], unit: str) -> Figure:
    traces = []
    for index, (date, words) in enumerate(dates.items()):
        rows = paths[paths.date == date]
        traces += _banded(rows.periods_after, rows, "response", words, _colour(index))
    x = charts.axis(f"{unit.capitalize()}s after the shock")
    return charts.figure(traces, x, charts.axis("Expected rise (%)", rangemode="tozero"), showlegend=True)


def through_time(panel: Panel, groups: Mapping[str, pd.DataFrame], column: str, title: str) -> Figure:
    """Shares, in per cent, with a band and a line for each group."""
    traces = []
    for index, (name, rows) in enumerate(groups.items()):
        traces += _banded(rows.date, rows, column, name, _colour(index), 100)
    y = charts.axis(title, rangemode="tozero")
    return charts.figure(traces, charts.time_axis(panel.calendar), y, showlegend=len(groups) > 1)


def latent_prices(panel: Panel, rows: pd.DataFrame) -> Figure:
    seen = rows.dropna(subset="observed")
    traces = [
        *_banded(rows.date, rows, "latent", "Underlying price", PALETTE[0]),
        charts.points(seen.date, seen.observed, "Recorded price", INK, size=4),
    ]
    y = charts.axis(f"Price ({panel.about.stated_unit or 'as recorded'}, log scale)", log=True)
    return charts.figure(traces, charts.time_axis(panel.calendar), y, showlegend=True)


def short_run(groups: Mapping[str, pd.DataFrame]) -> Figure:
    """A row for each kind of link, in which links climb from the weakest to the strongest."""
    traces = []
    for index, (name, unsorted) in enumerate(groups.items()):
        rows, colour = unsorted.sort_values("beta"), _colour(index)
        labels = (rows.market + " follows " + rows.neighbour).tolist()
        traces.append(
            charts.points(
                rows.beta,
                index + 0.4 - 0.8 * (np.arange(len(rows)) + 0.5) / len(rows),
                name,
                colour,
                size=5,
                error_x={
                    **_whiskers(rows, "beta", colour),
                    "color": translucent(colour, 0.2),
                    "thickness": 0.8,
                },
                **_hovering(labels, _readings(rows, "beta", "%")),
            )
        )
    x = charts.axis("Rise when a neighbour rises by 1% (%)", rangemode="tozero", showgrid=True)
    y = {**_named_rows(list(groups)), "visible": False}
    return charts.figure(traces, x, y, max(380, 110 * len(groups)), showlegend=len(groups) > 1)


def exposures(table: pd.DataFrame) -> Figure:
    ranked = table.sort_values("exposure").assign(rank=np.arange(1, len(table) + 1))
    traces = [
        charts.points(
            rows["rank"],
            rows.exposure,
            str(kind),
            _colour(index),
            selects=[{"a": market} for market in rows.market],
            error_y=_whiskers(rows, "exposure", _colour(index)),
            **_hovering(rows.market.tolist(), _readings(rows, "exposure")),
        )
        for index, (kind, rows) in enumerate(ranked.groupby("kind"))
    ]
    x = charts.axis("Markets, from least to most exposed", showticklabels=False, ticks="", zeroline=False)
    y = charts.axis("Exposure (average market = 1)")
    return charts.figure(traces, x, y, shapes=[charts.rule(y=1)], showlegend=len(traces) > 1)


def stability(panel: Panel, table: pd.DataFrame) -> Figure:
    traces = _banded(table.date, table, "largest_root", "Slowest pattern of gaps", PALETTE[0], 100)
    y = charts.axis(f"Gap left after a {panel.calendar.period_name} (%)")
    rule = charts.rule(y=100, label="Above this, gaps grow")
    return charts.figure(traces, charts.time_axis(panel.calendar), y, 300, shapes=[rule], showlegend=False)
