"""One test of whether place mattered. Prices persist, so the tests of single dates cannot be added up."""

import numpy as np

from engine.models.cross_section import Floats, relative, row_deviations
from engine.numerics.significance import permutation_p
from engine.panel.neighbours import Adjacency

SHUFFLES = 999
MOST_LINKS = 6000  # any fixed sample of the links gives a valid test


def likeness_test(logs: Floats, links: Adjacency, seed: int) -> tuple[bool, float] | None:
    """Whether neighbours were more alike than markets taken at random, and the two-sided p.

    The statistic is the mean of z_it · z_jt over links and their shared dates, with z standardised on each
    date. Whole series are dealt out to places at random, so each keeps its persistence and its gaps.
    """
    deviations = row_deviations(logs)
    z = relative(logs) / np.where(deviations > 1e-12, deviations, np.nan)[:, None]
    # An order that comes from the prices, so that names and columns cannot change the draws.
    order = np.argsort(np.nansum(z**2, axis=0).round(6), kind="stable")
    order = order[np.isfinite(z[:, order]).any(axis=0)]
    seen, z = 1.0 * ~np.isnan(z[:, order]), np.nan_to_num(z[:, order])
    products, shared = z.T @ z, seen.T @ seen
    rng = np.random.default_rng(seed)
    a, b = rng.permutation(np.argwhere(np.triu(links[np.ix_(order, order)])))[:MOST_LINKS].T
    if not shared[a, b].any():
        return None

    def likeness(places: np.ndarray) -> float:
        cells = places[a] * len(order) + places[b]
        return products.take(cells).sum() / max(shared.take(cells).sum(), 1)

    observed = likeness(np.arange(len(order)))
    shuffled = np.array([likeness(rng.permutation(len(order))) for _ in range(SHUFFLES)])
    return bool(observed > np.median(shuffled)), float(permutation_p(observed, shuffled))
