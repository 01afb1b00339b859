"""The lowest t-ratio over pairs of dates: two breaks, or the two ends of a window."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np

from engine.methods.breaks.running_sums import Rows
from engine.numerics.critical_values import Floats, NotEstimable

Ratios = Callable[[Rows, Rows], Floats]  # takes a column of early dates and a row of late ones
MOST_DATES = 1000  # longer series are searched at every second date, every third...
BATCH_NUMBERS = 300_000  # keeps a batch's cross-products in the processor's cache
FEW_DATES = 70  # up to here, trying every pair is as quick as closing in
FIRST_TRIED, KEPT, ROUNDS = 12, 4, 3


def date_step(length: int) -> int:
    return -(-length // MOST_DATES)


def lowest(ratios: Floats) -> tuple[float, int]:
    if not np.isfinite(ratios).any():
        raise NotEstimable("prices change too seldom or too regularly")
    best = int(np.nanargmin(ratios))
    return float(ratios.flat[best]), best


@dataclass(frozen=True, eq=False)
class DatePairs:
    """Every `early` date with every `late` one that comes at least `apart` after it."""

    ratios: Ratios
    early: Rows
    late: Rows
    apart: int
    variables: int  # in each regression

    @classmethod
    def among(cls, ratios: Ratios, dates: Rows, apart: int, variables: int) -> "DatePairs":
        return cls(
            ratios, dates[dates <= dates[-1] - apart], dates[dates >= dates[0] + apart], apart, variables
        )

    def at(self, early: Rows, late: Rows) -> Floats:
        """Early dates × late ones; NaN where they are too close or the regression is singular."""
        with np.errstate(all="ignore"):
            found = self.ratios(early[:, None], late[None, :])
        found[late < early[:, None] + self.apart] = np.nan
        return found

    def batches(self) -> Iterator[tuple[Rows, Rows, Floats]]:
        """Every pair, a few early dates at a time, with their ratios."""
        start, cells = 0, min(BATCH_NUMBERS // self.variables**2, 12_000)
        while start < len(self.early):
            late = self.late[np.searchsorted(self.late, self.early[start] + self.apart) :]
            early = self.early[start : start + max(cells // len(late), 4)]
            yield early, late, self.at(early, late)
            start += len(early)

    def lowest(self) -> tuple[float, tuple[int, ...]]:
        """The lowest ratio of all, and its dates."""
        found = []
        for early, late, ratios in self.batches():
            ratios[np.isnan(ratios)] = np.inf
            row, column = np.unravel_index(ratios.argmin(), ratios.shape)
            found.append((ratios[row, column], (int(early[row]), int(late[column]))))
        statistic, best = lowest(np.array([ratio for ratio, _ in found]))
        return statistic, found[best][1]

    def nearly_lowest(self) -> float:
        """For bootstrap draws: every early date at a few late ones, every late one at the best, and so on."""
        if len(self.early) <= FEW_DATES:
            return self.lowest()[0]
        late = self.late[np.linspace(0, len(self.late) - 1, FIRST_TRIED).astype(int)]
        ratios = self.at(self.early, late)
        for turn in range(ROUNDS):
            best = np.unique(np.nan_to_num(ratios, nan=np.inf).argmin(axis=0))
            best = best[np.argsort(np.fmin.reduce(ratios[best], axis=1))[: KEPT if turn else FIRST_TRIED]]
            ratios = (
                self.at(self.early, self.late[best]) if turn % 2 else self.at(self.early[best], self.late).T
            )
        return lowest(ratios)[0]
