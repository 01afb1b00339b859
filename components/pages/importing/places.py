"""The markets on a map, with doubtful matches to accept or correct."""

from dataclasses import dataclass, replace
from typing import Any

from dash import html

from components.figures.maps import Map, can_map
from components.figures.theme import PALETTE
from components.frame.rendering import caution, plot
from components.frame.widgets import Details
from components.pages.importing.controls import ImportButton, ImportField, choice_field, setting_field, table
from components.pages.importing.namesakes import country_question
from components.pages.importing.state import State
from components.pages.importing.understood import stop
from components.server.reading_apart import Attempt
from engine.core.wording import count
from engine.panel import Panel
from engine.places import CREDIT, Match, Place
from engine.reading.assembly.placing import former_names, typed_places
from engine.reading.read_settings import NONE

_GIVEN, _MATCHED, _DOUBTFUL = "From your files or your choice", "Matched by name", "Doubtful: not placed yet"
_COLOURS = {_GIVEN: "#6fbfa3", _MATCHED: PALETTE[0], _DOUBTFUL: PALETTE[1]}
_ROWS = 200


@dataclass(frozen=True)
class _Rows:
    panel: Panel
    matches: dict[str, Match]
    asked: dict[str, str]
    former: dict[str, str]
    refused: dict[str, str]

    def entry(self, market: str) -> str:
        """A place is kept under the market's name in the file, so that it outlasts any renaming."""
        return self.former.get(market, market)


def places(state: State, attempt: Attempt) -> list[Any]:
    report, panel = attempt.report, attempt.panel
    names = ["places", "country", *(["area_crs"] if state.with_role("boundaries") else [])]
    fields = [setting_field(name, state.settings) for name in names] + list(
        map(choice_field, report.choices.values())
    )
    settings = html.Div(fields, className="import-choices")
    if panel is None:
        return [html.H2("Places"), stop(attempt.problem), settings]
    placed = panel.geography.places
    matches = {match.market: match for match in report.matches}
    asked = typed_places(report.settings, panel.markets_of_all_goods)
    rows = _Rows(
        panel,
        matches,
        asked,
        former_names(report.settings, panel.markets_of_all_goods),
        report.refused_places,
    )
    doubtful = [match.market for match in report.matches if match.place and match.market not in placed]
    # A market that the user has settled keeps its row, so that the list does not shift under the pointer.
    unsettled = [market for market in panel.markets if market not in placed or market in asked]
    parts: list[Any] = [html.H2("Places"), html.P(_summary(panel, len(doubtful)))]
    parts += [country_question(report.country_sets)] if report.country_sets else []
    parts += [caution(text) for text in report.cautions if not text.startswith("Left off the map until")]
    parts += [html.P(note, className="muted") for note in report.understood if " gives " in note]
    parts += [settings, *_map(panel, matches)]
    if unsettled:
        parts += [html.H3("To check"), *_table(unsettled, rows, "Markets to check")]
    if len(doubtful) > 1 and report.settings.country:  # without one, some may lie on other continents
        changes = [[["options", "place"], _position(matches[m].place), rows.entry(m)] for m in doubtful]
        parts.append(ImportButton("Accept every suggestion", changes=changes, className="button action"))
    if settled := [market for market in panel.markets if market in placed and market not in asked]:
        listed = _table(settled, rows, "Markets on the map")
        parts.append(
            Details(listed, name="placed", title=f"Review the {count(len(settled), 'market')} on the map")
        )
    return parts


def _summary(panel: Panel, doubtful: int) -> str:
    placed, markets = len(panel.geography.places), len(panel.markets)
    if placed == markets:
        return "Every market is on the map. Check that each is where you expect it."
    waiting = (
        f" Suggestions for {doubtful:,} more are doubtful and are not used until you accept them; naming "
        "the country helps."
        if doubtful
        else ""
    )
    return (
        f"On the map: {placed:,} of {count(markets, 'market')}.{waiting} You can save without placing the "
        "rest: only maps and distances need coordinates."
    )


def _map(panel: Panel, matches: dict[str, Match]) -> list[Any]:
    placed = panel.geography.places
    suggested = {name: (m.place.latitude, m.place.longitude) for name, m in matches.items() if m.place}
    shown = replace(panel, geography=replace(panel.geography, places={**suggested, **placed}))
    if not can_map(shown):
        return []
    status = {
        market: _GIVEN if market not in matches else _MATCHED if market in placed else _DOUBTFUL
        for market in panel.markets
    }
    notes = {name: match.place.label for name, match in matches.items() if match.place}
    chart = Map(shown, select=None).categories(
        status, _COLOURS, areas=bool(panel.geography.boundaries), notes=notes
    )
    if links := panel.geography.neighbours:
        chart.links([a for a, _ in links], [b for _, b in links], name="Neighbours", select=None)
    credit = (
        [html.P(f"{CREDIT}. Matches are made by a program: check them.", className="muted")]
        if matches
        else []
    )
    return [plot("import-map", chart.figure(460), "Where the markets were placed"), *credit]


def _position(place: Place | None) -> str:
    return f"{place.latitude:.5f} {place.longitude:.5f}" if place else NONE


def _table(markets: list[str], rows: _Rows, label: str) -> list[Any]:
    if len(markets) > _ROWS:
        # Too many rows of controls would make the page slow, so the rest are reached one at a time.
        rest = ImportField(
            path=["options", "place"],
            kind="place",
            label=f"One of the other {len(markets) - _ROWS:,}",
            options=[
                (market, rows.asked.get(market, "")) for market in sorted(markets[_ROWS:], key=str.casefold)
            ],
        )
        return [*_table(markets[:_ROWS], rows, label), rest]
    cells = [_row(market, rows) for market in markets]
    return [table(["Market", "Place", "Or type a name or coordinates"], cells, label, "places")]


def _row(market: str, rows: _Rows) -> list[Any]:
    panel, match, asked = rows.panel, rows.matches.get(market), rows.asked.get(market, "")
    position = panel.geography.places.get(market)
    candidates = [match.place, *match.alternatives] if match and match.place else []
    options = {_position(place): place.label for place in candidates}
    value = f"{position[0]:.5f} {position[1]:.5f}" if position else ""
    if position:
        options = {
            value: f"Latitude {position[0]:.2f}, longitude {position[1]:.2f}",
            **options,
            NONE: "Leave off the map",
        }
    shared = {"path": ["options", "place"], "entry": rows.entry(market), "bare": True}
    place: list[Any] = []
    if candidates and not position:
        accept = [[["options", "place"], _position(candidates[0]), rows.entry(market)]]
        place += [
            html.Span(f"{candidates[0].label}? "),
            ImportButton("Accept", label=f"Accept the place of {market}", changes=accept, className="button"),
        ]
    if position or len(candidates) > 1:
        other = "" if position else "Another place of this name…"
        place.append(
            ImportField(
                kind="menu",
                label=f"Place of {market}",
                value=value,
                options=list(options.items()),
                placeholder=other,
                **shared,
            )
        )
    if market in rows.refused:
        place.append(html.Div(rows.refused[market], className="caution refusal", role="alert"))
    elif not position:
        place.append(html.Div(match.reason if match else "Not on the map.", className="muted"))
    typed = ImportField(
        kind="text",
        label=f"Name or coordinates of {market}",
        value=asked,
        placeholder="52.52 13.41",
        **shared,
    )
    return [market, place, typed]
