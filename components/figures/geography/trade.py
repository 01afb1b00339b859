"""Figures of the Trade page."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from components.figures import charts
from components.figures.maps import Map, Scale
from components.figures.theme import FAINT, INK, MUTED, PALETTE, Figure, Trace, escape, translucent
from engine.core.result import OK
from engine.panel import Panel

BLUE, ORANGE, GREEN = PALETTE[:3]
MAP_HEIGHT = 380
_SHARE_RANGE: dict[str, Any] = {"range": [-3, 103], "showgrid": True, "zeroline": False}


def regime_names(table: pd.DataFrame) -> list[str]:
    return [f"{a} → {b}" if a else "No trade" for a, b in zip(table.origin, table.destination, strict=True)]


def _side_label(text: str, **place: Any) -> dict[str, Any]:
    style = {"showarrow": False, "font": {"size": 12, "color": MUTED}, "bgcolor": "rgba(255,255,255,0.8)"}
    return {"text": escape(text), "xref": "paper", "yref": "paper", **style, **place}


def _recorded(rows: pd.DataFrame) -> pd.DataFrame:
    seen = np.flatnonzero(rows.gap.notna())
    return rows.iloc[seen[0] : seen[-1] + 1]


def _gap_figure(panel: Panel, traces: Sequence[Trace], pair: tuple[str, str], unit: str) -> Figure:
    word = "unusually dear" if panel.about.same_unit is False else "dearer"
    return charts.figure(
        traces,
        charts.time_axis(panel.calendar),
        charts.axis(f"Gap ({unit})", zerolinecolor=MUTED, rangemode="tozero"),
        annotations=[
            _side_label(f"↑ {pair[0]} {word}", x=0.005, y=1),
            _side_label(f"↓ {pair[1]} {word}", x=0.005, y=0),
        ],
    )


def gap_with_band(
    panel: Panel,
    gaps: pd.DataFrame,
    pair: tuple[str, str],
    edges: tuple[float, float],
    slips: pd.DataFrame,
    unit: str,
) -> Figure:
    gaps, (lower, upper) = _recorded(gaps), edges
    traces = [charts.line(gaps.date, gaps.gap, "Price gap", width=1.3)]
    if upper > lower:
        traces.insert(
            0, charts.band(gaps.date.iloc[[0, -1]], [lower] * 2, [upper] * 2, "Band of inaction", GREEN)
        )
    if len(slips):
        traces.append(charts.points(slips.date, slips.gap, "Likely slip, left out", ORANGE))
    return _gap_figure(panel, traces, pair, unit)


def gap_against_cost(panel: Panel, periods: pd.DataFrame, pair: tuple[str, str], unit: str) -> Figure:
    periods = _recorded(periods)
    traces = [charts.band(periods.date, -periods.cost, periods.cost, "Your cost, either way", MUTED)]
    used = periods.dropna()
    likeliest = used[["inside", "at_bound", "beyond"]].idxmax(axis=1)
    for regime, name, colour, symbol in (
        ("inside", "Smaller than the cost", MUTED, "circle-open"),
        ("at_bound", "Equal to it", BLUE, "circle"),
        ("beyond", "Larger", ORANGE, "diamond"),
    ):
        rows = used[likeliest == regime]
        traces.append(charts.points(rows.date, rows.gap, name, colour, size=5))
        traces[-1]["marker"] = {"color": colour, "size": 5, "symbol": symbol}
    return _gap_figure(panel, traces, pair, unit)


def _dots(
    values: ArrayLike,
    name: str,
    colour: str,
    labels: Sequence[str],
    offset: float = 0,
    bounds: tuple[ArrayLike, ArrayLike] | None = None,
    known: ArrayLike = True,
    symbol: str = "circle",
) -> Trace:
    """One point a row, hollow where it is not `known`, with a line for its interval."""
    x = np.asarray(values, float)
    blank = np.isnan(x)
    x = np.where(blank, bounds[0], x) if bounds else x  # an interval with no estimate is drawn alone
    trace = charts.points(x, np.arange(len(x)) + float(offset), name, colour, labels=labels)
    fills = np.where(np.broadcast_to(known, x.shape), colour, "#fff").tolist()
    trace["marker"] = {"color": fills, "size": 11, "symbol": symbol, "line": {"color": colour, "width": 2}}
    trace["marker"]["opacity"] = np.where(blank, 0, 1).tolist()
    trace["hovertemplate"] = [
        f"%{{text}}<br>{escape(name)}: {'no estimate' if none else '%{x:.0f}'}<extra></extra>"
        for none in blank
    ]
    if bounds:
        low, high = np.asarray(bounds, float)
        reach = {"array": charts.values(high - x), "arrayminus": charts.values(x - low)}
        trace["error_x"] = {"type": "data", "color": colour, "thickness": 2, "width": 0, **reach}
    return trace


def _shares(
    table: pd.DataFrame, column: str, name: str, colour: str, labels: Sequence[str], offset: float = 0
) -> Trace:
    bounds = 100 * table[f"{column}_low"], 100 * table[f"{column}_high"]
    return _dots(100 * table[column], name, colour, labels, offset, bounds, table.status == OK)


def _rows(traces: Sequence[Trace], labels: Sequence[str], x: charts.Axis) -> Figure:
    ticks = [escape(label).replace("; ", "<br>") for label in labels]
    lines = max(tick.count("<br>") for tick in ticks) + 1
    y = {
        "tickvals": list(range(len(ticks))),
        "ticktext": ticks,
        "tickfont": {"color": INK, "size": 12},
        "range": [len(ticks) - 0.5, -0.5],
        "showgrid": False,
        "zeroline": False,
    }
    height = 110 + len(ticks) * max(44 if len(ticks) <= 10 else 30, 16 * lines + 10)
    # A legend copies a trace's first point, which may be hollow.
    keys = [
        {
            **trace,
            "x": [None],
            "y": [None],
            "error_x": {},
            "marker": {**marker, "color": marker["line"]["color"], "opacity": 1},
        }
        for trace in traces
        for marker in [trace["marker"]]
    ]
    drawn = [{**trace, "showlegend": False} for trace in traces]
    return charts.figure([*drawn, *keys], x, y, height, legend={"itemclick": False, "itemdoubleclick": False})


def regime_shares(fits: Mapping[str, pd.DataFrame]) -> Figure:
    """One table of regimes for each estimator, the main one first."""
    names = regime_names(next(iter(fits.values())))
    colours = (BLUE, MUTED) if len(fits) == 2 else PALETTE
    traces = [
        _shares(table, "probability", name, colours[i], names, 0.26 * (i - (len(fits) - 1) / 2))
        for i, (name, table) in enumerate(fits.items())
    ]
    return _rows(traces, names, charts.axis("Share of time (%)", **_SHARE_RANGE))


def gap_distribution(spread: pd.DataFrame, regimes: pd.DataFrame, unit: str) -> Figure:
    middles = charts.values((spread.gap_from + spread.gap_to) / 2)
    colours = translucent(BLUE, 0.75), translucent(ORANGE, 0.75), FAINT
    traces: list[Trace] = [
        {
            "type": "bar",
            "x": middles,
            "y": charts.values(100 * spread[regime]),
            "name": escape(name),
            "marker": {"color": colour},
            "hovertemplate": f"{escape(name)}<br>Gap near %{{x:.3~r}}: %{{y:.1f}}%<extra></extra>",
        }
        for regime, name, colour in zip(regimes.regime, regime_names(regimes), colours, strict=True)
    ]
    observed = charts.line(middles, 100 * spread.observed, "Observed", INK)
    observed["line"]["shape"] = "hvh"
    simpler = charts.line(middles, 100 * spread.independent, "Simpler model", MUTED, width=1.3, dash="dot")
    return charts.figure(
        [*traces, observed, simpler],
        charts.axis(f"{regimes.origin[0]} less {regimes.destination[0]} ({unit})"),
        charts.axis("Share of periods (%)"),
        barmode="stack",
        bargap=0.04,
        legend={"traceorder": "normal"},
    )


def transmission_and_correlation(table: pd.DataFrame) -> Figure:
    names = [f"{a} – {b}" for a, b in zip(table.market_a, table.market_b, strict=True)]
    traces = [
        _shares(table, "transmission", "Transmission", BLUE, names, -0.2),
        _dots(100 * table.correlation, "Correlation of prices", ORANGE, names, 0.05, symbol="diamond"),
        _dots(100 * table.correlation_of_changes, "Correlation of changes", MUTED, names, 0.2, symbol="x"),
    ]
    least = 100 * min(table.correlation.min(), table.correlation_of_changes.min(), 0)
    scale = {**_SHARE_RANGE, "range": [least - 3, 103]}
    return _rows(traces, names, charts.axis("Transmission (%), correlation (× 100)", **scale))


def pattern_shares(regimes: pd.DataFrame) -> Figure:
    names = list(regimes.regime)
    trace = _shares(regimes, "probability", "Share of time", BLUE, names)
    return _rows([trace], names, charts.axis("Share of time (%)", **_SHARE_RANGE))


def before_and_after(table: pd.DataFrame, measure: str, title: str, factor: float) -> Figure:
    names, before = regime_names(table), factor * table[f"{measure}_before"]
    ceiling = 100 if measure == "transmission" else np.inf
    low, high = (
        (before + factor * table[f"{measure}_change_{end}"]).clip(0, ceiling) for end in ("low", "high")
    )
    traces = [
        _dots(before, "As fitted", MUTED, names, -0.12, symbol="square"),
        _dots(factor * table[f"{measure}_after"], "After the change", BLUE, names, 0.12, (low, high)),
    ]
    scale = _SHARE_RANGE if measure == "transmission" else {"showgrid": True, "rangemode": "tozero"}
    return _rows(traces, names, charts.axis(title, **scale))


def transmission_map(panel: Panel, table: pd.DataFrame) -> Figure:
    notes = [
        f"95% interval {low:.0%} to {high:.0%}"
        for low, high in zip(table.transmission_low, table.transmission_high, strict=True)
    ]
    values = (100 * table.transmission).where(table.status == OK)
    scale = Scale("Share of a shock passed on", suffix="%", low=0, high=100, decimals=0, closer="high")
    drawn = Map(panel).links(
        table.market_a, table.market_b, values, scale, notes=notes, missing="Not identified"
    )
    return drawn.figure(MAP_HEIGHT)


def correlation_map(panel: Panel, table: pd.DataFrame) -> Figure:
    scale = Scale("Correlation of prices", low=0, high=1, decimals=2, closer="high")
    return Map(panel).links(table.market_a, table.market_b, table.correlation, scale).figure(MAP_HEIGHT)


def flow_map(panel: Panel, table: pd.DataFrame, column: str, most: float) -> Figure:
    used = table[table[column] >= 2]
    scale = Scale("Volume (all trade as fitted = 100)", low=0, high=20 * np.ceil(most / 20), decimals=0)
    return Map(panel).arrows(used.origin, used.destination, used[column], scale).figure(MAP_HEIGHT)
