"""Where markets are and which of them adjoin."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray

from engine.errors import InputError
from engine.gis.systems import EARTH_RADIUS_KM
from engine.routes.route_map import RouteMap
from engine.routes.served import Served, serve


@dataclass(frozen=True)
class Geography:
    """Facts about markets, by name. Any market may be absent from any of them."""

    places: Mapping[str, tuple[float, float]] = field(default_factory=dict)  # (latitude, longitude)
    regions: Mapping[str, str] = field(default_factory=dict)
    kinds: Mapping[str, str] = field(default_factory=dict)  # such as "town" or "rural"
    neighbours: tuple[tuple[str, str], ...] = ()  # as given with the data; each link once
    boundaries: Mapping[str, dict[str, Any]] = field(default_factory=dict)  # GeoJSON geometry, in degrees
    routes: RouteMap | None = None  # given by settings, and not stored with a dataset

    def coordinates(self, markets: Sequence[str]) -> NDArray[np.float64]:
        """One (latitude, longitude) row per market; NaN where it is unplaced."""
        return np.array([self.places.get(market, (np.nan, np.nan)) for market in markets], float).reshape(
            -1, 2
        )

    def distances(self, markets: Sequence[str]) -> NDArray[np.float64]:
        """Great-circle kilometres between every two markets; NaN where either is unplaced."""
        latitude, longitude = np.radians(self.coordinates(markets)).T
        haversine = (
            np.sin((latitude[:, None] - latitude) / 2) ** 2
            + np.outer(np.cos(latitude), np.cos(latitude)) * np.sin((longitude[:, None] - longitude) / 2) ** 2
        )
        return 2 * EARTH_RADIUS_KM * np.arcsin(np.sqrt(np.minimum(haversine, 1)))

    def renamed(self, olds: Mapping[str, str]) -> "Geography":
        """The same facts under other names. `olds` gives the old name of each new one."""
        news: dict[str, list[str]] = {}
        for new, old in olds.items():
            news.setdefault(old, []).append(new)
        links = ((x, y) for a, b in self.neighbours for x in news.get(a, ()) for y in news.get(b, ()))
        facts: dict[str, Any] = {
            name: {new: known[old] for new, old in olds.items() if old in known}
            for name in ("places", "regions", "kinds", "boundaries")
            if (known := getattr(self, name))
        }
        return Geography(**facts, neighbours=tuple(links))

    def served(self, markets: Sequence[str]) -> Served:
        """These markets on the network of routes. Raises InputError if its map is absent or unclear."""
        if self.routes is None:
            raise InputError(
                "This needs route_map=FILE: lines in a GeoPackage, GeoJSON or a zipped shapefile."
            )
        return serve(self.routes, tuple(markets), self.coordinates(markets))

    def to_json(self) -> dict[str, Any]:
        return {
            "places": {market: [float(x) for x in place] for market, place in self.places.items()},
            "regions": dict(self.regions),
            "kinds": dict(self.kinds),
            "neighbours": [list(link) for link in self.neighbours],
            "boundaries": dict(self.boundaries),
            **({"routes": self.routes.facts()} if self.routes else {}),
        }

    @classmethod
    def from_json(cls, facts: Mapping[str, Any]) -> "Geography":
        places = {market: (place[0], place[1]) for market, place in facts["places"].items()}
        links = tuple((a, b) for a, b in facts["neighbours"])
        return cls(places, facts["regions"], facts["kinds"], links, facts["boundaries"])
