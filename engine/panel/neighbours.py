"""Which markets count as neighbours."""

from collections.abc import Sequence
from typing import Literal

import numpy as np
import scipy
from numpy.typing import NDArray

from engine.errors import InputError
from engine.gis.touching import touching
from engine.panel.geography import Geography
from engine.panel.panel import Panel

NeighbourRule = Literal["given", "borders", "delaunay", "nearest", "distance", "routes"]
Adjacency = NDArray[np.bool_]
LONG_EDGE = 3  # times the median distance between markets that have none between them


def available_rules(panel: Panel) -> tuple[NeighbourRule, ...]:
    """The rules that this panel's geography allows, best first."""
    geography = panel.geography
    rules: list[NeighbourRule] = ["given"] if geography.neighbours else []
    if sum(market in geography.boundaries for market in panel.markets) > 1:
        rules.append("borders")
    if sum(market in geography.places for market in panel.markets) > 1:
        rules += ["delaunay", "nearest", "distance"]
        rules += ["routes"] if geography.routes else []
    return tuple(rules)


def adjacency(
    panel: Panel,
    rule: NeighbourRule | None,
    k: int = 4,
    radius_km: float = 100,
    border_km: float | None = None,
) -> Adjacency:
    """A symmetric markets × markets matrix. An unplaced market or an island has an empty row."""
    if rule not in available_rules(panel):
        raise InputError(
            "Neighbours need a neighbours file, boundaries or coordinates, and this dataset lacks them."
        )
    links = np.zeros((len(panel.markets),) * 2, bool)
    if rule == "given":
        column = {market: index for index, market in enumerate(panel.markets)}
        for a, b in panel.geography.neighbours:
            if a in column and b in column:
                links[column[a], column[b]] = True
    elif rule == "borders":
        _link_shared_borders(panel, links, border_km)
    elif rule == "routes":
        links = panel.geography.served(panel.markets).neighbours(int(panel.calendar.years(panel.last)))
    elif rule == "delaunay":
        _link_triangles(panel, links)
    else:
        distances = np.nan_to_num(panel.geography.distances(panel.markets), nan=np.inf)
        np.fill_diagonal(distances, np.inf)
        reach = radius_km if rule == "distance" else np.sort(distances)[:, [min(k, len(links)) - 1]]
        links = np.isfinite(distances) & (distances <= reach)
    links |= links.T
    np.fill_diagonal(links, False)
    return links


def located(panel: Panel, rule: NeighbourRule | None) -> NDArray[np.bool_]:
    """The markets whose neighbours the rule can tell. The others are not islands: nobody knows."""
    geography = panel.geography
    known = {*geography.places, *geography.boundaries} if rule == "borders" else geography.places
    return np.array([rule == "given" or market in known for market in panel.markets])


def border_remarks(geography: Geography, markets: Sequence[str], border_km: float | None = None) -> list[str]:
    """Sentences on a tolerance that the areas needed, and on those that adjoin no other."""
    areas = [market for market in markets if market in geography.boundaries]
    if len(areas) < 2:
        return []
    found, remarks = touching([geography.boundaries[market] for market in areas], border_km), []
    if found.km and border_km is None:
        remarks.append(
            f"Many of the areas do not quite touch, so those within {found.km:g} km count as neighbours "
            "(border_km)."
        )
    if alone := [areas[index] for index in np.setdiff1d(range(len(areas)), found.pairs[0])]:
        more = f" and {len(alone) - 10:,} more" if len(alone) > 10 else ""
        remarks.append(
            f"These areas adjoin no other: {', '.join(alone[:10])}{more}. If they are not islands, allow a "
            "wider seam between areas (border_km)."
        )
    return remarks


def _link_shared_borders(panel: Panel, links: Adjacency, border_km: float | None) -> None:
    """A market without a boundary adjoins the area in which it lies."""
    geography = panel.geography
    columns = np.flatnonzero(located(panel, "borders"))
    shapes = [
        geography.boundaries.get(market) or {"type": "Point", "coordinates": geography.places[market][::-1]}
        for market in (panel.markets[column] for column in columns)
    ]
    a, b = touching(shapes, border_km).pairs
    links[columns[a], columns[b]] = True


def _link_triangles(panel: Panel, links: Adjacency) -> None:
    coordinates = panel.geography.coordinates(panel.markets)
    placed = np.flatnonzero(~np.isnan(coordinates[:, 0]))
    latitude, longitude = np.radians(coordinates[placed]).T
    globe = np.column_stack(
        [np.cos(latitude) * np.cos(longitude), np.cos(latitude) * np.sin(longitude), np.sin(latitude)]
    )
    sites, site_of = np.unique(globe.round(7), axis=0, return_inverse=True)  # to about a metre
    joined = np.eye(len(sites), dtype=bool)  # markets on one spot are neighbours
    a, b = _natural_neighbours(sites).T
    joined[a, b] = True
    links[np.ix_(placed, placed)] = joined[np.ix_(site_of, site_of)]


def _natural_neighbours(sites: NDArray[np.float64]) -> NDArray[np.intp]:
    """The edges of the Delaunay triangulation of unit vectors, less those that skip over a market.

    A triangulation closes its hull with edges between markets at opposite ends of a coast. An edge goes if a
    third market sees its ends more than 150° apart, or more than 90° apart when the edge is also long. What
    remains includes the Gabriel graph, so it is connected.
    """
    pole = sites[np.argmax(sites @ sites.mean(axis=0))]
    across = scipy.linalg.null_space(pole[None])
    # The stereographic projection keeps circles, so its triangulation is that of the sphere.
    plane = sites @ across / np.maximum(1 + sites @ pole, 1e-6)[:, None]
    try:
        triangles = scipy.spatial.Delaunay(plane).simplices
    except scipy.spatial.QhullError:  # under three sites, or all in a line
        order = np.argsort(plane[:, np.ptp(plane, axis=0).argmax()])
        return np.column_stack([order[:-1], order[1:]])
    a, b, opposite = (np.roll(triangles, turn, axis=1).ravel() for turn in range(3))
    to_a, to_b = sites[a] - sites[opposite], sites[b] - sites[opposite]
    cosines = (to_a * to_b).sum(axis=1) / np.linalg.norm(to_a, axis=1) / np.linalg.norm(to_b, axis=1)
    edges, edge_of = np.unique(np.sort([a, b], axis=0).T, axis=0, return_inverse=True)
    widest = np.zeros(len(edges))
    np.maximum.at(widest, edge_of, np.degrees(np.arccos(np.clip(cosines, -1, 1))))
    lengths = np.linalg.norm(sites[edges[:, 0]] - sites[edges[:, 1]], axis=1)
    direct = widest <= 90
    short = lengths <= LONG_EDGE * np.median(lengths[direct])
    return edges[direct | (short & (widest <= 150))]
