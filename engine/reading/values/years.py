"""Which calendar year a month belongs to: harvest years, Old Style years, and years written only once."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from engine.errors import InputError
from engine.panel.calendar import MONTH_NAMES
from engine.reading.grid import Indices, Mask
from engine.reading.layout.lines import Layout
from engine.reading.notation.calendars import feast_month
from engine.reading.notation.date_text import FEAST
from engine.reading.report import Choice, Report
from engine.reading.values.labels import last_where

Numbers = NDArray[np.int16]
_LADY_DAY = 3 * 32 + 25  # as month × 32 + day
_SLIPS = 0.05  # the share of steps out of order that an otherwise orderly table may have


@dataclass(frozen=True)
class YearStart:
    month: int = 1
    label: str = "calendar"  # which calendar year a single year's number is: the setting year_label
    old_style: bool = False

    def calendar_years(
        self, year: Numbers, month: Numbers, day: Numbers, two_years: Mask, new_style: Mask, exact: Mask
    ) -> Numbers:
        if self.old_style:
            return year + ((month > 0) & (32 * month + np.where(exact, day, 1) < _LADY_DAY) & ~new_style)
        if self.month == 1:
            return year
        later = (month > 0) & (month < self.month)
        forward = later & (two_years | (self.label == "first"))
        back = (month >= self.month) & ~two_years & (self.label == "second")
        return year + forward - back


def settle(
    layout: Layout,
    dated: dict[str, Numbers],
    other: dict[str, Numbers],
    carried: Mask,
    markets: Indices | None,
    in_one_cell: bool,
    report: Report,
) -> YearStart:
    """Find where the table's years begin, and complete `dated["year"]` where it was written only once."""
    settings, name = report.settings, layout.table.grid.name
    together = "month" in dated or "quarter" in dated
    stating = dated if together else other
    if "month" not in stating and "quarter" not in stating:
        if "week" in dated or "week" in other:
            _check_weeks(name, dated, other, report)
        return YearStart()
    month = stating["month"] if "month" in stating else np.maximum(3 * stating["quarter"] - 2, 0)
    year = dated["year"] if together else np.ones_like(month)
    usable = np.flatnonzero((month > 0) & (year > 0))
    if not together:
        usable = np.sort(usable[np.unique(month[usable], return_index=True)[1]])
    same_year = np.diff(year[usable]) == 0
    spans = bool(dated.get("two_years", np.zeros(1)).any())

    if settings.new_year or ("day" in stating and not spans and _looks_old_style(stating, usable, same_year)):
        answers = {
            "25-march": "on 25 March (Old Style): February 1700 comes after December 1700",
            "1-january": "on 1 January: the dates are right as they stand",
        }
        question = (
            f"In {name}, January follows December of the same year. When does the year's number change?"
        )
        if report.decide(Choice("new_year", question, answers)) == "25-march":
            report.note(
                "Years begin on 25 March: dates from 1 January to 24 March were moved to the next year."
            )
            return YearStart(old_style=True)

    starts = _possible_starts(month[usable], same_year) if spans or not in_one_cell else [1]
    if not together and len(usable) > 2 and month[usable[0]] in starts and 1 not in starts:
        starts = [int(month[usable[0]])]
    start = YearStart()
    feasts = bool((stating.get("origin", np.zeros(1)) == FEAST).any())
    if feasts and not together and 1 not in starts and len(usable):
        starts = [int(month[usable[0]])]
    out_of_order = starts and 1 not in starts and (same_year.sum() > 2 or feasts)
    if spans or out_of_order or settings.year_label:
        first = _first_feast(layout, starts) if feasts else ""
        start = _harvest_year(
            name, starts, np.unique(month[usable]), int(dated["year"].max()), spans, first, report
        )
    if together and (carried.any() or not year[0]):
        _count_on(dated["year"], month, carried, markets, start.month, report)
    return start


def _first_feast(layout: Layout, starts: list[int]) -> str:
    line = layout.line("month")
    texts = line.cells[:100].to_pylist() if line else []
    return next((text for text in texts if feast_month(text, saints=True) in starts), "")


def _check_weeks(name: str, dated: dict[str, Numbers], other: dict[str, Numbers], report: Report) -> None:
    """Weeks under a harvest year may be counted from the harvest or from January, and nothing says which."""
    if "week" in dated:
        mid_year = ((np.diff(dated["week"]) == 1) & (np.diff(dated["year"]) == 1)).any()
    else:
        mid_year = other["week"][0] > 1 and (np.diff(other["week"]) < -45).any()
    if mid_year or "two_years" in dated:
        raise InputError(
            f"In “{name}”, weeks are numbered within harvest years, so their dates are uncertain. "
            "Give each week its date, or its calendar year and week."
        )
    report.note("Week numbers are ISO weeks: week 1 holds 4 January, and a week is dated by its Monday.")


def _looks_old_style(parts: dict[str, Numbers], usable: Indices, same_year: Mask) -> bool:
    place = 32 * parts["month"][usable].astype(np.int32) + parts["day"][usable]
    backwards = (np.diff(place) < 0) & same_year
    if not backwards.any() or same_year.sum() < 3:
        return False
    from_lady_day = (place - _LADY_DAY) % 512
    return bool(((np.diff(from_lady_day) < 0) & same_year).sum() <= _SLIPS * backwards.sum())


def _possible_starts(month: Numbers, same_year: Mask) -> list[int]:
    """The months from which the months under each year run in order."""
    steps = np.bincount((13 * month[:-1] + month[1:])[same_year], minlength=169).reshape(13, 13)
    before, after = np.indices(steps.shape)
    slips = [steps[(after - start) % 12 < (before - start) % 12].sum() for start in range(1, 13)]
    return [start for start in range(1, 13) if slips[start - 1] == min(slips) <= _SLIPS * slips[0]]


def _harvest_year(
    name: str, starts: list[int], months: Numbers, year: int, spans: bool, feast: str, report: Report
) -> YearStart:
    # Sparse months may fit several starts; that matters only if some month then changes its year.
    agreed = bool(starts) and 1 not in starts and not ((months >= starts[0]) & (months < starts[-1])).any()
    answers = {str(number): month for number, month in enumerate(MONTH_NAMES, 1)}
    choice = Choice("year_start", f"In which month do the harvest years of {name} begin?", answers)
    # Where the file shows its start, year_start only says how analyses should cut their years.
    start = starts[-1] if agreed else int(report.decide(choice))
    first, last = MONTH_NAMES[start - 1], MONTH_NAMES[start - 2]
    meanings = {
        "first": f"{first} {year} to {last} {year + (start > 1)}",
        "second": f"{first} {year - (start > 1)} to {last} {year}",
        "calendar": f"January to December {year}, in another order",
    }
    if spans:
        report.note(f"A harvest year such as {year}/{(year + 1) % 100:02d} runs from {meanings['first']}.")
        return YearStart(start, report.settings.year_label or "first")
    order = f"the times of year run from {feast} ({first})" if feast else f"the months run from {first}"
    question = f"In {name}, {order} under a single year. What does {year} cover?"
    label = report.decide(Choice("year_label", question, meanings))
    report.note(f"The year {year} covers {meanings[label]}.")
    return YearStart(start, label)


def _count_on(
    year: Numbers, month: Numbers, carried: Mask, markets: Indices | None, start: int, report: Report
) -> None:
    """A year written once advances when the months start again, and is counted back before the first."""
    rows = np.flatnonzero((month > 0) | ((year > 0) & ~carried))
    stated = (year[rows] > 0) & ~carried[rows]
    place = np.where(month[rows] > 0, (month[rows] - start) % 12, -1)
    steps = np.diff(place)
    if not stated.any() or (steps < 0).sum() > (steps > 0).sum():
        return
    restarts = (steps < 0) & (True if markets is None else np.diff(markets[rows]) == 0)
    turns = np.r_[0, restarts.cumsum()]
    source = np.maximum(last_where(stated), np.argmax(stated))
    counted = year[rows][source] + turns - turns[source]
    # Running into the next stated year shows that the months restart for some other reason.
    change = np.diff(12 * counted + place)
    overran = stated[1:] & (change < 0) & (counted[:-1] > year[rows][:-1]) & (np.diff(year[rows]) > 0)
    leading = year[rows] == 0
    year[rows] = np.where(leading, counted, year[rows]) if overran.any() else counted
    report.note("The year is written once and carried down to the months that follow it.")
    if leading.any():
        report.note(f"The months before the first stated year were counted back from it, to {year[rows][0]}.")
