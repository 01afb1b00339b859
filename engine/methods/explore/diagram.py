"""Positions that put co-moving markets close together, for a dataset with no map."""

import numpy as np
import scipy

from engine.methods.explore.partners import change_correlations, closest
from engine.numerics.least_squares import Floats
from engine.panel import Panel

NEAREST = 6
SMOOTHING_STEPS, SMOOTHED_MARKETS = 60, 300


def diagram(panel: Panel) -> Floats:
    """Markets × 2, in no unit, with the longer side across.

    Two markets lie √(2(1 − r)) apart, where r is the correlation of their price changes. Beyond some range r
    no longer falls, which would bend a country into a horseshoe, so far pairs are measured through chains of
    near ones (Isomap).
    """
    count = len(panel.markets)
    if count < 3:
        return np.column_stack([np.arange(count), np.zeros(count)])
    correlations = change_correlations(panel, np.arange(count))[0]
    rows, columns = closest(correlations, NEAREST)
    direct = np.sqrt(2 * (1 - np.nan_to_num(correlations))) + 1e-3  # a zero would mean no edge
    graph = scipy.sparse.csgraph.minimum_spanning_tree(direct).tolil()  # joins groups that share no dates
    graph[rows, columns] = direct[rows, columns]
    distances = scipy.sparse.csgraph.shortest_path(graph.tocsr(), directed=False)
    points = _classical_scaling(distances)
    return _smoothed(points, distances) if count <= SMOOTHED_MARKETS else points


def _classical_scaling(distances: Floats) -> Floats:
    products = -0.5 * distances**2
    products -= products.mean(axis=0)
    products -= products.mean(axis=1, keepdims=True)
    values, vectors = scipy.linalg.eigh(products, subset_by_index=[len(products) - 2, len(products) - 1])
    points = (vectors * np.sqrt(np.maximum(values, 0)))[:, ::-1]
    return points * np.where((points**3).sum(axis=0) < 0, -1, 1)  # an eigenvector's sign is arbitrary


def _smoothed(points: Floats, distances: Floats) -> Floats:
    """Stress majorisation, which parts the markets that the first two axes put on one spot."""
    points = points + np.random.default_rng(0).normal(0, 1e-3, points.shape)
    for _ in range(SMOOTHING_STEPS):
        ratios = distances / np.maximum(scipy.spatial.distance.cdist(points, points), 1e-9)
        points = (ratios.sum(axis=1, keepdims=True) * points - ratios @ points) / len(points)
    return points
