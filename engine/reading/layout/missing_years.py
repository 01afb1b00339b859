"""Years that the cells leave out: not stated at all, or cut down to their last digits."""

import re

import pyarrow as pa

from engine.reading.layout.lines import Mention, NoPrices
from engine.reading.layout.sources import DEFAULT_SHEET
from engine.reading.layout.tables import Table
from engine.reading.notation.date_text import SHORT_YEAR
from engine.reading.report import Report

_SEVERAL_YEARS = re.compile(r"\d{4} ?[-–/] ?\d{1,4}|\d{3}0'?s")
_LONGEST_STEP = 10


def may_be_dated(table: Table, sections: list[Mention], has_months: bool) -> bool:
    """Whether a year is written anywhere around the table. If none is, there is nothing to ask about it."""
    grid = table.grid
    above = [*range(min(5, table.body[0])), *table.head[-40:]]
    texts = [grid.sheet, *(m.text for m in sections[:50]), *(text for row in above for text in grid.row(row))]
    texts += [grid.file] if has_months or not grid.sheet or DEFAULT_SHEET.fullmatch(grid.sheet) else []
    return bool(re.search(r"(?<!\d)(1\d|20)\d\d", " ".join(texts)))


def no_dates(table: Table) -> NoPrices:
    grid = table.grid
    example = grid.quote(table.body[0], table.columns[0])
    if _SEVERAL_YEARS.fullmatch(grid.cell(table.body[0], table.columns[0])):
        return NoPrices(
            f"The prices of “{grid.name}” each cover several years, as in {example}. One Price needs a price "
            "for each year, or for shorter periods."
        )
    return NoPrices(
        f"No dates were found in “{grid.name}”, which begins with {example}. Say which column holds them, as "
        "in columns=A=year. Dates are written like 1861, 1861-07 or 1861-07-15."
    )


def with_full_years(cells: pa.Array, report: Report) -> pa.Array:
    """1701, 02, '03. Digits that do not follow closely on the year above are left as they are."""
    first = cells[:2000].to_pylist()
    in_full = any(len(text) == 4 and text.isdecimal() for text in first)
    if not in_full or sum(bool(SHORT_YEAR.fullmatch(text)) for text in first) < 2:  # one may be a slip
        return cells
    texts, year = cells.to_pylist(), 0
    for position, text in enumerate(texts):
        if len(text) == 4 and text.isdecimal():
            year = int(text)
        elif year and (short := SHORT_YEAR.fullmatch(text)):
            step = (int(short[1]) - year) % 100
            if len(short[1]) == 1 and step > _LONGEST_STEP:
                step = (int(short[1]) - year) % 10
            if step <= _LONGEST_STEP:
                year += step
                texts[position] = str(year)
                report.note("Years that are cut to their last digits continue the full year above them.")
    return pa.array(texts, pa.string())
