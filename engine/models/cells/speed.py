"""The half-life of a cell's passing gaps in each period: the Answer's, on the markets that all periods share."""

from collections.abc import Sequence

import numpy as np

from engine.cleaning.record import Gaps, Record
from engine.core.result import OK
from engine.models.adjustment.curve import FEWEST_ROWS, MAY_NOT_CLOSE, TOO_FEW, Curve
from engine.models.adjustment.speed import as_speed, whole_curve
from engine.models.adjustment.speed_change import FEWEST_EACH, like_for_like, speed_ratio
from engine.models.cells.errors import Runs, some_pairs
from engine.models.cells.estimates import NO_BASE, NO_LINK, NO_PAIRS, Change, Figure, Measured
from engine.models.grouping import Cell
from engine.numerics.overlaps import Mask

NOT_IN_ALL = "too few of its markets are recorded in all the periods; compare this one with the base alone"
LEAST_KEPT = 1 / 3  # of the markets that link the other periods, for one more period to join them


class CellGaps:
    """A cell's series: its markets or, where only some of their pairs count, those pairs."""

    def __init__(self, record: Record, cell: Cell) -> None:
        self.columns, self.values = cell.columns, record.gaps.values
        self.other: Mask | None = None
        self.ends: np.ndarray | None = None
        if cell.among is None:
            self.gaps: Gaps = record.gaps if cell.a.all() else record.gaps.among(cell.a | cell.b)
            self.other = None if cell.name_a == cell.name_b else cell.b[self.columns]
        else:
            seen = np.isfinite(self.values[:, self.columns]).astype(np.float32)
            counted = cell.pairs() & (seen.T @ seen > FEWEST_EACH)
            self.ends = self.columns[np.column_stack(some_pairs(counted, self.values[:, self.columns]))]
            self.gaps = record.pair_gaps(self.ends)

    def recorded(self, rows: Mask) -> Mask:
        """The series with enough consecutive prices in these rows."""
        seen = ~np.isnan(self.gaps.values[rows])
        return ((seen[1:] & seen[:-1]).sum(axis=0) >= FEWEST_EACH) & (self.gaps.weights > 0)

    def markets(self, series: Mask) -> np.ndarray:
        """The columns of the markets of these series; none unless they make a pair."""
        if self.ends is not None:
            return np.unique(self.ends[series])
        paired = series.sum() > 1 if self.other is None else 0 < self.other[series].sum() < series.sum()
        return self.columns[series & paired]

    def figure(self, curve: Curve, series: Mask, rows: Mask) -> Figure:
        speed, markets = as_speed(curve, self.gaps), self.markets(series)
        estimate = speed.half_life if speed.status == OK else np.nan  # as on the Answer
        prices = int(np.isfinite(self.values[np.ix_(rows, markets)]).sum())
        return Figure(estimate, speed.low, speed.high, speed.status, len(markets), prices)


def speed_in_periods(record: Record, cell: Cell, periods: Sequence[Mask]) -> Measured:
    """A period that shares too few markets with the others describes its own, and has no change."""
    own = CellGaps(record, cell)
    recorded = [own.recorded(rows) for rows in periods]
    figures: dict[int, Figure] = {}
    for period, rows in enumerate(periods):
        dates = (np.isfinite(own.gaps.values[rows]).sum(axis=1) > (own.ends is None)).sum()
        if dates <= FEWEST_ROWS or not len(own.markets(recorded[period])):
            figures[period] = Figure(status=TOO_FEW if dates else NO_PAIRS)
    changes = {period: Change(status=figure.status) for period, figure in figures.items()}
    together, shared = [0] * (0 not in figures), recorded[0]
    for period in (period for period in range(1, len(periods)) if period not in figures):
        linking, left = (len(own.markets(series & recorded[period])) for series in (recorded[0], shared))
        if together and left and (len(together) == 1 or left >= LEAST_KEPT * max(linking, len(own.markets(shared)))):
            together, shared = [*together, period], shared & recorded[period]
        else:
            why = NO_BASE if not together else NOT_IN_ALL if linking else NO_LINK
            changes[period] = Change(status=why, markets=linking)
            curve = like_for_like(own.gaps, [periods[period]], own.other)[0][0]
            figures[period] = own.figure(curve, recorded[period], periods[period])
    if together:
        whole = periods[0].all() and own.other is None
        curves = [whole_curve(own.gaps)] if whole else like_for_like(own.gaps, [periods[n] for n in together], own.other)[0]
        for period, curve in zip(together, curves, strict=True):
            figures[period] = own.figure(curve, shared, periods[period])
            if period:
                changes[period] = _change(curves[0], curve, figures[period].markets, [periods[0], periods[period]])
    return Measured([figures[n] for n in range(len(periods))], [changes[n] for n in range(1, len(periods))])


def _change(base: Curve, curve: Curve, markets: int, periods: Sequence[Mask]) -> Change:
    found, status = speed_ratio(base, curve)
    if status != OK:
        return Change(status=status, markets=markets)
    parts = curve.influence - base.influence
    runs = Runs.of(periods, parts != 0).averaging
    change = Change.within(found.ratio, found.low, found.high, markets, (runs > 0) @ parts @ np.sqrt(runs))
    return change if 0 < found.ratio < np.inf or change.direction else Change(status=MAY_NOT_CLOSE, markets=markets)
