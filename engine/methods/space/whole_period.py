"""One test of whether place mattered. Prices persist, so the tests of single dates cannot be added up."""

import numpy as np
from numpy.typing import NDArray

from engine.models.cross_section import Floats, relative
from engine.numerics.significance import permutation_p
from engine.panel.neighbours import Adjacency

SHUFFLES = 999
MOST_LINKS = 6000  # any fixed sample of the links gives a valid test


def likeness_test(logs: Floats, links: Adjacency, seed: int) -> tuple[bool, float] | None:
    """Whether neighbours were more alike than markets taken at random, and the two-sided p.

    The statistic is the mean of z_it · z_jt over links and their shared dates, with z standardised on each
    date. Whole series are dealt out to places at random, so each keeps its persistence and its holes.
    """
    present = ~np.isnan(logs)
    z = np.where(present, relative(logs), 0)
    deviations = np.sqrt(np.vecdot(z, z) / np.maximum(present.sum(axis=1), 1))[:, None]
    present &= deviations > 1e-12
    z /= np.where(deviations > 1e-12, deviations, np.inf)
    # An order that comes from the prices, so that names and columns cannot change the draws.
    order = np.argsort(np.einsum("tm,tm->m", z, z).round(6), kind="stable")
    order = order[present[:, order].any(axis=0)]
    seen, z = 1.0 * present.take(order, 1), z.take(order, 1)
    products, shared = z.T @ z, seen.T @ seen
    rng = np.random.default_rng(seed)
    a, b = rng.permutation(np.argwhere(np.triu(links[np.ix_(order, order)])))[:MOST_LINKS].T
    if not shared[a, b].any():
        return None

    def likeness(places: NDArray[np.intp]) -> Floats:
        cells = places.take(a, 1) * len(order) + places.take(b, 1)
        return products.take(cells).sum(axis=1) / np.maximum(shared.take(cells).sum(axis=1), 1)

    as_they_are = np.arange(len(order))[None]
    observed = likeness(as_they_are)[0]
    dealt = rng.permuted(as_they_are.repeat(SHUFFLES, 0), axis=1)
    shuffled = np.concatenate([likeness(some) for some in np.array_split(dealt, 1 + len(a) // 30)])
    return bool(observed > np.median(shuffled)), float(permutation_p(observed, shuffled))
