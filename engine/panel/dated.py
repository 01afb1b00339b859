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
    days = Calendar("daily", own.year_start) if own.frequency == "annual" else _DAYS
    spans = [(days.span(a)[0] if a else -366, days.span(b)[1] if b else _LAST_DAY) for a, b in dates]
    return np.array(spans, np.int64).reshape(-1, 2)


def on_periods(
    spans: Integers, values: NDArray[np.float64], calendar: Calendar, periods: Integers, *, in_part: bool
) -> NDArray[np.float64]:
    """Consecutive periods' means over their days, from `spans` that do not overlap. A week takes its date's.

    NaN where some of its days have none, or, if `in_part` is enough, where all have none.
    """
    order = np.argsort(spans[:, 0])
    (firsts, lasts), values = spans[order].T, values[order]
    edges = _DAYS.periods(calendar.days(np.r_[periods, periods[-1] + 1]))
    # Cut the days wherever a period or a span begins or ends: each piece then has one value, or none.
    cuts = np.union1d(edges, np.r_[firsts, lasts + 1].clip(edges[0], edges[-1]))
    row = (np.searchsorted(firsts, cuts[:-1], "right") - 1).clip(0)
    known = (firsts[row] <= cuts[:-1]) & (cuts[:-1] <= lasts[row])
    days, opening = np.diff(cuts) * known, np.searchsorted(cuts, edges[:-1])
    covered, total = (np.add.reduceat(days * weight, opening) for weight in (1, values[row]))
    enough = covered > 0 if in_part else covered == np.diff(edges)
    mean = np.where(enough, total / covered.clip(1), np.nan)
    own = row[opening]
    one_row = (edges[1:] - 1 <= lasts[own]) | ((calendar.frequency == "weekly") & (lasts - firsts >= 7)[own])
    return np.where(known[opening] & one_row, values[own], mean)
