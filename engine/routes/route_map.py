"""Which file holds a dataset's routes, and how to read it. Nothing is read until a route is needed."""

from collections.abc import Callable
from dataclasses import dataclass, field, fields, replace
from typing import Any, Literal

NONE = "none"  # as a column: the file has no such column
REACH_KM = 10.0
SNAP_METRES = 100.0
OVERLAND_TIMES = 5.0  # the usual line's cost


@dataclass(frozen=True)
class RouteMap:
    """Each field from `layer` to `dates` is the setting of its name after `route_`."""

    source: str  # names the content: a side file's id, or a name in the library
    content: Callable[[], bytes] = field(compare=False, repr=False)
    layer: str | None = None
    crs: str | None = None
    opened: str | None = None
    closed: str | None = None
    kind: str | None = None
    cost: str | None = None
    undated: Literal["never", "always"] | None = None
    only: tuple[str, ...] = ()
    snap: float = SNAP_METRES
    km: float = REACH_KM
    overland: float | None = None
    dates: tuple[tuple[tuple[str, ...], float], ...] = ()  # (a market or a pair, its corrected year)
    author: str = field(default="", compare=False)  # short: it stands under every chart
    credit: str = field(default="", compare=False)
    size: int = field(default=0, compare=False)  # of the file, in bytes

    @property
    def for_lines(self) -> "RouteMap":
        """Without the choices that concern markets, so that changing one does not read the file again."""
        return replace(self, km=REACH_KM, overland=None, dates=())

    def facts(self) -> dict[str, Any]:
        return {own.name: getattr(self, own.name) for own in fields(self) if own.compare}
