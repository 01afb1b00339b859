"""The file as it is, with what each row, column and cell was taken for."""

from typing import Any

import numpy as np
from dash import html

from components.pages.importing.controls import ImportButton, ImportField, ImportPointer, table
from components.pages.importing.state import State
from engine.reading.grid import Grid, Indices, column_letters
from engine.reading.mapping import TableMapping
from engine.reading.read_settings import MEASURES, ROLES, assignments
from engine.reading.report import Report

ROWS, COLUMNS = 25, 16
_WORDS = {
    "min": "lowest price",
    "max": "highest price",
    "price_type": "type of price",
    "kind": "kind of market",
    "other": "a label",
    "ignore": "not used",
}
_ROLE_OPTIONS = [(role, _WORDS.get(role, role)) for role in ROLES]


def raw_sheet(state: State, report: Report, stuck: bool) -> list[Any]:
    grids = report.grids
    read = [layout.grid for layout in report.tables]
    number = state.window.sheet
    if number is None or number >= len(grids):
        number = grids.index(read[0]) if read else 0
    grid = grids[number]
    layouts = [layout for layout in report.tables if layout.grid is grid]
    top, left = min(state.window.row, grid.height - 1), min(state.window.column, grid.width - 1)
    rows = np.arange(top, min(top + ROWS, grid.height))
    columns = np.arange(left, min(left + COLUMNS, grid.width))
    sheets = ImportField(
        path=["window", "sheet"],
        kind="menu",
        label="Look at",
        value=str(number),
        options=[(str(n), other.sheet or other.file) for n, other in enumerate(grids)],
    )
    key = [html.Span(text, className=f"key {style}") for style, text in _KEY]
    return [
        html.H2("Your file"),
        html.Div([sheets if len(grids) > 1 else None, *_paging(grid, top, left)], className="controls"),
        ImportPointer(
            _cells(grid, layouts, rows, columns, report),
            sheet=grid.sheet if sum(other.file == grid.file for other in grids) > 1 else "",
            stuck=stuck,
        ),
        html.P(
            [*key, " Change a menu if a column or a row of headings was taken for the wrong thing."],
            className="muted",
        ),
    ]


_KEY = (("is-price", "price"), ("is-label", "date, market or label"), ("is-aside", "set aside"))


def _paging(grid: Grid, top: int, left: int) -> list[Any]:
    moves = (
        ("↑", "Earlier rows", "row", max(top - ROWS, 0), top > 0),
        ("↓", "Later rows", "row", top + ROWS, top + ROWS < grid.height),
        ("←", "Columns to the left", "column", max(left - COLUMNS, 0), left > 0),
        ("→", "Columns to the right", "column", left + COLUMNS, left + COLUMNS < grid.width),
    )
    buttons = [
        ImportButton(arrow, label=label, changes=[[["window", axis], to]], className="button")
        for arrow, label, axis, to, possible in moves
        if possible
    ]
    shown = f"Rows {top + 1:,} to {min(top + ROWS, grid.height):,} of {grid.height:,}"
    return [html.Div([html.Span(shown, className="muted"), *buttons], className="row")]


def _role_menu(setting: str, entry: str, label: str, guess: str | None, report: Report) -> ImportField:
    given = assignments(getattr(report.settings, setting)).get(entry, "")
    return ImportField(
        path=["options", setting],
        entry=entry,
        kind="menu",
        label=label,
        bare=True,
        value=given,
        options=_ROLE_OPTIONS,
        placeholder="automatic" if given or not guess else _WORDS.get(guess, guess),
    )


def _cells(grid: Grid, layouts: list[TableMapping], rows: Indices, columns: Indices, report: Report) -> Any:
    column_roles = {column: role for layout in layouts for column, role in layout.columns.items()}
    row_roles = {row: role for layout in layouts for row, role in layout.rows.items()}
    heads = [row for layout in layouts for row in layout.head[-6:]]
    heading_rows = {row for row in heads if grid.filled[row].sum() > 1 or row in row_roles}
    styles: dict[tuple[int, int], tuple[str, str]] = {}
    for layout in layouts:
        for row in rows[np.isin(rows, layout.body)]:
            for column, role in layout.columns.items():
                if role not in ("ignore", "other") and columns[0] <= column <= columns[-1]:
                    styles[row, column] = "is-price" if role in MEASURES else "is-label", ""
        for row, role in layout.rows.items():
            if role != "other":
                styles |= {(row, column): ("is-label", "") for column in layout.series}
    for group in report.set_aside:
        if group.grid is grid:
            shown = np.isin(group.rows, rows) & np.isin(group.columns, columns)
            for cell in zip(group.rows[shown], group.columns[shown], strict=True):
                styles[cell] = "is-aside", f"Set aside: {group.reason}"

    def heading(column: int) -> Any:
        letters = column_letters(column)
        menu = _role_menu(
            "columns", f"@{letters}", f"Column {letters} holds", column_roles.get(column), report
        )
        return html.Th([letters, menu], scope="col")

    def table_row(row: int) -> Any:
        menu = None
        if row in heading_rows or str(row + 1) in assignments(report.settings.rows):
            menu = _role_menu("rows", str(row + 1), f"Row {row + 1} holds", row_roles.get(row), report)
        cells, texts = [], grid.texts(row, columns)
        for position, (column, text) in enumerate(zip(columns, texts, strict=True)):
            if len(text) > 14 and (row, column) not in styles and not any(texts[position + 1 :]):
                # A title runs on over the empty cells, as in a spreadsheet.
                cells.append(html.Td(text[:300], colSpan=len(texts) - position, title=text[:500]))
                break
            style, reason = styles.get((row, column), ("", "")) if text else ("", "")
            cells.append(
                html.Td(text[:200], className=style, title=reason or (text[:500] if len(text) > 12 else None))
            )
        for cell, column in zip(cells, columns, strict=False):
            setattr(cell, "data-cell", grid.address(row, column))
        return html.Tr([html.Th([str(row + 1), menu], scope="row"), *cells])

    headings = ["Row", *(heading(int(column)) for column in columns)]
    return table(headings, [table_row(int(row)) for row in rows], f"The cells of {grid.name}", "raw-sheet")
