"""Telling rows of headings from rows of prices."""

import re
from itertools import pairwise

import numpy as np

from engine.reading.grid import Grid, Indices
from engine.reading.layout.date_headings import spelled_out
from engine.reading.notation.date_text import Written, parse_date
from engine.reading.notation.kinds import DATED, Sample, kind_of
from engine.reading.notation.words import exact_role

_HEADER_ROWS = 200  # how far down the first price is looked for
_METADATA_ROWS = 20
_DETAIL = re.compile(r"\D+")


def column_numbers(grid: Grid, rows: Indices, columns: Indices) -> Indices:
    """Yearbooks number their columns, as (1), (2), (3), under the headings on every page."""

    def counts(row: int) -> bool:
        cells = grid.texts(row, columns[:12])
        cells = cells[1:] if cells[1:2] == ["(1)"] else cells
        bare = [cell.strip("()[].") for cell in cells]
        return len(cells) > 3 - (bare != cells) and bare == [str(n + 1) for n in range(len(cells))]

    for above, row, below in zip(rows[:30], rows[1:], rows[2:], strict=False):
        if counts(row) and grid.filled[above].sum() > 1 and grid.texts(below, columns[:2]) != ["2", "3"]:
            same = np.array(grid.texts(rows[:50_000], columns[1])) == grid.cell(row, columns[1])
            return np.array([other for other in rows[:50_000][same] if counts(other)], np.int64)
    return rows[:0]


def rows_of_details(grid: Grid, rows: Indices, columns: Indices) -> int:
    """Above a column of dates, `Series start` and `No. obs` describe the series and are not yet prices."""
    stubs = grid.texts(rows[: 2 * _METADATA_ROWS], columns[0])
    details = next(
        (n for n, stub in enumerate(stubs) if not _DETAIL.fullmatch(stub) or kind_of(stub) != "text"), 0
    )
    dated = Sample(stubs[details:]).kinds
    return details if dated["date"] + dated["year"] > max(5, 0.8 * len(stubs[details:])) else 0


def body_start(grid: Grid, rows: Indices, columns: Indices, header_row: int | None) -> int | None:
    """The position in `rows` of the first row of prices."""
    if header_row == 0:
        return 0 if len(rows) else None
    first = 0 if header_row is None else int(np.searchsorted(rows, header_row))
    cells: list[list[str]] = []
    is_data: list[bool] = []
    named = header_row is not None and "price" in map(exact_role, grid.row(min(header_row, grid.height) - 1))
    for row in rows[first : first + _HEADER_ROWS]:
        cells.append(leading_cells(grid, row, columns))
        is_data.append(holds_prices(cells[-1], named))
        if is_data[-1] and not any(is_data[:-1]) and _is_dated_corner(grid, cells[-1], row, columns):
            is_data[-1] = False
        roles = set() if is_data[-1] else set(map(exact_role, cells[-1]))
        named |= "price" in roles and not roles.isdisjoint(("date", "year"))
        if sum(is_data) > _METADATA_ROWS or (is_data[-1] and sum(map(bool, cells[-1])) > 2):
            break
    starts = [i for i, data in enumerate(is_data) if data and (i == 0 or not is_data[i - 1])]
    # "Exported on, 2024-01-05" above the headings is not yet the table.
    for start, following in pairwise(starts):
        run = [
            row for row, data in zip(cells[start:following], is_data[start:following], strict=True) if data
        ]
        details = all(sum(map(bool, row)) == 2 and kind_of(row[0]) == "text" for row in run)
        if not (details and any(sum(map(bool, row)) > 1 for row in cells[start + len(run) : following])):
            return first + start
    return first + starts[-1] if starts else None


def _is_dated_corner(grid: Grid, cells: list[str], row: int, columns: Indices) -> bool:
    """`1801, Oxford, Ely` over rows that begin with months."""
    below = grid.cell(min(row + 1, grid.height - 1), columns[0])
    return (
        kind_of(cells[0]) == "year" and kind_of(below) == "month" and set(Sample(cells[1:]).kinds) == {"text"}
    )


def leading_cells(grid: Grid, row: int, columns: Indices) -> list[str]:
    """The corner cell, then the first of the others that hold anything."""
    others = columns[1:][grid.filled[row, columns[1:]]][:60]
    return grid.texts(row, np.r_[columns[0], others])


def holds_prices(cells: list[str], below_named_columns: bool = False) -> bool:
    filled = [cell for cell in cells if cell]
    if len(filled) < 2 or filled[0].startswith("# "):
        return False
    if exact_role(filled[0]) in ("date", "year", "month", "latitude", "longitude"):
        return False
    sample = Sample(filled)
    values = [text for text in sample.texts if kind_of(text) != "text"]
    if not values:
        return len(filled) - len(sample.texts) >= len(sample.texts)  # Paris, -, -
    if below_named_columns:
        return True
    if _run_across(values, next((cell for cell in cells[:4] if exact_role(cell) == "market"), cells[0])):
        return False
    if not sample.kinds["date"] + sample.kinds["number"] and {"date", "year"} & set(map(exact_role, filled)):
        return False  # markets that go by numbers
    return not (sample.kinds["text"] >= sample.kinds["month"] == len(values))  # a town called March


def _run_across(values: list[str], corner: str) -> bool:
    """Whether a row's dates and numbers are themselves headings."""
    sample = Sample(values)
    if kind_of(corner) in ("text", "missing") and spelled_out(values, set()) != values:
        return True
    labelled = exact_role(corner) in ("market", "region")
    if all(kind in DATED for kind in sample.kinds) and sample.kinds["year"] < len(values):
        return max(sample.kinds["date"], sample.kinds["month"]) > (not labelled)
    if kind_of(corner) not in ("text", "missing") or not set(sample.kinds) <= {"year", "integer"}:
        return False
    steps = np.diff([(parse_date(value) or Written()).year for value in values])
    if sample.mostly("year") and (labelled or not corner) and ((steps >= 0).all() or (steps <= 0).all()):
        return True
    return len(steps) > 1 and bool((steps == 1).any() and np.isin(steps, (0, 1)).mean() >= 0.7)
