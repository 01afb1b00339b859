"""A table's mapping, as plain data: its price cells, and the labels that govern them.

A label's source is a column, a row, a run of section rows, a title, a corner, the sheet's name or the file's.
It governs the prices beside it, below it up to the next of its kind, or in its whole table.
"""

from dataclasses import dataclass

import numpy as np

from engine.reading.grid import Grid, Indices, column_letters
from engine.reading.read_settings import Role

Cell = tuple[int, int]  # row and column


@dataclass(frozen=True)
class Label:
    source: str  # as the setting `labels` names it: column B, row 3, section, title 2, corner, sheet, file
    role: Role
    part: str = ""  # where the source is split: good, name, name 2, unit, type or date
    example: str = ""
    cells: tuple[Cell, ...] = ()  # where a title, section or corner is written

    @property
    def key(self) -> str:
        return f"{self.source}.{self.part}" if self.part else self.source


@dataclass(frozen=True, eq=False)
class TableMapping:
    grid: Grid
    head: Indices
    body: Indices
    columns: dict[int, Role]
    rows: dict[int, Role]  # of the headings
    series: Indices  # the first column of each series of prices
    labels: tuple[Label, ...]
    unused_labels: dict[str, int]  # columns that were not read and may hold labels, by name

    def governing(self, row: int, column: int) -> dict[str, Cell | None]:
        """For each source in use, the cell that labels this price. None for a sheet's or a file's name."""
        used, filled = (
            {label.source: label for label in self.labels if label.role != "ignore"},
            self.grid.filled,
        )
        found: dict[str, Cell | None] = {
            source: max((cell for cell in label.cells if cell[0] < row), default=None)
            for source, label in used.items()
        }
        for beside in self.columns:
            if (source := column_source(beside)) in used:  # a label written once is carried down
                above = np.flatnonzero(filled[max(row - 5_000, self.body[0]) : row + 1, beside][::-1])
                found[source] = (row - int(above[0]), beside) if len(above) else (row, beside)
        for heading in self.rows:
            if (source := row_source(heading)) in used:  # and a merged heading is stored at its left
                left = np.flatnonzero(filled[heading, self.series[0] : column + 1][::-1])
                found[source] = (heading, column - int(left[0]) if len(left) else column)
        return found


def column_source(column: int) -> str:
    return f"column {column_letters(column)}"


def row_source(row: int) -> str:
    return f"row {row + 1}"
