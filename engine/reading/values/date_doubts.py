"""Dates that read smoothly and are wrong: counts, years cut short or before Christ, swapped days."""

import difflib
import re
from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from engine.errors import InputError
from engine.panel.calendar import MONTH_NAMES
from engine.reading.layout.lines import Layout, Line
from engine.reading.notation.date_text import Written, parse_date, parse_part
from engine.reading.notation.words import exact_role, fold, is_summary
from engine.reading.report import Choice, Report

Dates = list[Written | None]
Quote = Callable[[int], str]  # the first cell with one of a line's distinct texts
_COUNT = re.compile(r"-?\d{1,5}")
_SHORT = re.compile(r"['’]?(\d\d)(?: ?[-/–] ?(\d\d))?")
_BEFORE_CHRIST = re.compile(
    r"[-−]\d{1,4}|\d{1,4} ?(b\.? ?c\.?(e\.?)?|v\. ?chr\.?|a\. ?c\.|av\. ?j.*)", re.IGNORECASE
)
_UP_TO_FOUR = re.compile(r"\d{4}[ ./:-]+([1-4]|I{1,3}|IV)\.?|([1-4]|I{1,3}|IV)[ ./-]+\d{4}")
_ISO = re.compile(r"\d{4}-\d\d-\d\d")
_NO = "no"


def read_counts(layout: Layout, line: Line, texts: list[str], quote: Quote, report: Report) -> Dates | None:
    """Stata writes January 2000 as 480. None if the numbers are no such counts."""
    stated = [text for text in texts if text]
    if not line.down or line.around or not stated or not all(map(_COUNT.fullmatch, stated)):
        return None
    low, high = min(map(int, stated)), max(map(int, stated))
    of_years = exact_role(line.name) == "year" or layout.line("month") or (line.given and line.role == "year")
    if report.settings.counted is None and (of_years or high > 999 or (low >= 0 and high < 100)):
        return None

    def date(number: int, counted: str) -> Written | None:
        if counted == "days-1960":
            return parse_date(str(np.datetime64("1960-01-01") + number))
        year, part = divmod(number, 12 if counted == "months-1960" else 4)
        if year < -1959:
            return None
        return (
            Written(1960 + year, part + 1)
            if counted == "months-1960"
            else Written(1960 + year, quarter=part + 1)
        )

    answers = {"years": f"years: {low} to {high}"}
    for name in ("months", "quarters", "days"):
        first, last = ((date(n, f"{name}-1960") or Written()).year for n in (low, high))
        answers[f"{name}-1960"] = f"{name} since January 1960, as Stata counts: {first} to {last}"
    question = f"In {layout.table.grid.name}, what do dates such as {quote(texts.index(stated[0]))} count?"
    if (counted := report.decide(Choice("counted", question, answers))) == "years":
        return None
    report.note(f"The dates are {answers[counted]}.")
    return [date(int(text), counted) if text else None for text in texts]


def with_short_years(layout: Layout, line: Line, texts: list[str], dates: Dates, report: Report) -> Dates:
    """A column of years in which all have two digits, as 63 or 63/64 do, leaves their century open."""
    found = {code: _SHORT.fullmatch(text) for code, text in enumerate(texts) if any(map(str.isdigit, text))}
    republican = (month := layout.line("month")) and any(
        (date := parse_date(text)) and date.origin for text in month.cells[:12].to_pylist()
    )
    if not found or not all(found.values()) or republican or (line.given and report.settings.century is None):
        return dates
    if any(short and short[2] and (int(short[2]) - int(short[1])) % 100 != 1 for short in found.values()):
        return dates
    return [
        Written(int(short[1]), two_years=bool(short[2]), short_year=True)
        if (short := found.get(code))
        else date
        for code, date in enumerate(dates)
    ]


def with_quarters(name: str, texts: list[str], dates: Dates, quote: Quote, report: Report) -> Dates:
    """1801 I to 1801 IV, or 1801-1 to 1801-4, read as January to April."""
    numbered = [date for text, date in zip(texts, dates, strict=True) if date and _UP_TO_FOUR.fullmatch(text)]
    if len(numbered) < max(6, sum(bool(date and date.month) for date in dates)) or not any(
        d.month == 4 for d in numbered
    ):
        return dates
    example = quote(dates.index(numbered[0]))
    question = f"In {name}, dates such as {example} count from 1 to 4 within each year. Are these quarters?"
    answers = {"yes": "quarters", _NO: "months: January to April"}
    if report.decide(Choice("confirm", question, answers, key="quarters")) != "yes":
        return dates
    return [Written(date.year, quarter=date.month) if date and date.month else date for date in dates]


def refuse_years_before_christ(layout: Layout) -> None:
    for column in layout.columns[:12]:
        if exact_role(column.heading) in ("year", "date") and not column.given:
            counts = exact_role(column.heading) == "date" and column.sample.mostly_are(_COUNT.fullmatch)
            if not counts and column.sample.mostly_are(_BEFORE_CHRIST.fullmatch):
                raise InputError(
                    f"In {layout.table.grid.name}, {column.called} has years before Christ, such as "
                    f"{column.sample.texts[0]}. One Price's calendar begins in year 1, and without their "
                    "sign "
                    "time would run backwards. Count the years from an earlier one, such as 1000 BC."
                )


def unswap(table: NDArray[np.int16], texts: list[str], name: str, quote: Quote, report: Report) -> None:
    """A spreadsheet that expects the other order turns 02/01 into a wrong date, and leaves 13/01 as text."""
    month, day, unordered = (table[:, Written._fields.index(part)] for part in ("month", "day", "unordered"))
    typed = (day > 0) & (unordered == 0)
    if not typed.any() or day[typed].max() > 12 or not (moved := typed & (day != month)).any():
        return
    left = unordered > 0
    half = left.any() and day[left].min() > 12 and len(set(day[typed])) > 1
    # The first of every month becomes the first twelve days of every January.
    firsts = len(set(month[typed])) == 1 and len(set(day[typed])) > 8 and len(set(table[typed, 0])) > 1
    example = int(np.argmax(moved))
    if not (half or (firsts and not left.any())) or not _ISO.match(texts[example]):
        return
    m, d = int(month[example]), int(day[example])
    question = (
        f"In {name}, no date cell has a day after the 12th"
        + (f", and later days such as {quote(int(np.argmax(left)))} are text" if half else "")
        + f". A spreadsheet may have swapped day and month. What is {quote(example)}?"
    )
    answers = {
        "yes": f"{m} {MONTH_NAMES[d - 1]}: swap them back",
        _NO: f"{d} {MONTH_NAMES[m - 1]}, as it stands",
    }
    if report.decide(Choice("confirm", question, answers, key="swapped")) == "yes":
        month[typed], day[typed] = day[typed], month[typed]
        report.note("Day and month were swapped back in the date cells.")


def mend_headings(
    name: str, line: Line, texts: list[str], dates: Dates, quote: Quote, report: Report
) -> None:
    """A misspelt month or season would lose every price beneath it."""
    readable = [text for text, date in zip(texts, dates, strict=True) if date]
    for code, text in enumerate(texts[:500]):
        if dates[code] or not text or is_summary(text) or exact_role(text):
            continue
        likely = difflib.get_close_matches(text, list(dict.fromkeys([*readable[:50], *MONTH_NAMES])), 3, 0.7)
        given = report.given(choice := Choice("rename", "", {}, key=text))
        if given or (likely and not line.down and line.role == "month" and fold(text).isalpha()):
            question = f"In {name}, the heading in {quote(code)} cannot be read as a time. What is meant?"
            answers = {word: word for word in likely} | {"none": "none of these: leave its prices out"}
            dates[code] = parse_part(
                report.decide(Choice(choice.setting, question, answers, text)), line.role
            )
