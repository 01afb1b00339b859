"""Routes: a map of railways, canals or roads, the date that it gives each market, and the way between two."""

from collections.abc import Generator, Iterator
from html import escape

import numpy as np
import pandas as pd

from components.figures.geography import routes as figures
from components.figures.maps import unplaced_note
from components.frame.blocks import (
    Beside,
    Block,
    Caution,
    Chart,
    Controls,
    Finding,
    Fold,
    Link,
    Live,
    Row,
    Table,
    Text,
)  # fmt: skip
from components.frame.page import Page, Section
from components.frame.view import View
from engine.core.common_settings import PeriodSettings
from engine.core.result import Result
from engine.core.route_settings import RouteSettings, route_library
from engine.core.settings import Market, setting
from engine.core.wording import count, listed, number, percent
from engine.errors import InputError
from engine.methods.routes import ROUTE, ROUTES
from engine.models.route_costs import route_costs
from engine.routes.columns import Question
from engine.routes.served import Served, km_text, year_text

NO_ROUTES = dict.fromkeys(RouteSettings.model_fields)
COLUMNS = Controls("route_opened", "route_closed", "route_kind", "route_cost")


class RoutesPageSettings(PeriodSettings):
    a: Market = setting(None, "Between", labels={None: "the furthest"})
    b: Market = setting(None, "And", labels={None: "the furthest"})
    route_year: int | None = setting(None, "Year on the map", "The period's last, unless set.", ge=1, le=9999)


RoutesView = View[RoutesPageSettings]


def has_routes(view: RoutesView) -> bool:
    return view.dataset.geography.routes is not None


def _dates(view: RoutesView) -> Generator[Block, None, Result | None]:
    """The result, or else the question or refusal, with every way out."""
    try:
        return view.run(ROUTES)
    except Question as question:
        yield Finding(question.question)
        yield Row(
            *(Link(meaning, {question.setting: answer}) for answer, meaning in question.answers.items())
        )
        yield Controls("route_map")
    except InputError as refusal:
        yield Caution(str(refusal), "grave")
        yield Controls(
            "route_map", "route_km", "route_crs", *_where_offered(view, "route_layer", "route_only")
        )
        yield from [COLUMNS] * bool(view.settings.choices("route_opened", view.dataset))
    yield Link("Do without routes", NO_ROUTES)
    return None


def _where_offered(view: RoutesView, *names: str) -> list[str]:
    """Those of the settings that are set, or that have a choice to offer."""
    settings = view.settings
    return [n for n in names if getattr(settings, n) or len(settings.choices(n, view.dataset) or ()) > 1]


def _served(view: RoutesView) -> Served:
    return view.panel.geography.served(view.panel.markets)


def connection_sentence(markets: pd.DataFrame, reach: float) -> str:
    placed, dated = markets[markets.km_to_line.notna()], markets.dropna(subset="connected")
    always = int(markets.status.str.contains("always").sum())
    reached = f"{len(dated) + always:,} of the {count(len(placed), 'market')} on the map"
    said = f"A line came within {reach:g} km of {reached}"
    if markets.corrected.any():
        said = f"With your corrections, lines reached {count(len(dated) + always, 'market')}"
    if dated.empty:
        return said + (", but the map gives those lines no dates." if always else ".")
    first, last = dated.connected.min(), dated.connected.max()
    earliest = listed(dated.market[dated.connected == first].tolist(), 3)
    said += f", {always:,} of them from the start. Then came" if always else ". First came"
    if first == last:
        return f"{said} {earliest}, in {first}."
    half = int(np.quantile(dated.connected, 0.5, method="inverted_cdf"))
    those = "half of the dated ones" if always else "half of them"
    return f"{said} {earliest}, in {first}; {those} had a line by {half}, and the last by {last}."


def overview(view: RoutesView) -> Iterator[Block]:
    if not has_routes(view):
        yield from _invitation(view)
        return
    if (result := (yield from _dates(view))) is None:
        return
    panel, served = view.panel, _served(view)
    yield Finding(connection_sentence(result.table, result.summary["reach"]))
    chart = Chart(
        "When the lines opened, and reached each market",
        figures.network_map(panel, served),
        result.table,
        unplaced_note(panel),
        layers=lambda: {"routes": served.network.lines.table()},
    )
    yield Beside(
        chart,
        Link("Watch the lines spread", {}, "/explore"),
        Link(
            "Did they narrow the gaps?", dict.fromkeys(("connections", "connected", "connection")), "/events"
        ),
        Link("Compare markets on and off them", {"grouping": "routes"}, "/compare"),
        Controls("route_km", *_where_offered(view, "route_only"), "route_map"),
        Link("Do without routes", NO_ROUTES),
    )


def _invitation(view: RoutesView) -> Iterator[Block]:
    yield Finding(
        "Add a map of railways, canals, rivers or roads, and each market gets its date of connection."
    )
    yield Controls("route_map")
    yield Text(
        "A GeoPackage, GeoJSON or zipped shapefile of lines. Columns for the years opened and closed, the "
        "kind of line and its cost per km are optional. Explore, Events, Compare, Borders and Drivers use it."
    )
    links, dataset = [], view.dataset
    for name, entry in route_library().items():
        chosen = {"route_map": name, "only": entry.region or None}
        if entry.dataset in dataset.about.made_from:
            links.append(Link(f"Use {entry.title}", {k: v for k, v in chosen.items() if v}))
        elif entry.covers(dataset.geography.coordinates(view.panel.markets)):
            links.append(Link(f"Use {entry.title}", {"route_map": name}))
        else:
            fresh = dict.fromkeys(view.address.parameters) | {"data": entry.dataset}
            links.append(Link(f"See an example: {entry.title}", fresh | chosen))
    yield Row(*links)


def dates(view: RoutesView) -> Iterator[Block]:
    if (result := (yield from _dates(view))) is None:
        return
    served, table = _served(view), result.table
    yield Finding("Where your sources know better than the map, type the year, or “never”.")
    rows = [
        [market, year_text(year), "" if np.isnan(km) else km_text(km) if km >= 1 else "under 1 km"]
        for market, year, km in zip(table.market, served.on_the_map, table.km_to_line, strict=True)
    ]
    rows.sort(key=lambda row: (not row[1], row[1] == "never", row[1] != "always", row[1].zfill(4), row[0]))
    every = view.dataset.geography.routes.dates if view.dataset.geography.routes else ()
    corrected = {"+".join(who): year_text(year) for who, year in every}
    yield Live("routeDates", {"rows": rows, "corrected": corrected}, lambda: _printed(rows, corrected))
    tables = [Table("Dates of connection", table), Table("When each pair was joined", result.tables["pairs"])]
    yield Fold("Pairs, and the tables to download", [Controls("route_dates"), *tables])


def _printed(rows: list[list[str]], corrected: dict[str, str]) -> str:
    lines = [
        ["Market", "On the map", "Nearest line", "Corrected"],
        *([*row, corrected.get(row[0], "")] for row in rows),
    ]
    return "<table>{}</table>".format(
        "".join(f"<tr>{''.join(f'<td>{escape(cell)}</td>' for cell in line)}</tr>" for line in lines)
    )


def _far_pair(view: RoutesView) -> tuple[str, str]:
    """The chosen markets. One that is not chosen is the furthest of those that were ever joined."""
    panel, served = view.panel, _served(view)
    if len(served.placed) < 2:
        raise InputError("A route needs two markets on the map.")
    apart = np.nan_to_num(route_costs(panel).straight_km, nan=-1) * np.where(served.joined < np.inf, 1, 1e-6)
    np.fill_diagonal(apart, -2)
    a, b = view.settings.a, view.settings.b
    a = a or panel.markets[int((apart[panel.column(b)] if b else apart.max(axis=1)).argmax())]
    return a, b if b and b != a else panel.markets[int(apart[panel.column(a)].argmax())]


def journey_sentence(result: Result, year: int) -> str:
    route, facts = result.table.set_index("year"), result.summary
    row = route.loc[year]
    joined = {"never": "Lines never joined", "always": "Lines always joined"}.get(
        facts["joined"], "Lines first joined"
    )
    when = f" in {facts['joined']}" * facts["joined"].isdigit()
    said = f"{joined} {row.market_a} and {row.market_b}{when}. In {year} the cheapest way went "
    if row.km_by_line < 0.05:
        return f"{said}overland, {number(row.km_overland)} km."
    share = percent(row.cost / (facts["overland"] * facts["straight_km"]))
    return (
        f"{said}{number(row.km_by_line)} km by line and {number(row.km_overland, 1)} km overland, for "
        f"{share} of the cost of going overland all the way."
    )


def journey(view: RoutesView) -> Iterator[Block]:
    if (yield from _dates(view)) is None:
        return
    panel, controls, (a, b) = view.panel, Controls("a", "b", "route_year", "route_overland"), _far_pair(view)
    try:
        result = view.run(ROUTE, a=a, b=b)
    except InputError:
        yield controls
        raise
    years, costs = result.table.year, route_costs(panel)
    year = int(np.clip(view.settings.route_year or years.max(), years.min(), years.max()))
    yield Finding(journey_sentence(result, year))
    yield controls
    legs = figures.journey_legs(costs.journey(panel.column(a), panel.column(b), year))
    lines, reading = costs.served.network.lines, costs.note.replace(" (route_overland)", "")
    yield Row(
        Chart(
            f"The cheapest way from {a} to {b} in {year}",
            figures.journey_map(panel, lines, legs, year, a, b),
            legs,
            layers=lambda: {"routes": lines.table(year)},
        ),
        Chart(
            "Its cost in each year",
            figures.cost_by_year(result.table, result.summary["unit"]),
            result.table,
            reading,
        ),
    )


def reading(view: RoutesView) -> Iterator[Block]:
    if (result := (yield from _dates(view))) is None:
        return
    pieces, network = result.tables["pieces"], _served(view).network
    apart = (
        f"{count(len(pieces), 'piece')}, the nearest two {km_text(pieces.km_to_next.min())} apart"
        if len(pieces) > 1
        else "one piece"
    )
    yield Finding(f"The lines make {number(result.summary['km'])} km, in {apart}.")
    yield Text(
        f"{count(network.snapped, 'loose end')} and {count(network.crossings, 'crossing')} with no shared "
        "point were joined. A map does not show bridges, so goods may change line at every crossing."
    )
    used = [f"“{heading}” for {role}" for role, heading in network.lines.columns.items()]
    told = [note for note in network.lines.notes if not note.startswith("Routes: ")]
    yield Text(" ".join([f"Columns used: {listed(used) or 'none'}.", *told]))
    yield COLUMNS
    yield Controls("route_snap", "route_undated", "route_crs", *_where_offered(view, "route_layer"))
    if len(pieces) > 1:
        subtitle = "Each with the place where it comes nearest to another."
        shown = pieces.rename(columns={"km_to_next": "km to the next"})
        yield Table("The pieces that stay apart", shown, subtitle)


PAGE = Page(
    "/routes",
    "Routes",
    "When did railways, canals or roads join these markets?",
    "causes",
    5,
    RoutesPageSettings,
    (
        Section("", overview, "When did lines arrive?"),
        Section("Are the dates right?", dates, tab="dates", when=has_routes),
        Section("Which way was cheapest?", journey, tab="journey", when=has_routes),
        Section("How was the map read?", reading, tab="reading", when=has_routes),
    ),
    inline_seconds=5,
)
