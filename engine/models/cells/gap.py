"""The mean absolute gap of a cell in each period: the mean of its like-for-like index, in per cent."""

from collections.abc import Sequence

import numpy as np

from engine.models.cells.coverage import Coverage
from engine.models.cells.errors import Runs, errors_of, some_pairs
from engine.models.cells.estimates import Figure, Measured
from engine.models.gap_index import LEAST_SHARED, GapIndex, gap_index
from engine.numerics.least_squares import Floats
from engine.numerics.overlaps import Mask

FEW_SHARED = f"no two of these markets share {LEAST_SHARED} dates"
ALL_EQUAL = "these markets' prices are all the same in this period"


def period_means(index: GapIndex, periods: Sequence[Mask]) -> Floats:
    dated = [index.gap[rows & np.isfinite(index.gap)] for rows in periods]
    return np.array([gaps.mean() if len(gaps) else np.nan for gaps in dated])


def gap_in_periods(logs: Floats, pairs: Mask, periods: Sequence[Mask], root: float) -> Measured:
    """The index is fitted over all the dates, so every period describes the same pairs.

    `root` is the share of the index's own swings that outlasts a row.
    """
    index = gap_index(logs, pairs)
    if not (index.gap > 0).any():
        return Measured.withheld(len(periods), ALL_EQUAL if index.counted.any() else FEW_SHARED)
    means, runs = period_means(index, periods), Runs.of(periods, np.isfinite(index.gap))
    series, ends = np.ascontiguousarray(logs.T), some_pairs(index.counted, logs)
    errors = errors_of(*runs.sums(lambda a, b: np.abs(series[a] - series[b]), *ends), ends, runs, root)
    coverage = Coverage.of(~np.isnan(logs) & np.isfinite(index.gap)[:, None], index.counted, periods)
    figures = coverage.figures(means, errors)
    for period, rows in enumerate(periods):
        if means[period] == 0:
            figures[period] = Figure(status=ALL_EQUAL)
        elif np.isnan(means[period]) and index.pairs[rows].any() and not rows.all():
            # No chain of pairs ties this period to the rest, so it describes its own markets.
            figures[period] = gap_in_periods(logs[rows], pairs, [rows[rows]], root).figures[0]
    return Measured(figures, coverage.changes(figures, errors), errors.swaying)
