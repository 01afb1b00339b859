"""Every measure of a cell in every period."""

from functools import cached_property

import numpy as np

from engine.methods.comparison.choices import MEASURES, Measure
from engine.methods.comparison.layout import Part
from engine.models.adjustment.speed import whole_curve
from engine.models.cells.clerks import GAP_PER_NOISE, SHOCK_PER_NOISE, allowing_for_clerks
from engine.models.cells.estimates import Measured
from engine.models.cells.gap import gap_in_periods, period_means
from engine.models.cells.shocks import Shocks, shock_levels, shocks_in_periods
from engine.models.cells.speed import speed_again, speed_in_periods
from engine.models.gap_change import index_root
from engine.models.gap_index import gap_index
from engine.models.grouping import Cell
from engine.panel.editing import with_unit_reassessed

UNLIKE_UNITS = "the markets are priced in different units"
ONE_MARKET = "a group of one market has no pairs"
NO_MARKETS = "a group has no market among those in use"
NOT_PAIRED = "no two markets are paired here"


class Measurer:
    def __init__(self, part: Part) -> None:
        self.record, self.rows = part.record, part.rows

    @cached_property
    def shocks(self) -> Shocks:
        return Shocks.of(self.record, self.rows)

    def obstacle(self, cell: Cell) -> str:
        if not (cell.a.any() and cell.b.any()):
            return NO_MARKETS
        return ONE_MARKET if len(cell.columns) < 2 else "" if cell.pairs().any() else NOT_PAIRED

    def one_unit(self, cell: Cell) -> bool:
        """Among unlike units, a group may still be known to share one."""
        panel = self.record.panel
        own = panel.about.same_unit is False and panel.select([panel.markets[n] for n in cell.columns])
        return not own or with_unit_reassessed(own).about.same_unit is not False

    def measure(self, cell: Cell) -> dict[Measure, Measured]:
        if obstacle := self.obstacle(cell):
            return dict.fromkeys(MEASURES, Measured.withheld(len(self.rows), obstacle))
        speed, columns, pairs = speed_in_periods(self.record, cell, self.rows), cell.columns, cell.pairs()
        gap = Measured.withheld(len(self.rows), UNLIKE_UNITS)
        if self.one_unit(cell):
            gap = gap_in_periods(self.record.levels[:, columns], pairs, self.rows, self._root(speed))
        size, comovement = shocks_in_periods(self.shocks.select(columns), pairs, self.rows)
        return {
            "gap": allowing_for_clerks(gap, gap, speed, GAP_PER_NOISE, 0.5),
            "half_life": speed,
            "shock_size": allowing_for_clerks(size, size, speed, SHOCK_PER_NOISE, 0.5),
            "comovement": allowing_for_clerks(comovement, size, speed, SHOCK_PER_NOISE, -1),
        }

    def remeasure(self, cell: Cell, first: dict[Measure, Measured]) -> dict[Measure, Measured]:
        """The measures that were `first` found, for a check: new estimates, at less cost."""
        columns, pairs, found = cell.columns, cell.pairs(), {}
        if "gap" in first:
            found["gap"] = period_means(gap_index(self.record.levels[:, columns], pairs), self.rows)
        if first.keys() & {"shock_size", "comovement"}:
            found["shock_size"], found["comovement"] = shock_levels(
                self.shocks.select(columns), pairs, self.rows
            )
        return {
            measure: one.moved_to(found[measure])
            if measure in found
            else speed_again(self.record, cell, self.rows, one)
            for measure, one in first.items()
        }

    def _root(self, speed: Measured) -> float:
        """How the swings of a cell's gap persist: by its own half-lives, or else by the record's."""
        known = [
            figure.estimate / self.record.gaps.periods_per_row
            for figure in speed.figures
            if figure.estimate > 0
        ]
        rows = np.exp(np.log(known).mean()) if known else whole_curve(self.record.gaps).half_life
        return index_root(min(0.5 ** (1 / rows), 0.5 ** (20 / len(self.rows[0]))) if rows > 0 else np.nan)
