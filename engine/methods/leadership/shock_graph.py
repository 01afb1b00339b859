"""The graphs of a group's shocks: which are linked directly, and which links can be given a direction.

The conditional-independence graph also joins two markets that merely feed the same third. Removing such
"moral" links gives the directed acyclic graph, as far as correlations can (Greasley and Oxley 2010, 5.2).
"""

from collections.abc import Iterable, Sequence
from itertools import combinations, permutations

import numpy as np
import pandas as pd
import scipy
from numpy.typing import NDArray

from engine.models.relations.regression import LEVEL, Floats

Links = NDArray[np.bool_]
FORWARD, BACKWARD, UNDIRECTED, MORAL = "a to b", "b to a", "undirected", "only through a third"
MOST_GIVEN = 3  # the largest set of other markets tried as the reason for a link


class Shocks:
    """A group's shocks, as markets × periods. `freedom` is their degrees of freedom."""

    def __init__(self, values: Floats, freedom: int, robust: bool) -> None:
        self.values, self._freedom, self._robust = values, freedom, robust
        self._products = values @ values.T

    def partial(self, a: int, b: int, given: Sequence[int]) -> tuple[float, float, float]:
        """The partial correlation, its t-ratio and its p-value.

        With u and v what is left of the two given the others, the robust statistic is Σuv / √Σu²v², which
        stays valid when markets are calm or wild together.
        """
        others, freedom = list(given), self._freedom - len(given) - 1
        slopes = np.linalg.solve(self._products[np.ix_(others, others)], self._products[others][:, [a, b]])
        u, v = self.values[[a, b]] - slopes.T @ self.values[others]
        partial = u @ v / np.sqrt((u @ u) * (v @ v))
        if self._robust:
            ratio = u @ v / np.linalg.norm(u * v) * np.sqrt((freedom + 1) / len(u))
        else:
            ratio = partial * np.sqrt(freedom / (1 - partial**2))
        return partial, ratio, 2 * scipy.special.stdtr(freedom, -abs(ratio))

    def linked(self, a: int, b: int, given: Sequence[int], level: float = LEVEL) -> bool:
        return self.partial(a, b, given)[2] <= level


def direct_links(shocks: Shocks) -> pd.DataFrame:
    """The partial correlation of every two shocks given the rest, and its test."""
    markets, correlation = range(len(shocks.values)), np.asarray(np.corrcoef(shocks.values))
    rows = [
        (a, b, correlation[a, b], *shocks.partial(a, b, [c for c in markets if c not in (a, b)]))
        for a, b in combinations(markets, 2)
    ]
    return pd.DataFrame(
        rows, columns=["market_a", "market_b", "correlation", "partial_correlation", "t", "p"]
    )


def _receivers(shocks: Shocks, links: Links, a: int, b: int) -> set[int]:
    """The markets that a and b both feed, if that is the only reason for their link.

    Some of their neighbours must make the two independent. A receiver is in no such set, and makes them
    dependent again when it is added to any.
    """
    shared = set(np.flatnonzero(links[a] & links[b]).tolist())
    near = [c for c in np.flatnonzero(links[a] | links[b]).tolist() if c not in (a, b)]
    for size in range(MOST_GIVEN + 1) if shared else ():
        if separating := [given for given in combinations(near, size) if not shocks.linked(a, b, given)]:
            return {
                c
                for c in shared
                if all(c not in s and shocks.linked(a, b, (*s, c), LEVEL / 5) for s in separating)
            }
    return set()


def _implied(arrows: Links, links: Links, doubtful: Links) -> Links:
    """Directions whose reverse would make a receiver that was not found, or a cycle (Meek's rules)."""
    apart, free = ~links & ~np.eye(len(links), dtype=bool), links & ~arrows & ~arrows.T & ~doubtful
    implied = ((arrows.T @ (apart & ~doubtful)) | (arrows @ arrows)) & free
    for a, b in np.argwhere(free):
        between = np.flatnonzero(free[a] & arrows[:, b])
        implied[a, b] |= apart[np.ix_(between, between)].any()
    return np.asarray(implied)


def _without_cycles(arrows: Links) -> Links:
    _, loop = scipy.sparse.csgraph.connected_components(arrows, connection="strong")
    return np.asarray(arrows & (loop[:, None] != loop))


def directions(shocks: Shocks, linked: Iterable[tuple[int, int]]) -> list[str]:
    """What each link of the conditional-independence graph becomes. The markets' order plays no part."""
    pairs, graph = list(linked), np.zeros((len(shocks.values),) * 2, bool)
    for a, b in pairs:
        graph[a, b] = graph[b, a] = True
    moral = {pair: found for pair in pairs if (found := _receivers(shocks, graph, *pair))}
    links, arrows = graph.copy(), np.zeros_like(graph)
    for a, b in moral:
        links[a, b] = links[b, a] = False
    for (a, b), receivers in moral.items():
        for c in receivers:
            arrows[[a, b], c] |= links[a, c] & links[b, c]
    # A missing link directs others only if the two are plainly independent given the market between them.
    doubtful = arrows & arrows.T
    for a, c in permutations(range(len(graph)), 2):
        between = np.flatnonzero(links[a] & links[c]).tolist()
        doubtful[a, c] |= bool(between) and not graph[a, c] and not shocks.linked(a, c, [], LEVEL / 5)
    arrows = _without_cycles(arrows)
    while (implied := _implied(arrows, links, doubtful)).any():
        doubtful |= implied & implied.T
        arrows |= implied & ~implied.T
    arrows = _without_cycles(arrows)
    return [
        MORAL if not links[a, b] else FORWARD if arrows[a, b] else BACKWARD if arrows[b, a] else UNDIRECTED
        for a, b in pairs
    ]
