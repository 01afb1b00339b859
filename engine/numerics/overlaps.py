"""Sums over the dates that each pair of markets shares, and over the pairs that each date has."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import scipy
from numpy.typing import NDArray

from engine.numerics.least_squares import Floats

Mask = NDArray[np.bool_]
Indices = NDArray[np.intp]
CACHED_NUMBERS = 40_000  # a working array of this size stays in the processor's cache
MOST_RUN_ENDS = 10_000_000
FLOPS_PER_RUN_END = 100  # at which a sparse product and a dense one take about as long


@dataclass(frozen=True)
class Overlaps:
    """Of the pairs (a, b), with a < b and in order of a. `seen` is dates × markets."""

    seen: Mask
    a: Indices
    b: Indices

    @classmethod
    def among(cls, seen: Mask, pairs: Mask) -> "Overlaps":
        return cls(seen, *np.nonzero(np.triu(pairs, 1)))

    def by_pair(self, of_dates: Floats) -> Floats:
        if self._run_ends is not None:
            return self._run_ends @ np.concatenate([[0], of_dates.cumsum()])
        least = min(of_dates.min(initial=0), 0)  # a symmetric product, at half the cost, needs square roots
        weighted = self._present * np.sqrt(of_dates - least)[:, None]
        sums = scipy.linalg.blas.dsyrk(1.0, weighted.T, lower=True).T.take(self._cells)
        return sums + least * self._shared if least else sums

    def by_date(self, of_pairs: Floats) -> Floats:
        if self._run_ends is not None:
            return -(self._run_ends.T @ of_pairs).cumsum()[:-1]
        upper = np.zeros((self.seen.shape[1],) * 2)
        upper.put(self._cells, of_pairs)
        partners = scipy.linalg.blas.dtrmm(1.0, upper.T, self._present.T, lower=True)
        return np.vecdot(partners.T, self._present)

    def by_market(self, of_pairs: Floats) -> Floats:
        """The sum over each market's pairs."""
        count = self.seen.shape[1]
        return np.asarray(np.bincount(self.a, of_pairs, count) + np.bincount(self.b, of_pairs, count), float)

    def absolute_gaps(self, values: Floats, weights: Floats | None = None) -> tuple[Floats, Floats]:
        """|values_a − values_b| times each pair's weight, summed by pair, and by date and market."""
        series = np.ascontiguousarray(values.T)
        by_pair, by_market = np.zeros(len(self.a)), np.zeros(series.shape)
        starts, ones = np.searchsorted(self.a, np.arange(len(series) + 1)), np.ones(max(series.shape))
        for market in np.flatnonzero(np.diff(starts)):
            dates = np.flatnonzero(self.seen[:, market])
            span = slice(dates[0], dates[-1] + 1)
            size = CACHED_NUMBERS // (span.stop - span.start) + 1
            for start in range(starts[market], starts[market + 1], size):
                pairs = slice(start, min(start + size, starts[market + 1]))
                b = self.b[pairs]
                others = slice(b[0], b[-1] + 1) if b[-1] - b[0] < len(b) else b
                gaps = series[others, span] - series[market, span]
                np.fmax(np.abs(gaps, out=gaps), 0, out=gaps)
                if weights is not None:
                    gaps *= weights[pairs, None]
                by_pair[pairs] = gaps @ ones[: gaps.shape[1]]
                by_market[market, span] += ones[: len(gaps)] @ gaps
                by_market[others, span] += gaps
        return by_pair, by_market.T

    @cached_property
    def _present(self) -> Floats:
        return np.ascontiguousarray(self.seen, float)

    @cached_property
    def _cells(self) -> Indices:
        return self.a * self.seen.shape[1] + self.b

    @cached_property
    def _shared(self) -> Floats:
        return self.by_pair(np.ones(len(self.seen)))

    @cached_property
    def _run_ends(self) -> "scipy.sparse.csr_array | None":
        """Pairs × (dates + 1): −1 where a run of shared dates starts and 1 after it, so that a pair's sum is
        a few differences of running sums. None where records are so broken that dense products are faster."""
        dates, markets = self.seen.shape
        if markets < 60:
            return None
        padded = np.pad(self.seen.T, ((0, 0), (1, 1)))
        before, now = np.packbits(padded[:, :-1], axis=1), np.packbits(padded[:, 1:], axis=1)

        def ends(a: Indices, b: Indices) -> NDArray[np.uint8]:  # eight dates to a byte
            return (before[a] & before[b]) ^ (now[a] & now[b])

        step = len(self.a) // 200 + 1
        expected = step * int(np.bitwise_count(ends(self.a[::step], self.b[::step])).sum())
        if not 0 < expected < min(MOST_RUN_ENDS, dates * markets**2 / FLOPS_PER_RUN_END):
            return None
        columns, counts, size = [], [[0]], 8 * CACHED_NUMBERS // now.shape[1] + 1
        for start in range(0, len(self.a), size):
            packed = ends(self.a[start : start + size], self.b[start : start + size])
            places = np.flatnonzero(packed > 0)
            bits = np.flatnonzero(np.unpackbits(packed.take(places)).view(bool))
            columns.append((8 * (places % now.shape[1])[bits >> 3] + (bits & 7)).astype(np.int32))
            counts.append(np.bitwise_count(packed).sum(axis=1, dtype=np.int32))
        rows = np.concatenate(counts).cumsum(dtype=np.int32)
        signs = np.tile([-1.0, 1.0], rows[-1] // 2)
        return scipy.sparse.csr_array(
            (signs, np.concatenate(columns, dtype=np.int32), rows), shape=(len(self.a), dates + 1)
        )
