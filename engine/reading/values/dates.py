"""The date of each price, put together from the lines that state its year, month and day."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from engine.errors import InputError
from engine.reading.grid import Indices, Mask
from engine.reading.layout.column_roles import DATE_ROLES
from engine.reading.layout.lines import Layout, Line
from engine.reading.notation.calendars import parse_republican
from engine.reading.notation.date_text import Written, parse_iso_days, parse_part, parse_serial
from engine.reading.notation.decimal_years import read_decimal_years
from engine.reading.notation.words import exact_role, is_summary
from engine.reading.report import Choice, Report
from engine.reading.values import calendars, date_doubts, years
from engine.reading.values.labels import read_labels
from engine.reading.values.prices import Prices

# How exactly a date is stated, from the finest.
DAY, WEEK, HALF_MONTH, MONTH, QUARTER, HALF_YEAR, YEAR, TWO_YEARS = range(8)
UNDATED = -1
_LAST_YEAR = 2100
Parts = dict[str, NDArray[np.int16]]  # the fields of Written that any cell states, along one axis
_KEPT = ("year", "month", "day", "week", "quarter", "half", "two_years", "new_style", "origin")


@dataclass(frozen=True)
class Dates:
    """For each price. The day is 1 unless stated; for a week it is the week's number."""

    year: NDArray[np.int16]
    month: NDArray[np.int16]
    day: NDArray[np.int16]
    precision: NDArray[np.int8]


@dataclass
class _Axis:
    """What the date lines that run one way state."""

    parts: Parts
    unreadable: Mask
    year_carried: Mask


def read_dates(layout: Layout, prices: Prices, markets: Indices | None, report: Report) -> Dates:
    """`markets` are the market codes of the body's rows, if markets are named beside prices."""
    date_doubts.refuse_years_before_christ(layout)
    down, across = (_read_axis(layout, way, prices, report) for way in (True, False))
    dated, other = (down, across) if "year" in down.parts else (across, down)
    if "year" not in dated.parts:
        line = layout.line("date") or layout.line("year")
        where = _quote(layout, line, 0) if line else "its first row"
        raise InputError(
            f"The dates of “{layout.table.grid.name}” cannot be read: see {where}. "
            "Write them like 1861, 1861-07 or 1861-07-15."
        )
    in_one_cell = sum(line.role in DATE_ROLES for line in layout.lines) == 1
    groups = markets if dated is down else None
    for axis in (down, across):
        calendars.settle_numbered_parts(
            axis.parts, "month" in down.parts | across.parts, dated.parts, layout, report
        )
    calendars.settle_week_years(dated.parts, report)
    start = calendars.settle_origins(dated.parts, other.parts, layout, report) or years.settle(
        layout, dated.parts, other.parts, dated.year_carried, groups, in_one_cell, report
    )

    # Where a row's prices all share its date, that is worked out once for the row.
    by_row = not across.parts and not across.unreadable.any() and len(layout.series) > 1
    by_row &= layout.year_digits is None
    rows = np.arange(len(layout.table.body)) if by_row else prices.rows
    series = np.zeros_like(rows) if by_row else prices.series

    def part(name: str) -> NDArray[np.int16]:
        if name in down.parts:
            return down.parts[name].take(rows)
        return across.parts[name][series] if name in across.parts else np.zeros(len(rows), np.int16)

    year, month, day, week, quarter, half, two_years, new_style = map(part, _KEPT[:-1])
    precision = np.select(
        [
            (month > 0) & (day > 0),
            (month > 0) & (week > 0) & (week <= 5),
            week > 0,
            (month > 0) & (half > 0),
            month > 0,
            quarter > 0,
            half > 0,
            day > 0,
            two_years > 0,
        ],
        np.array([DAY, DAY, WEEK, HALF_MONTH, MONTH, QUARTER, HALF_YEAR, UNDATED, TWO_YEARS], np.int8),
        np.int8(YEAR),
    )
    if week.any() and month.any():  # weeks of the month, unless their numbers run through the year
        day = np.where((day == 0) & (week > 0), 7 * week - 6, day)
        if week.max() > 5:
            precision[(week > 0) & (part("day") == 0)] = WEEK
    if (precision != DAY).any():
        day = np.select(
            [precision == WEEK, precision == HALF_MONTH, precision == DAY], [week, 15 * half - 14, day], 1
        )
        month = np.where(precision == QUARTER, 3 * quarter - 2, month)
    dated_year = year > 0
    if digits := layout.year_digits:
        added = np.array(
            [int(text) if text.isdecimal() else -1 for text in digits.cells.to_pylist()], np.int16
        )
        year, dated_year = year // 10 * 10 + added[series], dated_year & (added[series] >= 0)
    year = start.calendar_years(year, month, day, two_years > 0, new_style > 0, precision == DAY)
    unreadable = down.unreadable.take(rows) | across.unreadable.take(series)
    lacking = (~dated_year | (precision == UNDATED)) & ~unreadable
    precision[lacking | unreadable] = UNDATED
    if lacking.any():
        cells = np.flatnonzero(lacking.take(prices.rows) if by_row else lacking)
        places = layout.table.body[prices.rows[cells]], layout.series[prices.series[cells]]
        report.put_aside(layout.table.grid, "it has no date", *places)
    parts: tuple[NDArray[Any], ...] = year, np.maximum(month, 1), day, precision
    if by_row:
        counts = np.diff(np.searchsorted(prices.rows, np.arange(len(rows) + 1)))
        return Dates(*(part.repeat(counts) for part in parts))
    return Dates(*parts)


def _cells(layout: Layout, line: Line, positions: Indices) -> tuple[Indices | int, Indices | int]:
    return (layout.table.body[positions], line.index) if line.down else (line.index, layout.series[positions])


def _quote(layout: Layout, line: Line, position: int) -> str:
    if line.around:
        return f"the {line.source} “{line.cells[position].as_py()[:40]}”"
    row, column = _cells(layout, line, np.array(position))
    return layout.table.grid.quote(int(row), int(column))


def _read_axis(layout: Layout, down: bool, prices: Prices, report: Report) -> _Axis:
    length = len(layout.table.body) if down else len(layout.series)
    axis = _Axis({}, np.zeros(length, bool), np.zeros(length, bool))
    lines = sorted(
        (
            line
            for line in layout.lines
            if line.role in DATE_ROLES and line.down == down and line is not layout.year_digits
        ),
        key=lambda line: -DATE_ROLES.index(line.role),
    )
    has_year = any(line.role in ("date", "year") for line in layout.lines)
    several_series = any(
        line.down == down and line.role not in DATE_ROLES and not line.around for line in layout.lines
    ) or bool(down and layout.sections)
    finer = np.zeros(length, bool)  # a finer part is stated here, so an empty cell continues the one above
    for line in lines:
        carry = finer if line is not lines[0] else None if several_series else False
        codes, texts, carried = read_labels(line, carry)

        def quote(code: int, line: Line = line, codes: Indices = codes) -> str:
            return _quote(layout, line, int(np.argmax(codes == code)))

        table = parse_iso_days(texts) if line.role == "date" else None
        if table is None:
            year_elsewhere = has_year and line.role not in ("date", "year")
            dates = _settle_line(layout, line, quote, texts, year_elsewhere, report)
            table = np.array([date or Written() for date in dates], np.int16)
        if line.role == "date":
            date_doubts.unswap(table, texts, layout.table.grid.name, quote, report)
        stated = table.any(axis=1).take(codes)
        bad = ~stated & np.array(list(map(bool, texts))).take(codes)
        reported = np.flatnonzero(bad & ~axis.unreadable)
        reported = reported[:0] if line.index < 0 else reported
        if len(reported):
            reported = reported[np.isin(reported, prices.rows if down else prices.series)]
            _pass_over_summaries(layout, line, reported, codes, texts, report)
        what = "a date" if line.role == "date" else f"a {line.role}"
        reason = f"not {what}, so the prices of its {'row' if down else 'column'} were not read"
        report.put_aside(layout.table.grid, reason, *_cells(layout, line, reported))
        axis.unreadable |= bad
        for name in _KEPT:
            if (values := table[:, Written._fields.index(name)]).any():
                known = axis.parts.get(name)
                axis.parts[name] = (
                    values[codes] if known is None else np.where(known > 0, known, values[codes])
                )
        if line.role in ("date", "year"):
            axis.year_carried = carried & finer if not line.written_once else carried
        finer = finer | stated
    return axis


def _pass_over_summaries(
    layout: Layout, line: Line, positions: Indices, codes: Indices, texts: list[str], report: Report
) -> None:
    """A row or column headed Average or Year among the months is no sign of a misreading."""
    summaries = np.array([is_summary(text) or exact_role(text) == "year" or text == "M13" for text in texts])
    found = positions[summaries[codes[positions]]]
    priced = np.concatenate([parts[found] if not line.down else parts for parts in layout.parts.values()])
    rows = layout.table.body[found] if line.down else layout.table.body
    report.pass_over(layout.table.grid, "they are averages or totals", rows, priced[priced >= 0])


def _has_republican_months(layout: Layout) -> bool:
    line = layout.line("month")
    return bool(line and any(parse_republican(text) for text in line.cells[:50].to_pylist()))


def _settle_line(
    layout: Layout,
    line: Line,
    quote: date_doubts.Quote,
    texts: list[str],
    year_elsewhere: bool,
    report: Report,
) -> list[Written | None]:
    """Read a line's distinct texts, settling together what no single one shows."""
    dates = [parse_part(text, line.role) if text else None for text in texts]
    grid = layout.table.grid
    date_doubts.mend_headings(grid.name, line, texts, dates, quote, report)
    if line.role in ("date", "year"):
        if counts := date_doubts.read_counts(layout, line, texts, quote, report):
            return counts
        dates = date_doubts.with_short_years(layout, line, texts, dates, report)
        dates = date_doubts.with_quarters(grid.name, texts, dates, quote, report)
    if year_elsewhere:  # the year in a date cell is then a filler
        dates = [d._replace(year=0) if d and d.month and d.year > 99 and not d.origin else d for d in dates]
    if line.role == "date" and (serials := _serials(texts, dates)):
        dates = [serials.get(code, date) for code, date in enumerate(dates)]
        report.note(f"Numbers such as {quote(next(iter(serials)))} were read as Excel's count of days.")
    if line.role in ("date", "year"):
        decimals, are_fractions = read_decimal_years(texts)
        dates = _with_dual_years([decimals.get(code, date) for code, date in enumerate(dates)])
        if are_fractions:
            report.caution("Dates were read as fractions of a year: 1861.0 is January and 1861.5 is July.")
    stated = [date.year for date in dates if date and date.year and not (date.short_year or date.half)]
    if (
        stated
        and min(stated) < 100
        and max(stated) >= 1000
        and not any(100 <= year < 1000 for year in stated)
    ):
        dates = [None if date and date.year < 100 and not any(date[1:]) else date for date in dates]
    elif stated and max(stated) < 100 and not _has_republican_months(layout):
        report.caution(f"The years of {grid.name} were read as they stand, in the first century.")
    # 1900-01 is a month among months, and 1900/01 a harvest year among harvest years.
    numbered = [date for date in dates if date and (date.two_years or (date.month and not date.day))]
    months, spans = sum(not date.two_years for date in numbered), sum(not date.month for date in numbered)
    harvest = spans > months or (not months and (len(numbered) > 1 or bool(layout.line("month"))))
    for code, date in enumerate(dates):
        if date and date.two_years and date.month and not date.new_style:
            dates[code] = date._replace(month=0) if harvest else date._replace(two_years=False)
        elif date and date.two_years:
            dates[code] = date._replace(new_style=False)
        elif date and date.short_year and not date.day and year_elsewhere:  # "3 Nov" beside a year column
            dates[code] = Written(0, date.month, date.year) if 1 <= date.year <= 31 else None

    if unordered := {code: date for code, date in enumerate(dates) if date and date.unordered}:
        day_first = [code for code, date in unordered.items() if date.day > 12]
        month_first = [code for code, date in unordered.items() if date.month > 12]
        doubtful = next((code for code, date in unordered.items() if date.day != date.month), None)
        if doubtful is not None:
            guess = (
                None if bool(day_first) == bool(month_first) else "day-first" if day_first else "month-first"
            )
            question = f"In {grid.name}, does the day or the month come first in {quote(doubtful)}?"
            if day_first and month_first:
                question = (
                    f"In {grid.name}, {quote(day_first[0])} has the day first, but {quote(month_first[0])} "
                    "the month. Which is right? Dates that do not fit will be set aside."
                )
            answers = {"day-first": "01/03 is 1 March", "month-first": "01/03 is 3 January"}
            order = report.decide(Choice("date_order", question, answers), guess)
            report.note(f"Dates are {order}: {answers[order]}.")
            for code, date in unordered.items():
                date = date._replace(month=date.day, day=date.month) if order == "month-first" else date
                dates[code] = date if date.month <= 12 else None

    if short := {code: date for code, date in enumerate(dates) if date and date.short_year}:
        example = next(iter(short))
        answers = {str(first): f"{first} to {first + 99}" for first in range(1500, 2000, 50)} | {
            "2000": "2000 to 2099",
            "0": "as they stand, in the first century",
        }
        question = (
            f"In {grid.name}, {quote(example)} has a two-digit year. In which hundred years does it fall?"
        )
        first = int(report.decide(Choice("century", question, answers)))
        report.note(f"Two-digit years fall between {first} and {first + 99}.")
        for code, date in short.items():
            dates[code] = date._replace(year=first + (date.year - first) % 100)
    return dates


def _with_dual_years(dates: list[Written | None]) -> list[Written | None]:
    """February 1700/1 is 1701, not part of a harvest year, if the months after March have single years."""
    later = [date for date in dates if date and date.month > 3]
    if not later or any(date.two_years and date.new_style for date in later):
        return dates
    return [
        date._replace(year=date.year + 1, two_years=False)
        if date and date.two_years and date.new_style
        else date
        for date in dates
    ]


def _serials(texts: list[str], dates: list[Written | None]) -> dict[int, Written]:
    """Whole numbers are counts of days if most are too large to be years, or if they stand among days."""
    numbers = {
        code: found
        for code, (text, date) in enumerate(zip(texts, dates, strict=True))
        if not (date and date.month) and (found := parse_serial(text))
    }
    large = {code: found for code, found in numbers.items() if float(texts[code]) > _LAST_YEAR}
    if len(large) > len(texts) / 2:
        return numbers
    return large if large and any(date and date.day for date in dates) else {}
