"""Pictures of routes: the lines by year, one journey along them, and its cost through time."""

from dataclasses import replace

import numpy as np
import pandas as pd

from components.figures import charts
from components.figures.maps import Map, Scale
from components.figures.maps.routes import by_dates
from components.figures.theme import INK, PALETTE, Figure
from engine.models.route_costs import Journey
from engine.panel import Calendar, Panel
from engine.routes.lines import Lines
from engine.routes.served import Served, year_text

FAINT = "#b4bcc2"


def network_map(panel: Panel, served: Served) -> Figure:
    table, years = by_dates(served.network.lines), served.network.years
    every = np.append(years[np.isfinite(years)], served.connected[np.isfinite(served.connected)])
    drawn = Map(panel, select=None)
    if not len(every):
        on = np.where(served.connected < np.inf, "On a line", "")
        return drawn.routes(table["shape"]).categories(on, missing="Not connected").figure()
    scale = Scale("Year opened or connected", decimals=0, reverse=True, years=True)
    first, *_, last = scale.fitted(np.array([every.min(), every.max()])).ticks
    scale = replace(scale, low=first, high=last)
    drawn.routes(table["shape"], table.opened, scale, missing="Always open")
    notes = ["On a line that was always open" if year < 0 else "" for year in served.connected]
    return drawn.values(served.connected, scale, notes=notes, missing="No date").figure()


def journey_legs(journey: Journey) -> pd.DataFrame:
    """A row for what went by line, and one for what went overland."""
    import shapely

    rows = [
        {"way": way, "km": km, "geometry": shapely.line_merge(shapely.MultiLineString(parts))}
        for way, km, kind in (("By line", journey.km_by_line, True), ("Overland", journey.km_overland, False))
        if km > 1e-6 and (parts := [points for by_line, points in journey.legs if by_line == kind])
    ]
    return pd.DataFrame(rows, columns=["way", "km", "geometry"])


def journey_map(panel: Panel, lines: Lines, legs: pd.DataFrame, year: int, a: str, b: str) -> Figure:
    table = by_dates(lines)
    drawn = Map(panel).routes(
        table["shape"][(table.opened <= year) & (year < table.closed)], colour=FAINT, name="Other lines"
    )
    for leg in legs.itertuples():
        drawn.routes([leg.geometry], colour=INK if leg.way == "By line" else PALETTE[1], name=leg.way)
    return drawn.highlight(a, b).caption(year_text(year)).figure(460)


def cost_by_year(route: pd.DataFrame, unit: str) -> Figure:
    trace = charts.line([f"{year:04d}" for year in route.year], route.cost, "Cheapest route")
    trace["line"]["shape"] = "hv"
    x = charts.time_axis(Calendar("annual"))
    return charts.figure(
        [trace],
        x,
        charts.axis("Cost" + " (1 for each km by line)" * unit.startswith("km"), rangemode="tozero"),
        460,
        showlegend=False,
    )
