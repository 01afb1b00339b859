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
from engine.numerics.overlaps import Mask, Overlaps

LEAST_SHARED = 10  # dates, for a pair to count
MOST_FOR_TIES = 150  # markets; with more, their own influences show a weak tie, at less cost


@dataclass(frozen=True)
class GapIndex:
    """By date, in per cent (100 × log). `gap` is NaN where no chain of pairs ties a date to the rest."""

    gap: Floats
    raw: Floats  # the plain mean over the same pairs
    pairs: NDArray[np.int64]
    counted: Mask  # markets × markets
    _logs: Floats
    _overlaps: Overlaps
    _pair_totals: Floats
    _exposure: Floats  # each pair's sum of `gap` over its dates
    _market_totals: Floats  # dates × markets

    def by_market(self) -> tuple[Floats, Floats]:
        """Dates × markets: the sum of each market's gaps to the others, and what the pair effects expect."""
        overlaps, effects = self._overlaps, np.zeros(self.counted.shape, np.float32)
        effects[overlaps.a, overlaps.b] = effects[overlaps.b, overlaps.a] = ratio(
            self._pair_totals, self._exposure
        )
        seen = overlaps.seen & np.isfinite(self.gap)[:, None]
        return self._market_totals * seen, (seen.astype(np.float32) @ effects * seen).astype(float)

    def influences(self, contrast: Floats) -> tuple[Floats, Floats]:
        """On Σ contrast_t · log gap_t, where `contrast` sums to 0: about how much it would fall without each
        market, and what each date adds through the pairs that tie one sample of markets to the next."""
        overlaps, level, exposure = self._overlaps, np.nan_to_num(self.gap), self._exposure
        scale = ratio(self._pair_totals, exposure)
        totals = self._market_totals.sum(axis=1) / 2  # which the fit reproduces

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
        effects = v @ self._market_totals - overlaps.by_market(self._pair_totals * means)
        ties = np.zeros(len(level))
        if len(self.counted) <= MOST_FOR_TIES:
            weighted = overlaps.absolute_gaps(100 * self._logs, means)[1].sum(axis=1) / 2
            ties = (level * overlaps.by_date(scale * means) - weighted) * (level > 0)
        bearing = np.abs(v) @ self._market_totals
        return effects / np.maximum(1 - 2 * bearing / bearing.sum(), 0.25), ties


def gap_index(logs: Floats, among: Mask | None = None) -> GapIndex:
    """The like-for-like index of price dispersion, by PPML with pair and date effects.

    `logs` is periods × markets of log prices; `among` (markets × markets, symmetric) narrows the pairs.
    """
    seen = ~np.isnan(logs)
    present = seen.astype(np.float32)
    counted = present.T @ present >= LEAST_SHARED
    counted &= ~np.eye(len(counted), dtype=bool) & (True if among is None else among)
    overlaps = Overlaps.among(seen, counted)
    pairs = overlaps.by_date(np.ones(len(overlaps.a))).round().astype(np.int64)
    pair_totals, market_totals = overlaps.absolute_gaps(100 * logs)
    raw = np.where(pairs > 0, ratio(market_totals.sum(axis=1) / 2, pairs), np.nan)

    tied = _tied_dates(overlaps, pair_totals > 0, raw > 0, pairs)
    if (raw[~tied] > 0).any():
        pair_totals, market_totals = overlaps.absolute_gaps(np.where(tied[:, None], 100 * logs, np.nan))
    date_totals = market_totals.sum(axis=1) / 2

    gap, exposure = np.where(raw == 0, 0.0, np.nan), np.zeros(len(pair_totals))
    if tied.any():
        level = date_levels(pair_totals, date_totals * tied, overlaps.by_pair, overlaps.by_date, raw)
        gap[tied] = level[tied]
        exposure = overlaps.by_pair(np.nan_to_num(gap))
        usual = ratio(pair_totals, exposure)[exposure > 0].mean()
        gap, exposure = usual * gap, usual * exposure
    return GapIndex(gap, raw, pairs, counted, logs, overlaps, pair_totals, exposure, market_totals)


def _tied_dates(overlaps: Overlaps, links: Mask, waiting: Mask, pairs: NDArray[np.int64]) -> Mask:
    """The best-recorded set of dates that pairs tie together. Levels cannot be compared between sets."""
    best = np.zeros(len(waiting), bool)
    waiting = waiting.copy()
    while pairs[waiting].sum() > pairs[best].sum():
        reached = np.arange(len(waiting)) == np.argmax(pairs * waiting)
        while (waiting & ~reached).any():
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
    return float(0.01 + 2e-9 * (seen.sum(axis=1) ** 2.0).sum() + 4e-7 * seen.shape[1] ** 2)
