"""Coordinates, regions and neighbours, from the price table itself or from files beside it."""

import re
from collections.abc import Collection, Sequence
from dataclasses import replace

import pandas as pd

from engine.errors import InputError
from engine.panel import Geography
from engine.reading.assembly.side_tables import Names, SideTable, open_side_table
from engine.reading.grid import File, column_letters
from engine.reading.layout.column_roles import PLACE_ROLES
from engine.reading.notation.words import LOOSE, fold, heading_role, is_missing
from engine.reading.report import Report, counted, listed

_NUMBER = r"(\d{1,3}(?:\.\d*)?(?:e-\d+)?|\.\d+)"
_DEGREES = re.compile(
    rf"([-+nsew])? ?{_NUMBER} ?[°º]? ?(?:{_NUMBER} ?['′’] ?(?:{_NUMBER} ?(?:[\"″”]|'')?)?)? ?([nsew])?"
)
_SAME_PLACE = 0.05  # degrees
_LIMITS = {"latitude": 90, "longitude": 180}


def parse_degrees(text: str, axis: str) -> float | None:
    """52.5, 52,5, 52.5 N or 52°30′N. None if it is no latitude or longitude."""
    found = _DEGREES.fullmatch(text.casefold().replace(",", ".").replace("−", "-"))
    if not found or (found[1] and found[5]):
        return None
    side = found[1] or found[5] or "+"
    degrees, minutes, seconds = (float(part or 0) for part in found.groups()[1:4])
    value = degrees + minutes / 60 + seconds / 3600
    if (
        side not in ("+-ns" if axis == "latitude" else "+-ew")
        or max(minutes, seconds) >= 60
        or value > _LIMITS[axis]
    ):
        return None
    return -value if side in "-sw" else value


def from_prices(frame: pd.DataFrame, report: Report) -> Geography:
    """What the rows or columns beside the prices say about each market."""
    facts = {}
    for role in ("region", "kind"):
        pairs = frame[["market", role]].drop_duplicates().to_numpy()[::-1] if role in frame else []
        facts[role] = {market: text for market, text in pairs if not is_missing(text)}
    places: dict[str, tuple[float, float]] = {}
    unusable: dict[str, str] = {}
    if "latitude" in frame and "longitude" in frame:
        for market, north, east in frame[["market", "latitude", "longitude"]].drop_duplicates().to_numpy():
            latitude, longitude = parse_degrees(north, "latitude"), parse_degrees(east, "longitude")
            if latitude is None or longitude is None or latitude == longitude == 0:
                if not (is_missing(north) and is_missing(east)):
                    unusable.setdefault(market, f"“{north}”, “{east}” is no latitude and longitude")
                continue
            first = places.setdefault(market, (latitude, longitude))
            if max(abs(first[0] - latitude), abs(first[1] - longitude)) > _SAME_PLACE:
                unusable.setdefault(market, "its rows give different coordinates")
    for market, reason in list(unusable.items())[:10]:
        report.caution(f"“{market}” was left off the map: {reason}.")
    if len(unusable) > 10:
        report.caution(f"So were {counted(len(unusable) - 10, 'more market')}.")
    places = {market: place for market, place in places.items() if market not in unusable}
    return Geography(places, facts["region"], facts["kind"])


def _report_unknown(names: Names, table: SideTable, any_found: bool, report: Report) -> None:
    if not any_found:
        example = f", such as {listed(list(names.unknown), 3)}" if names.unknown else ""
        raise InputError(
            f"The names in “{table.grid.name}”{example} do not match the markets of the prices, such as "
            f"{listed(sorted(set(names.exact.values())), 3)}."
        )
    if names.unknown:
        report.caution(
            f"{table.grid.name} names markets that have no prices here: {listed(list(names.unknown))}."
        )


def _report_unused(table: SideTable, used: Collection[int], report: Report) -> None:
    if unused := [text[:40] or column_letters(n) for n, text in table.headings.items() if n not in used]:
        report.note(f"Columns of {table.grid.name} that were not used: {listed(unused, 12)}.")


def market_columns(table: SideTable) -> dict[str, int]:
    """The columns of a markets table by role."""
    columns: dict[str, int] = {}
    for column, heading in sorted(table.headings.items(), key=lambda item: heading_role(item[1])[1]):
        role, rank = heading_role(
            {"name": "market", "type": "kind", "y": "lat", "x": "lon"}.get(fold(heading), heading)
        )
        if role in ("market", *PLACE_ROLES) and (rank < LOOSE or role == "market"):
            columns.setdefault(role, column)
    columns.setdefault("market", next(iter(table.headings)))
    return columns


def add_markets_file(
    geography: Geography, file: File, markets: Sequence[str], renamed: dict[str, str], report: Report
) -> Geography:
    """Coordinates, regions and kinds by market. They replace what the price table says."""
    table = open_side_table(*file, report, markets)
    columns = market_columns(table)
    if len(set(columns.values())) < 2 or ("latitude" in columns) != ("longitude" in columns):
        raise InputError(
            f"“{table.grid.name}” needs the headings market, latitude and longitude, or market and region. "
            f"It has {listed(list(table.headings.values()))}."
        )
    _report_unused(table, columns.values(), report)
    names = Names(markets, renamed)
    cells = {role: table.texts(column) for role, column in columns.items()}
    facts: dict[str, dict[str, object]] = {"place": {}, "region": {}, "kind": {}}
    matched = False
    for position, row in enumerate(table.rows):
        if (market := names.find(cells["market"][position])) is None:
            continue
        matched = True
        stated: dict[str, object] = {
            role: cells[role][position]
            for role in ("region", "kind")
            if role in cells and cells[role][position]
        }
        if "latitude" in cells and not all(is_missing(cells[axis][position]) for axis in _LIMITS):
            stated["place"] = place = tuple(parse_degrees(cells[axis][position], axis) for axis in _LIMITS)
            if None in place:
                axis = list(_LIMITS)[place.index(None)]
                raise InputError(
                    f"In {table.grid.name}, {table.grid.quote(row, columns[axis])} is not a {axis} in "
                    f"degrees between -{_LIMITS[axis]} and {_LIMITS[axis]}."
                )
        for fact, value in stated.items():
            if facts[fact].setdefault(market, value) != value:
                raise InputError(
                    f"Row {row + 1} of “{table.grid.name}” gives “{market}” a second, different {fact}."
                )
    _report_unknown(names, table, matched, report)
    return replace(
        geography,
        places={**geography.places, **facts["place"]},  # type: ignore[dict-item]
        regions={**geography.regions, **facts["region"]},  # type: ignore[dict-item]
        kinds={**geography.kinds, **facts["kind"]},  # type: ignore[dict-item]
    )


def add_neighbours_file(
    geography: Geography, file: File, markets: Sequence[str], renamed: dict[str, str], report: Report
) -> Geography:
    """Pairs of names, a market followed by all its neighbours, or a square table of 0 and 1."""
    table = open_side_table(*file, report, markets)
    if len(table.headings) < 2:
        raise InputError(f"“{table.grid.name}” needs two columns: market and neighbour.")
    names = Names(markets, renamed)
    headings = list(table.headings.values())
    rows = list(zip(*map(table.texts, table.headings), strict=True))
    if len(headings) > 2 and {cell for row in rows for cell in row[1:]} <= {"", "0", "1", "0.0", "1.0"}:
        pairs = [
            (row[0], name)
            for row in rows
            for name, cell in zip(headings[1:], row[1:], strict=True)
            if cell[:1] == "1"
        ]
    else:
        if all(names.match(heading) for heading in headings[:2]):
            rows.insert(0, tuple(headings))
        known = [c for c in range(len(headings)) if any(names.match(row[c]) for row in rows)]
        first, *others = known if len(known) > 1 else (0, 1)
        _report_unused(table, [list(table.headings)[n] for n in (first, *others)], report)
        pairs = [(row[first], row[column]) for row in rows for column in others if row[column]]
    order = {market: position for position, market in enumerate(markets)}
    found = [(names.find(a), names.find(b)) for a, b in pairs]
    links = dict.fromkeys((a, b) if order[a] < order[b] else (b, a) for a, b in found if a and b and a != b)
    _report_unknown(names, table, bool(links), report)
    report.note(f"{table.grid.name} gives {counted(len(links), 'pair')} of neighbours.")
    return replace(geography, neighbours=tuple(links))
