"""Values that each hold from one date to another, such as a coin's silver or a wage, put on a calendar."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from engine.panel.calendar import Calendar, Integers

_DAYS = Calendar("daily")
_LAST_DAY = _DAYS.span("9999")[1]


def day_spans(dates: Sequence[tuple[str, str]], own: Calendar = _DAYS) -> Integers:
    """The first and last day of each (start, end); an empty date is open-ended.

    A bare year is a calendar year, unless the prices, on calendar `own`, are by harvest years.
    """
    days = Calendar("daily", own.year_start if own.frequency == "annual" else 1)
    spans = [(days.span(a)[0] if a else -366, days.span(b)[1] if b else _LAST_DAY) for a, b in dates]
    return np.array(spans, np.int64).reshape(-1, 2)


def on_periods(
    spans: Integers, values: NDArray[np.float64], calendar: Calendar, periods: Integers, *, in_part: bool
) -> NDArray[np.float64]:
    """Each period's value: the mean over its days, from `spans` that do not overlap. A week takes its date's.

    NaN where some of its days have none, or, if `in_part` is enough, where all have none.
    """
    order = np.argsort(spans[:, 0])
    (firsts, lasts), values = spans[order].T, values[order]
    opens, shuts = (_DAYS.periods(calendar.days(periods + step)) for step in (0, 1))
    lengths = lasts - firsts + 1

    def before(days: Integers, weights: NDArray[np.float64]) -> NDArray[np.float64]:
        row = (np.searchsorted(firsts, days, "right") - 1).clip(0)
        earlier = np.r_[0, np.cumsum(weights * lengths)][row]
        return earlier + weights[row] * (days - firsts[row]).clip(0, lengths[row])

    covered, total = (before(shuts, w) - before(opens, w) for w in (np.ones(len(values)), values))
    enough = covered > 0 if in_part else covered == shuts - opens
    mean = np.where(enough, total / covered.clip(1), np.nan)
    row = (np.searchsorted(firsts, opens, "right") - 1).clip(0)
    dated = (firsts[row] <= opens) & (opens <= lasts[row])
    one_row = (shuts - 1 <= lasts[row]) | ((calendar.frequency == "weekly") & (lengths[row] > 7))
    return np.where(dated & one_row, values[row], mean)
