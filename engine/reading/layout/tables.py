"""Finding the tables on a sheet: where the headings end, and where another table begins."""

import re
from collections import Counter
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise

import numpy as np

from engine.errors import InputError
from engine.reading.grid import Grid, Indices, Mask, cell_position, tidy
from engine.reading.layout.date_headings import spelled_out
from engine.reading.notation.date_text import Written, parse_date
from engine.reading.notation.kinds import DATED, NUMERIC, Sample, kind_of
from engine.reading.notation.words import exact_role, fold, is_unit
from engine.reading.read_settings import assignments
from engine.reading.report import Report

_HEADER_ROWS = 200  # how far down the first price is looked for
_METADATA_ROWS = 20
_MOST_TABLES = 2_000
_DETAIL = re.compile(r"\D+")
_CODED_NAME = re.compile(r"\d{1,7}[.)]? +([^\W\d]{2}\D*)")


@dataclass(frozen=True, eq=False)
class Table:
    grid: Grid
    columns: Indices
    head: Indices  # the rows above the first price that hold anything
    body: Indices

    @property
    def extent(self) -> str:
        corners = (self.body[0], self.columns[0]), (self.body[-1], self.columns[-1])
        return " to ".join(self.grid.address(*corner) for corner in corners)

    @cached_property
    def alone(self) -> Mask:
        """For each row of the sheet, whether it holds just one label: a cell, or `Market:` and a name."""
        filled = (
            self.grid.filled if len(self.columns) == self.grid.width else self.grid.filled[:, self.columns]
        )
        counts = filled.sum(axis=1, dtype=np.int32)
        alone, pairs = counts == 1, np.flatnonzero(counts == 2)
        numbered = (self.grid.holds_number[pairs][:, self.columns]).any(axis=1)
        heading = self.head[-1] if len(self.head) else 0
        for row in np.setdiff1d(pairs[~numbered][:_MOST_TABLES], self.head[-1:]):
            key, value = self.grid.texts(row, self.columns[filled[row]])
            keyed = key.endswith(":") or exact_role(key) in ("market", "commodity", "unit")
            alone[row] = keyed and not exact_role(value) and key != self.grid.cell(heading, self.columns[0])
        return alone

    def label_in(self, row: int) -> tuple[str, int]:
        """The few cells of a row as one text, and the column of the first."""
        columns = self.columns[self.grid.filled[row, self.columns]]
        *keys, last = dict.fromkeys(
            tidy(text[:300]).removeprefix("# ") for text in self.grid.texts(row, columns)
        )
        keys = [f"{key.rstrip(':')}:" if exact_role(key) or key.endswith(":") else f"{key}," for key in keys]
        return " ".join([*keys, last]), int(columns[0])

    @cached_property
    def _full_rows(self) -> Indices:
        return self.body[~self.alone[self.body]] if self.alone[self.body[0] :].any() else self.body

    def sample(self, column: int) -> Sample:
        """Section rows say nothing of the column in which they happen to stand."""
        found = Sample.of_column(self.grid, self._full_rows, column)
        names = [_CODED_NAME.fullmatch(text) for text in set(found.texts[:50])]
        if (
            all(names)
            and 1 < len({name[1] for name in names if name}) == len(names)
            and found.mostly("number")
        ):
            found.kinds = Counter({"text": len(found.texts)})  # 02 Albacete is no price of two albacetes
        return found or Sample.of_column(self.grid, self.body, column)

    def titles(self) -> list[str]:
        """The text of the rows above the table that hold no more than two cells."""
        rows = [[text for text in self.grid.texts(row, self.columns) if text] for row in self.head]
        return [tidy(row[0][:500]) for row in rows if 0 < len(row) <= 2 and not exact_role(row[0])]


def find_tables(grid: Grid, report: Report) -> list[Table]:
    """Side by side and one below another, in reading order."""
    used = np.any(grid.filled, axis=1)
    for number, role in assignments(report.settings.rows).items():
        if not number.isdecimal():
            raise InputError(f"rows: “{number}” is not a row number.")
        if role == "ignore" and 1 <= int(number) <= grid.height:
            used[int(number) - 1] = False
    columns = np.flatnonzero(grid.filled.any(axis=0))
    if report.settings.header_row != 0 and len(
        numbering := _column_numbers(grid, np.flatnonzero(used), columns)
    ):
        used[numbering] = False
        report.pass_over(grid, "they number the columns", numbering, columns)
    rows = np.flatnonzero(used)
    if report.settings.cells:
        start: int | None = int(np.searchsorted(rows, cell_position(report.settings.cells[0])[0]))
    else:
        start = _body_start(grid, rows, columns, report.settings.header_row)
        if start and report.settings.header_row is None:
            start += _rows_of_details(grid, rows[start:], columns)
    if start is None or start == len(rows):
        return []
    whole = Table(grid, columns, rows[:start], rows[start:])
    return [table for part in _one_below_another(whole) for table in _side_by_side(part)]


def _column_numbers(grid: Grid, rows: Indices, columns: Indices) -> Indices:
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


def _rows_of_details(grid: Grid, rows: Indices, columns: Indices) -> int:
    """Above a column of dates, `Series start` and `No. obs` describe the series and are not yet prices."""
    stubs = grid.texts(rows[: 2 * _METADATA_ROWS], columns[0])
    details = next(
        (n for n, stub in enumerate(stubs) if not _DETAIL.fullmatch(stub) or kind_of(stub) != "text"), 0
    )
    dated = Sample(stubs[details:]).kinds
    return details if dated["date"] + dated["year"] > max(5, 0.8 * len(stubs[details:])) else 0


def _body_start(grid: Grid, rows: Indices, columns: Indices, header_row: int | None) -> int | None:
    """The position in `rows` of the first row of prices."""
    if header_row == 0:
        return 0 if len(rows) else None
    first = 0 if header_row is None else int(np.searchsorted(rows, header_row))
    cells: list[list[str]] = []
    is_data: list[bool] = []
    named = header_row is not None and "price" in map(exact_role, grid.row(min(header_row, grid.height) - 1))
    for row in rows[first : first + _HEADER_ROWS]:
        cells.append(_leading_cells(grid, row, columns))
        is_data.append(_is_data(cells[-1], named))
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


def _leading_cells(grid: Grid, row: int, columns: Indices) -> list[str]:
    """The corner cell, then the first of the others that hold anything."""
    others = columns[1:][grid.filled[row, columns[1:]]][:60]
    return grid.texts(row, np.r_[columns[0], others])


def _is_data(cells: list[str], below_named_columns: bool = False) -> bool:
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


def _one_below_another(table: Table) -> list[Table]:
    """Cut where different headings stand between prices. The same headings again are only skipped."""
    grid, columns, body = table.grid, table.columns, table.body
    if not len(table.head):
        return [table]
    known = {tuple(map(fold, grid.texts(row, columns))) for row in table.head}
    has_digits = np.any(grid.holds_number, axis=1)
    suspects = ~has_digits[body]
    if has_digits[table.head[-1]]:  # dates across: later headings have digits too, and the same corner
        suspects |= np.array(grid.texts(body, columns[0])) == grid.cell(table.head[-1], columns[0])
    if len(columns) > 2 and kind_of(grid.cell(table.head[-1], columns[0])) == "year":  # a year in the corner
        suspects |= np.array(grid.texts(body, columns[1])) == grid.cell(table.head[-1], columns[1])
    priced = columns[grid.starts_with_digit[:, columns][body[:200]].any(axis=0)]
    tables, keep, start, head = [], np.ones(len(body), bool), 0, table.head
    for position in np.flatnonzero(suspects).tolist():
        row = body[position]
        if position <= start or table.alone[row] or grid.filled[row, priced].sum() < 2:
            continue
        again = len(columns) > 2 and grid.texts(row, columns[1:]) == grid.texts(head[-1], columns[1:])
        if not again and _is_data(_leading_cells(grid, row, columns)):
            continue
        if tuple(map(fold, grid.texts(row, columns))) in known:
            keep[position] = False
        elif (
            length := 1 if again else _body_start(grid, body[position : position + 12], columns, None)
        ) is not None:
            if not again and not _could_head(table, head, position, length):
                continue
            above = position  # and its titles
            while above > start + 1 and table.alone[body[above - 1]]:
                if above < position and kind_of(max(grid.row(body[above - 1]))) != "text":
                    break
                above -= 1
            tables.append(Table(grid, columns, head, body[start:above][keep[start:above]]))
            head, start = body[above : position + length], position + length
            known = {tuple(map(fold, grid.texts(row, columns))) for row in head}
            if len(tables) >= _MOST_TABLES:
                raise InputError(f"“{grid.name}” seems to hold over {_MOST_TABLES:,} separate tables.")
    tables.append(Table(grid, columns, head, body[start:][keep[start:]]))
    return [table for table in tables if len(table.body)]


def _could_head(table: Table, head: Indices, position: int, length: int) -> bool:
    """Whether some rows of text are new headings, and not remarks in place of prices."""
    grid, columns = table.grid, table.columns

    def has_dates(rows: Indices) -> bool:
        return any(Sample(_leading_cells(grid, row, columns)[1:]).mostly(*DATED) for row in rows)

    rows = table.body[position : position + length]
    cells = grid.texts(rows[0], columns) if length else []
    if not length or any(exact_role(cell) in ("date", "year", "price") for cell in cells):
        return True
    if has_dates(head[-3:]):  # dates run across, so new headings must give them too
        return (
            has_dates(rows)
            or not Sample(cells[1:])
            or Sample.of_column(grid, table.body[position + length :][:12], columns[0]).mostly("year", "date")
            or Sample.of_column(grid, table.body[position + length :][:12], columns[0]).kinds["month"] > 1
        )
    near = np.setdiff1d(table.body[max(position - 50, 0) : position + 50], rows)
    if any(
        cell and cell in grid.texts(near, column) for cell, column in zip(cells[:12], columns, strict=False)
    ):
        return False
    said = {cell for cell in cells[1:] if cell}
    return len(said) > 1 or any(map(is_unit, said))


def _side_by_side(table: Table) -> list[Table]:
    """Cut after an empty column or at a repeated heading, if dates and prices stand on both sides."""
    grid, columns = table.grid, table.columns
    headings = grid.texts(table.head[-1], columns) if len(table.head) else [""] * len(columns)
    rows = np.r_[table.head[-1:], table.body[:2000]]
    empty = ~np.any(grid.filled[rows], axis=0)
    cuts = [
        position
        for position in range(1, len(columns))
        if (empty[columns[position] - 1] and not empty[columns[position]])
        or (exact_role(headings[position]) and headings[position] == headings[0])
    ]

    def is_whole(first: int, after: int) -> bool:
        dated = False
        for position in range(first, after):
            sample = table.sample(columns[position])
            role = exact_role(headings[position])
            named = role in ("date", "year") or headings[position] in ("", headings[0])
            if not dated and (sample.mostly("date", "month") or (named and sample.mostly(*DATED))):
                dated = True
            elif dated and sample.mostly(*NUMERIC) and role not in ("year", "month", "week", "day"):
                return True
        return False

    starts = [0]
    for cut, after in pairwise([*cuts, len(columns)]):
        if is_whole(cut, after) and is_whole(starts[-1], cut):
            starts.append(cut)
    if len(starts) == 1:
        return [table]
    parts = [columns[first:after] for first, after in pairwise([*starts, len(columns)])]
    return [
        replace(table, columns=part, body=table.body[np.any(grid.filled[:, part], axis=1)[table.body]])
        for part in parts
    ]
