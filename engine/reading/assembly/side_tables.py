"""Simple tables with one row of headings: markets, regions, neighbours and covariates."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from engine.errors import InputError
from engine.reading.cells.sources import read_grids
from engine.reading.grid import Grid, Indices, column_letters, tidy
from engine.reading.notation.kinds import Sample
from engine.reading.notation.price_text import parse_price
from engine.reading.notation.words import is_missing
from engine.reading.report import Report


@dataclass(frozen=True)
class SideTable:
    grid: Grid
    heading_row: int
    rows: Indices
    headings: dict[int, str]  # by column

    def texts(self, column: int) -> list[str]:
        return [tidy(text) for text in self.grid.texts(self.rows, column)]


def open_side_table(name: str, content: bytes, report: Report) -> SideTable:
    """The first sheet, from its first row that is about as full as the rows below it."""
    own = Report(report.settings.replace(separator=None))
    grid = read_grids(name, content, own)[0]
    report.cautions += own.cautions
    report.choices |= {key: choice for key, choice in own.choices.items() if choice.setting == "encoding"}
    counts = grid.filled.sum(axis=1)
    rows = np.flatnonzero(counts)
    full = counts[rows] >= max(min(2, counts.max()), np.median(counts[rows]) - 1)
    first, body = int(rows[np.argmax(full)]), rows[np.argmax(full) + 1 :]
    used = np.flatnonzero(grid.filled[first:].any(axis=0))
    if (
        grid.lengths is not None
        and (overlong := body[grid.filled[body, grid.lengths[first] :].any(axis=1)]).size
    ):
        raise InputError(f"Row {overlong[0] + 1} of “{grid.name}” has more cells than there are headings.")
    return SideTable(grid, first, body, {column: tidy(grid.cell(first, column)) for column in used.tolist()})


def read_table(name: str, content: bytes) -> pd.DataFrame:
    """A table with a row of headings, from any kind of file that the reader opens.

    Columns of numbers become numbers, with NaN for a gap; the others stay text. The index is the row's number
    in the file, for messages.
    """
    table = open_side_table(name, content, Report())
    if not len(table.rows):
        raise InputError(f"“{table.grid.name}” has headings but no rows.")
    names = [heading or column_letters(column) for column, heading in table.headings.items()]
    if twice := [heading for position, heading in enumerate(names) if heading in names[:position]]:
        raise InputError(f"“{table.grid.name}” has two columns headed “{twice[0]}”.")
    columns = {heading: _typed(table, column) for heading, column in zip(names, table.headings, strict=True)}
    return pd.DataFrame(columns).set_axis(pd.Index(table.rows + 1, name="row"))


def _typed(table: SideTable, column: int) -> pd.Series:
    texts, grid = pd.Series(table.texts(column), dtype=str), table.grid
    amounts = {text: parse_price(text) for text in texts.unique() if not is_missing(text)}
    numbers = {text: a for text, a in amounts.items() if a and not a.label and not a.shillings}
    if len(numbers) < len(amounts) or Sample(list(amounts)[:50]).mostly("date"):
        return texts
    shown = {amount.shows for amount in numbers.values()} - {None}
    doubtful = [text for text, a in numbers.items() if a.if_comma and ("," in text or grid.separator == ";")]
    if doubtful and len(shown) != 1:
        where = grid.quote(table.rows[texts.tolist().index(doubtful[0])], column)
        raise InputError(
            f"In {grid.name}, {where} could be a decimal or thousands. Write it without thousands marks."
        )
    comma = shown == {"comma"} and grid.typed is None
    values = texts.map({text: (comma and a.if_comma) or a.value for text, a in numbers.items()}).astype(float)
    return values.astype(np.int64) if ((values % 1 == 0) & (values.abs() < 2**53)).all() else values
