"""Ward's tree of markets, where to cut it, and how clean a cut evenly scattered markets would allow."""

from functools import lru_cache

import numpy as np
import scipy

from engine.models.pair_regression import Indices
from engine.numerics.least_squares import Floats

ALONE = -1  # the label of a market that is in no group


def bearings(loadings: Floats) -> Floats:
    """Each market's mix of the shared movements, whatever their share in its own changes.

    Strong movements are toned down, or the general one would drown what sets a region apart.
    """
    toned = loadings / np.sqrt(np.linalg.norm(loadings, axis=0) + 1e-12)
    return toned / np.maximum(np.linalg.norm(toned, axis=1, keepdims=True), 1e-12)


def ward_cuts(points: Floats, counts: range) -> list[Indices]:
    """For each number of branches, labels from 0 by falling size. A branch of one market is no group."""
    tree, cuts = scipy.cluster.hierarchy.linkage(points, "ward"), []
    for count in counts:
        branches = scipy.cluster.hierarchy.fcluster(tree, count, "maxclust")
        _, first, branch, sizes = np.unique(branches, True, True, True)
        rank = np.argsort(np.lexsort((first, -sizes)))
        cuts.append(np.where(sizes[branch] > 1, rank[branch], ALONE))
    return cuts


def silhouette(distances: Floats, labels: Indices) -> float:
    """Rousseeuw's mean silhouette width. A market that is alone counts as 0, as does a single group."""
    if labels.max() < 1:
        return 0.0
    members = labels[:, None] == np.arange(labels.max() + 1)
    grouped, sizes = labels != ALONE, members.sum(axis=0)
    means = (distances @ members / sizes)[grouped]
    own = means[members[grouped]] * (sizes / (sizes - 1))[labels[grouped]]
    other = np.where(members[grouped], np.inf, means).min(axis=1)
    return float(((other - own) / np.maximum(np.maximum(own, other), 1e-12)).sum() / len(labels))


def cleanest_cut(points: Floats, most: int, slack: float = 0) -> tuple[Indices, float]:
    """The finest cut, of up to `most` branches, whose silhouette is within `slack` of the widest."""
    distances = scipy.spatial.distance.cdist(points, points)
    cuts = ward_cuts(points, range(2, max(min(most, len(points) // 3), 2) + 1))
    widths = [silhouette(distances, labels) for labels in cuts]
    chosen = np.flatnonzero(np.array(widths) >= max(widths) - slack)[-1]
    return cuts[chosen], widths[chosen]


@lru_cache(maxsize=64)
def width_without_regions(markets: int, movements: int, most: int) -> float:
    """The silhouette that 1 in 25 maps reaches where co-movement merely fades with distance.

    Any tree can be cut, and markets scattered at random fall into clumps, so a region must be cleaner.
    """
    rng, widths = np.random.default_rng(0), []
    for _ in range(80):
        places = rng.random((markets, 2)) * (1, rng.uniform(0.4, 1))
        fading = np.exp(-scipy.spatial.distance.cdist(places, places) / rng.uniform(0.15, 0.8))
        sizes, axes = np.linalg.eigh(1 + fading)
        widths.append(cleanest_cut(bearings(axes[:, -movements:] * np.sqrt(sizes[-movements:])), most)[1])
    return float(np.quantile(widths, 0.96))
