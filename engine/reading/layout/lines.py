"""A table's layout: which cells are prices, and which rows and columns say what each price is.

Long, wide, transposed and months-across tables differ only in whether a date, a market or a unit is written
beside a price (a line running down) or above it (a line running across).
"""

from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
import pyarrow as pa

from engine.errors import InputError
from engine.reading.grid import Indices, column_letters
from engine.reading.layout.column_roles import DATE_ROLES, FROM_CELLS, Column
from engine.reading.layout.tables import Table
from engine.reading.mapping import Cell, Label, TableMapping, column_source, row_source
from engine.reading.notation import words
from engine.reading.read_settings import MEASURES, Role
from engine.reading.report import Report, listed


class NoPrices(InputError):
    """A sheet or table that holds something other than dated prices."""


@dataclass
class HeadingRow:
    row: int
    cells: list[str]  # one for each column of prices
    role: Role | None = None  # None: names, of markets or of something else
    part: str = ""

    def spread_right(self) -> None:
        """A merged cell is stored in its first column only."""
        for position in range(1, len(self.cells)):
            if not self.cells[position] or words.ditto_remark(self.cells[position]) == "":
                self.cells[position] = self.cells[position - 1]


class Mention(NamedTuple):
    """A label outside the rows and columns of prices."""

    text: str
    position: int = 0  # in the body: the first row that it governs
    cell: Cell | None = None

    @property
    def row(self) -> int:
        return self.cell[0] if self.cell else -1

    @property
    def column(self) -> int:
        return self.cell[1] if self.cell else -1


@dataclass(frozen=True, eq=False)
class Line:
    """A label source, or a part of one, with its text for each row or each series."""

    role: Role
    name: str
    down: bool  # one cell for each row of the body; otherwise one for each series
    index: int  # its column or row
    cells: pa.Array
    written_once: bool = False  # an empty cell always continues the one before
    around: str = ""  # the source, if it is no row or column of the table
    part: str = ""
    written: tuple[Cell, ...] = ()
    given: bool = False  # by the user

    @property
    def source(self) -> str:
        return self.around or (column_source if self.down else row_source)(self.index)

    @property
    def label(self) -> Label:
        example = next(filter(None, self.cells[:50].to_pylist()), "")
        return Label(self.source, self.role, self.part, example[:100], self.written)


@dataclass(eq=False)
class Layout:
    table: Table
    columns: list[Column]
    main: int | None = None
    lines: list[Line] = field(default_factory=list)
    # A series is one column of prices, or several that make one price. -1 where it lacks a part.
    parts: dict[Role, Indices] = field(default_factory=dict)
    series: Indices = field(default_factory=lambda: np.zeros(0, np.int64))  # each one's first column
    coins: dict[Role, tuple[str, float]] = field(default_factory=dict)  # name and worth, if not £ s d
    summaries: set[str] = field(default_factory=set)  # markets under a heading such as "Indices"
    heading_rows: set[int] = field(default_factory=set)  # the other rows above the prices are titles
    sections: list[Mention] = field(default_factory=list)
    unused: list[Label] = field(default_factory=list)
    markets_given: bool = False  # the user said which labels they are
    markets_placed: bool = False  # named around the table, by what is known to name a place
    places_around: bool = False  # the tables differ in a place, though they seem to name markets themselves

    def line(self, role: Role) -> Line | None:
        return next((line for line in self.lines if line.role == role), None)

    def heading(self, column: int) -> str:
        return next(one.heading for one in self.columns if one.index == column)

    @property
    def has_years(self) -> bool:
        return bool(self.line("date") or self.line("year"))

    @property
    def year_digits(self) -> Line | None:
        """0 to 9 across, beside decades down."""
        years = [line for line in self.lines if line.role == "year"]
        return next(
            (
                line
                for line in years
                if not line.down and line.cells[0].as_py() in ("0", "1") and len(years) > 1
            ),
            None,
        )

    @property
    def dates_repeat(self) -> bool:
        rows = self.table.body[:5000]
        rows = rows[~self.table.alone[rows]]
        parts = [self.table.grid.texts(rows, c.index) for c in self.columns if c.role in DATE_ROLES]
        dates = [date for date in zip(*parts, strict=True) if all(date)]
        return len(set(dates)) < 0.8 * len(dates) or not parts

    @property
    def description(self) -> str:
        market = next((line for line in self.lines if line.role == "market" and len(line.written) != 1), None)
        market = None if market and market.around and not market.written else market
        across = {line.role for line in self.lines if not line.down and line.role in DATE_ROLES}
        if across and any(line.down and line.role in DATE_ROLES for line in self.lines):
            return "months down, years across" if across & {"date", "year"} else "years down, months across"
        if across:
            return "transposed: a row for each market, dates across"
        if market and not market.down:
            return "wide: a column for each market, dates down"
        return "long: a row for each market and date" if market else "one market, dates down"

    @property
    def mapping(self) -> TableMapping:
        columns = {column.index: column.role for column in self.columns}
        rows = {line.index: line.role for line in self.lines if not line.down}
        rows |= {line.index: line.role for line in self.lines if not line.down and line.role == "market"}
        unused = {
            column.name: column.index
            for column in self.columns
            if column.role == "ignore" and column.sample and not column.sample.mostly("number", "date")
        }
        labels, table = (*(line.label for line in self.lines), *self.unused), self.table
        return TableMapping(table.grid, table.head, table.body, columns, rows, self.series, labels, unused)

    @property
    def markets_headed(self) -> bool:
        """Whether a heading says that a column holds the markets."""
        return any(column.role == "market" and column.rank < FROM_CELLS for column in self.columns)

    def describe(self, report: Report) -> None:
        sources = [
            f"{line.role.replace('_', ' ')} from {'the ' * bool(line.around)}{line.source}"
            for line in sorted(self.lines, key=lambda line: line.role not in DATE_ROLES)
            if line.role != "other" and (line.index >= 0 or line.around)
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
