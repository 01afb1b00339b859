"""A map's projection, and the coasts, lakes and rivers under it.

Map units are chosen so that the longer side of the part that must be seen is `SPAN` units long.
"""

from dataclasses import dataclass
from functools import cache, cached_property, lru_cache
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from engine.files import DATA

Points = NDArray[np.float64]
Shapes = NDArray[np.object_]  # of shapely geometries

SPAN = 1000
SEA, LAND, COAST = "#e2edf5", "#f6f5f1", "#b9c3ca"
# Explore widens the view to fill the screen. These are the extremes of width over height it may reach.
WIDEST, NARROWEST = 2.6, 0.6
THINNEST = 0.6  # a map's shorter side over its longer, so that markets along a line have some surroundings
SMALLEST_VIEW = 0.012  # radians: about 75 km
LARGEST_AZIMUTHAL = 0.9  # radians across; larger maps are cylindrical


@dataclass(frozen=True)
class Projection:
    """Lambert's azimuthal equal-area projection about a centre, or equirectangular for a very large map."""

    longitude: float
    latitude: float
    azimuthal: bool

    @cached_property
    def _proj(self) -> Any:
        import pyproj

        shape = {"proj": "laea"} if self.azimuthal else {"proj": "eqc", "lat_ts": min(abs(self.latitude), 53)}
        return pyproj.Proj(**shape, lon_0=self.longitude, lat_0=self.latitude, R=1, over=True)

    def forward(self, degrees: Points) -> Points:
        """(longitude, latitude) rows to radians on the plane. Longitudes must be unwrapped."""
        return np.nan_to_num(np.column_stack(self._proj(*degrees.T)), posinf=2)  # the far pole is a circle

    def unwrapped(self, degrees: Points) -> Points:
        east = (degrees[:, 0] - self.longitude + 180) % 360 - 180
        return np.column_stack([self.longitude + east, degrees[:, 1]])


@dataclass(frozen=True)
class Frame:
    """The part of the world that a map shows, centred on (0, 0) in map units."""

    projection: Projection
    centre: tuple[float, float]
    units_per_radian: float
    width: float
    height: float

    @classmethod
    def around(cls, degrees: Points) -> "Frame":
        """The frame that holds these (longitude, latitude) rows, with a margin."""
        longitudes = np.sort(degrees[:, 0] % 360)
        gaps = np.diff(longitudes, append=longitudes[0] + 360)
        middle = (longitudes[gaps.argmax()] + gaps.max() / 2) % 360 - 180  # opposite the emptiest stretch
        latitude = (degrees[:, 1].min() + degrees[:, 1].max()) / 2
        across = max((360 - gaps.max()) * np.cos(np.radians(latitude)), np.ptp(degrees[:, 1]))
        projection = Projection(float(middle), float(latitude), bool(np.radians(across) < LARGEST_AZIMUTHAL))
        plane = projection.forward(projection.unwrapped(degrees))
        extent = np.ptp(plane, axis=0)
        size = np.maximum(
            extent + extent.max() * np.interp(len(degrees), [15, 40], [0.22, 0.08]), SMALLEST_VIEW
        )
        x, y = (plane.min(axis=0) + extent / 2).tolist()
        scale = SPAN / float(size.max())
        return cls(projection, (x, y), scale, float(size[0] * scale), float(size[1] * scale))

    def project(self, degrees: Points) -> Points:
        """(longitude, latitude) rows in map units."""
        return self.project_unwrapped(self.projection.unwrapped(degrees))

    def project_unwrapped(self, degrees: Points) -> Points:
        return (self.projection.forward(degrees) - self.centre) * self.units_per_radian

    @property
    def shown(self) -> tuple[float, float]:
        """The width and height of a map that is cut to its markets."""
        return max(self.width, THINNEST * self.height), max(self.height, THINNEST * self.width)

    @property
    def reach(self) -> tuple[float, float]:
        """How far from the centre a container of any usual shape can see."""
        return max(self.width, self.height * WIDEST) / 2, max(self.height, self.width / NARROWEST) / 2

    def degrees_seen(self) -> tuple[float, float, float, float]:
        """West, south, east and north of a box that holds everything within reach."""
        longitude, latitude = self.projection.longitude, self.projection.latitude
        if not self.projection.azimuthal:
            return longitude - 180, -90, longitude + 180, 90
        corner = np.hypot(*self.reach) / self.units_per_radian + np.hypot(*self.centre)
        radius = float(2 * np.degrees(np.arcsin(min(corner / 2, 1))))
        sine = np.sin(np.radians(radius)) / np.cos(np.radians(latitude))
        east = 180 if abs(latitude) + radius >= 90 else float(np.degrees(np.arcsin(sine)))
        return longitude - east, max(latitude - radius, -90), longitude + east, min(latitude + radius, 90)


@cache
def _world(layer: str) -> Shapes:
    import shapely

    with np.load(DATA / "basemap" / "world.npz") as stored:
        points, sizes = stored[f"{layer}_steps"].cumsum(axis=1).T / 1000, stored[f"{layer}_sizes"]
    indices = np.repeat(np.arange(len(sizes)), sizes)
    if layer == "rivers":
        return shapely.linestrings(points, indices=indices)
    return shapely.polygons(shapely.linearrings(points, indices=indices))


@lru_cache(maxsize=48)
def layer_in(frame: Frame, layer: str, finest: float = 1.2) -> Shapes:
    """The `land`, `lakes` or `rivers` within reach, in map units, without detail smaller than `finest`."""
    import shapely

    world = _world(layer)
    bounds = shapely.bounds(world)
    visible = np.hypot(*(bounds[:, 2:] - bounds[:, :2]).T) * np.radians(frame.units_per_radian) > 8
    west, south, east, north = frame.degrees_seen()
    pieces = []
    for turn in (-360, 0, 360):
        near = visible & (bounds[:, 2] > west + turn) & (bounds[:, 0] < east + turn)
        near &= (bounds[:, 3] > south) & (bounds[:, 1] < north)
        box = (west + turn, south, east + turn, north)
        cut = shapely.segmentize(shapely.clip_by_rect(world[near], *box), 1)
        shift = np.array([turn, 0])
        pieces.append(shapely.transform(cut, lambda xy, by=shift: frame.project_unwrapped(xy - by)))
    simple = shapely.simplify(shapely.get_parts(np.concatenate(pieces)), finest, preserve_topology=False)
    x, y = frame.reach
    seen = shapely.get_parts(shapely.intersection(mended(simple), shapely.box(-x, -y, x, y)))
    return seen[shapely.length(seen) > 4] if layer == "rivers" else seen[shapely.area(seen) > 14]


def mended(shapes: Any) -> Any:
    import shapely

    return shapely.make_valid(shapes, method="structure", keep_collapsed=False)


def _lines(shapes: ArrayLike) -> list[Points]:
    """Rings and lines. Holes wind against their outer ring, so that a fill leaves them open."""
    import shapely

    parts = shapely.get_parts(shapely.orient_polygons(shapes))
    lines = [*shapely.get_rings(parts), *parts[shapely.get_dimensions(parts) == 1]]
    return [shapely.get_coordinates(line) for line in lines if not line.is_empty]


def svg_path(shapes: ArrayLike, decimals: int = 0) -> str:
    """Outlines as an SVG path, in which y runs downwards: each a start, then steps."""
    commands = []
    for line in _lines(shapes):
        steps = np.diff((line * [1, -1]).round(decimals), axis=0, prepend=0).round(decimals) + 0.0
        commands.append(("M%g %gl" + "%g %g " * (len(steps) - 1)) % tuple(steps.ravel().tolist()))
    return "".join(commands).replace(" -", "-")
