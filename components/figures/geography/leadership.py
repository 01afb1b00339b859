"""Figures of leaders, convergence, a central market and shocks."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from components.figures import charts
from components.figures.maps import Map, Scale
from components.figures.speed.pairs import north_to_south
from components.figures.theme import FAINT, INK, MUTED, PALETTE, Figure, Trace, escape
from engine.methods.cointegration import gap_classes
from engine.methods.leadership import ravallion
from engine.methods.leadership.shock_graph import BACKWARD, FORWARD
from engine.numerics.least_squares import Floats
from engine.panel import Panel

BLUE, ORANGE, GREEN = PALETTE[:3]
GAP = "Gap (log points × 100)"
NET_GAIN = "Net lead (% of prediction error)"
VERDICT_COLOURS = dict(
    zip(gap_classes.VERDICTS, (BLUE, "#8ecae6", ORANGE, "#aab2b9", "#e8ebed"), strict=True)
)
FOLLOWING_COLOURS = dict(
    zip(ravallion.VERDICTS[:-1], ("#0c2c84", "#1d91c0", "#e6a700", "#aab2b9", ORANGE), strict=True)
)


def _height(rows: int) -> int:
    return 110 + 22 * rows


def _selecting(markets: pd.Series) -> list[dict[str, str]]:
    return [{"a": market} for market in markets]


def arrow_map(panel: Panel, markets: pd.DataFrame, arrows: pd.DataFrame, a: str | None) -> Figure:
    markets = markets.set_index("market")
    notes = {
        str(name): f"Leads {row.leads} and follows {row.follows} of {row.partners}"
        for name, row in markets.iterrows()
    }
    gains = [f"Lowers the variance of prediction errors by {gain:.1f}%" for gain in arrows.gain]
    return (
        Map(panel)
        .arrows(arrows.source, arrows.target, notes=gains, colour=MUTED)
        .values(markets.net_gain, Scale(NET_GAIN, "diverging", decimals=1), notes=notes, missing="Not tested")
        .highlight(a)
        .figure()
    )


def net_bars(markets: pd.Series, net: pd.Series, title: str, **options: Any) -> Figure:
    colours = [ORANGE if value > 0 else BLUE for value in net]
    bars = charts.bars(markets.tolist(), net, title, colours, customdata=_selecting(markets), **options)
    return charts.figure([bars], charts.axis(title), charts.category_axis(), _height(len(markets)))


def net_shocks(markets: pd.DataFrame) -> Figure:
    reach = {"array": charts.values(markets.net_high - markets.net), "color": INK, "thickness": 1, "width": 3}
    return net_bars(markets.market, markets.net, "Sent less received (points)", error_x=reach)


def _key(name: str, colour: str) -> Trace:
    marker = {"color": colour, "size": 12, "symbol": "square"}
    return {"type": "scatter", "mode": "markers", "x": [None], "y": [None], "name": name, "marker": marker}


def verdict_matrix(panel: Panel, pairs: pd.DataFrame) -> Figure:
    names, count = north_to_south(panel), len(VERDICT_COLOURS)
    rows, columns = (pd.Index(names).get_indexer(pairs[side]) for side in ("market_a", "market_b"))
    cells, words = np.full((len(names),) * 2, np.nan), np.full((len(names),) * 2, "", object)
    cells[rows, columns] = cells[columns, rows] = pd.Index(gap_classes.VERDICTS).get_indexer(pairs.verdict)
    words[rows, columns] = words[columns, rows] = pairs.verdict.to_numpy()
    steps = [[(i + side) / count, c] for i, c in enumerate(VERDICT_COLOURS.values()) for side in (0, 1)]
    look: dict[str, Any] = {"colorscale": steps, "zmin": -0.5, "zmax": count - 0.5, "showscale": False}
    if len(names) <= 40:
        look |= {"xgap": 1, "ygap": 1}
    look |= {"text": words.tolist(), "hovertemplate": "%{y}, %{x}<br>%{text}<extra></extra>"}
    keys = [
        _key(name.capitalize(), c) for name, c in VERDICT_COLOURS.items() if (pairs.verdict == name).any()
    ]
    ticks = {"type": "category", "showgrid": False, "tickfont": {"size": 11}, "ticks": ""}
    return charts.figure(
        [charts.heatmap(names, names, cells, "Class", **look), *keys],
        {**ticks, "range": [-0.5, len(names) - 0.5], "tickangle": -60},
        {**ticks, "range": [len(names) - 0.5, -0.5]},
        height=min(220 + 16 * len(names), 760),
        showlegend=True,
        meta={"cells": {"x": ["b", names], "y": ["a", names]}},
    )


def verdict_map(panel: Panel, pairs: pd.DataFrame, a: str | None, b: str | None) -> Figure:
    drawing = Map(panel)
    for verdict, colour in (VERDICT_COLOURS | {gap_classes.CATCHING_UP: "#3fb4e0"}).items():
        if verdict != gap_classes.NOT_TESTED:
            alike = pairs[pairs.verdict == verdict]
            drawing.links(
                alike.market_a, alike.market_b, notes=alike.reason, colour=colour, name=verdict.capitalize()
            )
    return drawing.highlight(a, b).figure()


def gap_and_trend(panel: Panel, table: pd.DataFrame, clear: bool) -> Figure:
    traces = [charts.line(table.date, table.gap, "Price gap", width=1.3)]
    if table.trend.notna().any():
        name, dash = ("Trend", "solid") if clear else ("Trend (may be chance)", "dot")
        traces.append(charts.line(table.date, table.trend, name, ORANGE, width=2.5, dash=dash))
    y = charts.axis(GAP)
    return charts.figure(traces, charts.time_axis(panel.calendar), y, 280, shapes=[charts.rule(y=0)])


def shrinking_shocks(panel: Panel, dates: pd.DataFrame) -> Figure:
    traces = [
        charts.line(dates.date, dates.shock_size, "Lasting shocks", width=2.5),
        charts.line(dates.date, dates.noise_size, "Passing noise", MUTED, dash="dot"),
    ]
    y = charts.axis("Standard deviation (%)", rangemode="tozero")
    return charts.figure(traces, charts.time_axis(panel.calendar), y, 320)


def lasting_gap(panel: Panel, dates: pd.DataFrame) -> Figure:
    traces = [
        charts.line(dates.date, dates.gap, "Price gap", "#aab2b9", width=1),
        charts.line(dates.date, dates.level, "Lasting part", width=1.6),
    ]
    return charts.figure(traces, charts.time_axis(panel.calendar), charts.axis(GAP), 320)


def following_map(panel: Panel, table: pd.DataFrame, centre: str) -> Figure:
    tested = table[table.verdict != ravallion.NOT_TESTED]
    kinds: Mapping[str, str] = {centre: "the centre", **dict(zip(tested.market, tested.verdict, strict=True))}
    colours = {"the centre": INK, **FOLLOWING_COLOURS}
    return Map(panel).categories(kinds, colours, missing="not tested").highlight(centre).figure()


def pass_through(table: pd.DataFrame) -> Figure:
    names = [escape(market) for market in table.market]
    interval = {
        "array": charts.values(100 * (table.in_time_high - table.in_time)),
        "arrayminus": charts.values(100 * (table.in_time - table.in_time_low)),
        "color": FAINT,
        "thickness": 2,
        "width": 0,
    }
    hover = "%{y}<br>%{x:.0f}%<extra></extra>"
    traces = [
        charts.points(100 * table.at_once, names, "In the same period", ORANGE, size=9, hovertemplate=hover),
        charts.points(
            100 * table.in_time, names, "In the long run", BLUE, size=9, hovertemplate=hover, error_x=interval
        ),
    ]
    # One vast interval must not squeeze the rest.
    shares = 100 * table[["at_once", "in_time"]].stack()
    limits = {"clipmin": min(shares.min(), 0) - 40, "clipmax": max(shares.max(), 100) + 60}
    return charts.figure(
        traces,
        charts.axis("Share passed on (%)", autorangeoptions=limits),
        charts.category_axis(showgrid=True),
        _height(len(names)) + 20,
        shapes=[charts.rule(x=100)],
    )


def share_matrix(shares: pd.DataFrame, order: list[str]) -> Figure:
    cells = shares.pivot(index="receiver", columns="sender", values="share").loc[order, order]
    written: dict[str, Any] = {"texttemplate": "%{z:.0f}", "showscale": False} if len(order) <= 10 else {}
    hover = "From %{x} to %{y}: %{z:.1f}%<extra></extra>"
    return charts.figure(
        [charts.heatmap(order, order, cells, "Share (%)", zmin=0, hovertemplate=hover, **written)],
        charts.axis("Shocks from", type="category", ticks=""),
        charts.axis("Felt in", **charts.category_axis()),
        height=180 + 30 * len(order),
    )


def _arrowhead(x: Floats, y: Floats, colour: str, size: float) -> Trace:
    marker = {"symbol": "arrow", "angleref": "previous", "size": [0, size], "standoff": 6, "color": colour}
    return charts.points(x, y, "", marker=marker | {"opacity": 1}, hovertemplate=None, hoverinfo="skip")


def independence_graph(links: pd.DataFrame, markets: list[str]) -> Figure:
    """Markets on a circle, joined by lines as thick as their partial correlations, with any direction."""
    angles = 2 * np.pi * np.arange(len(markets)) / len(markets)
    x, y = np.sin(angles).round(3), np.cos(angles).round(3)
    ends = np.column_stack([pd.Index(markets).get_indexer(links[side]) for side in ("market_a", "market_b")])
    strengths = links.partial_correlation.tolist()
    traces = [
        charts.line(
            x[pair],
            y[pair],
            "",
            BLUE if r > 0 else ORANGE,
            width=1 + 12 * abs(r),
            hovertemplate=None,
            hoverinfo="skip",
        )
        for pair, r in zip(ends, strengths, strict=True)
    ]
    for pair, r, direction in zip(ends, strengths, links.direction, strict=True):
        if direction in (FORWARD, BACKWARD):
            tail_first = pair if direction == FORWARD else pair[::-1]
            traces.append(
                _arrowhead(x[tail_first], y[tail_first], BLUE if r > 0 else ORANGE, 16 + 14 * abs(r))
            )
    pairs = list(zip(links.market_a, links.market_b, strict=True))
    handles = charts.points(
        x[ends].mean(axis=1),
        y[ends].mean(axis=1),
        "",
        labels=[
            f"{a} – {b}: partial correlation {r:.2f}" for (a, b), r in zip(pairs, strengths, strict=True)
        ],
        selects=[{"a": a, "b": b} for a, b in pairs],
        marker={"size": 12, "opacity": 0},
        hovertemplate="%{text}<extra></extra>",
    )
    nodes = charts.points(
        x,
        y,
        "",
        labels=markets,
        mode="markers+text",
        marker={"size": 14, "color": INK},
        textposition=["top center" if height >= 0 else "bottom center" for height in y],
        cliponaxis=False,
        hovertemplate="%{text}<extra></extra>",
    )
    hidden = {"visible": False, "fixedrange": True}
    return charts.figure(
        [*traces, handles, nodes],
        {**hidden, "range": [-1.6, 1.6]},
        {**hidden, "range": [-1.25, 1.25]},
        showlegend=False,
    )
