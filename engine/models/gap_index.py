"""Price gaps through time, like for like: E|p_i − p_j| at date t is a_ij · d_t.

The fit is Poisson pseudo-likelihood, which needs only each pair's and each date's total gap. A pair's own
level a_ij absorbs its being far apart, so markets that enter or leave the record do not move d_t.
"""

from dataclasses import dataclass

import numpy as np
import scipy
from numpy.typing import NDArray

from engine.numerics.least_squares import Floats
from engine.numerics.like_for_like import date_levels, ratio

Mask = NDArray[np.bool_]
LEAST_SHARED = 10  # dates, for a pair to count
CHUNK_NUMBERS = 100_000  # gaps held at once: they stay in the processor's cache
MOST_FOR_TIES = 150  # markets; with more, their own influences show a weak tie, at less cost
STRETCHES = 12  # of dates, each of which works only on the markets that it has


@dataclass(frozen=True)
class _Overlaps:
    """Sums over the dates that two markets share, and over the pairs that a date has."""

    markets: int
    dates: int
    stretches: list[tuple[slice, tuple[NDArray[np.intp], ...], Floats]]

    @classmethod
    def of(cls, seen: Mask) -> "_Overlaps":
        edges = np.linspace(0, len(seen), 2 if seen.shape[1] < 60 else STRETCHES + 1).astype(int)
        stretches = []
        for rows in map(slice, edges[:-1], edges[1:]):
            present = np.flatnonzero(seen[rows].any(axis=0))
            stretches.append((rows, np.ix_(present, present), seen[rows][:, present].astype(float)))
        if sum(part.shape[1] ** 2 for _, _, part in stretches) > 0.6 * len(stretches) * seen.shape[1] ** 2:
            everyone = np.arange(seen.shape[1])
            stretches = [(slice(None), np.ix_(everyone, everyone), seen.astype(float))]
        return cls(seen.shape[1], len(seen), stretches)

    def by_pair(self, of_dates: Floats) -> Floats:
        sums = np.zeros((self.markets, self.markets))
        for rows, cells, seen in self.stretches:
            sums[cells] += (seen.T * of_dates[rows]) @ seen
        return sums

    def by_date(self, of_pairs: Floats) -> Floats:
        sums = np.zeros(self.dates)
        for rows, cells, seen in self.stretches:
            sums[rows] = np.einsum("ti,ti->t", seen @ of_pairs[cells], seen) / 2
        return sums


@dataclass(frozen=True)
class GapIndex:
    """By date, in per cent (100 × log). `gap` is NaN where no chain of pairs ties a date to the rest."""

    gap: Floats
    raw: Floats  # the plain mean over the same pairs
    pairs: NDArray[np.int64]
    counted: Mask  # markets × markets
    _logs: Floats
    _overlaps: _Overlaps
    _pair_totals: Floats
    _market_totals: Floats  # dates × markets

    def influences(self, contrast: Floats) -> tuple[Floats, Floats]:
        """On Σ contrast_t · log gap_t, where `contrast` sums to 0: about how much it would fall without each
        market, and what each date adds through the pairs that tie one sample of markets to the next."""
        overlaps, level = self._overlaps, np.nan_to_num(self.gap)
        exposure = overlaps.by_pair(level)
        scale = ratio(self._pair_totals, exposure)
        totals = level * overlaps.by_date(scale)

        def pair_means(of_dates: Floats) -> Floats:
            return ratio(overlaps.by_pair(level * of_dates), exposure)

        def curvature(v: Floats) -> Floats:
            return totals * v - level * overlaps.by_date(scale * pair_means(v))

        shape = (len(level),) * 2
        v = scipy.sparse.linalg.cg(
            scipy.sparse.linalg.LinearOperator(shape, curvature, dtype=float),
            contrast,
            rtol=1e-8,
            maxiter=200,
            M=scipy.sparse.diags(ratio(np.ones(len(level)), totals)),
        )[0]
        means = pair_means(v)
        effects = v @ self._market_totals - (self._pair_totals * means).sum(axis=1)
        ties = np.zeros(len(level))
        if overlaps.markets <= MOST_FOR_TIES:
            weighted = _totals(self._logs, means * self.counted)[1].sum(axis=1) / 2
            ties = (level * overlaps.by_date(scale * means) - weighted) * (level > 0)
        bearing = np.abs(v) @ self._market_totals
        return effects / np.maximum(1 - 2 * bearing / bearing.sum(), 0.25), ties


def gap_index(logs: Floats, among: Mask | None = None) -> GapIndex:
    """From periods × markets of log prices; `among` (markets × markets, symmetric) narrows the pairs."""
    seen = ~np.isnan(logs)
    overlaps = _Overlaps.of(seen)
    counted = overlaps.by_pair(np.ones(len(seen))) >= LEAST_SHARED
    counted &= ~np.eye(len(counted), dtype=bool) & (True if among is None else among)
    pairs = overlaps.by_date(counted.astype(float)).round().astype(np.int64)
    pair_totals, market_totals = _totals(logs, counted)
    raw = np.where(pairs > 0, ratio(market_totals.sum(axis=1) / 2, pairs), np.nan)

    tied = _tied_dates(overlaps, pair_totals > 0, raw > 0, pairs)
    if (raw[~tied] > 0).any():
        pair_totals, market_totals = _totals(np.where(tied[:, None], logs, np.nan), counted)
    date_totals = market_totals.sum(axis=1) / 2

    gap = np.where(raw == 0, 0.0, np.nan)
    if tied.any():
        level = date_levels(pair_totals, date_totals * tied, overlaps.by_pair, overlaps.by_date, raw)
        gap[tied] = level[tied]
        exposure = overlaps.by_pair(np.nan_to_num(gap))
        gap *= ratio(pair_totals, exposure)[counted & (exposure > 0)].mean()
    return GapIndex(gap, raw, pairs, counted, logs, overlaps, pair_totals, market_totals)


def _totals(logs: Floats, weights: Mask | Floats) -> tuple[Floats, Floats]:
    """The absolute gaps times each pair's weight, summed by pair, and by date and market."""
    by_pair, by_market = np.zeros(weights.shape), np.zeros(logs.shape)
    size = max(CHUNK_NUMBERS // logs.shape[1] ** 2, 16)
    for start in range(0, len(logs), size):
        rows = slice(start, start + size)
        present = np.flatnonzero(~np.isnan(logs[rows]).all(axis=0))
        prices = 100 * logs[rows][:, present]
        cells = np.ix_(present, present)
        weight, sums = weights[cells].astype(float), np.empty((len(present),) * 2)
        width = max(CHUNK_NUMBERS // max(prices.size, 1), 1)
        for some in (slice(first, first + width) for first in range(0, len(present), width)):
            gaps = prices[:, some, None] - prices[:, None]
            np.fmax(np.abs(gaps, out=gaps), 0, out=gaps)
            sums[some] = gaps.sum(axis=0)
            by_market[rows, present[some]] = np.einsum("tij,ij->ti", gaps, weight[some])
        by_pair[cells] += sums * weight
    return by_pair, by_market


def _tied_dates(overlaps: _Overlaps, links: Mask, waiting: Mask, pairs: NDArray[np.int64]) -> Mask:
    """The best-recorded set of dates that pairs tie together. Levels cannot be compared between sets."""
    best = np.zeros(len(waiting), bool)
    waiting = waiting.copy()
    while pairs[waiting].sum() > pairs[best].sum():
        reached = np.arange(len(waiting)) == np.argmax(pairs * waiting)
        while True:
            joined = links & (overlaps.by_pair(reached.astype(float)) > 0)
            wider = waiting & (overlaps.by_date(joined.astype(float)) > 0)
            if not (wider & ~reached).any():
                break
            reached |= wider
        waiting &= ~reached
        best = max(best, reached, key=lambda dates: pairs[dates].sum())
    return best


def index_seconds(seen: Mask) -> float:
    """A rough run time for the index and its interval."""
    return float(0.01 + 8e-9 * (seen.sum(axis=1) ** 2.0).sum() + 1.2e-6 * seen.shape[1] ** 2)
