"""Years that the cells leave out: stated once for a whole table, or cut down to their last digits."""

import re
from pathlib import PurePosixPath

import pyarrow as pa

from engine.reading.layout.lines import Line, NoPrices
from engine.reading.layout.tables import Table
from engine.reading.notation.date_text import SHORT_YEAR
from engine.reading.report import Report

_YEAR = re.compile(r"(?<!\d)(?:1\d|20)\d\d(?:[-/]\d{1,4})?(?!\d)")
_SEVERAL_YEARS = re.compile(r"\d{4} ?[-–/] ?\d{1,4}|\d{3}0'?s")
_LONGEST_STEP = 10


def year_from_outside(table: Table, has_months: bool, report: Report) -> Line:
    """The year of a table of months or days, from its sheet or title. Refuses if there is none."""
    grid = table.grid
    places = {"sheet's name": grid.sheet, "title": " ".join(table.titles())}
    if not any(map(_YEAR.search, places.values())):
        places = {"file's name": PurePosixPath(grid.file).stem}
    years = {year: place for place, text in places.items() for year in _YEAR.findall(text)}
    if has_months and len(years) == 1 and (year := next(iter(years))).isdecimal():
        report.caution(f"No cell gives the year, so it was taken from the {years[year]}.")
        return Line("year", years[year], True, -1, pa.repeat(year, len(table.body)))
    example = grid.quote(table.body[0], table.columns[0])
    if _SEVERAL_YEARS.fullmatch(grid.cell(table.body[0], table.columns[0])):
        raise NoPrices(
            f"The prices of “{grid.name}” each cover several years, as in {example}. One Price needs a price "
            "for each year, or for shorter periods."
        )
    raise NoPrices(
        f"No dates were found in “{grid.name}”, which begins with {example}. Give a column the heading "
        "date or year, and write dates like 1861, 1861-07 or 1861-07-15."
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
