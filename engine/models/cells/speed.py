"""The half-life of a cell's passing gaps in each period: the Answer's, on the markets in them all."""

from collections.abc import Container, Sequence
from dataclasses import dataclass, replace

import numpy as np

from engine.cleaning.record import Gaps, Record
from engine.core.result import OK
from engine.models.adjustment.curve import FEWEST_ROWS, MAY_NOT_CLOSE, TOO_FEW, Curve
from engine.models.adjustment.speed import as_speed, sway, whole_curve
from engine.models.adjustment.speed_change import FEWEST_EACH, like_for_like, speed_ratio
from engine.models.cells.crises import Crisis, crisis_change, is_short
from engine.models.cells.errors import Runs, some_pairs
from engine.models.cells.estimates import NO_BASE, NO_LINK, NO_PAIRS, Change, Figure, Measured, contrast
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

    def curves(self, periods: Sequence[Mask]) -> list[Curve]:
        if len(periods) == 1 and periods[0].all() and self.other is None:
            return [whole_curve(self.gaps)]
        return like_for_like(self.gaps, periods, self.other)[0] if periods else []

    def figure(self, curve: Curve, series: Mask, rows: Mask) -> Figure:
        if curve.fit is None:
            return Figure(status=curve.status)
        speed = as_speed(curve, self.gaps)
        estimate = speed.half_life if speed.status == OK else np.nan  # as on the Answer
        return Figure(
            estimate,
            speed.low,
            speed.high,
            speed.status,
            *self.counts(series, rows),
            (speed.noise_low, speed.noise_high),
        )

    def counts(self, series: Mask, rows: Mask) -> tuple[int, int]:
        """Of markets and of their prices."""
        markets = self.markets(series)
        return len(markets), int(np.isfinite(self.values[np.ix_(rows, markets)]).sum())


@dataclass(frozen=True)
class CellCurves:
    """By period. One that shares too few markets with the others describes its own, and is set `apart`."""

    curves: list[Curve]
    series: list[Mask]
    apart: dict[int, Change]  # with the reason

    @classmethod
    def of(cls, own: CellGaps, periods: Sequence[Mask], passed_over: Container[int]) -> "CellCurves":
        series = [own.recorded(rows) for rows in periods]
        curves, apart = [Curve(TOO_FEW)] * len(periods), {}
        together: list[int] = []
        shared = series[0]
        for period, rows in enumerate(periods):
            dates = (np.isfinite(own.gaps.values[rows]).sum(axis=1) > (own.ends is None)).sum()
            linking, left = (len(own.markets(some & series[period])) for some in (series[0], shared))
            enough = len(together) == 1 or left >= LEAST_KEPT * max(linking, len(own.markets(shared)))
            if period in passed_over or dates <= FEWEST_ROWS or not len(own.markets(series[period])):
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


def _crises(own: CellGaps, periods: Sequence[Mask]) -> dict[int, Crisis]:
    """The periods that are too short for curves of their own."""
    return {
        n: crisis_change(own.gaps, own.other, periods[0], rows)
        for n, rows in enumerate(periods)
        if n and is_short(rows, periods[0], own.gaps.rows_per_year)
    }


def _anchor(record: Record, periods: Sequence[Mask]) -> int:
    """The base or, if that is itself a crisis, the longest period."""
    longest = int(np.argmax([rows.sum() for rows in periods]))
    return longest * is_short(periods[0], periods[longest], record.gaps.rows_per_year)


def _from_anchor(record: Record, cell: Cell, periods: Sequence[Mask], anchor: int) -> Measured:
    order = list(range(len(periods)))
    order[0], order[anchor] = anchor, 0
    swapped = speed_in_periods(record, cell, [periods[n] for n in order])
    base, changes = swapped.changes[anchor - 1], []
    for n, change in enumerate(swapped.changes, 1):
        own = (
            Change(1, 1, 1, markets=base.markets, by_date=np.zeros(len(periods[0])))
            if n == anchor
            else change
        )
        found = next((c for c in (base, own) if c.status != OK), None) or contrast(own, base)
        by_date = None if own.by_date is None or base.by_date is None else own.by_date - base.by_date
        changes.append(replace(found, markets=min(own.markets, base.markets), by_date=by_date))
    return Measured([swapped.figures[n] for n in order], changes)


def speed_in_periods(record: Record, cell: Cell, periods: Sequence[Mask]) -> Measured:
    if anchor := _anchor(record, periods):
        return _from_anchor(record, cell, periods, anchor)
    own = CellGaps(record, cell)
    crises = _crises(own, periods)
    found = CellCurves.of(own, periods, crises)
    figures = list(map(own.figure, found.curves, found.series, periods))
    changes = []
    for n in range(1, len(periods)):
        if n in crises:
            figures[n], change = _in_crisis(own, figures[0], crises[n], periods[n])
        else:
            change = found.apart.get(n) or _change(
                found.curves[0], found.curves[n], figures[n].markets, [periods[0], periods[n]]
            )
        changes.append(change)
    return Measured(figures, changes, _swaying(own, found, periods))


def _swaying(own: CellGaps, found: CellCurves, periods: Sequence[Mask]) -> tuple[int, ...]:
    """The market that most sways a change or, where there is one curve, that curve."""
    effects = [
        sway(own.gaps, curve, rows) for curve, rows in zip(found.curves, periods, strict=True) if curve.fit
    ]
    if not effects:
        return ()
    sizes = np.abs(np.array(effects[1:]) - effects[0] if len(effects) > 1 else effects).max(axis=0)
    if own.ends is not None:
        sizes = np.bincount(own.columns.searchsorted(own.ends.ravel()), sizes.repeat(2), len(own.columns))
    return (int(sizes.argmax()),)


def _in_crisis(own: CellGaps, base: Figure, crisis: Crisis, rows: Mask) -> tuple[Figure, Change]:
    """Its half-life is the base's times the change, with the errors of both."""
    markets, prices = own.counts(crisis.series, rows)
    change = replace(crisis.change, markets=markets)
    if change.status != OK or base.status != OK or np.isinf(change.high):
        status = change.status if change.status != OK else base.status if base.status != OK else MAY_NOT_CLOSE
        return Figure(status=status, markets=markets, observations=prices), change
    spans = np.diff(np.log([[base.low, base.estimate, base.high], [change.low, change.ratio, change.high]]))
    estimate, (below, above) = base.estimate * change.ratio, np.exp(np.hypot(*spans))
    return Figure(estimate, estimate / below, estimate * above, OK, markets, prices), change


def speed_again(record: Record, cell: Cell, periods: Sequence[Mask], first: Measured) -> Measured:
    """For a check, at less cost: two curves' ratio takes its precision from the `first` one's."""
    if anchor := _anchor(record, periods):
        return _from_anchor(record, cell, periods, anchor)
    own = CellGaps(record, cell)
    crises = _crises(own, periods)
    if crises and len(crises) == len(periods) - 1:
        return Measured([Figure()] * len(periods), [crisis.change for crisis in crises.values()])
    found = CellCurves.of(own, periods, crises)
    usable = [
        curve if curve.status == OK and n not in found.apart else Curve("")
        for n, curve in enumerate(found.curves)
    ]
    low, rows, high = np.array([(curve.low, curve.half_life, curve.high) for curve in usable]).T
    moved = first.moved_to(rows * own.gaps.periods_per_row, high / low)
    return replace(
        moved,
        changes=[crises[n].change if n in crises else change for n, change in enumerate(moved.changes, 1)],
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
