"""Figures of many pairs: links on the map, the matrix, and a measure against distance."""

from typing import Any

import numpy as np
import pandas as pd

from components.figures import charts
from components.figures.maps import Map, Scale
from components.figures.speed.pair_measures import MEASURES
from components.figures.theme import INK, PALETTE, Figure, escape
from engine.core.result import OK
from engine.numerics.bootstrap import quantiles
from engine.panel import Panel

MOST_POINTS = 3200
NOT_CLOSING = "Gap does not close"


def _is_time(measure: str) -> bool:
    return MEASURES[measure].unit == "time"


def _scale(panel: Panel, measure: str) -> Scale:
    known = MEASURES[measure]
    return Scale(known.title(panel), "log" if _is_time(measure) else "sequential", closer=known.closer)


def link_map(panel: Panel, table: pd.DataFrame, measure: str, a: str | None, b: str | None) -> Figure:
    endless = np.isinf(table[measure])
    coloured, open_ended = table[~endless], table[endless]
    scale = _scale(panel, measure)
    notes = coloured.status.replace(OK, "")
    return (
        Map(panel)
        .links(coloured.market_a, coloured.market_b, coloured[measure], scale, notes=notes)
        .links(open_ended.market_a, open_ended.market_b, colour=PALETTE[1], name=NOT_CLOSING)
        .highlight_link(a, b)
        .figure()
    )


def north_to_south(panel: Panel) -> list[str]:
    """Unplaced markets come last, in the data's order."""
    latitudes = panel.geography.coordinates(panel.markets)[:, 0]
    return [panel.markets[i] for i in np.argsort(-latitudes, kind="stable")]


def matrix(panel: Panel, table: pd.DataFrame, measure: str, a: str | None, b: str | None) -> Figure:
    names = north_to_south(panel)
    table = table[table[measure].notna()]
    rows, columns = (pd.Index(names).get_indexer(table[side]) for side in ("market_a", "market_b"))
    cells = np.full((len(names),) * 2, np.nan)
    cells[rows, columns] = cells[columns, rows] = table[measure]
    endless = np.argwhere(np.isinf(cells))
    cells[np.isinf(cells)] = np.nan
    low, high = quantiles(cells.ravel(), [0.02, 0.98])
    title = MEASURES[measure].title(panel)
    bar = {"orientation": "h", "y": 1.01, "yanchor": "bottom", "len": 0.9, "thickness": 10, "outlinewidth": 0}
    colours: dict[str, Any] = {"colorbar": {**bar, "title": {"text": title, "side": "top"}}}
    shades = _scale(panel, measure).stops
    stops = np.linspace(0, 1, len(shades))
    if high > low:
        colours |= {"zmin": low, "zmax": high}
        if _is_time(measure):  # equal ratios get equal steps of colour, as on the map
            stops = (np.geomspace(low, high, len(shades)) - low) / (high - low)
    colours["colorscale"] = [list(stop) for stop in zip(stops.round(9).tolist(), shades, strict=True)]
    labels = [escape(name) for name in names]
    traces = [charts.heatmap(names, names, cells, title, **colours)]
    if len(endless):
        traces.append(
            charts.points(
                [labels[i] for i in endless[:, 1]],
                [labels[i] for i in endless[:, 0]],
                NOT_CLOSING,
                selects=[{"a": names[i], "b": names[j]} for i, j in endless],
                marker={"symbol": "x", "size": 8 if len(names) < 100 else 4, "color": PALETTE[1]},
                hovertemplate=f"%{{y}}, %{{x}}<br>{NOT_CLOSING}<extra></extra>",
                showlegend=False,
            )
        )
    x, y, reach = names.index(str(b)), names.index(str(a)), max(0.5, len(names) / 150)
    ring = {"type": "rect", "x0": x - reach, "x1": x + reach, "y0": y - reach, "y1": y + reach}
    ticks = {"type": "category", "showgrid": False, "tickfont": {"size": 10}, "ticks": ""}
    return charts.figure(
        traces,
        {**ticks, "range": [-0.5, len(names) - 0.5], "tickangle": -60},
        {**ticks, "range": [len(names) - 0.5, -0.5]},
        height=min(280 + 14 * len(names), 640),
        shapes=[{**ring, "line": {"color": PALETTE[1], "width": 2}}],
        meta={"cells": {"x": ["b", names], "y": ["a", names]}},
    )


def distance_bands(table: pd.DataFrame, measure: str) -> pd.DataFrame:
    """Medians in up to ten bands of distance that hold as many pairs each."""
    order = np.argsort(table.distance_km.to_numpy())
    bands = np.array_split(order, int(np.clip(len(order) // 15, 1, 10)))
    columns = {name: table[name].to_numpy() for name in ("distance_km", measure)}
    return pd.DataFrame(
        {name: [quantiles(v[band], [0.5])[0] for band in bands] for name, v in columns.items()}
    )


def against_distance(panel: Panel, table: pd.DataFrame, measure: str, a: str | None, b: str | None) -> Figure:
    """`table` holds the pairs with a distance and an estimate."""
    finite = table[np.isfinite(table[measure])]
    drawn = finite.sample(MOST_POINTS, random_state=0) if len(finite) > MOST_POINTS else finite
    chosen = finite[finite.market_a.isin([a, b]) & finite.market_b.isin([a, b])]
    traces = []
    for rows, name, marker in [
        (drawn, "A pair", {"color": PALETTE[0], "size": 4, "opacity": 0.3} if len(drawn) > 300 else None),
        (chosen, f"{a} and {b}", {"color": PALETTE[1], "size": 11, "line": {"color": "white", "width": 1}}),
    ]:
        pairs = list(zip(rows.market_a.tolist(), rows.market_b.tolist(), strict=True))
        style: dict[str, Any] = {"marker": marker} if marker else {}
        traces.append(
            charts.points(
                rows.distance_km,
                rows[measure],
                name,
                labels=[" – ".join(pair) for pair in pairs],
                selects=[{"a": first, "b": second} for first, second in pairs],
                hovertemplate="%{text}<br>%{x:,.0f} km: %{y:.3~r}<extra></extra>",
                **style,
            )
        )
    scale: dict[str, Any] = {"log": True, "dtick": "D2"} if _is_time(measure) else {}
    if len(bands := distance_bands(table, measure)) > 1:
        medians = bands[measure].replace(np.inf, np.nan)
        traces.insert(1, charts.line(bands.distance_km, medians, "Median at that distance", INK, width=3))
    return charts.figure(
        traces,
        charts.axis("Distance (km)", rangemode="tozero"),
        charts.axis(MEASURES[measure].title(panel), **scale),
        height=400,
    )
