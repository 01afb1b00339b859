"""A route map's lines: dated, costed, in single parts and in degrees."""

import re
from dataclasses import dataclass
from functools import lru_cache
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from engine.errors import InputError
from engine.gis.map_files import read_layer
from engine.gis.systems import in_degrees
from engine.routes.columns import ROLES, as_text, choose_columns, numbers_in, years_in
from engine.routes.route_map import RouteMap

if TYPE_CHECKING:
    from geopandas import GeoSeries

Floats = NDArray[np.float64]
FILE = "the route map"
MAX_POINTS = 6_000_000
# A long segment is straight only in the file's own system, so points are added before it leaves that.
LONGEST_DEGREES = 0.05
_TIMELESS = re.compile(r"river|road|sea|coast|lake|path|track|natural", re.IGNORECASE)
_NOT_CLOSED = (
    "",
    "0",
    "-1",
    "9999",
    "-9999",
    "-",
    "no",
    "false",
    "never",
    "open",
    "none",
    "na",
    "n/a",
    "null",
)


@dataclass(frozen=True, eq=False)
class Sheet:
    """A layer's lines as the file has them."""

    shapes: "GeoSeries"
    attributes: pd.DataFrame  # as text
    layer: str
    layers: tuple[str, ...]
    crs: str | None
    others: int  # shapes that are not lines


@dataclass(frozen=True, eq=False)
class Lines:
    """One entry for each part of each line that counts."""

    shapes: NDArray[np.object_]
    opened: Floats
    closed: Floats
    kinds: NDArray[np.object_]
    costs: Floats  # per km; 1 where the file has no costs
    columns: dict[str, str]  # the file's heading for each role
    notes: tuple[str, ...]
    warnings: tuple[str, ...]

    def table(self, year: float | None = None) -> pd.DataFrame:
        """All of them, or those open in one year, in a form that can be read as a route map again."""
        dates = {"opened": self.opened, "closed": self.closed}
        table = pd.DataFrame(dates).replace([-np.inf, np.inf], np.nan).astype("Int64")
        table = table.assign(kind=self.kinds, cost=self.costs, geometry=self.shapes)
        table = table.drop(columns=[role for role in ROLES if role not in self.columns])
        return table if year is None else table[(self.opened <= year) & (year < self.closed)]


def read_sheet(route_map: RouteMap) -> Sheet:
    return _sheet(RouteMap(route_map.source, route_map.content, route_map.layer))


@lru_cache(maxsize=2)
def _sheet(route_map: RouteMap) -> Sheet:
    import shapely

    layer = read_layer(route_map.content(), FILE, "lines", route_map.layer)
    shapes = layer.frame.geometry.force_2d().explode().explode()
    dimensions = shapely.get_dimensions(shapes.array)
    if not np.isfinite(shapely.get_coordinates(shapes.array)).all():
        raise InputError("A line of the route map has a coordinate that is not a number.")
    lines = shapes[(dimensions == 1) & (shapely.length(shapes.array) > 0)]
    if lines.empty:
        held = "areas" if (dimensions == 2).any() else "points" if (dimensions == 0).any() else "no shapes"
        advice = {
            "areas": " Areas go in a boundary file, or in a map of states.",
            "points": " For stations, give a table of markets and their dates under Events (connections).",
        }
        raise InputError(
            f"The route map holds {held}, and routes must be lines, such as railways or canals."
            + advice.get(held, "")
        )
    table = layer.frame.drop(columns=layer.frame.geometry.name).loc[lines.index.unique()]
    attributes = pd.DataFrame({str(name): as_text(table[name]) for name in table}, table.index)
    attributes = attributes.drop(columns=["id"] if (attributes.get("id", pd.Series("x")) == "").all() else [])
    others = len(layer.frame) - len(attributes)
    return Sheet(lines, attributes, layer.name, layer.names, layer.crs, others)


def read_lines(route_map: RouteMap) -> Lines:
    return _lines(route_map.for_lines)


@lru_cache(maxsize=2)
def _lines(route_map: RouteMap) -> Lines:
    sheet = read_sheet(route_map)
    columns = choose_columns(sheet.attributes, route_map)
    notes, warnings = _what_was_read(sheet, columns, route_map), list[str]()
    table = pd.DataFrame(
        {role: sheet.attributes[name] for role, name in columns.items()}, sheet.attributes.index
    )
    table = _of_kinds(table.assign(kind=table.get("kind", "")), route_map.only)
    table["opened"] = _opened(table, route_map, notes, warnings)
    table["closed"] = _closed(table, warnings)
    table = table[table.opened < table.closed]
    if table.empty:
        raise InputError(" ".join(["No line of the route map was ever open.", *warnings]))
    table["cost"] = _costs(table, warnings)
    shapes = sheet.shapes[sheet.shapes.index.isin(table.index)]
    table = table.loc[shapes.index]
    return Lines(
        _densely_in_degrees(shapes, route_map.crs or sheet.crs),
        table.opened.to_numpy(float),
        table.closed.to_numpy(float),
        table.kind.to_numpy(object),
        table.cost.to_numpy(float),
        columns,
        tuple(notes),
        tuple(warnings),
    )


def _lines_have(number: int) -> str:
    return "1 line of the route map has" if number == 1 else f"{number:,} lines of the route map have"


def _such_as(texts: pd.Series) -> str:
    return ", ".join(f"“{text[:20]}”" if text else "empty" for text in texts.value_counts().index[:3])


def _what_was_read(sheet: Sheet, columns: dict[str, str], route_map: RouteMap) -> list[str]:
    unused = [name for name in sheet.attributes if name not in columns.values()]
    more = f" and {len(unused) - 6} more" if len(unused) > 6 else ""
    notes = {
        f"Routes: {route_map.credit}": route_map.credit,
        f"The route map has several layers; “{sheet.layer}” was used (route_layer).": len(sheet.layers) > 1,
        f"Shapes in the route map that are not lines were passed over: {sheet.others:,}.": sheet.others,
        "The route map gives no years of opening, so every line counts as always open.": "opened"
        not in columns,
        f"Columns of the route map that were not used: {', '.join(unused[:6])}{more}.": unused
        and not route_map.credit,
    }
    return [note for note, applies in notes.items() if applies]


def _of_kinds(table: pd.DataFrame, wanted: tuple[str, ...]) -> pd.DataFrame:
    kinds = table.kind.str.casefold()
    for kind in wanted:
        if not (kinds == kind.casefold()).any():
            known = ", ".join(name for name in table.kind.unique()[:20] if name)
            has = f"It has: {known}." if known else "Say which column holds the kinds (route_kind)."
            raise InputError(f"The route map has no lines of the kind “{kind[:60]}”. {has}")
    return table[kinds.isin([kind.casefold() for kind in wanted])] if wanted else table


def _opened(table: pd.DataFrame, route_map: RouteMap, notes: list[str], warnings: list[str]) -> Floats:
    if "opened" not in table:
        return np.full(len(table), -np.inf)
    years = years_in(table.opened)
    if (rough := np.isfinite(years) & ~table.opened.str.fullmatch(r"[\d./: TZ+-]+")).any():
        notes.append(f"Dates such as {_such_as(table.opened[rough])} were read as their first year.")
    timeless = (
        (table.opened == "") & table.kind.str.contains(_TIMELESS) & ~table.kind.str.contains("(?i)rail")
    )
    if timeless.any() and route_map.undated is None:
        years[timeless] = -np.inf
        notes.append(
            f"Lines of the kinds {_such_as(table.kind[timeless])} with no year count as always open."
        )
    if (undated := np.isnan(years)).any():
        found = f"{_lines_have(undated.sum())} no year of opening ({_such_as(table.opened[undated])})."
        years[undated] = -np.inf if route_map.undated == "always" else np.inf
        if route_map.undated:
            fate = "count as always open" if route_map.undated == "always" else "are left out"
            notes.append(f"{found} Those {fate}.")
        else:
            warnings.append(
                f"{found} Those are left out. If they were open throughout, say so (route_undated=always)."
            )
    return years


def _closed(table: pd.DataFrame, warnings: list[str]) -> Floats:
    if "closed" not in table:
        return np.full(len(table), np.inf)
    years = years_in(table.closed)
    if (unread := ~np.isfinite(years) & ~table.closed.str.casefold().isin(_NOT_CLOSED)).any():
        warnings.append(
            f"{_lines_have(unread.sum())} a closing that is no year ({_such_as(table.closed[unread])}). "
            "Those count as never closed."
        )
    years[~np.isfinite(years)] = np.inf
    if (backwards := np.isfinite(table.opened) & (years <= table.opened)).any():
        warnings.append(
            f"{_lines_have(backwards.sum())} a closing that is not after the opening. Those are left out."
        )
    return years


def _costs(table: pd.DataFrame, warnings: list[str]) -> Floats:
    if "cost" not in table:
        return np.ones(len(table))
    costs = pd.Series(numbers_in(table.cost), table.index)
    lacking = ~costs.between(1e-9, 1e12)
    if lacking.all():
        raise InputError(
            f"The route map's costs ({_such_as(table.cost)}) are not numbers above zero. Correct them, or do "
            "without (route_cost=none)."
        )
    if lacking.any():
        warnings.append(
            f"{_lines_have(lacking.sum())} no cost above zero ({_such_as(table.cost[lacking])}). Those "
            "take the median cost of their kind."
        )
    costs = costs.mask(lacking)
    return costs.fillna(costs.groupby(table.kind).transform("median")).fillna(costs.median()).to_numpy()


def _densely_in_degrees(shapes: "GeoSeries", crs: str | None) -> NDArray[np.object_]:
    import shapely

    degrees = in_degrees(shapes, crs, FILE, "route_crs").to_numpy()
    length = shapely.length(degrees).sum()
    if shapely.get_num_coordinates(degrees).sum() + length / LONGEST_DEGREES > MAX_POINTS:
        raise InputError("The route map's lines are too long or too detailed. Simplify them, or cut the map.")
    longest = LONGEST_DEGREES * shapely.length(shapes.array).sum() / length
    return in_degrees(shapes.segmentize(longest), crs, FILE).to_numpy()
