"""A table's layout: which cells are prices, and which rows and columns say what each price is.

Long, wide, transposed and months-across tables differ only in whether a date, a market or a unit is written
beside a price (a line running down) or above it (a line running across).
"""

import re
from dataclasses import dataclass, field
from pathlib import PurePosixPath

import numpy as np
import pyarrow as pa

from engine.errors import InputError
from engine.reading.grid import Indices, Mask, column_letters
from engine.reading.layout.column_roles import DATE_ROLES, FROM_CELLS, MEASURES, Column
from engine.reading.layout.tables import Table
from engine.reading.read_settings import Role
from engine.reading.report import Markup, Report, listed

_PLACE_IN_TITLE = re.compile(
    r"\b[Pp]rices? (?:of \w+ )?(?:in|at) ([A-ZÀ-Þ][^\W\d]+(?:[ -][A-ZÀ-Þ][^\W\d]+)*)(?:,? ?\(?\d|,|$)"
)


def place_in_title(title: str) -> str:
    found = _PLACE_IN_TITLE.search(title)
    return found[1] if found else ""


class NoPrices(InputError):
    """A sheet or table that holds something other than dated prices."""


@dataclass(frozen=True)
class Line:
    role: Role
    name: str
    down: bool  # one cell for each row of the body; otherwise one for each series
    index: int  # its column or row
    cells: pa.Array
    written_once: bool = False  # an empty cell always continues the one before


@dataclass(eq=False)
class Layout:
    table: Table
    columns: list[Column]
    main: int | None = None
    lines: list[Line] = field(default_factory=list)
    # A series is one column of prices, or several that make one price. -1 where it lacks a part.
    parts: dict[Role, Indices] = field(default_factory=dict)
    series: Indices = field(default_factory=lambda: np.zeros(0, np.int64))  # each one's first column
    summaries: set[str] = field(default_factory=set)  # markets under a heading such as "Indices"
    section_rows: Mask | None = None  # the rows of the body that only head the rows below them
    markets_given: bool = False  # the user said which row holds them

    def line(self, role: Role) -> Line | None:
        return next((line for line in self.lines if line.role == role), None)

    @property
    def only_market(self) -> str:
        """The name for a table that names no market: from its title, its sheet or its file."""
        found = next(filter(None, map(place_in_title, self.table.titles())), None)
        return found or PurePosixPath(self.table.grid.file.replace("\\", "/")).stem

    @property
    def description(self) -> str:
        market = self.line("market")
        across = {line.role for line in self.lines if not line.down and line.role in DATE_ROLES}
        if across and any(line.down and line.role in DATE_ROLES for line in self.lines):
            return "months down, years across" if across & {"date", "year"} else "years down, months across"
        if across:
            return "transposed: a row for each market, dates across"
        if market and not market.down:
            return "wide: a column for each market, dates down"
        return "long: a row for each market and date" if market else "one market, dates down"

    @property
    def markup(self) -> Markup:
        columns = {column.index: column.role for column in self.columns}
        rows = {line.index: line.role for line in self.lines if not line.down}
        unused = {
            column.name: column.index
            for column in self.columns
            if column.role == "ignore" and column.sample and not column.sample.mostly("number", "date")
        }
        return Markup(self.table.grid, self.table.head, self.table.body, columns, rows, self.series, unused)

    @property
    def markets_headed(self) -> bool:
        """Whether a heading says that a column holds the markets."""
        return any(column.role == "market" and column.rank < FROM_CELLS for column in self.columns)

    def describe(self, report: Report) -> None:
        sources = [
            f"{line.role.replace('_', ' ')} from "
            + (f"column {column_letters(line.index)}" if line.down and not line.written_once else line.name)
            for line in sorted(self.lines, key=lambda line: line.role not in DATE_ROLES)
            if line.role != "other" and line.index >= 0
        ]
        prices = [column_letters(column.index) for column in self.columns if column.role in MEASURES]
        columns = f"column {prices[0]}" if len(prices) == 1 else f"columns {prices[0]} to {prices[-1]}"
        table = self.table
        report.note(
            f"{table.grid.name} is {self.description}. Prices from {columns}, rows {table.body[0] + 1} to "
            f"{table.body[-1] + 1}; {', '.join(sources)}."
        )
        if unused := [c.name for c in self.columns if c.role in ("ignore", "other") and c.sample]:
            report.note(f"Columns of {table.grid.name} that were not used: {listed(unused, 12)}.")

    def no_prices(self) -> NoPrices:
        table = self.table
        example = table.grid.quote(table.body[0], table.columns[-1])
        found = listed([column.heading for column in self.columns if column.heading])
        headings = f" Its headings are {found}." if found else ""
        return NoPrices(f"No column of “{table.grid.name}” holds prices: see {example}.{headings}")
