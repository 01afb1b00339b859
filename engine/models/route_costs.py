"""The cheapest way between markets in each year: along the open lines, and overland where there are none.

Overland, goods go straight: from market to market, from a market to the nearest point of a nearby line, and
between two junctions whose line is not open. The cost of a stretch is its km times its cost per km.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import TYPE_CHECKING

import numpy as np
import scipy
from numpy.typing import NDArray

from engine.core.progress import report
from engine.gis.systems import great_circle_km
from engine.numerics.least_squares import Floats
from engine.panel import Panel
from engine.routes.route_map import OVERLAND_TIMES
from engine.routes.served import Served, shortest_edges

if TYPE_CHECKING:
    from engine.numerics.shortest_paths import Elimination

DIJKSTRA_STEPS = 10_000_000  # sources × nodes × years; beyond this, compiling the faster way pays


@dataclass(frozen=True)
class Journey:
    cost: float
    km_by_line: float
    km_overland: float
    legs: list[tuple[bool, Floats]]  # whether it is by line, and its (longitude, latitude) points


@dataclass(frozen=True, eq=False)
class Costs:
    served: Served

    @cached_property
    def overland(self) -> float:
        """Per km."""
        network = self.served.network
        usual = np.quantile(network.lines.costs, 0.5, weights=network.km, method="inverted_cdf")
        return self.served.route_map.overland or OVERLAND_TIMES * float(usual)

    @cached_property
    def straight_km(self) -> Floats:
        return great_circle_km(self.served.degrees[:, None], self.served.degrees)

    @cached_property
    def _chords(self) -> Floats:
        graph = self.served.graph[0]
        return great_circle_km(graph.degrees[graph.a], graph.degrees[graph.b])

    def _by_line(self, year: float) -> Floats:
        graph, network = self.served.graph[0], self.served.network.bridged
        return np.where(network.open_in(year)[graph.line], graph.km * network.costs[graph.line], np.inf)

    def _edges(self, year: float) -> Floats:
        return np.minimum(self._by_line(year), self.overland * self._chords)

    def _whole_graph(self, year: float, direct: bool) -> "scipy.sparse.csr_array":
        """Markets are its first nodes. `direct` adds the overland way between every two."""
        (graph, nodes), ways, count = self.served.graph, self.served.boarding, len(self.served.markets)
        a, b = np.nonzero(np.triu(np.isfinite(self.straight_km) & direct, 1))
        return shortest_edges(
            np.concatenate([graph.a + count, ways.market, a]),
            np.concatenate([graph.b + count, nodes + count, b]),
            np.concatenate(
                [self._edges(year), self.overland * ways.km, self.overland * self.straight_km[a, b]]
            ),
            count + len(graph.degrees),
        )

    def plainly(self, year: float, starts: slice = slice(None)) -> Floats:
        """Markets × markets, or those rows, by Dijkstra's algorithm. NaN for a market with no place."""
        markets = np.arange(len(self.served.markets))
        found = scipy.sparse.csgraph.dijkstra(self._whole_graph(year, True), False, markets[starts])
        return np.where(np.isnan(self.straight_km[starts]), np.nan, found[:, markets])

    def yearly(self, years: NDArray[np.int64]) -> Iterator[Floats]:
        """As `plainly`, for each year. One in which nothing changed repeats the last."""
        states = self.served.network.years.searchsorted(years, "right")
        count, graph = len(self.served.markets), self.served.graph[0]
        steps = len(set(states.tolist())) * count * (len(graph.degrees) + count**2 / 30)
        solve = self.plainly if steps < DIJKSTRA_STEPS else self.by_elimination
        for index, year in enumerate(years):
            if not index or states[index] != states[index - 1]:
                report(index / len(years), f"Finding the cheapest routes of {year:.0f}")
                costs = solve(year)
            yield costs

    @cached_property
    def _elimination(self) -> "Elimination":
        from engine.numerics.shortest_paths import Elimination

        graph = self.served.graph[0]
        return Elimination.of(graph.a, graph.b, len(graph.degrees))

    def by_elimination(self, year: float) -> Floats:
        from engine.numerics.shortest_paths import Ruler, with_stops

        ways, nodes, (east, north) = self.served.boarding, self.served.graph[1], self.served.degrees.T
        number = np.lexsort([north, east.argsort().argsort() // 256]).argsort()  # near markets move together
        direct = self.overland * self.straight_km
        ruler = Ruler(np.nanmax(direct), fine=self.overland > 30 * self.served.network.costs.min())
        edges, access = ruler.steps(self._edges(year)), ruler.steps(self.overland * ways.km)
        steps = self._elimination.between(edges, number[ways.market], nodes, access, len(number))
        found = ruler.lengths(with_stops(np.minimum(steps[number][:, number], ruler.steps(direct))))
        return np.where(np.isnan(self.straight_km), np.nan, found)

    def journey(self, a: int, b: int, year: float) -> Journey:
        """The cheapest way between two placed markets, by their columns."""
        (graph, _), count = self.served.graph, len(self.served.markets)
        costs, before = scipy.sparse.csgraph.dijkstra(self._whole_graph(year, True), False, b, True)
        by_line = self._by_line(year)
        used = np.flatnonzero(by_line <= self.overland * self._chords * (1 + 1e-9) + 1e-9)
        used = used[np.argsort(-by_line[used])]  # of parallel edges, the cheapest is kept
        ends = zip((graph.a[used] + count).tolist(), (graph.b[used] + count).tolist(), strict=True)
        edge_of = dict(zip(map(frozenset, ends), used.tolist(), strict=True))
        places, km, legs, at = np.vstack([self.served.degrees, graph.degrees]), [0.0, 0.0], [], a
        while at != b:
            step = [at, at := int(before[at])]
            edge = edge_of.get(frozenset(step))
            km[edge is None] += great_circle_km(*places[step]).item() if edge is None else graph.km[edge]
            legs.append((edge is not None, places[step] if edge is None else self._course(edge)))
        return Journey(float(costs[a]), float(km[0]), float(km[1]), legs)

    def _course(self, edge: int) -> Floats:
        import shapely.ops

        graph, network = self.served.graph[0], self.served.network.bridged
        points = shapely.get_coordinates(
            shapely.ops.substring(network.shapes[graph.line[edge]], *graph.span[edge])
        )
        return network.plane.degrees(np.resize(points, (max(len(points), 2), 2)))

    @property
    def note(self) -> str:
        line = "what the map says" if "cost" in self.served.network.lines.columns else "1"
        return f"A km costs {line} by line, and {self.overland:.4g} overland (route_overland)."


@lru_cache(maxsize=2)
def _costs(served: Served) -> Costs:
    return Costs(served)


def route_costs(panel: Panel) -> Costs:
    return _costs(panel.geography.served(panel.markets))


def cost_unit(panel: Panel) -> str:
    costed = "cost" in panel.geography.served(panel.markets).network.lines.columns
    return "cost by route" if costed else "km by route"


def usual_costs(panel: Panel, rows: slice = slice(None)) -> Floats:
    """Markets × markets: the mean cost over the dates, among `rows`, on which both have a price."""
    years, seen = panel.calendar.years(panel.periods[rows]), panel.observed[rows].astype(float)
    costs = route_costs(panel)
    states = costs.served.network.years.searchsorted(years, "right")
    total, dates = np.zeros((2, len(panel.markets), len(panel.markets)))
    firsts = np.unique(states, return_index=True)[1]
    for first, cost in zip(firsts, costs.yearly(years[firsts]), strict=True):
        during = seen[states == states[first]]
        shared = during.T @ during
        total += shared * cost
        dates += shared
    return np.where(dates > 0, total / np.maximum(dates, 1), cost)


def route_seconds(panel: Panel, years: int | None = None) -> float:
    """Roughly, from the size of the file alone, since reading it may itself be slow. 0 without routes."""
    if (routes := panel.geography.routes) is None:
        return 0.0
    megabytes, count = routes.size / 1e6, len(panel.markets)
    years = min(len(np.unique(panel.calendar.years(panel.periods))) if years is None else years, 100)
    return 0.8 * megabytes + years * (2e-5 * megabytes * count + 2e-10 * count**3)


def route_groups(panel: Panel) -> dict[str, list[str]]:
    """The markets that lines reached first, later, and not within the panel's years."""
    connected, last = panel.geography.served(panel.markets).connected, int(panel.calendar.years(panel.last))
    reached = connected <= last
    middle = np.quantile(connected[reached], 0.5, method="lower") if reached.any() else last
    early, late = connected <= middle, reached & (connected > middle)
    first = "Always connected" if middle < 0 else f"Connected by {middle if late.any() else last:.0f}"
    groups = {first: early, "Connected later": late, "Not connected": connected > last}
    return {
        name: [panel.markets[i] for i in np.flatnonzero(who)] for name, who in groups.items() if who.any()
    }
