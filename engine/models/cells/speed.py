"""The half-life of a cell's passing gaps in each period: the Answer's, on the markets in them all."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from engine.cleaning.record import Gaps, Record
from engine.core.result import OK
from engine.models.adjustment.curve import FEWEST_ROWS, MAY_NOT_CLOSE, TOO_FEW, Curve
from engine.models.adjustment.speed import as_speed, whole_curve
from engine.models.adjustment.speed_change import FEWEST_EACH, like_for_like, speed_ratio
from engine.models.cells.errors import Runs, some_pairs
from engine.models.cells.estimates import NO_BASE, NO_LINK, NO_PAIRS, Change, Figure, Measured
from engine.models.grouping import Cell
from engine.numerics.least_squares import Floats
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

    def curves(self, periods: Sequence[Mask]) -> list[Curve]:
        if len(periods) == 1 and periods[0].all() and self.other is None:
            return [whole_curve(self.gaps)]
        return like_for_like(self.gaps, periods, self.other)[0] if periods else []

    def figure(self, curve: Curve, series: Mask, rows: Mask) -> Figure:
        if curve.fit is None:
            return Figure(status=curve.status)
        speed, markets = as_speed(curve, self.gaps), self.markets(series)
        estimate = speed.half_life if speed.status == OK else np.nan  # as on the Answer
        prices = int(np.isfinite(self.values[np.ix_(rows, markets)]).sum())
        return Figure(estimate, speed.low, speed.high, speed.status, len(markets), prices)


@dataclass(frozen=True)
class CellCurves:
    """By period. One that shares too few markets with the others describes its own, and is set `apart`."""

    curves: list[Curve]
    series: list[Mask]
    apart: dict[int, Change]  # with the reason

    @classmethod
    def of(cls, own: CellGaps, periods: Sequence[Mask]) -> "CellCurves":
        series = [own.recorded(rows) for rows in periods]
        curves, apart = [Curve(TOO_FEW)] * len(periods), {}
        together: list[int] = []
        shared = series[0]
        for period, rows in enumerate(periods):
            dates = (np.isfinite(own.gaps.values[rows]).sum(axis=1) > (own.ends is None)).sum()
            linking, left = (len(own.markets(some & series[period])) for some in (series[0], shared))
            enough = len(together) == 1 or left >= LEAST_KEPT * max(linking, len(own.markets(shared)))
            if dates <= FEWEST_ROWS or not len(own.markets(series[period])):
                curves[period] = Curve(TOO_FEW if dates else NO_PAIRS)
                apart[period] = Change(status=curves[period].status)
            elif not period or (together and left and enough):
                together, shared = [*together, period], shared & series[period]
            else:
                curves[period] = own.curves([rows])[0]
                why = NO_BASE if not together else NOT_IN_ALL if linking else NO_LINK
                apart[period] = Change(status=why, markets=linking)
        for period, curve in zip(together, own.curves([periods[n] for n in together]), strict=True):
            curves[period], series[period] = curve, shared
        return cls(curves, series, apart)


def speed_in_periods(record: Record, cell: Cell, periods: Sequence[Mask]) -> Measured:
    own = CellGaps(record, cell)
    found = CellCurves.of(own, periods)
    figures = list(map(own.figure, found.curves, found.series, periods))
    changes = [
        found.apart.get(n)
        or _change(found.curves[0], found.curves[n], figures[n].markets, [periods[0], periods[n]])
        for n in range(1, len(periods))
    ]
    return Measured(figures, changes)


def half_lives(record: Record, cell: Cell, periods: Sequence[Mask]) -> Floats:
    """Periods × (low, estimate, high), of the periods that can be compared. NaN for the others."""
    found = CellCurves.of(CellGaps(record, cell), periods)
    return record.gaps.periods_per_row * np.array(
        [
            (curve.low, curve.half_life, curve.high)
            if curve.status == OK and n not in found.apart
            else (np.nan,) * 3
            for n, curve in enumerate(found.curves)
        ]
    )


def _change(base: Curve, curve: Curve, markets: int, periods: Sequence[Mask]) -> Change:
    found, status = speed_ratio(base, curve)
    if status != OK:
        return Change(status=status, markets=markets)
    parts = curve.influence - base.influence
    runs = Runs.of(periods, parts != 0).averaging
    change = Change.within(found.ratio, found.low, found.high, markets, (runs > 0) @ parts @ np.sqrt(runs))
    return (
        change
        if 0 < found.ratio < np.inf or change.direction
        else Change(status=MAY_NOT_CLOSE, markets=markets)
    )
