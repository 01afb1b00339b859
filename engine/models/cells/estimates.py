"""A cell's figures in each period, their changes from the base, and the contrast of two changes."""

import math
from dataclasses import dataclass, field

import numpy as np

from engine.core.result import OK
from engine.numerics.least_squares import Floats

NO_PAIRS = "no two of these markets are priced together in this period"
TOO_SHORT = "too few dates in this period for an interval"
NO_BASE = "the base period has no estimate"
NO_LINK = "no pair of these markets is recorded in both periods"


@dataclass(frozen=True)
class Figure:
    """An estimate with its 95% interval, and what it rests on."""

    estimate: float = np.nan
    low: float = np.nan
    high: float = np.nan
    status: str = OK
    markets: int = 0
    observations: int = 0  # prices
    noise: tuple[float, float] = (0, math.inf)  # with a half-life: the limits of recording error, in per cent


@dataclass(frozen=True)
class Change:
    """A period's figure over the base's. `direction` is 1 or -1 if it clearly rose or fell."""

    ratio: float = np.nan
    low: float = np.nan
    high: float = np.nan
    status: str = OK
    markets: int = 0  # that link the two periods
    direction: int = 0
    by_date: Floats | None = field(default=None, repr=False)  # parts of the error, to correlate two changes
    records_explain: bool = False  # it is clear only if a change in recording error is ignored

    @classmethod
    def within(cls, ratio: float, low: float, high: float, markets: int, by_date: Floats | None) -> "Change":
        return cls(ratio, low, high, OK, markets, int(low > 1) - int(high < 1), by_date)


@dataclass(frozen=True)
class Measured:
    """A figure for each period, and a change for each but the first."""

    figures: list[Figure]
    changes: list[Change]
    swaying: tuple[int, ...] = ()  # among the cell's columns, the market that sways a change most

    def moved_to(self, levels: Floats, spans: Floats | None = None) -> "Measured":
        """With other estimates. Their changes are taken to be as precise as these, or as much less so as
        their `spans` (each interval's top over its bottom) are wider."""
        changes, before = [], [f.high / f.low if f.low > 0 else math.inf for f in self.figures]
        for period, first in enumerate(self.changes, 1):
            ratio = float(levels[period] / levels[0]) if levels[0] > 0 else math.nan
            if math.isnan(ratio) or first.status != OK or not abs(first.ratio) < math.inf:
                changes.append(Change(status=NO_PAIRS))
                continue
            low, high = first.low + ratio - first.ratio, first.high + ratio - first.ratio
            if first.low >= 0 and min(ratio, first.ratio) > 0:  # a correlation's limits may be negative
                was = math.log(before[0] * before[period])
                vaguer = (
                    max(math.log(spans[0] * spans[period]) / was, 1) if spans is not None and was > 0 else 1
                )
                low, high = (ratio * (limit / first.ratio) ** vaguer for limit in (first.low, first.high))
            changes.append(Change.within(ratio, low, high, 0, None))
        return Measured([Figure(level) for level in levels.tolist()], changes)

    @classmethod
    def withheld(cls, periods: int, status: str) -> "Measured":
        return cls([Figure(status=status)] * periods, [Change(status=status)] * (periods - 1))


def no_change(base: Figure, figure: Figure, linking: int) -> Change | None:
    """The reason why two periods cannot be compared, if there is one."""
    reasons = {
        figure.status: np.isnan(figure.estimate),
        NO_BASE: np.isnan(base.estimate),
        NO_LINK: linking < 2,
        TOO_SHORT: TOO_SHORT in (base.status, figure.status),
    }
    return next((Change(status=why, markets=linking) for why, holds in reasons.items() if holds), None)


def fieller(values: Floats, errors: Floats, quantile: float) -> tuple[float, float] | None:
    """Fieller's limits for the second value over the first: the r for which second − r · first is within its
    own margin of zero. `errors` is 2 × parts. None unless the first is clearly positive."""
    (curve, across), (_, last) = np.outer(values, values) - quantile**2 * errors @ errors.T
    if values[0] <= 0 or curve <= 0:
        return None
    reach = math.sqrt(max((across / curve) ** 2 - last / curve, 0))
    return across / curve - reach, across / curve + reach


def contrast(one: Change, other: Change, like: tuple[Change, Change] | None = None) -> Change:
    """The first change over the second.

    The interval is recovered from theirs and from the correlation of their errors, which share dates and may
    share markets (the method of variance estimates recovery, MOVER). Under a check, they are taken to be
    correlated `like` the unchecked ones.
    """
    first, second = (change.by_date for change in like or (one, other))
    if first is None or second is None or not (0 < one.ratio < math.inf and 0 < other.ratio < math.inf):
        return Change(status="one of the two changes has no estimate")
    lengths = math.sqrt((first @ first) * (second @ second))
    correlation, ratio = float(first @ second / lengths) if lengths > 0 else 0.0, one.ratio / other.ratio

    def reach(*spans: tuple[float, float]) -> float:
        """As a factor, from each change's span between its estimate and one of its limits."""
        if not all(low > 0 and high < math.inf for low, high in spans):
            return math.inf
        a, b = (math.log(high / low) for low, high in spans)
        return math.exp(math.sqrt(max(a * a + b * b - 2 * correlation * a * b, 0)))

    below = reach((one.low, one.ratio), (other.ratio, other.high))
    above = reach((one.ratio, one.high), (other.low, other.ratio))
    return Change.within(ratio, ratio / below, ratio * above, 0, None)
