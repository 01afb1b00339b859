"""Tables as CSV, Excel and LaTeX, in which users' text stays text."""

import io
import re
from collections.abc import Sequence

import numpy as np
import pandas as pd

from engine.errors import InputError

EXCEL_MAX_ROWS = 1_048_575
_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")
_NUMBER = re.compile(r"[+-]?[0-9.]+(e[+-]?[0-9]+)?")
_LATEX = str.maketrans(
    {character: "\\" + character for character in "&%$#_{}"}
    | {"\\": r"\textbackslash{}", "~": r"\textasciitilde{}", "^": r"\textasciicircum{}"}
    | {
        "<": r"\textless{}",
        ">": r"\textgreater{}",
        "|": r"\textbar{}",
        "[": "{[}",
        "*": "{*}",
        "\n": " ",
        "\r": " ",
    }
)


def inert(cell: object) -> object:
    """Put an apostrophe before text that a spreadsheet would run as a formula."""
    dangerous = isinstance(cell, str) and cell.startswith(_FORMULA_STARTS) and not _NUMBER.fullmatch(cell)
    return f"'{cell}" if dangerous else cell


def to_csv(table: pd.DataFrame, header: Sequence[str] = ()) -> str:
    """Full precision. `header` lines come first, each after a `#`."""
    safe = table.rename(columns=inert)
    for position, dtype in enumerate(safe.dtypes):
        if dtype.kind == "O":
            column = safe.iloc[:, position].astype(object)
            if changed := {cell: inert(cell) for cell in column.dropna().unique() if inert(cell) != cell}:
                safe.isetitem(position, column.replace(changed))
    # A spreadsheet splits comment lines into cells too, so none of those may start a formula either.
    lines = (re.sub(r'([,;][ "]*)([=+@-])', r"\1'\2", " ".join(line.split())) for line in header)
    return "".join(f"# {line}\n" for line in lines) + safe.to_csv(index=False, lineterminator="\n")


def to_excel(table: pd.DataFrame, header: Sequence[str] = ()) -> bytes:
    """The table on one sheet and its source and settings on another."""
    if len(table) > EXCEL_MAX_ROWS:
        raise InputError(f"This table has {len(table):,} rows, more than Excel can hold. Download it as CSV.")
    buffer = io.BytesIO()
    as_text = {"options": {"strings_to_formulas": False, "strings_to_urls": False}}
    with pd.ExcelWriter(buffer, engine="xlsxwriter", engine_kwargs=as_text) as book:
        for name, content in {
            "Table": table,
            "About": pd.DataFrame({"About this table": list(header)}),
        }.items():
            sheet = book.book.add_worksheet(name)
            # Without this, text such as {=A1} still becomes an array formula.
            sheet.add_write_handler(
                str, lambda s, r, c, text, *style: s.write_string(r, c, text) if text else 0
            )
            content.to_excel(book, sheet_name=name, index=False)
    return buffer.getvalue()


def cell_text(cell: object) -> str:
    """A cell for reading: four significant figures, and nothing for a missing value."""
    if isinstance(cell, float | np.floating):
        if np.isnan(cell):
            return ""
        return f"{cell:.0f}" if 1000 <= abs(float(cell)) < 1e15 else f"{cell:.4g}"
    return "" if cell is None or cell is pd.NA else str(cell)


def to_latex(table: pd.DataFrame, header: Sequence[str] = ()) -> str:
    """A `tabular` for the booktabs package, after `header` as comments."""

    def row(cells: Sequence[object]) -> str:
        return " & ".join(cell_text(cell).translate(_LATEX) for cell in cells) + r" \\"

    alignment = "".join("r" if dtype.kind in "iuf" else "l" for dtype in table.dtypes)
    lines = [
        *(f"% {' '.join(line.split())}".replace("^^", "^ ^") for line in header),
        rf"\begin{{tabular}}{{{alignment}}}",
        r"\toprule",
        row(list(table.columns)),
        r"\midrule",
        *(row(cells) for cells in table.itertuples(index=False, name=None)),
        r"\bottomrule",
        r"\end{tabular}",
    ]
    return "\n".join(lines) + "\n"
