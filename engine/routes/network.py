"""Lines joined where they cross or nearly meet, as a graph whose edges have dates."""

from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from typing import Any

import numpy as np
import pandas as pd
import scipy
from numpy.typing import NDArray

from engine.errors import InputError
from engine.gis.systems import Plane, great_circle_km
from engine.routes.lines import Floats, Lines, read_lines
from engine.routes.route_map import RouteMap

Indices = NDArray[np.intp]
Shapes = NDArray[np.object_]
SAME_SPOT_KM = 0.001
MAX_MEETINGS = 1_500_000
_TOO_TANGLED = "The route map's lines meet in too many places. Simplify it, or lower route_snap."


@dataclass(frozen=True)
class Stops:
    """Points on lines. Stops with the very same coordinates are one node of the graph."""

    line: Indices
    at: Floats  # along the line, on the plane
    points: Floats

    @classmethod
    def on(cls, shapes: Shapes, line: Indices, points: Floats) -> "Stops":
        import shapely

        return cls(line, shapely.line_locate_point(shapes[line], shapely.points(points)), points)

    @classmethod
    def at_ends(cls, shapes: Shapes, first: int = 0) -> "Stops":
        import shapely

        points, sizes = shapely.get_coordinates(shapes), shapely.get_num_coordinates(shapes)
        last, line = sizes.cumsum() - 1, first + np.arange(len(shapes))
        at = np.concatenate([np.zeros(len(shapes)), shapely.length(shapes)])
        return cls(np.tile(line, 2), at, points[np.concatenate([last - sizes + 1, last])])

    def __add__(self, other: "Stops") -> "Stops":
        return Stops(
            *(np.concatenate(both) for both in zip(vars(self).values(), vars(other).values(), strict=True))
        )


@dataclass(frozen=True, eq=False)
class Graph:
    """Each edge is the stretch of one line between two stops."""

    a: Indices
    b: Indices
    line: Indices
    span: Floats  # edges × 2: from where to where along the line
    km: Floats
    degrees: Floats  # of each node
    node_of: Indices  # each stop's node


@dataclass(frozen=True, eq=False)
class Network:
    """The map's lines come first. After them are the short links that close its misses, open while both
    their lines are, and the ways between its pieces, which are never open."""

    lines: Lines
    plane: Plane
    shapes: Shapes  # on the plane
    opened: Floats
    closed: Floats
    costs: Floats
    stops: Stops
    snapped: int = 0  # loose ends that were joined to a line
    crossings: int = 0  # joined though neither line has a point there

    def open_in(self, year: float) -> NDArray[np.bool_]:
        return (self.opened <= year) & (year < self.closed)

    @cached_property
    def years(self) -> Floats:
        """Those in which anything changed, after minus infinity if some lines were always open."""
        every = np.unique([self.lines.opened, self.lines.closed])
        return every[every < np.inf]

    @cached_property
    def _measure(self) -> tuple[Floats, Floats, Floats]:
        """All lines end to end: where each starts, and at each point the length so far, flat and true."""
        import shapely

        points, line = shapely.get_coordinates(self.shapes, return_index=True)
        degrees, within = self.plane.degrees(points), line[1:] == line[:-1]
        flat = np.append(0, np.where(within, np.hypot(*np.diff(points, axis=0).T), 1).cumsum())
        true = np.append(0, (within * great_circle_km(degrees[1:], degrees[:-1])).cumsum())
        return flat[np.append(True, ~within)], flat, true

    def graph(self, more: Stops | None = None) -> Graph:
        """`more` stops come last in `node_of`."""
        stops = self.stops + more if more else self.stops
        node_of, spots = pd.factorize(stops.points @ [1, 1j])
        order = np.lexsort([stops.at, stops.line])
        start, end = order[:-1], order[1:]
        kept = (stops.line[start] == stops.line[end]) & (
            (node_of[start] != node_of[end]) | (stops.at[end] - stops.at[start] > SAME_SPOT_KM)
        )
        start, end, (origins, flat, true) = start[kept], end[kept], self._measure
        along = np.interp(origins[stops.line] + stops.at, flat, true)
        span = np.column_stack([stops.at[start], stops.at[end]])
        degrees = self.plane.degrees(np.column_stack([spots.real, spots.imag]))
        return Graph(
            node_of[start], node_of[end], stops.line[start], span, along[end] - along[start], degrees, node_of
        )

    @cached_property
    def _own_graph(self) -> Graph:
        return self.graph()

    @cached_property
    def km(self) -> Floats:
        """The length of each of the map's own lines."""
        graph = self._own_graph
        return np.bincount(graph.line, graph.km, len(self.shapes))[: len(self.lines.shapes)].astype(float)

    def pieces(self, year: float | None = None) -> Indices:
        """A number for each of the map's lines, shared by those that connect in that year, or ever."""
        graph = self._own_graph
        used = (self.opened < np.inf if year is None else self.open_in(year))[graph.line]
        links = scipy.sparse.coo_array(
            (np.ones(used.sum(), bool), (graph.a[used], graph.b[used])), shape=(len(graph.degrees),) * 2
        )
        labels = scipy.sparse.csgraph.connected_components(links, directed=False)[1]
        return labels[graph.node_of[: len(self.lines.shapes)]]

    def extended(self, ends: Floats, between: Indices, ever_open: bool) -> "Network":
        """With straight links: `ends` is links × 2 × 2, and `between` (2 × links) the lines they join."""
        import shapely

        links = shapely.linestrings(ends) if len(ends) else np.empty(0, object)
        opened = self.opened[between].max(axis=0) if ever_open else np.full(len(ends), np.inf)
        feet = Stops.on(self.shapes, between.ravel(), np.concatenate([ends[:, 0], ends[:, 1]]))
        return replace(
            self,
            shapes=np.concatenate([self.shapes, links]),
            opened=np.concatenate([self.opened, opened]),
            closed=np.concatenate([self.closed, self.closed[between].min(axis=0)]),
            costs=np.concatenate([self.costs, self.costs[between].mean(axis=0)]),
            stops=self.stops + feet + Stops.at_ends(links, len(self.shapes)),
        )

    @cached_property
    def apart(self) -> pd.DataFrame:
        """The shortest ways between pieces that would make them one: line_a, line_b and km."""
        import shapely

        piece, shapes = pd.factorize(self.pieces())[0], self.shapes[: len(self.lines.shapes)]
        a, b = _facing(shapes, piece) if piece.max() else np.empty((2, 0), np.intp)
        ways = pd.DataFrame({"line_a": a, "line_b": b, "km": shapely.distance(shapes[a], shapes[b])})
        ways[["low", "high"]] = np.sort([piece[a], piece[b]], axis=0).T
        ways = (
            ways.sort_values("km", kind="stable").drop_duplicates(["low", "high"]).set_index(["low", "high"])
        )
        rows, columns = (ways.index.get_level_values(level) for level in range(2))
        lengths = scipy.sparse.coo_array((ways.km + 1, (rows, columns)), shape=(piece.max() + 1,) * 2)
        tree = scipy.sparse.csgraph.minimum_spanning_tree(lengths).nonzero()
        return ways.loc[list(zip(*np.sort(tree, axis=0), strict=True))].reset_index(drop=True)

    @cached_property
    def bridged(self) -> "Network":
        """With those ways, so that goods can be carted from piece to piece."""
        between = self.apart[["line_a", "line_b"]].to_numpy(np.intp).T
        return self.extended(shortest_ways(*self.shapes[between]), between, ever_open=False)


def shortest_ways(starts: Shapes, ends: Shapes) -> Floats:
    """Pairs × 2 × 2: the nearest points of each two shapes."""
    import shapely

    return shapely.get_coordinates(shapely.shortest_line(starts, ends)).reshape(-1, 2, 2)


def _facing(shapes: Shapes, piece: Indices) -> Indices:
    """2 × pairs of lines in different pieces, among which are the nearest: to the largest piece by search,
    and between the others from a triangulation of their points."""
    import shapely

    in_largest = piece == np.bincount(piece).argmax()
    main, rest = np.flatnonzero(in_largest), np.flatnonzero(~in_largest)
    own, nearest = shapely.STRtree(shapes[main]).query_nearest(shapes[rest], all_matches=False)
    pairs = np.array([rest[own], main[nearest]])
    if piece.max() > 1:
        (points, line), ends = (
            shapely.get_coordinates(shapes[rest], return_index=True),
            Stops.at_ends(shapes[rest]),
        )
        step = 1 + len(points) // 40_000
        points, line = np.vstack([points[::step], ends.points]), rest[np.append(line[::step], ends.line)]
        corners = line[scipy.spatial.Delaunay(points - points.mean(axis=0), qhull_options="QJ").simplices]
        pairs = np.hstack([pairs, [corners.ravel(), np.roll(corners, 1, axis=1).ravel()]])
    return np.unique(np.sort(pairs[:, piece[pairs[0]] != piece[pairs[1]]], axis=0), axis=1)


def build_network(route_map: RouteMap) -> Network:
    return _network(route_map.for_lines)


@lru_cache(maxsize=2)
def _network(route_map: RouteMap) -> Network:
    import shapely

    lines = read_lines(route_map)
    plane = Plane.around(shapely.get_coordinates(lines.shapes))
    shapes = shapely.transform(lines.shapes, plane.flat)
    tree, ends = shapely.STRtree(shapes), Stops.at_ends(shapes)
    crossed, crossings = _crossings(shapes, tree)
    touched, misses, between = _near_misses(shapes, tree, ends, route_map.snap / 1000)
    stops = ends + crossed + touched
    network = Network(
        lines, plane, shapes, lines.opened, lines.closed, lines.costs, stops, crossings=crossings
    )
    spots = pd.Series(stops.points @ [1, 1j]).drop_duplicates(keep=False)
    loose = int(spots.isin(misses[:, 0] @ [1, 1j]).sum())
    return replace(network.extended(misses, between, ever_open=True), snapped=loose)


def _meetings(tree: Any, shapes: Shapes, predicate: str, reach: Floats | None = None) -> Indices:
    """As `tree.query`, but refusing a tangle before it fills the memory."""
    found, total = [], 0
    for start in range(0, len(shapes), 100):
        part = slice(start, start + 100)
        pairs = tree.query(shapes[part], predicate, None if reach is None else reach[part])
        found.append(pairs + np.array([[start], [0]]))
        if (total := total + pairs.shape[1]) > MAX_MEETINGS:
            raise InputError(_TOO_TANGLED)
    return np.hstack(found)


def _crossings(shapes: Shapes, tree: Any) -> tuple[Stops, int]:
    """A map does not say which crossings are bridges, so goods may change line at all of them."""
    import shapely

    pairs = _meetings(tree, shapes, "crosses")
    pairs = pairs[:, pairs[0] < pairs[1]]
    points, pair = shapely.get_coordinates(shapely.intersection(*shapes[pairs]), return_index=True)
    if len(points) > MAX_MEETINGS:
        raise InputError(_TOO_TANGLED)
    drawn = pd.Index(points @ [1, 1j]).isin(shapely.get_coordinates(shapes) @ [1, 1j])
    return Stops.on(shapes, pairs[:, pair].ravel(), np.tile(points, (2, 1))), int((~drawn).sum())


def _near_misses(shapes: Shapes, tree: Any, ends: Stops, snap_km: float) -> tuple[Stops, Floats, Indices]:
    """Where an end lies on another line; and where it falls short, with the two lines concerned."""
    import shapely

    spots = ends.points @ [1, 1j]
    # In a chain of tiny segments, every end is near many others that it already reaches.
    chained = pd.Index(spots).duplicated(keep=False) & (shapely.length(shapes)[ends.line] < 2 * snap_km)
    reach = np.where(chained, SAME_SPOT_KM, max(snap_km, SAME_SPOT_KM)) * Plane.stretch(ends.points)
    tips = shapely.points(ends.points)
    end, other = _meetings(tree, tips, "dwithin", reach)
    apart = (spots[end] != spots[other]) & (spots[end] != spots[other + len(shapes)])
    end, other = end[apart], other[apart]
    ways = shortest_ways(tips[end], shapes[other])
    on = np.hypot(*(ways[:, 0] - ways[:, 1]).T) <= SAME_SPOT_KM
    return Stops.on(shapes, other[on], ways[on, 0]), ways[~on], np.array([ends.line[end[~on]], other[~on]])
