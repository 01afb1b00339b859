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

from engine.errors import InputError
from engine.numerics.compiled import compiled
from engine.numerics.least_squares import Floats

Indices = NDArray[np.intp]
Mask = NDArray[np.bool_]
Steps = NDArray[np.signedinteger]
Unsigned = NDArray[np.uint32]  # indices that need no test for a sign
MAX_EDGES = 10_000_000  # with those that elimination adds
LANES = 64  # sources that move together


def _far(kind: np.dtype) -> int:
    """Stands for no path. Two of them can be added."""
    return int(np.iinfo(kind).max // 2)


@dataclass(frozen=True)
class Ruler:
    """Lengths as whole steps, whose minima, unlike those of floats, compile to vector instructions."""

    longest: float  # that matters
    fine: bool  # whether a billionth of that is too coarse

    @property
    def _step(self) -> float:
        return self.longest / (2.0**50 if self.fine else 1e9) or 1.0

    def steps(self, lengths: Floats) -> Steps:
        return (
            np.fmin(lengths / self._step, 2.0**51 if self.fine else 1.07e9)
            .round()
            .astype(np.int64 if self.fine else np.int32)
        )

    def lengths(self, steps: Steps) -> Floats:
        return steps.astype(np.float64) * self._step


@dataclass(frozen=True)
class Elimination:
    """Nodes are numbered in the order of elimination, and each lists its later neighbours, ascending."""

    rank: Indices  # each node's number
    starts: Indices
    later: Unsigned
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
        rows, total = [], 0
        for node in range(nodes):  # its neighbours become neighbours of the first of them to go
            rows.append(row := sorted(later[node]))
            later[node].clear()
            if (total := total + len(row)) > MAX_EDGES:
                raise InputError(
                    "This network has too many junctions. Simplify it, or keep fewer kinds of line."
                )
            if row:
                later[row[0]].update(row[1:])
        sizes = np.fromiter(map(len, rows), np.intp, nodes)
        flat = np.fromiter((other for row in rows for other in row), np.uint32, sizes.sum())
        slot = (np.repeat(np.arange(nodes), sizes) * nodes + flat).searchsorted(low * nodes + high)
        return cls(rank, np.append(0, sizes.cumsum()), flat, np.where(low < high, slot, len(flat)))

    def between(self, lengths: Steps, source: Indices, node: Indices, access: Steps, sources: int) -> Steps:
        """Sources × sources. Each has several ways in, of length `access`. Number near ones alike."""
        kind, far = lengths.dtype, _far(lengths.dtype)
        filled = np.full(len(self.later) + 1, far, kind)
        np.minimum.at(filled, self.slot, lengths)
        _factorise(self.starts, self.later, filled)
        # A source reaches only its nodes' ancestors on the way up, and is reached only through them.
        node, last_source = self.rank[node], np.full(len(self.rank), -1)
        np.maximum.at(last_source, node, source)
        _pass_up(self.starts, self.later, last_source)
        row = (last_source >= 0).cumsum() - 1
        later_rows, found = (
            row[self.later].astype(np.uint32),
            np.full((sources, sources + LANES), far, kind),
        )
        reach, rising = np.empty((row[-1] + 1, LANES), kind), np.empty(row[-1] + 1, bool)
        for first in range(0, sources, LANES):
            own, rest = (source >= first) & (source < first + LANES), source >= first
            reach[:], rising[:] = far, False
            np.minimum.at(reach, (row[node[own]], source[own] - first), access[own])
            rising[row[node[own]]] = True
            wanted = np.flatnonzero(last_source >= first)  # earlier sources have already met these
            _sweep(self.starts, later_rows, filled, wanted, row, rising, reach, np.empty(LANES, kind))
            _leave(found, first, reach, source[rest], row[node[rest]], access[rest])
        return np.minimum(found[:, :sources], found[:, :sources].T)


@compiled
def _factorise(starts: Indices, later: Unsigned, lengths: Steps) -> None:
    """Each node's neighbours gain the way through it."""
    for node in range(len(starts) - 1):
        end, one = np.uint64(starts[node + 1]), np.uint64(1)
        for first in range(np.uint64(starts[node]), end):
            there, slot = lengths[first], np.uint64(starts[later[first]])
            for second in range(first + one, end):
                while later[slot] != later[second]:
                    slot += one
                lengths[slot] = min(lengths[slot], there + lengths[second])
                slot += one


@compiled
def _pass_up(starts: Indices, later: Unsigned, values: Indices) -> None:
    for node in range(len(values)):
        if starts[node] < starts[node + 1] and values[later[starts[node]]] < values[node]:
            values[later[starts[node]]] = values[node]


@compiled
def _sweep(
    starts: Indices, later: Unsigned, lengths: Steps, nodes: Indices, row: Indices, rising: Mask,
    reach: Steps, best: Steps,
) -> None:  # fmt: skip
    """Up the order of elimination and down again. `later` holds rows of `reach`."""
    for node in nodes:
        own = np.uint64(row[node])
        if rising[own]:
            for lane in range(len(best)):
                best[lane] = reach[own, lane]
            for slot in range(starts[node], starts[node + 1]):
                other, length, rising[later[slot]] = later[slot], lengths[slot], True
                for lane in range(len(best)):
                    reach[other, lane] = min(reach[other, lane], best.dtype.type(best[lane] + length))
    for index in range(len(nodes) - 1, -1, -1):
        own = np.uint64(row[nodes[index]])
        for lane in range(len(best)):
            best[lane] = reach[own, lane]
        for slot in range(starts[nodes[index]], starts[nodes[index] + 1]):
            other, length = later[slot], lengths[slot]
            for lane in range(len(best)):
                best[lane] = min(best[lane], best.dtype.type(reach[other, lane] + length))
        for lane in range(len(best)):
            reach[own, lane] = best[lane]


@compiled
def _leave(found: Steps, first: int, reach: Steps, source: Indices, row: Indices, access: Steps) -> None:
    for way in range(len(source)):
        _relax(found[source[way], first : first + LANES], reach[row[way]], access[way])


@compiled
def _relax(best: Steps, through: Steps, length: int) -> None:
    for lane in range(len(best)):
        best[lane] = min(best[lane], best.dtype.type(through[lane] + length))


@compiled
def _close(lengths: Steps, through: Steps) -> None:
    for stop in range(len(lengths)):
        for other in range(len(lengths)):
            through[other] = lengths[max(stop, other), min(stop, other)]
        for start in range(len(lengths)):
            _relax(lengths[start, : start + 1], through, through[start])


def with_stops(lengths: Steps) -> Steps:
    """Symmetric lengths when a path may stop at other sources: Floyd and Warshall's algorithm."""
    lower = np.array(lengths, order="C")
    _close(lower, lower[0].copy())
    return np.minimum(lower, lower.T)
