"""Which columns date the prices. A heading only suggests it; the cells and the other columns decide."""

import re

import numpy as np
from numpy.typing import NDArray

from engine.errors import InputError
from engine.reading.grid import Indices
from engine.reading.layout.column_roles import DATE_ROLES, FROM_CELLS, Column
from engine.reading.layout.date_headings import YEAR_AND_MONTH
from engine.reading.layout.tables import Table
from engine.reading.notation import words
from engine.reading.notation.date_text import has_short_year, parse_date, parse_part, parse_serial
from engine.reading.notation.kinds import NUMERIC, Sample, kind_of, spread
from engine.reading.read_settings import MEASURES, Role
from engine.reading.report import Choice, Report, counted

_ROWS = 2_000
_BOOKKEEPING = re.compile(
    r"fetch|download|retriev|access|export|scrap|enter|entry|creat|updat|modif|upload|publi|insert|transcri"
    r"|extract|load|stamp|crawl|quer|revis|releas|vintage|realtime|ingest|sync|captur|pulled|abruf|\bstand\b"
    r"|descarg|consult|actualiz|mise a jour"
)
_OF_THE_PRICE = re.compile(r"arriv|pri[cx]|market|quot|observ|report|refer|survey|sale|trad")
_PERIOD_CODE = re.compile(r"[MmWw][0-9]{1,2}")
_PARTS_OF_A_YEAR: dict[Role, int] = {"quarter": 4, "month": 12, "half-month": 24, "week": 53}


def settle_date_columns(table: Table, columns: list[Column], main: int | None, report: Report) -> None:
    if decades := decades_column(columns):
        decades.role = "year"
        return
    _demote_false_dates(columns)
    _leave_out_bookkeeping(columns, Sample(column.heading for column in columns[-3:]).mostly("year", "date"))
    _find_unnamed_dates(table, columns, main)
    _find_dates_by_their_run(table, columns)
    _find_month_codes(columns)
    _find_numerals(table, columns, report)
    _find_parts_of_the_year(table, columns, report)
    _find_parts_under_years(table, columns, report)
    for role in ("date", "year"):
        _choose_among_rivals(table, columns, role, report)
    _compare_year_with_date(table, columns, report)
    _refuse_two_week_periods(table, columns)


def whole_numbers(table: Table, rows: Indices, column: Column) -> NDArray[np.float64]:
    texts = table.grid.texts(rows, column.index)
    return np.array([int(text) if text.isdecimal() and len(text) < 16 else np.nan for text in texts], float)


def _demote_false_dates(columns: list[Column]) -> None:
    """Dates are a fruit, too."""
    for column in columns:
        sample = column.sample
        if column.role != "date" or column.given or not sample.mostly(*NUMERIC):
            continue
        undated = not sample.mostly_are(lambda text: parse_date(text) or parse_serial(text))
        undated &= not sample.mostly_are(re.compile(r"\d{4,5}[.,]\d+").fullmatch)
        if (undated or words.fold(column.heading) == "dates") and any(
            other.sample.mostly("year", "date") and (other.role in DATE_ROLES or other.index < column.index)
            for other in columns
            if other is not column
        ):
            column.role, column.rank = "price", FROM_CELLS


def _find_unnamed_dates(table: Table, columns: list[Column], main: int | None) -> None:
    """Years under no heading or under "Market", and month numbers beside them."""
    free = [column for column in columns if column.sample and not column.given]
    if free and not free[0].heading and _counts_rows(table, free[0]):
        free.pop(0).leave_out("they count the rows")
    across = main is not None and Sample(column.heading for column in columns[1:]).mostly("year", "date")
    if across or any(column.role in ("date", "year") for column in columns):
        return
    for column in free:
        if column.role == "month" and column.sample.mostly_are(has_short_year):
            column.role = "date"
            return
    for position, column in enumerate(free):
        if column.role in ("price", "market") and column.sample.mostly("year"):
            if column.rank < words.LOOSE and column.role == "price":
                return
            column.role = "year"
            for after in free[position + 1 : position + 2]:
                months = all(parse_part(text, "month") for text in after.sample.texts)
                if not after.heading and months and len(set(column.sample.texts)) < len(column.sample.texts):
                    after.role = "month"
        if column.role in ("price", "year"):
            return


def _find_dates_by_their_run(table: Table, columns: list[Column]) -> None:
    """Under an unknown heading, 180101, 180102 or years without a break are dates wherever they stand."""
    priced = [column for column in columns if column.role == "price" and column.sample]
    if len(priced) < 2 or any(column.role in ("date", "year") for column in columns):
        return
    for column in [column for column in priced[:20] if column.rank > words.LOOSE]:
        if all(map(YEAR_AND_MONTH.fullmatch, column.sample.texts)) and len(set(column.sample.texts)) > 3:
            column.role = "date"
            return
        if column.sample.kinds["year"] == len(column.sample.texts) and kind_of(column.heading) == "text":
            years = np.unique(whole_numbers(table, table.body[:_ROWS], column))
            if len(years) > 4 and (np.diff(years) == 1).mean() > 0.9:
                column.role = "year"
                return


def _find_numerals(table: Table, columns: list[Column], report: Report) -> None:
    """I to IV beside a year are its quarters, or grades of the good."""
    roles = {column.role for column in columns}
    for column in columns[:6] if "year" in roles and roles.isdisjoint(DATE_ROLES[2:]) else ():
        numbers = {words.ROMAN.get(words.fold(text), 0) for text in column.sample.texts}
        if column.role == "other" and not column.given and min(numbers, default=0) and len(numbers) > 3:
            part = "quarter" if max(numbers) == 4 else "month"
            question = f"In {table.grid.name}, {column.called} has Roman numerals. What are they?"
            answers = {part: f"{part}s of the year", "other": "something else, such as grades"}
            guess = part if part == "month" and max(numbers) > 9 else None
            column.role = report.decide(Choice("columns", question, answers, key=column.key), guess)  # type: ignore[assignment]


def _counts_rows(table: Table, column: Column) -> bool:
    """The unnamed 0, 1, 2 or 1, 2, 3 that pandas and R write first."""
    texts = table.grid.texts(table.body[:20], column.index)
    return any(texts == [str(n) for n in np.arange(len(texts)) + first] for first in (0, 1))


def _labels(table: Table, columns: list[Column], rows: Indices) -> list[list[str]]:
    labelled = [c for c in columns if c.role not in (*DATE_ROLES, *MEASURES, "ignore")]
    return [table.grid.texts(rows, column.index) for column in labelled[:12]]


def _find_parts_of_the_year(table: Table, columns: list[Column], report: Report) -> None:
    """Small numbers that count up within each year are its months, half-months or weeks."""
    year = next((c for c in columns if c.role in ("year", "date") and c.sample.mostly("year")), None)
    if year is None or any(column.role in DATE_ROLES[2:] for column in columns):
        return
    rows = table.body[:_ROWS]
    for column in columns[:8]:
        if column is year or column.given or not column.sample.mostly("integer"):
            continue
        if column.role != "date" and (column.role not in ("price", "ignore") or column.rank == words.LOOSE):
            continue
        if column.role == "price" and column.rank < words.LOOSE:
            continue
        numbers = whole_numbers(table, rows, column)
        steps = np.diff(numbers := numbers[~np.isnan(numbers)])
        if len(numbers) < 4 or not 1 <= numbers.min() < numbers.max() <= 53:
            continue
        if column.role != "date":
            keys = set(zip(table.grid.texts(rows, year.index), *_labels(table, columns, rows), strict=True))
            alone = not any(other.role in MEASURES for other in columns if other is not column)
            alone |= column.role == "ignore" and not (steps < 0).any()  # it numbers the rows
            if alone or len(keys) > 0.6 * len(rows) or (steps == 1).sum() < 0.6 * np.count_nonzero(steps):
                continue
        _ask_about_part(table, column, int(numbers.max()), report)
        year.role = "year"
        return


def _find_parts_under_years(table: Table, columns: list[Column], report: Report) -> None:
    """The same where the years run across, and the first column counts down the page."""
    first = columns[0]
    if (
        first.given
        or first.role not in ("price", "ignore", "date")
        or len(table.body) not in (4, 12, 24, 52, 53)
    ):
        return
    counts = (whole_numbers(table, table.body, first) == np.arange(len(table.body)) + 1).all()
    across = Sample(column.heading for column in columns[1:]).mostly("year")
    if counts and across and not _labels(table, [c for c in columns if c.sample], table.body[:1]):
        _ask_about_part(table, first, len(table.body), report)


def _ask_about_part(table: Table, column: Column, highest: int, report: Report) -> None:
    answers: dict[str, str] = {r: f"{r}s" for r, most in _PARTS_OF_A_YEAR.items() if highest <= most}
    answers |= {"market": "markets, which go by numbers", "price": "prices", "ignore": "something else"}
    question = (
        f"In {table.grid.name}, {column.called} counts up to {highest} within each year. What are these?"
    )
    unnamed = column.role == "date" or not column.heading
    guess = {12: "month", 52: "week", 53: "week"}.get(highest) if unnamed else None
    column.role = report.decide(Choice("columns", question, answers, key=column.key), guess)  # type: ignore[assignment]


def _refuse_two_week_periods(table: Table, columns: list[Column]) -> None:
    for column in columns:
        if column.role == "half-month":
            beyond = np.isin(whole_numbers(table, table.body[:_ROWS], column), (25, 26, 27))
            if beyond.sum() > 1:
                raise InputError(
                    f"In “{table.grid.name}”, {column.called} counts past 24, so these are periods of "
                    "two weeks and not half-months. Give each its date, or its week's number."
                )


def decades_column(columns: list[Column]) -> Column | None:
    """1700, 1710 down and 0 to 9 across would pass for ten markets."""
    headings = [column.heading for column in columns[:16]]
    for position, column in enumerate(columns[:5]):
        for first in (0, 1):
            if headings[position + 1 : position + 11] == [str(first + n) for n in range(10)]:
                return (
                    column if column.sample.mostly_are(re.compile(rf"\d{{3}}{first}(?!\d)").match) else None
                )
    return None


def _find_month_codes(columns: list[Column]) -> None:
    """M01 to M12 beside a year. Unpadded, and under no telling heading, they may as well be markets."""
    for column in columns[:20] if any(column.role == "year" for column in columns) else ():
        if column.given or column.role != "other" or not column.sample.mostly_are(_PERIOD_CODE.fullmatch):
            continue
        padded = any(text[1] == "0" for text in column.sample.texts)
        if padded or words.exact_role(column.heading) in DATE_ROLES:
            column.role = "month" if column.sample.texts[0][0] in "Mm" else "week"


def _leave_out_bookkeeping(columns: list[Column], across: bool) -> None:
    """The day on which a row was fetched or typed dates no price, if anything else does."""
    dated = [column for column in columns if column.role in ("date", "year") and column.sample]
    kept = [
        column for column in dated if _BOOKKEEPING.search(words.fold(column.heading)) and not column.given
    ]
    if across or len(kept) < len(dated):
        for column in kept:
            if across or not any(other.role == column.role and other not in kept for other in dated):
                column.leave_out("they date the record, not the price")


def _approximate_days(table: Table, rows: Indices, column: Column) -> NDArray[np.float64]:
    texts = table.grid.texts(rows, column.index)
    dates = {text: parse_date(text) for text in set(texts)}
    days = {t: 372 * d.year + 31 * d.month + d.day if d and d.year else np.nan for t, d in dates.items()}
    return np.array([days[text] for text in texts], float)


def _choose_among_rivals(table: Table, columns: list[Column], role: Role, report: Report) -> None:
    """Each rival is tried: the right one gives a market one price for a date."""
    rivals = sorted((c for c in columns if c.role == role and c.sample), key=lambda c: (c.rank, c.index))
    if len(rivals) < 2 or rivals[0].given:
        return
    rows = table.body[:_ROWS]
    labels = _labels(table, columns, rows)
    labels += [table.grid.texts(rows, c.index) for c in columns if c.role in DATE_ROLES and c.role != role]
    told = {c.index: len(set(zip(table.grid.texts(rows, c.index), *labels, strict=True))) for c in rivals}
    passing = [column for column in rivals if told[column.index] >= 0.95 * max(told.values())]
    passing = [c for c in passing if not _BOOKKEEPING.search(words.fold(c.heading))] or passing
    first = _approximate_days(table, rows, passing[0])
    near = 372 if role == "year" else 31  # a harvest year and its calendar year; a week's first and last day
    if any(_OF_THE_PRICE.search(words.fold(column.heading)) for column in passing[1:]):
        near = 0 if role == "date" and not _OF_THE_PRICE.search(words.fold(passing[0].heading)) else near
    differ = [
        c for c in passing[1:] if (np.abs(_approximate_days(table, rows, c) - first) > near).mean() > 0.1
    ]
    plainly_named = near and passing[0].rank < words.LOOSE and all(c.rank >= words.LOOSE for c in differ)
    sure = (plainly_named or not differ) and not _BOOKKEEPING.search(words.fold(passing[0].heading))
    answers = {
        column.key: f"{column.name}: {column.sample.texts[0]} to {column.sample.texts[-1]}, "
        f"{counted(len(rows) - told[column.index], 'row')} with a date that came before"
        for column in rivals
    }
    choice = Choice("date_column", f"Which column of “{table.grid.name}” dates the prices?", answers)
    answer = report.decide(choice, passing[0].key if sure else None)
    chosen = next((column for column in rivals if column.is_called(answer, columns)), None)
    if chosen is None:
        raise report.reject(choice, f"There is no column of dates “{answer}”.")
    for column in rivals:
        if column is not chosen:
            column.leave_out(f"the dates were taken from {chosen.called}")


def _compare_year_with_date(table: Table, columns: list[Column], report: Report) -> None:
    """A spreadsheet holds no date before 1900, so people type the year apart and let it fill in another."""
    date = next((c for c in columns if c.role == "date" and c.sample.mostly("date")), None)
    if date is None:
        return
    unnamed = [c for c in columns if c.role == "price" and not c.heading and c.index < date.index]
    year = next((c for c in columns if c.role == "year" and c.sample), None)
    year = year or next((c for c in unnamed if c.sample.mostly("year") and not c.given), None)
    if year is None:
        return
    rows = spread(table.body[table.grid.filled[table.body, year.index]], 200)
    texts = list(zip(table.grid.texts(rows, year.index), table.grid.texts(rows, date.index), strict=True))
    parsed = [(parse_date(one), parse_date(other)) for one, other in texts]
    pairs = [(a.year, b.year) for a, b in parsed if a and b and a.year > 99 and b.year and not b.short_year]
    if not pairs:
        return
    own, in_date = np.array(pairs).T
    disagree = np.abs(own - in_date) > 1
    filler = len(set(in_date)) <= 2 and len(set(own)) > len(set(in_date)) and disagree.any()
    if not year.given and not filler:
        if disagree.mean() < 0.1 or (len(set(own)) == 1 and len(set(in_date)) > 2):
            if year.role == "price":
                year.leave_out("they repeat the year")
            return
        example = int(np.argmax(disagree))
        question = (
            f"In {table.grid.name}, {year.called} says {own[example]} where {date.called} says "
            f"{in_date[example]}. Which has the right year?"
        )
        answers = {
            "year": f"{year.name}: {own.min()} to {own.max()}",
            "ignore": f"{date.name}: {in_date.min()} to {in_date.max()}",
        }
        report.decide(Choice("columns", question, answers, key=year.key))
    if disagree.any() and not date.given:
        year.role, date.role = "year", "month"
        report.note(
            f"The year was taken from {year.called}, not the {in_date[0]} in the date cells beside it."
        )
