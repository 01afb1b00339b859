"""The settings that give a dataset its routes, and the library's own route maps."""

import re
import tomllib
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cache, partial
from typing import Annotated, Any, Literal, Self

import numpy as np

from engine.core import progress
from engine.core.attachments import attachment_size, is_attachment_id, load_attachment
from engine.core.settings import Attachment, CommaSeparated, Settings, Text, setting
from engine.core.sources import SourceFile, obtain_source
from engine.errors import InputError, SettingError
from engine.files import DATA
from engine.gis.map_files import zipped
from engine.panel import Panel
from engine.routes.columns import ROLES, year_of
from engine.routes.lines import read_lines, read_sheet
from engine.routes.route_map import NONE, RouteMap

_PREFIX = "route_"
_COLUMN = {None: "automatic", NONE: "no column"}


@dataclass(frozen=True)
class LibraryRoutes:
    title: str
    author: str
    credit: str
    dataset: str  # the library dataset that it goes with,
    region: str = ""  # and the part of that which it covers
    opened: str | None = None
    undated: Literal["never"] | None = None
    files: tuple[SourceFile, ...] = ()  # a shapefile's parts; none if it ships in data/routes
    bounds: Sequence[float] = ()  # south, west, north and east, if it is worth offering to other datasets

    def covers(self, coordinates: np.ndarray) -> bool:
        inside = self.bounds and ((coordinates >= self.bounds[:2]) & (coordinates <= self.bounds[2:])).all(
            axis=1
        )
        return bool(np.any(inside))


@cache
def route_library() -> dict[str, LibraryRoutes]:
    listed = tomllib.loads((DATA / "routes" / "catalogue.toml").read_text("utf-8"))
    return {
        name: LibraryRoutes(**facts | {"files": tuple(SourceFile(**file) for file in facts.get("files", ()))})
        for name, facts in listed.items()
    }


def _library_content(name: str) -> bytes:
    if not (files := route_library()[name].files):
        return (DATA / "routes" / f"{name}.geojson").read_bytes()
    with progress.within(0, 0.1):
        return zipped({file.name: obtain_source(file).read_bytes() for file in files})


def _route_map(source: str) -> RouteMap:
    if entry := route_library().get(source):
        content = partial(_library_content, source)
        return RouteMap(
            source,
            content,
            opened=entry.opened,
            undated=entry.undated,
            author=entry.author,
            credit=entry.credit,
            size=sum(file.size for file in entry.files),
        )
    if not is_attachment_id(source):
        known = ", ".join(route_library())
        raise SettingError("route_map", f"“{source[:60]}” is no stored file. The library has: {known}.")
    return RouteMap(source, partial(load_attachment, source), size=attachment_size(source))


def _corrected_dates(items: Sequence[str], panel: Panel) -> tuple[tuple[tuple[str, ...], float], ...]:
    markets = {market for good in (panel, *panel.goods.values()) for market in good.markets}
    markets |= set(panel.geography.places)  # one that is left out keeps its correction
    spelt = {market.casefold(): market for market in sorted(markets)} | {market: market for market in markets}
    dates = {}
    for item in items:
        name, _, date = (part.strip() for part in item.rpartition(":"))
        year = np.inf if date.casefold() == "never" else year_of(date)
        if not name or np.isnan(year):
            raise SettingError("route_dates", f"“{item[:60]}” should be like Naples:1839, or Naples:never.")
        ends = [name] if name.casefold() in spelt else re.split(r"\s*\+\s*", name, maxsplit=1)
        try:
            who = {
                spelt.get(end) or spelt.get(end.casefold()) or panel.markets[panel.column(end)]
                for end in ends
            }
        except InputError as refusal:
            raise SettingError("route_dates", str(refusal)) from None
        dates[tuple(sorted(who))] = float(year)
    return tuple(sorted(dates.items()))


class RouteSettings(Settings):
    route_map: Attachment = setting(
        None, "Route map", "Railways, canals, rivers or roads, as a GeoPackage, GeoJSON or zipped shapefile."
    )
    route_km: float | None = setting(
        None,
        "A line serves within (km)",
        "A market this near a line is connected: 10 unless set.",
        gt=0,
        le=200,
    )
    route_overland: float | None = setting(
        None,
        "Overland cost per km",
        "Five times the usual line's, unless set. A line costs 1 a km if the map gives no costs.",
        gt=0,
        le=1e12,
    )
    route_dates: Annotated[tuple[Text, ...], CommaSeparated] = setting(
        (),
        "Corrected dates",
        "Such as Naples:1839, Lucca:never, or Pisa+Lucca:1846 for a pair.",
        max_length=2000,
    )
    route_only: Annotated[tuple[Text, ...], CommaSeparated] = setting(
        (), "Kinds of line", "All of the map's kinds, unless you choose some.", max_length=50
    )
    route_snap: float | None = setting(
        None,
        "Join ends within (m)",
        "An end this near another line meets it: 100 unless set.",
        ge=0,
        le=20_000,
    )
    route_opened: Text | None = setting(
        None, "Year opened is in", "The map's column, or “none”.", labels=_COLUMN
    )
    route_closed: Text | None = setting(
        None, "Year closed is in", "The map's column, or “none”.", labels=_COLUMN
    )
    route_kind: Text | None = setting(
        None, "Kind of line is in", "The map's column, or “none”.", labels=_COLUMN
    )
    route_cost: Text | None = setting(
        None, "Cost per km is in", "The map's column, or “none”.", labels=_COLUMN
    )
    route_undated: Literal["never", "always"] | None = setting(
        None,
        "Lines with no year",
        "Those whose year is empty, 0 or no year at all. Left out unless set, but for rivers and roads.",
        labels={
            "never": "are left out",
            "always": "were always open",
            None: "automatic",
        },
    )
    route_layer: Text | None = setting(None, "Layer of routes", "If the file has several.")
    route_crs: Text | None = setting(
        None, "Coordinate system of routes", "A code such as EPSG:27700, in place of the file's own."
    )

    def with_routes(self, panel: Panel) -> Panel:
        """A panel that already has routes keeps whatever these settings do not change."""
        routes = old = panel.geography.routes
        if self.route_map and (old is None or old.source != self.route_map):
            routes = _route_map(self.route_map)
        if routes is None:
            return panel
        given = {
            name.removeprefix(_PREFIX): value
            for name in RouteSettings.model_fields
            if name != "route_map" and (value := getattr(self, name)) not in (None, ())
        }
        if self.route_dates:
            given["dates"] = _corrected_dates(self.route_dates, panel)
        if (routes := replace(routes, **given)) == old:
            return panel
        about = replace(panel.about, opened_as=panel.version)
        return replace(panel, geography=replace(panel.geography, routes=routes), about=about)

    def resolved(self, panel: Panel) -> Self:
        checked = super().resolved(panel)
        if not self.route_map or not (routes := self.with_routes(panel).geography.routes):
            return checked
        return checked.replace(route_km=routes.km, route_snap=routes.snap)

    def choices(self, name: str, panel: Panel) -> Sequence[Any] | None:
        role = name.removeprefix(_PREFIX)
        if name == "route_undated":
            return [None, "never", "always"]
        if name == role or role not in (*ROLES, "layer", "only"):
            return super().choices(name, panel)
        with suppress(InputError):  # said when the routes are used
            if routes := self.with_routes(panel).geography.routes:
                if role == "only":
                    return sorted(set(read_lines(replace(routes, only=())).kinds) - {""})
                sheet = read_sheet(routes)
                return sheet.layers if role == "layer" else [*sheet.attributes, NONE]
        return []
