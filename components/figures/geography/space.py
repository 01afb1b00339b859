"""Pictures of neighbours' prices, and of correlation against distance."""

import numpy as np
import pandas as pd

from components.figures import charts
from components.figures.maps import Map
from components.figures.theme import DIVERGING, FAINT, INK, MUTED, PALETTE, Figure
from engine.methods.space.clusters import KINDS, NO_CLUSTER
from engine.panel import Panel
from engine.panel.neighbours import Adjacency

CLUSTER_COLOURS = {
    KINDS[3]: DIVERGING[-1][1],
    KINDS[0]: DIVERGING[0][1],
    KINDS[2]: "#f4a582",
    KINDS[1]: "#92c5de",
    NO_CLUSTER: FAINT,
}
MOST_POINTS = 3200
MOST_OWN_POINTS = 600
MOST_LINKS = 2500


def moran_through_time(panel: Panel, table: pd.DataFrame, date: str) -> Figure:
    line = charts.line(
        table.date,
        table.moran_i,
        "Moran's I",
        width=2 if len(table) < 400 else 1,
        customdata=[{"date": label} for label in table.date],
    )
    band = charts.band(table.date, table.chance_low, table.chance_high, "Range of chance (95%)", MUTED)
    y = charts.axis("Moran's I (near 0 if place did not matter)")
    shown = charts.rule(x=date)
    return charts.figure([band, line], charts.time_axis(panel.calendar), y, 520, shapes=[shown])


def neighbour_map(panel: Panel, links: Adjacency, selected: str | None) -> Figure:
    a, b = np.array(panel.markets, object)[np.argwhere(np.triu(links))[:MOST_LINKS].T]
    return Map(panel).links(a, b).highlight(selected).figure()


def cluster_map(panel: Panel, table: pd.DataFrame, areas: bool, selected: str | None) -> Figure:
    notes = [f"p = {row.p:.3f}" if row.cluster else row.status.capitalize() for row in table.itertuples()]
    colours = {kind.capitalize(): colour for kind, colour in CLUSTER_COLOURS.items()}
    kinds = table.cluster.str.capitalize().tolist()
    drawn = Map(panel).categories(kinds, colours, areas=areas, notes=notes, missing="Not tested")
    return drawn.highlight(selected).figure(440)


def moran_scatter(table: pd.DataFrame, selected: str | None) -> Figure:
    tested = table[table.cluster != ""]
    x, y = 100 * tested.relative_log_price, 100 * tested.neighbours_log_price
    traces = []
    for kind, colour in CLUSTER_COLOURS.items():
        if (members := tested.cluster == kind).any():
            names = tested.market[members].tolist()
            selects = [{"a": name} for name in names]
            trace = charts.points(
                x[members].round(1).tolist(),
                y[members].round(1),
                kind.capitalize(),
                colour,
                labels=names,
                selects=selects,
            )
            trace["marker"] |= {"size": 9, "opacity": 0.9, "line": {"color": MUTED, "width": 0.5}}
            traces.append(trace)
    if np.ptp(x) > 1e-9:
        ends = np.array([x.min(), x.max()])
        fitted = np.polyval(np.polyfit(x, y, 1), ends)
        traces.append(
            charts.line(
                ends, fitted, "Best-fitting line", INK, width=1.2, hovertemplate=None, hoverinfo="skip"
            )
        )
    if selected and (own := tested.market == selected).any():
        ring = charts.points(x[own], y[own], selected, labels=[selected], showlegend=False, cliponaxis=False)
        ring["marker"] = {"symbol": "circle-open", "size": 16, "color": INK, "line": {"width": 2}}
        traces.append(ring | {"mode": "markers+text", "textposition": "top center"})
    return charts.figure(
        traces,
        charts.axis("Own price against the average (log %)", zeroline=True),
        charts.axis("Neighbours' price against the average (log %)", zeroline=True),
        440,
    )


def _pair_points(pairs: pd.DataFrame, name: str, colour: str, size: float, opacity: float) -> Figure:
    a, b = pairs.market_a.tolist(), pairs.market_b.tolist()
    trace = charts.points(
        pairs.distance_km,
        pairs.correlation,
        name,
        colour,
        labels=[f"{first} – {second}" for first, second in zip(a, b, strict=True)],
        selects=[{"a": first, "b": second} for first, second in zip(a, b, strict=True)],
        size=size,
        hovertemplate="%{text}<br>%{x:,.0f} km, correlation %{y:.2f}<extra></extra>",
    )
    trace["marker"]["opacity"] = opacity
    return trace


def correlation_by_distance(
    pairs: pd.DataFrame, bands: pd.DataFrame, title: str, a: str | None, b: str | None
) -> Figure:
    """`pairs` all have a distance and a correlation. Of very many, a random sample is drawn."""
    drawn = pairs if len(pairs) <= MOST_POINTS else pairs.sample(MOST_POINTS, random_state=0)
    crowded = len(drawn) > 300
    traces = [_pair_points(drawn, "A pair of markets", MUTED, 4 if crowded else 7, 0.25 if crowded else 0.6)]
    own = pairs[(pairs.market_a == a) | (pairs.market_b == a)]
    if len(own):
        some = own if len(own) <= MOST_OWN_POINTS else own.sample(MOST_OWN_POINTS, random_state=0)
        traces.append(_pair_points(some, f"Pairs with {a}", PALETTE[1], 6, 0.9))
    if b and b != a and len(pair := own[(own.market_a == b) | (own.market_b == b)]):
        traces.append(_pair_points(pair, f"{a} – {b}", INK, 12, 1))
    if len(bands) > 1:
        hover = "Around %{x:,.0f} km: %{y:.2f}<extra></extra>"
        traces += [
            charts.band(bands.median_km, bands.lower_quartile, bands.upper_quartile, "Middle half of pairs"),
            charts.line(bands.median_km, bands["median"], "Median", width=3, hovertemplate=hover),
        ]
    return charts.figure(traces, charts.axis("Distance (km)", rangemode="tozero"), charts.axis(title), 440)


def two_prices(panel: Panel, a: str, b: str) -> Figure:
    """On a ratio scale, where a difference of units only shifts a line."""
    traces = [
        charts.line(panel.dates, panel.prices[:, panel.column(market)], market, colour, width=1.2)
        for market, colour in zip((a, b), PALETTE, strict=False)
    ]
    unit = (
        "each in its own unit" if panel.about.same_unit is False else panel.about.stated_unit or "as recorded"
    )
    return charts.figure(
        traces, charts.time_axis(panel.calendar), charts.axis(f"Price ({unit})", log=True), 280
    )


def correlation_counts(counts: pd.DataFrame, title: str) -> Figure:
    bars = {
        "type": "bar",
        "x": ((counts.low + counts.high) / 2).round(3).tolist(),
        "y": counts.pairs.tolist(),
        "hovertemplate": "Around %{x}: %{y} pairs<extra></extra>",
    }
    return charts.figure([bars], charts.axis(title, range=[-1, 1]), charts.axis("Pairs of markets"), 300)


def year_by_year(table: pd.DataFrame, step: int) -> Figure:
    """Every `step`th year against every other."""
    a, b = table.year_a.astype(int).to_numpy(), table.year_b.astype(int).to_numpy()
    years = np.arange(a[0], b[-1] + 1)
    matrix = np.full((len(years),) * 2, np.nan)
    matrix[a - a[0], b - a[0]] = matrix[b - a[0], a - a[0]] = table.correlation.to_numpy()
    np.fill_diagonal(matrix, np.where(np.isnan(matrix).all(axis=0), np.nan, 1))
    picture = charts.heatmap(
        [], [], matrix[::step, ::step].round(2), "Correlation", diverging=True, zmin=-1, zmax=1
    )
    picture["x"] = picture["y"] = years[::step].tolist()
    ticks: charts.Axis = {"tickformat": "d", "showgrid": False} | ({"dtick": 2} if len(years) < 12 else {})
    x, y = charts.axis("Year", **ticks), charts.axis("Year", **ticks)
    return charts.figure([picture], x, y, 400, plot_bgcolor="#c9ced2")


def consecutive_years(panel: Panel, table: pd.DataFrame) -> Figure:
    line = charts.line(table.year_b, table.correlation, "Correlation with the year before")
    x = charts.time_axis(panel.calendar) | {"hoverformat": "%Y"}
    low = min(np.nan_to_num(table.correlation.min()), 0)
    return charts.figure(
        [line], x, charts.axis("Correlation with the year before", range=[low - 0.03, 1.03]), 400
    )
