"""Which markets count as neighbours."""

from typing import Literal

import numpy as np
import scipy
from numpy.typing import NDArray

from engine.errors import InputError
from engine.panel.panel import Panel

NeighbourRule = Literal["given", "borders", "delaunay", "nearest", "distance"]
Adjacency = NDArray[np.bool_]


def available_rules(panel: Panel) -> tuple[NeighbourRule, ...]:
    """The rules that this panel's geography allows, best first."""
    geography = panel.geography
    rules: list[NeighbourRule] = ["given"] if geography.neighbours else []
    if sum(market in geography.boundaries for market in panel.markets) > 1:
        rules.append("borders")
    if sum(market in geography.places for market in panel.markets) > 1:
        rules += ["delaunay", "nearest", "distance"]
    return tuple(rules)


def adjacency(panel: Panel, rule: NeighbourRule | None, k: int = 4, radius_km: float = 100) -> Adjacency:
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
        _link_shared_borders(panel, links)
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


def _link_shared_borders(panel: Panel, links: Adjacency) -> None:
    import shapely
    import shapely.geometry

    boundaries = panel.geography.boundaries
    columns = np.array([index for index, market in enumerate(panel.markets) if market in boundaries])
    shapes = [shapely.make_valid(shapely.geometry.shape(boundaries[panel.markets[i]])) for i in columns]
    # Traced borders rarely meet exactly: allow about 200 metres.
    a, b = shapely.STRtree(shapes).query(shapes, predicate="dwithin", distance=0.002)
    links[columns[a], columns[b]] = True


def _link_triangles(panel: Panel, links: Adjacency) -> None:
    coordinates = panel.geography.coordinates(panel.markets)
    placed = np.flatnonzero(~np.isnan(coordinates[:, 0]))
    sites, site_of = np.unique(coordinates[placed], axis=0, return_inverse=True)
    points = np.column_stack([sites[:, 1] * np.cos(np.radians(sites[:, 0].mean())), sites[:, 0]])
    joined = np.eye(len(sites), dtype=bool)  # markets on one spot are neighbours
    try:
        corners = scipy.spatial.Delaunay(points).simplices
        joined[corners, np.roll(corners, 1, axis=1)] = True
    except scipy.spatial.QhullError:  # under three sites, or all in a line: sorted order runs along it
        joined |= np.eye(len(sites), k=1, dtype=bool)
    links[np.ix_(placed, placed)] = joined[np.ix_(site_of, site_of)]
