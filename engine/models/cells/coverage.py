"""Which of a cell's pairs, markets and prices each period has, and its figures with those counts."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from engine.core.result import OK
from engine.models.cells.errors import Errors
from engine.models.cells.estimates import NO_PAIRS, TOO_SHORT, Change, Figure, no_change
from engine.numerics.least_squares import Floats
from engine.numerics.overlaps import Mask


@dataclass(frozen=True)
class Coverage:
    pairs: list[Mask]  # by period, markets × markets
    prices: list[int]

    @classmethod
    def of(cls, seen: Mask, counted: Mask, periods: Sequence[Mask]) -> "Coverage":
        present = [seen[rows].astype(np.float32) for rows in periods]
        pairs = [(part.T @ part > 0) & counted for part in present]
        prices = [int(((part @ counted.astype(np.float32) > 0) & (part > 0)).sum()) for part in present]
        return cls(pairs, prices)

    def markets(self, period: int) -> int:
        return int(self.pairs[period].any(axis=1).sum())

    def linking(self, period: int) -> int:
        """The markets of the pairs that both this period and the base have."""
        return int((self.pairs[0] & self.pairs[period]).any(axis=1).sum())

    def figure(self, period: int, estimate: float, low: float, high: float) -> Figure:
        if np.isnan(estimate):
            return Figure(status=NO_PAIRS)
        status = TOO_SHORT if np.isnan(low) else OK
        return Figure(estimate, low, high, status, self.markets(period), self.prices[period])

    def figures(self, levels: Floats, errors: Errors) -> list[Figure]:
        """With intervals that are even in logs."""
        reach = np.exp([errors.margin(period) for period in range(len(levels))])
        return list(map(self.figure, range(len(levels)), levels, levels / reach, levels * reach))

    def changes(self, figures: list[Figure], errors: Errors) -> list[Change]:
        changes = []
        for period, figure in enumerate(figures[1:], 1):
            change = no_change(figures[0], figure, linking := self.linking(period))
            if change is None:
                ratio, reach = figure.estimate / figures[0].estimate, np.exp(errors.margin_of_change(period))
                by_date = errors.by_date(errors.by_run[period] - errors.by_run[0])
                change = Change.within(ratio, ratio / reach, ratio * reach, linking, by_date)
            changes.append(change)
        return changes
