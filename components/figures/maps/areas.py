"""Where each market is drawn: its point, and its given boundary or Voronoi cell."""

import json
from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np
import scipy

from components.figures.maps.base import Frame, Points, Shapes, layer_in, mended, svg_path
from engine.panel import Geography


@dataclass(frozen=True, eq=False)
class Sites:
    """The markets that can be drawn, in the order in which they were given."""

    markets: tuple[str, ...]
    frame: Frame
    points: Points  # in map units
    boundaries: Shapes  # in degrees; None where there is none

    @cached_property
    def areas(self) -> list[str]:
        """Each market's outline as an SVG path. It is empty for a town that lies in a district."""
        import shapely

        if shapely.is_missing(self.boundaries).all():
            shapes = self._voronoi_cells()
        else:
            shapes = shapely.simplify(shapely.transform(self.boundaries, self.frame.project), 0.8)
        return [svg_path(shape) for shape in shapes]

    @lru_cache(maxsize=16)  # noqa: B019 (the sites themselves are kept as long)
    def scenery(self, finest: float) -> dict[str, str]:
        """Coasts, lakes, rivers and given boundaries as SVG paths, without detail smaller than `finest`."""
        import shapely

        borders = shapely.simplify(shapely.transform(self.boundaries, self.frame.project), finest)
        layers = {name: layer_in(self.frame, name, finest) for name in ("land", "lakes", "rivers")}
        return {
            name: svg_path(part, int(finest < 1)) for name, part in (layers | {"borders": borders}).items()
        }

    def _voronoi_cells(self) -> Shapes:
        """The land nearest to each market, out to a little more than the usual spacing of markets."""
        import shapely

        spots, first, sharing = np.unique(self.points, axis=0, return_index=True, return_counts=True)
        cells = np.full(len(self.points), None, object)
        if len(spots) < 2:
            return cells
        spacing = scipy.spatial.KDTree(spots).query(spots, k=2)[0][:, 1]
        discs = shapely.buffer(shapely.points(spots), max(1.5 * np.quantile(spacing, 0.75), 25), quad_segs=5)
        everywhere = shapely.box(*shapely.total_bounds(discs))
        diagram = shapely.voronoi_polygons(shapely.multipoints(spots), extend_to=everywhere, ordered=True)
        near = shapely.intersection(mended(shapely.get_parts(diagram)), discs)
        land = shapely.intersection(shapely.union_all(layer_in(self.frame, "land")), everywhere)
        on_land = shapely.intersection(near, land)
        # An island too small for the base map keeps its whole cell.
        cells[first] = np.where(shapely.area(on_land) > 0.02 * shapely.area(near), on_land, near)
        cells[first[sharing > 1]] = None  # one cell cannot show two values
        return cells


def is_placed(geography: Geography, market: str) -> bool:
    return market in geography.places or market in geography.boundaries


def sites(geography: Geography, markets: tuple[str, ...]) -> Sites:
    """The sites of those of `markets` that have a place or a boundary. There must be at least one."""
    facts = [
        (market, geography.places.get(market), geography.boundaries.get(market))
        for market in markets
        if is_placed(geography, market)
    ]
    return _sites(json.dumps(facts))


@lru_cache(maxsize=16)
def _sites(facts: str) -> Sites:
    import shapely
    import shapely.geometry

    markets, places, borders = zip(*json.loads(facts), strict=True)
    shapes = np.array([mended(shapely.geometry.shape(b)) if b else None for b in borders], object)
    degrees = np.array(
        [
            place[::-1] if place else _inside(shape, border)
            for place, shape, border in zip(places, shapes, borders, strict=True)
        ],
        float,
    )
    frame = Frame.around(np.concatenate([degrees, shapely.get_coordinates(shapes)]))
    return Sites(markets, frame, frame.project(degrees).round(1), shapes)


def _inside(shape: object, border: dict[str, object]) -> Points:
    import shapely
    import shapely.geometry

    whole = shapely.geometry.shape(border) if shapely.is_empty(shape) else shape
    return shapely.get_coordinates(shapely.point_on_surface(whole))[0]
