"""Shortest paths between many sources, in a graph whose lengths change while its edges stay.

This is Gaussian elimination with (min, +) in place of (+, ×), also known as a customizable contraction
hierarchy. The order of elimination and the edges that it adds are found once. Each set of lengths then
costs one factorisation and two sweeps, in which all sources move together, where Dijkstra's algorithm starts
again for each.
"""

from dataclasses import dataclass

import numpy as np
import scipy
from numpy.typing import NDArray

from engine.numerics.compiled import compiled
from engine.numerics.least_squares import Floats

Indices = NDArray[np.intp]
SOURCES_AT_ONCE = 32


@dataclass(frozen=True)
class Elimination:
    """Nodes are numbered in the order of elimination, and each lists its later neighbours, ascending."""

    rank: Indices  # each node's number
    starts: Indices
    later: NDArray[np.int32]
    slot: Indices  # each edge's place in `later`; one past its end for a loop

    @classmethod
    def of(cls, a: Indices, b: Indices, nodes: int) -> "Elimination":
        """In SuperLU's order of minimum degree."""
        links = scipy.sparse.coo_array((np.ones(len(a)), (a, b)), shape=(nodes, nodes))
        pattern = (links + links.T + 2 * len(a) * scipy.sparse.eye_array(nodes)).tocsc()
        order = scipy.sparse.linalg.spilu(
            pattern, drop_tol=1, fill_factor=1, permc_spec="MMD_AT_PLUS_A", options={"SymmetricMode": True}
        )
        rank = order.perm_c.astype(np.intp)
        low, high = np.sort([rank[a], rank[b]], axis=0)
        later: list[set[int]] = [set() for _ in range(nodes)]
        for node, other in zip(low[low < high].tolist(), high[low < high].tolist(), strict=True):
            later[node].add(other)
        rows = []
        for node in range(nodes):  # its neighbours become neighbours of the first of them to go
            rows.append(row := sorted(later[node]))
            later[node].clear()
            if row:
                later[row[0]].update(row[1:])
        sizes = np.fromiter(map(len, rows), np.intp, nodes)
        flat = np.fromiter((other for row in rows for other in row), np.int32, sizes.sum())
        slot = (np.repeat(np.arange(nodes), sizes) * nodes + flat).searchsorted(low * nodes + high)
        return cls(rank, np.append(0, sizes.cumsum()), flat, np.where(low < high, slot, len(flat)))

    def between(
        self, lengths: Floats, source: Indices, node: Indices, access: Floats, sources: int
    ) -> Floats:
        """Sources × sources. Each has several ways in: `source` ascends, and `access` is their length."""
        filled = np.full(len(self.later) + 1, np.inf)
        np.minimum.at(filled, self.slot, lengths)
        _factorise(self.starts, self.later, filled)
        return _sweep(self.starts, self.later, filled, source, self.rank[node], access, sources)


@compiled
def _factorise(starts: Indices, later: NDArray[np.int32], lengths: Floats) -> None:
    """Each node's neighbours gain the way through it."""
    for node in range(len(starts) - 1):
        end = starts[node + 1]
        for first in range(starts[node], end - 1):
            there, slot = lengths[first], starts[later[first]]
            for second in range(first + 1, end):
                while later[slot] != later[second]:
                    slot += 1
                lengths[slot] = min(lengths[slot], there + lengths[second])


@compiled
def _sweep(
    starts: Indices, later: NDArray[np.int32], lengths: Floats, source: Indices, node: Indices,
    access: Floats, sources: int,
) -> Floats:  # fmt: skip
    nodes, found = len(starts) - 1, np.full((sources, sources), np.inf)
    reach = np.empty((nodes, SOURCES_AT_ONCE))
    for first in range(0, sources, SOURCES_AT_ONCE):
        last, begin = min(first + SOURCES_AT_ONCE, sources), np.searchsorted(source, first)
        rising, wanted = np.zeros(nodes, np.bool_), np.zeros(nodes, np.bool_)
        for way in range(begin, len(source)):  # earlier sources have already met these
            wanted[node[way]] = True
            rising[node[way]] |= source[way] < last
        for at in range(nodes):
            if wanted[at]:
                reach[at] = np.inf
                if starts[at] < starts[at + 1]:
                    wanted[later[starts[at]]] = True
                    rising[later[starts[at]]] |= rising[at]
        for way in range(begin, np.searchsorted(source, last)):
            lane = source[way] - first
            reach[node[way], lane] = min(reach[node[way], lane], access[way])
        for at in range(nodes):
            for slot in range(starts[at], starts[at + 1] if rising[at] else 0):
                _relax(reach[later[slot]], reach[at], lengths[slot])
        for at in range(nodes - 1, -1, -1):
            for slot in range(starts[at], starts[at + 1] if wanted[at] else 0):
                _relax(reach[at], reach[later[slot]], lengths[slot])
        for way in range(begin, len(source)):
            _relax(found[source[way], first:last], reach[node[way]], access[way])
    return np.minimum(found, found.T)


@compiled
def _relax(best: Floats, through: Floats, length: float) -> None:
    for lane in range(len(best)):
        other = through[lane] + length
        best[lane] = other if other < best[lane] else best[lane]


@compiled
def close_by_stops(lengths: Floats) -> None:
    """Floyd and Warshall's algorithm, in place, on a symmetric matrix."""
    for stop in range(len(lengths)):
        lengths[stop, stop:] = lengths[stop:, stop]
        for start in range(len(lengths)):
            _relax(lengths[start, : start + 1], lengths[stop], lengths[stop, start])
    for start in range(len(lengths)):
        lengths[start, start:] = lengths[start:, start]
