"""Headings that are dates in disguise: X1800, 180101, J F M, 1801 02 03, or a year inside a longer label."""

import re
from itertools import pairwise

from engine.panel.calendar import MONTH_NAMES
from engine.reading.notation import words
from engine.reading.notation.date_text import SHORT_YEAR, parse_date, parse_serial
from engine.reading.notation.label_text import parse_label
from engine.reading.read_settings import Role

YEAR_AND_MONTH = re.compile(r"(1\d|20)\d\d(0[1-9]|1[012])")
_PREFIXED_DATE = re.compile(r"([A-Za-z]+)_?([12][0-9]{3}(?:[._mq][0-9]{1,2}){0,2})")
_NUMBERED_MONTH = re.compile(r"^(?:m|month|monat|mois|mes|mese|maand|manad) ?0?(?=\d)")
_DAYS_APART = {1, 7, 28, 29, 30, 31, 90, 91, 92, 365, 366}


def spelled_out(cells: list[str], dated: set[Role]) -> list[str]:
    return (
        _as_dates(cells)
        if dated.isdisjoint(("date", "year"))
        else cells
        if "month" in dated
        else _as_months(cells)
    )


def _as_dates(cells: list[str]) -> list[str]:
    months = [YEAR_AND_MONTH.fullmatch(re.sub(r"\.1$", "10", cell).replace(".", "")) for cell in cells]
    if (
        len(cells) > 2
        and all(months)
        and len(set(cells)) == len(cells)
        and (cells == sorted(cells) or cells == sorted(cells)[::-1] or "." not in cells[0])
    ):
        return [f"{month[0][:4]}-{month[0][4:]}" for month in months if month]
    if len(cells) > 3 and all(len(cell) == 5 and parse_serial(cell) for cell in cells):
        if {int(after) - int(before) for before, after in pairwise(cells)} <= _DAYS_APART:
            return ["{:04}-{:02}-{:02}".format(*parse_serial(cell) or ()) for cell in cells]
    elif len(cells) > 2 and re.fullmatch(r"\d{4}", cells[0]):  # 1801, 02, 03
        years = [str(int(cells[0]) + step) for step in range(len(cells))]
        ends = (year.endswith(cell.lstrip("'’-") or "?") for year, cell in zip(years, cells, strict=True))
        return years if all(ends) else cells
    found = [date for cell in cells if (date := _PREFIXED_DATE.fullmatch(cell))]
    prefixed = len(found) == len(cells) and len({date[1] for date in found}) == 1
    return [date[2] for date in found] if prefixed and not any(map(parse_date, cells)) else cells


def _as_months(cells: list[str]) -> list[str]:
    """From a whole year of J, F, M or m1, m2, m3."""
    first = [_NUMBERED_MONTH.sub("m", words.fold(cell)) for cell in cells[:12]]
    initials = [name[0].lower() for name in MONTH_NAMES]
    for start in range(12):
        months = [(start + step) % 12 for step in range(12)]
        if first in ([initials[month] for month in months], [f"m{month + 1}" for month in months]):
            return [MONTH_NAMES[month] for month in months] + cells[12:]
    return cells


def are_short_years(cells: list[str]) -> bool:
    """'98, '99, '00, but not the months or weeks 1, 2, 3."""
    found = [int(short[1]) for cell in cells if (short := SHORT_YEAR.fullmatch(cell)) and len(cell) > 1]
    in_turn = len(found) == len(cells) > 3 and all((b - a) % 100 == 1 for a, b in pairwise(found))
    return in_turn and (not cells[0].isdecimal() or max(found) > 53)


def without_dates(cells: list[str]) -> tuple[list[str], list[str]] | None:
    """The dates and the rest of labels such as `Oxford 1801`, if each has both and the dates differ."""
    stated = dict.fromkeys(filter(None, cells))
    parts = {
        text: p for text in stated if re.search(r"\d{4}", text) and (p := parse_label(text)).date and p.whole
    }
    if len(parts) < 0.8 * len(stated) or len({p.date for p in parts.values()}) < 2:
        return None
    dates = [parts[cell].date if cell in parts else cell for cell in cells]
    return dates, [parts[cell].whole if cell in parts else "" for cell in cells]
