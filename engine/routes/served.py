"""Markets on a network: when a line reached each, when it joined each two, and which came next along it."""

from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import Any

import numpy as np
import scipy
from numpy.typing import NDArray

from engine.errors import InputError
from engine.gis.systems import Plane, great_circle_km
from engine.routes.lines import Floats
from engine.routes.network import SAME_SPOT_KM, Graph, Indices, Network, Stops, build_network, shortest_ways
from engine.routes.route_map import RouteMap

BEYOND_KM = 100  # a market further than this from every line may lie off the map's sheet
BOARDED = 8  # of the nearest lines in each year,
BOARDING_SLACK_KM = 25  # if they are not much further than the very nearest


@dataclass(frozen=True)
class Approaches:
    """Straight ways from markets to the nearest point of lines."""

    market: Indices
    line: Indices
    km: Floats
    points: Floats  # on the plane


@dataclass(frozen=True, eq=False)
class Served:
    """Years are NaN for a market that has no place, and so no known date."""

    route_map: RouteMap
    network: Network
    markets: tuple[str, ...]
    degrees: Floats  # (longitude, latitude) of each market

    @cached_property
    def placed(self) -> Indices:
        return np.flatnonzero(np.isfinite(self.degrees[:, 0]))

    @cached_property
    def _points(self) -> NDArray[np.object_]:
        import shapely

        points = np.full(len(self.markets), None, object)
        points[self.placed] = shapely.points(self.network.plane.flat(self.degrees[self.placed]))
        return points

    def _approaches(self, market: Indices, line: Indices) -> Approaches:
        points = shortest_ways(self._points[market], self.network.shapes[line])[:, 1]
        km = great_circle_km(self.degrees[market], self.network.plane.degrees(points))
        return Approaches(market, line, km, points)

    @cached_property
    def nearby(self) -> Approaches:
        """Each market's nearest line of any date, and every line that is within reach of it."""
        import shapely

        tree, points = self._tree, self._points[self.placed]
        reach = 1.01 * self.route_map.km * Plane.stretch(shapely.get_coordinates(points))
        market, line = np.hstack(
            [tree.query(points, "dwithin", reach), tree.query_nearest(points, all_matches=False)]
        )
        return self._approaches(self.placed[market], line)

    @cached_property
    def km_to_line(self) -> Floats:
        km = np.full(len(self.markets), np.nan)
        np.fmin.at(km, self.nearby.market, self.nearby.km)
        return km

    @cached_property
    def boarding(self) -> Approaches:
        """The few lines that were nearest to each market in any year."""
        import shapely

        shapes = self.network.shapes[: len(self.network.km)]
        points, before, found = self._points[self.placed], np.zeros(len(shapes), bool), []
        nearest, best = np.zeros(len(points), np.intp), np.full(len(points), np.inf)
        for year in self.network.years:
            now = self.network.open_in(year)[: len(shapes)]
            lost = ~now[nearest] | np.isinf(best)
            best[lost] = np.inf
            # Only a market whose nearest line has closed need look again at the old lines.
            for who, lines in ((np.flatnonzero(lost), now), (np.flatnonzero(~lost), now & ~before)):
                if not len(who) or not len(among := np.flatnonzero(lines)):
                    continue
                tree = shapely.STRtree(shapes[among])
                (_, line), km = tree.query_nearest(points[who], return_distance=True, all_matches=False)
                nearer = km < best[who]
                nearest[who[nearer]], best[who[nearer]] = among[line[nearer]], km[nearer]
                market, line = tree.query(points[who], "dwithin", best[who] + BOARDING_SLACK_KM)
                market, line = who[market], among[line]
                order = np.lexsort([shapely.distance(points[market], shapes[line]), market])
                rank = np.arange(len(order)) - market[order].searchsorted(market[order])
                found.append(np.array([market, line])[:, order[rank < BOARDED]])
            before = now
        market, line = np.unique(np.hstack(found), axis=1)
        return self._without_detours(self._approaches(self.placed[market], line))

    def _without_detours(self, ways: Approaches) -> Approaches:
        """Less those to a point from which a line, as old and as cheap, runs on towards the market."""
        import shapely

        network, snap = self.network, max(self.route_map.snap / 1000, SAME_SPOT_KM)
        way, other = self._tree.query(shapely.points(ways.points), "dwithin", snap)
        own, start = ways.line[way], self._points[ways.market[way]]
        better = (network.opened[other] <= network.opened[own]) & (
            network.closed[other] >= network.closed[own]
        )
        better &= network.costs[other] <= network.costs[own]
        better &= shapely.distance(start, network.shapes[other]) + snap < shapely.distance(
            start, network.shapes[own]
        )
        return Approaches(*(np.delete(column, way[better], axis=0) for column in vars(ways).values()))

    @cached_property
    def _tree(self) -> Any:
        import shapely

        return shapely.STRtree(self.network.shapes[: len(self.network.km)])

    @cached_property
    def graph(self) -> tuple[Graph, Indices]:
        """The network with a node wherever a market boards it, and those nodes."""
        network, boarding = self.network.bridged, self.boarding
        graph = network.graph(Stops.on(network.shapes, boarding.line, boarding.points))
        return graph, graph.node_of[-len(boarding.line) :]

    @cached_property
    def corrections(self) -> dict[tuple[int, ...], float]:
        """Corrected years, by the columns of a market or a pair. Those of markets not in use are dropped."""
        column = {market: index for index, market in enumerate(self.markets)}
        dates = self.route_map.dates
        return {tuple(column[m] for m in who): year for who, year in dates if all(m in column for m in who)}

    @cached_property
    def _corrected(self) -> Floats:
        return np.array([self.corrections.get((column,), np.nan) for column in range(len(self.markets))])

    def _on_lines(self, year: float, ways: Approaches) -> Indices:
        """Those of the ways that put a market on a line. A corrected market has its nearest, however far."""
        usable = self.network.open_in(year)[ways.line] & ~(self._corrected[ways.market] > year)
        least = np.full(len(self.markets), np.inf)
        np.minimum.at(least, ways.market[usable], ways.km[usable])
        reach = np.where(self._corrected <= year, np.maximum(least, self.route_map.km), self.route_map.km)
        return np.flatnonzero(usable & (ways.km <= reach[ways.market]))

    @cached_property
    def _history(self) -> tuple[Floats, Floats]:
        ways, count = self.nearby, len(self.markets)
        if (self._corrected < np.inf).any():
            ways = Approaches(
                *map(np.concatenate, zip(vars(ways).values(), vars(self.boarding).values(), strict=True))
            )
        had_line, cut_off, joined = (
            np.zeros(count, bool),
            np.full(count, np.inf),
            np.full((count, count), np.inf),
        )
        for year in np.union1d(self.network.years, self._corrected[self._corrected < np.inf]):
            on = self._on_lines(year, ways)
            market, piece = ways.market[on], self.network.pieces(year)[ways.line[on]]
            has_line = np.bincount(market, minlength=count) > 0
            had_line |= has_line
            cut_off = np.where(had_line & ~has_line, np.minimum(cut_off, year), np.inf)
            touches = scipy.sparse.csr_array(
                (np.ones(len(on)), (market, piece)), (count, piece.max(initial=0) + 1)
            )
            together = (touches @ touches.T).nonzero()
            joined[together] = np.minimum(joined[together], year)
        unknown = np.isnan(self.degrees[:, 0])
        joined[unknown] = joined[:, unknown] = np.nan
        return cut_off, joined

    @cached_property
    def on_the_map(self) -> Floats:
        """The first year with a line within reach."""
        ways, years = self.nearby, np.where(np.isnan(self.km_to_line), np.nan, np.inf)
        within = ways.km <= self.route_map.km
        np.minimum.at(years, ways.market[within], self.network.opened[ways.line[within]])
        return years

    @cached_property
    def connected(self) -> Floats:
        """As on the map, or as corrected. A corrected pair has lines by then."""
        years = np.where(np.isnan(self._corrected), self.on_the_map, self._corrected)
        for who, year in self.corrections.items():
            if len(who) == 2 and year < np.inf:
                years[list(who)] = np.fmin(years[list(who)], year)
        return years

    @property
    def cut_off(self) -> Floats:
        """The year in which a market lost its last line for good."""
        return self._history[0]

    @cached_property
    def joined(self) -> Floats:
        """Markets × markets: the first year in which one piece of the network came within reach of both."""
        years = self._history[1].copy()
        never = self._corrected == np.inf
        years[never] = years[:, never] = np.inf
        for who, year in self.corrections.items():
            if len(who) == 2:
                years[who] = years[who[::-1]] = year
        return years

    def neighbours(self, year: float) -> NDArray[np.bool_]:
        """Give each point of that year's lines to the market nearest along them. Those whose shares meet."""
        (graph, nodes), ways, count = self.graph, self.boarding, len(self.markets)
        on = self._on_lines(year, ways)
        on = on[np.argsort(ways.km[on], kind="stable")]
        piece = self.network.pieces(year)[ways.line[on]]
        on = on[np.unique([ways.market[on], piece], axis=1, return_index=True)[1]]  # one stop on each piece
        used = self.network.bridged.open_in(year)[graph.line]
        a = np.concatenate([graph.a[used] + count, ways.market[on]])
        b = np.concatenate([graph.b[used], nodes[on]]) + count
        links = shortest_edges(
            a, b, np.concatenate([graph.km[used], ways.km[on]]), count + len(graph.degrees)
        )
        owner = scipy.sparse.csgraph.dijkstra(
            links, directed=False, indices=np.arange(count), min_only=True, return_predecessors=True
        )[2]
        adjoin, owned = np.zeros((count, count), bool), owner[a] >= 0
        adjoin[owner[a[owned]], owner[b[owned]]] = True
        return (adjoin | adjoin.T) & ~np.eye(count, dtype=bool)

    @property
    def notes(self) -> tuple[str, ...]:
        network, snap = self.network, f"{self.route_map.snap:g} m"
        notes = [
            f"A market is connected from the year in which a line came within {self.route_map.km:g} km, "
            "and a pair is joined once the lines ran unbroken between the two.",
            f"Lines are joined wherever they cross, and where an end comes within {snap} of another line "
            f"({network.snapped:,} such ends; {network.crossings:,} crossings with no shared point).",
        ]
        if len(apart := network.apart):
            notes.append(
                f"The lines stay in {len(apart) + 1:,} pieces, the nearest two {km_text(apart.km.min())} "
                "apart. If pieces should meet, raise route_snap."
            )
        if self.corrections:
            said = (
                f"{' and '.join(self.markets[column] for column in who)} {year_text(year)}"
                for who, year in self.corrections.items()
            )
            notes.append(f"Dates of connection were corrected: {'; '.join(said)}.")
        return (*network.lines.notes, *notes)

    @property
    def warnings(self) -> tuple[str, ...]:
        warnings = list(self.network.lines.warnings)
        if beyond := int((self.km_to_line > max(BEYOND_KM, 3 * self.route_map.km)).sum()):
            warnings.append(
                f"{beyond:,} of the markets lie over {max(BEYOND_KM, 3 * self.route_map.km):g} km from every "
                "line, and count as having had none. If the route map does not cover them, leave them out."
            )
        return tuple(warnings)


def km_text(km: float) -> str:
    return f"{1000 * km:.0f} m" if km < 1 else f"{km:.1f} km" if km < 20 else f"{km:,.0f} km"


def year_text(year: float) -> str:
    return "" if np.isnan(year) else "never" if year == np.inf else "always" if year < 0 else f"{year:.0f}"


def shortest_edges(a: Indices, b: Indices, lengths: Floats, nodes: int) -> "scipy.sparse.csr_array":
    """A graph for scipy, which would add up parallel edges and take a length of zero for no edge."""
    order = np.argsort(lengths, kind="stable")
    kept = order[np.unique((a * nodes + b)[order], return_index=True)[1]]
    ends = a[kept].astype(np.int32), b[kept].astype(np.int32)
    return scipy.sparse.csr_array((np.maximum(lengths[kept], 1e-300), ends), shape=(nodes, nodes))


def serve(route_map: RouteMap, markets: tuple[str, ...], coordinates: Floats) -> Served:
    """`coordinates` has a (latitude, longitude) row for each market."""
    return _served(route_map, markets, coordinates[:, ::-1].tobytes())


@lru_cache(maxsize=4)
def _served(route_map: RouteMap, markets: tuple[str, ...], degrees: bytes) -> Served:
    served = Served(route_map, build_network(route_map), markets, np.frombuffer(degrees).reshape(-1, 2))
    if not len(served.placed):
        raise InputError("Routes need the markets' coordinates, and none of these markets is on the map.")
    nearest = int(np.nanargmin(served.km_to_line))
    if (km := served.km_to_line[nearest]) > route_map.km and not served.corrections:
        advice = (
            "Allow more (route_km)."
            if km < BEYOND_KM
            else "The map may be of another region, or its coordinate system may be wrong (route_crs)."
        )
        raise InputError(
            f"No line of the route map comes within {route_map.km:g} km of a market in use. The nearest is "
            f"{km_text(km)} from {markets[nearest]}. {advice}"
        )
    return served
