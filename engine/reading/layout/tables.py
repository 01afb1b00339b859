"""Finding the tables on a sheet: where the headings end, and where another table begins."""

import re
from collections import Counter
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise

import numpy as np

from engine.errors import InputError
from engine.reading.grid import Grid, Indices, Mask, cell_position, tidy
from engine.reading.layout.first_prices import (
    body_start,
    column_numbers,
    holds_prices,
    leading_cells,
    rows_of_details,
)
from engine.reading.notation.kinds import DATED, NUMERIC, Sample, kind_of
from engine.reading.notation.words import exact_role, fold, is_unit
from engine.reading.read_settings import assignments
from engine.reading.report import Report

_MOST_TABLES = 2_000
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
        numbering := column_numbers(grid, np.flatnonzero(used), columns)
    ):
        used[numbering] = False
        report.pass_over(grid, "they number the columns", numbering, columns)
    rows = np.flatnonzero(used)
    if report.settings.cells:
        start: int | None = int(np.searchsorted(rows, cell_position(report.settings.cells[0])[0]))
    else:
        start = body_start(grid, rows, columns, report.settings.header_row)
        if start and report.settings.header_row is None:
            start += rows_of_details(grid, rows[start:], columns)
    if start is None or start == len(rows):
        return []
    whole = Table(grid, columns, rows[:start], rows[start:])
    return [table for part in _one_below_another(whole) for table in _side_by_side(part)]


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
        if not again and holds_prices(leading_cells(grid, row, columns)):
            continue
        if tuple(map(fold, grid.texts(row, columns))) in known:
            keep[position] = False
        elif (
            length := 1 if again else body_start(grid, body[position : position + 12], columns, None)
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
        return any(Sample(leading_cells(grid, row, columns)[1:]).mostly(*DATED) for row in rows)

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
