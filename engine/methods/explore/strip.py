"""The time strip's like-for-like gap."""

import numpy as np

from engine.models.gap_index import LEAST_SHARED, gap_index
from engine.numerics.least_squares import Floats
from engine.numerics.like_for_like import date_levels, ratio
from engine.panel import Panel

MOST_MARKETS = 600  # whose every pair is used, at a cost that grows with the square of their number
SAMPLED_GAPS = 4_000_000  # about so many are used beyond that


def is_sampled(panel: Panel) -> bool:
    return len(panel.markets) > MOST_MARKETS


def like_for_like_gap(panel: Panel) -> Floats:
    """`gap_index`, or the same fit to a random sample of pairs in which every market counts equally."""
    if not is_sampled(panel):
        return gap_index(panel.logs).gap
    logs = np.ascontiguousarray(100 * panel.logs.T, np.float32)
    order = np.random.default_rng(0).permutation(len(logs))
    partners = int(np.clip(round(SAMPLED_GAPS / max(panel.nobs, 1)), 1, 6))
    gaps = np.abs(np.vstack([logs[order] - logs[np.roll(order, 1 + turn)] for turn in range(partners)]))
    gaps = gaps[(gaps >= 0).sum(axis=1) >= LEAST_SHARED]
    gaps[:, ~_spanned(gaps >= 0)] = np.nan
    seen, gaps = (gaps >= 0).astype(float), np.fmax(gaps, 0)
    totals = gaps.sum(axis=1, dtype=float)
    level = date_levels(totals, gaps.sum(axis=0, dtype=float), lambda d: seen @ d, lambda a: a @ seen)
    usual = ratio(totals, seen @ level)
    return np.where(seen.any(axis=0), level * usual.sum() / max((usual > 0).sum(), 1), np.nan)


def _spanned(seen: np.ndarray) -> np.ndarray:
    """The best-recorded run of dates that pairs tie together. Levels cannot be compared between runs."""
    dates = seen.shape[1]
    reach = np.zeros(dates, int)
    np.maximum.at(reach, seen.argmax(axis=1), dates - 1 - seen[:, ::-1].argmax(axis=1))
    run = np.append(0, np.maximum.accumulate(reach)[:-1] < np.arange(1, dates)).cumsum()
    return run == np.bincount(run, seen.sum(axis=0)).argmax()
