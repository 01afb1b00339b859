"""Tables as CSV, Excel and LaTeX, in which users' text stays text."""

import io
import math
import re
from collections.abc import Callable, Iterator, Sequence
from itertools import chain
from pathlib import Path
from typing import IO, Any

import numpy as np
import pandas as pd

from engine.errors import InputError
from engine.latex_text import latex_text

EXCEL_MAX_ROWS, EXCEL_MAX_COLUMNS = 1_048_575, 16_384
BLOCK_CELLS = 100_000
Tell = Callable[[float, str], None] | None  # hears what share is written
_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")
_NUMBER = re.compile(r"[+-]?[0-9.]+(e[+-]?[0-9]+)?")


def inert(cell: object) -> object:
    """Put an apostrophe before text that a spreadsheet would run as a formula."""
    dangerous = isinstance(cell, str) and cell.startswith(_FORMULA_STARTS) and not _NUMBER.fullmatch(cell)
    return f"'{cell}" if dangerous else cell


def _csv_rows(table: pd.DataFrame, *, names: bool) -> str:
    safe = table.rename(columns=inert)
    for position, dtype in enumerate(safe.dtypes):
        if dtype.kind == "O":
            column = safe.iloc[:, position].astype(object)
            if changed := {cell: inert(cell) for cell in column.dropna().unique() if inert(cell) != cell}:
                safe.isetitem(position, column.replace(changed))
    return safe.to_csv(index=False, header=names, lineterminator="\n")


def to_csv(table: pd.DataFrame, header: Sequence[str] = ()) -> str:
    """Full precision. `header` lines come first, each after a `#`."""
    # A spreadsheet splits comment lines into cells too, so none of those may start a formula either.
    lines = (re.sub(r'([,;][ "]*)([=+@-])', r"\1'\2", " ".join(line.split())) for line in header)
    return "".join(f"# {line}\n" for line in lines) + _csv_rows(table, names=True)


def _blocks(table: pd.DataFrame, tell: Tell) -> Iterator[pd.DataFrame]:
    """The table a few rows at a time, reporting progress, so that memory does not grow with its length."""
    rows = max(1, BLOCK_CELLS // max(1, table.shape[1]))
    for start in range(0, max(1, len(table)), rows):
        if start and tell:
            tell(start / len(table), f"Writing row {start:,} of {len(table):,}")
        yield table.iloc[start : start + rows]


def write_csv(file: IO[bytes], table: pd.DataFrame, header: Sequence[str] = (), tell: Tell = None) -> None:
    for number, block in enumerate(_blocks(table, tell)):
        file.write((_csv_rows(block, names=False) if number else to_csv(block, header)).encode())


def require_excel_size(table: pd.DataFrame) -> None:
    if len(table) > EXCEL_MAX_ROWS or table.shape[1] > EXCEL_MAX_COLUMNS:
        size = f"{len(table):,} rows and {table.shape[1]:,} columns"
        raise InputError(f"This table has {size}, more than Excel can hold. Download it as CSV.")


def write_cell(sheet: Any, row: int, column: int, cell: Any, style: Any = None) -> None:
    """By type, since xlsxwriter's own `write` would make formulas and links of text."""
    if isinstance(cell, bool | np.bool_):
        sheet.write_boolean(row, column, bool(cell), style)
    elif isinstance(cell, float | int | np.number) and math.isfinite(cell):
        sheet.write_number(row, column, cell, style)
    elif text := cell if isinstance(cell, str) else cell_text(cell):
        if text.startswith("<r>") and text.endswith("</r>"):  # xlsxwriter would take it for its own markup
            sheet.write_rich_string(row, column, text[:1], text[1:2], text[2:])
        else:
            sheet.write_string(row, column, text, style)


def write_sheet(book: Any, name: str, table: pd.DataFrame, tell: Tell = None) -> None:
    sheet = book.add_worksheet(name)
    sheet.freeze_panes(1, 0)
    rows = (row for block in _blocks(table, tell) for row in block.to_numpy(object).tolist())
    for row, cells in enumerate(chain([table.columns], rows)):
        for column, cell in enumerate(cells):
            write_cell(sheet, row, column, cell)


def write_excel(
    file: IO[bytes],
    table: pd.DataFrame,
    header: Sequence[str] = (),
    tell: Tell = None,
    scratch: Path | None = None,
) -> None:
    """The table on one sheet and its source and settings on another. Rows wait in the folder `scratch`."""
    import xlsxwriter

    require_excel_size(table)
    about = pd.DataFrame({"About this table": list(header)})
    options = (
        {"constant_memory": True, "tmpdir": scratch, "use_zip64": True} if scratch else {"in_memory": True}
    )
    with xlsxwriter.Workbook(file, options) as book:
        write_sheet(book, "Table", table, tell)
        write_sheet(book, "About", about)


def to_excel(table: pd.DataFrame, header: Sequence[str] = ()) -> bytes:
    buffer = io.BytesIO()
    write_excel(buffer, table, header)
    return buffer.getvalue()


def cell_text(cell: object) -> str:
    """A cell for reading: four significant figures, and nothing for a missing value."""
    if isinstance(cell, float | np.floating):
        if np.isnan(cell):
            return ""
        return f"{cell:.0f}" if 1000 <= abs(float(cell)) < 1e15 else f"{cell:.4g}"
    return "" if cell is None or cell is pd.NA else str(cell)


def latex_comments(lines: Sequence[str]) -> list[str]:
    return [f"% {' '.join(line.split())}".replace("^^", "^ ^") for line in lines]


def to_latex(table: pd.DataFrame, header: Sequence[str] = (), tell: Tell = None) -> str:
    """A `tabular` for the booktabs package, after `header` as comments."""

    def row(cells: Sequence[object]) -> str:
        return " & ".join(latex_text(cell_text(cell)) for cell in cells) + r" \\"

    alignment = "".join("r" if dtype.kind in "iuf" else "l" for dtype in table.dtypes)
    lines = [
        *latex_comments(header),
        rf"\begin{{tabular}}{{{alignment}}}",
        r"\toprule",
        row(list(table.columns)),
        r"\midrule",
        *(row(cells) for block in _blocks(table, tell) for cells in block.itertuples(index=False, name=None)),
        r"\bottomrule",
        r"\end{tabular}",
    ]
    return "\n".join(lines) + "\n"
