"""Rows of headings that divide the year: months, their halves, quarters and feast days."""

import re
from itertools import pairwise

from engine.places import known_places
from engine.reading.layout.column_roles import Column
from engine.reading.layout.lines import HeadingRow
from engine.reading.layout.tables import Table
from engine.reading.notation import words
from engine.reading.notation.calendars import feast_month, is_saint
from engine.reading.notation.common_words import is_common
from engine.reading.notation.date_text import parse_date, parse_part
from engine.reading.notation.kinds import Sample
from engine.reading.read_settings import Role
from engine.reading.report import Choice, Report, listed

_HALF = re.compile(r"\d.*|ii?|(first|second)( half)?|early|late|begin\w*|start|mid\w*|end|anfang|mitte|ende")


def role_beside_dates(
    row: int, cells: list[str], found: list[HeadingRow], dated: set[Role], table: Table, report: Report
) -> Role | None:
    """Months in a second language, halves of months, and feasts among names that may be places."""
    names = [cell for cell in cells if cell]
    if months := next((heading for heading in found if heading.role == "month"), None):
        if len(set(names)) == 2 and all(_HALF.fullmatch(words.fold(name)) for name in names):
            return "half-month"
        if len(set(names)) == 2 and {name.lower() for name in names} == {"a", "b"}:
            return _ask_about_row(row, names, "half-month", "the halves of each month", table, report)
        pairs = set(zip(months.cells, cells, strict=True))
        translated = (
            len({(words.fold(a), words.fold(b)) for a, b in pairs})
            == len(set(map(words.fold, cells)))
            == len(set(months.cells))
            < len(cells)
        )
        return "ignore" if translated or Sample(names).mostly("month") else None
    if "month" in dated and "day" not in dated and names[:31] == [str(day) for day in range(1, 32)]:
        return _ask_about_row(row, names, "day", "the days of the month", table, report)
    if (
        "month" not in dated
        and "year" in dated
        and list(dict.fromkeys(names)) in (["I", "II", "III", "IV"], list("1234"))
    ):
        return _ask_about_row(row, names, "quarter", "the quarters of the year", table, report)
    if "month" in dated and dated.isdisjoint(("day", "date")) and names in (list("1234"), list("12345")):
        return _ask_about_row(
            row, names, "other", "weeks of the month: choose one, or average", table, report
        )
    feasts = [name for name in dict.fromkeys(names) if feast_month(name, saints=True)]
    if "month" in dated or len(feasts) < 2 or len(feasts) < len(set(names)) / 3:
        return None
    if _are_saints_towns(list(dict.fromkeys(names)), feasts):
        report.caution(
            f"{listed(feasts)} were read as markets. If they are feast days, add rows={row + 1}=month."
        )
        return None
    if len({feast_month(name, saints=True) for name in feasts}) < len(set(map(words.fold, feasts))):
        # Dated by their month, two feasts would pass for repeats and be averaged.
        return _ask_about_row(row, names, "other", "feast days: choose one for each year", table, report)
    if len(feasts) == len(set(names)) and any(map(feast_month, feasts)):
        return "month"
    return _ask_about_row(row, names, "month", "feast days: date the prices by them", table, report)


def _are_saints_towns(names: list[str], feasts: list[str]) -> bool:
    """Feasts follow the round of the year, and no plain town stands among them."""
    names = [name for name in names if not words.is_summary(name)]
    if not all(is_saint(name) and not feast_month(name) for name in feasts):
        return False
    months = [feast_month(name, saints=True) or 0 for name in feasts]
    unordered = sum((after - before) % 12 for before, after in pairwise(months)) >= 12
    town = any(not is_saint(name) and not is_common(name) for name in names)
    return (unordered or town) and len(known_places(names)) == len(names)


def _ask_about_row(
    row: int, names: list[str], role: Role, meaning: str, table: Table, report: Report
) -> Role:
    question = (
        f"In {table.grid.name}, are {listed(list(dict.fromkeys(names)))} times of the year, or markets?"
    )
    choice = Choice("rows", question, {role: meaning, "market": "markets"}, key=str(row + 1))
    return report.decide(choice)  # type: ignore[return-value]


def number_halves(heading: HeadingRow) -> None:
    """Whatever two words stand under each month, the earlier is its first half."""
    labels = list(dict.fromkeys(filter(None, heading.cells)))
    if len(labels) == 2 and not all(cell in ("1", "2", "I", "II") for cell in labels):
        if all(starts := [re.match(r"\d+", label) for label in labels]):
            labels = [
                label for _, label in sorted(zip([int(n[0]) for n in starts if n], labels, strict=True))
            ]
        heading.cells = [cell and str(labels.index(cell) + 1) for cell in heading.cells]


def mend_months(table: Table, heading: HeadingRow, priced: list[Column], report: Report) -> None:
    """A mistyped month is accepted if it begins like the one month that its neighbours leave room for."""
    dates = [parse_part(cell, "month") for cell in heading.cells]
    months = [date.month if date else 0 for date in dates]
    for position, cell in enumerate(heading.cells):
        start = parse_date(cell[:3])
        if dates[position] or not start or not start.month or start.month in months:
            continue
        before, after = ([0, *months, 0][position + shift] for shift in (0, 2))
        if (before and before % 12 + 1 == start.month) or (after and start.month % 12 + 1 == after):
            heading.cells[position], months[position] = cell[:3], start.month
            where = table.grid.quote(heading.row, priced[position].index)
            report.caution(
                f"In {table.grid.name}, {where} was read as month {start.month}, from its position."
            )
