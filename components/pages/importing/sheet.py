"""The file as it is, with its mapping: each label in its role's colour, and each price read aloud."""

import re
from itertools import groupby
from typing import Any

import numpy as np
from dash import html

from components.pages.importing.controls import ImportButton, ImportField, ImportSheet
from components.pages.importing.state import State
from engine.reading.assembly.speaking import far_corners, spoken_in
from engine.reading.grid import Grid, Indices, column_letters
from engine.reading.layout.column_roles import DATE_ROLES
from engine.reading.layout.splitting import parts_of
from engine.reading.mapping import Cell, Label, TableMapping, column_source, row_source
from engine.reading.read_settings import LABEL_ROLES, MEASURES, ROLES, SPLIT, assignments
from engine.reading.report import Report

ROWS, COLUMNS = 25, 16
_WORDS = {
    "commodity": "good",
    "unit": "unit or measure",
    "min": "lowest price",
    "max": "highest price",
    "price_type": "type of price",
    "kind": "kind of market",
    "other": "another label",
    "ignore": "not used",
    SPLIT: "several things: split it",
}
_COLOURS = {
    **dict.fromkeys(MEASURES, "price"),
    **dict.fromkeys(DATE_ROLES, "date"),
    **dict.fromkeys(("unit", "currency"), "unit"),
    "market": "market",
    "commodity": "good",
    "ignore": "",
}
_NAMES = {"sheet": "The sheet's name", "file": "The file's name", "corner": "The corner"}


def raw_sheet(state: State, report: Report, stuck: bool) -> list[Any]:
    grids = report.grids
    number = state.window.sheet
    if number is None or number >= len(grids):
        number = grids.index(report.tables[0].grid) if report.tables else 0
    grid = grids[number]
    top, left = min(state.window.row, grid.height - 1), min(state.window.column, grid.width - 1)
    rows = np.arange(top, min(top + ROWS, grid.height))
    columns = np.arange(left, min(left + COLUMNS, grid.width))
    sheets = ImportField(
        path=["window", "sheet"],
        kind="menu",
        label="Sheet to look at",
        bare=True,
        value=str(number),
        options=[(str(n), other.sheet or other.file) for n, other in enumerate(grids)],
    )
    shown = _Shown(report, grid, rows, columns)
    return [
        ImportSheet(
            [sheets if len(grids) > 1 else None, *_paging(grid, top, left)],
            id="import-sheet",
            name=grid.name,
            sheet=grid.sheet if sum(other.file == grid.file for other in grids) > 1 else "",
            stuck=stuck,
            chosen=state.window.cell,
            letters=[column_letters(int(column)) for column in columns],
            rows=[(int(row) + 1, shown.row(int(row))) for row in rows],
            names=shown.names(),
            sources=shown.sources(),
            roles={
                "columns": [(role, _WORDS.get(role, role)) for role in (*ROLES, SPLIT)],
                "labels": [(role, _WORDS.get(role, role)) for role in LABEL_ROLES],
            },
        )
    ]


def show_cell(text: str, report: Report, grid: Grid, cell: Cell, **properties: Any) -> ImportButton:
    """A button that brings a cell into view, with its headings if they are near."""
    row, column = map(int, cell)
    window = {
        "sheet": report.grids.index(grid),
        "row": 0 if row < ROWS else row - ROWS // 2,
        "column": 0 if column < COLUMNS else column - COLUMNS // 2,
        "cell": grid.address(row, column),
    }
    return ImportButton(text, changes=[[["window"], window]], className="plain", **properties)


def five_prices(report: Report) -> Any:
    items = [html.Li(show_cell(one.sentence, report, one.grid, one.cell)) for one in far_corners(report)]
    onward = html.P(ImportButton("Yes: go on to save", action="skip", className="button primary"))
    return html.Div([html.H2("Do these read rightly?"), html.Ul(items, className="import-spoken"), onward])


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
    return [html.Span(shown, className="muted"), *buttons]


class _Shown:
    """One window of a sheet, as the browser draws it."""

    def __init__(self, report: Report, grid: Grid, rows: Indices, columns: Indices) -> None:
        self.report, self.grid, self.rows, self.columns = report, grid, rows, columns
        self.tables = [table for table in report.tables if table.grid is grid]
        self.spoken = spoken_in(report, grid, rows, columns)
        self.labels: dict[str, dict[str, Label]] = {}  # by source and key
        self.written: dict[Cell, str] = {}
        for label in (label for table in self.tables for label in table.labels):
            self.labels.setdefault(label.source, {}).setdefault(label.key, label)
            self.written |= dict.fromkeys(label.cells, label.source)
        self.aside: dict[Cell, str] = {}
        for group in report.set_aside:
            if group.grid is grid:
                near = np.isin(group.rows, rows) & np.isin(group.columns, columns)
                cells = zip(group.rows[near].tolist(), group.columns[near].tolist(), strict=True)
                self.aside |= dict.fromkeys(cells, group.reason)

        self.again = {  # headings that are printed again further down
            row: heading
            for table in self.tables
            for heading in table.rows
            for row in rows.tolist()
            if table.body[0] < row < table.body[-1]
            and row not in table.body
            and grid.row(row) == grid.row(heading)
        }

    def _pieces(self, text: str, source: str) -> list[tuple[str, str]]:
        """A label that was split, with each part in its own colour."""
        parts, colours = parts_of([text]), [""] * len(text)
        for label in self.labels[source].values():
            value = parts.get(label.part, {}).get(text, "")
            if value and (found := re.search(re.escape(value), text, re.IGNORECASE)):
                colours[found.start() : found.end()] = [_COLOURS.get(label.role, "other")] * len(found[0])
        runs = groupby(zip(text, colours, strict=True), key=lambda letter: letter[1])
        return [("".join(letter for letter, _ in run), colour) for colour, run in runs]

    def _colours(self, source: str) -> list[str]:
        roles = [label.role for label in self.labels.get(source, {}).values()]
        return list(dict.fromkeys(filter(None, (_COLOURS.get(role, "other") for role in roles))))

    def names(self) -> list[dict[str, Any]]:
        """The sheet's name and the file's, which are labels too."""
        return [
            {"text": text, "sources": [source], "colours": self._colours(source), "address": source}
            for source, text in (("file", self.grid.file), ("sheet", self.grid.sheet))
            if text
        ]

    def row(self, row: int) -> list[dict[str, Any]]:
        own = self.again.get(row, row)
        tables = [table for table in self.tables if own in table.head or own in table.body]
        cells: list[dict[str, Any]] = []
        texts = self.grid.texts(row, self.columns)
        for position, (column, text) in enumerate(zip(self.columns.tolist(), texts, strict=True)):
            table = next((table for table in tables if column in table.columns), None)
            cells.append({"text": text[:300], "address": self.grid.address(row, column)})
            cells[-1] |= self._cell(table, self.again.get(row, row), column) if text else {}
            if len(cells[-1].get("colours", ())) > 1:
                cells[-1]["pieces"] = self._pieces(text[:300], cells[-1]["sources"][0])
            if len(text) > 14 and not any(texts[position + 1 :]) and not (table and row in table.rows):
                cells[-1]["span"] = len(texts) - position  # a title runs on, as in a spreadsheet
                break
        return cells

    def _cell(self, table: TableMapping | None, row: int, column: int) -> dict[str, Any]:
        down, across = column_source(column), row_source(row)
        if source := self.written.get((row, column)):
            return {"sources": [source], "colours": self._colours(source)}
        if reason := self.aside.get((row, column)):
            return {"sources": [down, across], "colours": ["aside"], "says": f"Set aside: {reason}."}
        if table is None:
            return {"sources": [down, across]}
        priced = table.columns[column] in MEASURES
        if row < table.body[0]:
            if priced and row in table.rows:
                return {"sources": [across, down], "colours": self._colours(across)}
            return {"sources": [down, across]}
        if not priced:
            return {"sources": [down, across], "colours": self._colours(down)}
        first = int(table.series[max(int(np.searchsorted(table.series, column, "right")) - 1, 0)])
        says = self.spoken.get((row, column)) or (
            table.columns[column] != "price" and self.spoken.get((row, first))
        )
        if self.report.prices and not says:
            return {"sources": [down, across], "says": "This cell was not read as a price."}
        governing = table.governing(row, column)
        for again, heading in self.again.items():
            if again < row and (cell := governing.get(row_source(heading))):
                governing[row_source(heading)] = again, cell[1]
        lit = [self.grid.address(*cell) if cell else source for source, cell in governing.items()]
        return {"colours": ["price"], "says": says or "A price, with its labels lit.", "lit": lit}

    def sources(self) -> dict[str, list[dict[str, Any]]]:
        """The menus that a click on each source opens."""
        settings = self.report.settings
        given = {name: assignments(getattr(settings, name)) for name in ("columns", "rows", "labels")}
        own = {source: ("labels", source, "") for source in self.labels}
        for column in self.columns.tolist():
            role = next((table.columns[column] for table in self.tables if column in table.columns), "")
            own[column_source(column)] = ("columns", f"@{column_letters(column)}", role)
        own |= {row_source(row): ("rows", str(row + 1), "") for row in self.rows.tolist()}
        menus = {}
        for source, (setting, entry, role) in own.items():
            labels = self.labels.get(source, {})
            parts = [label for label in labels.values() if label.part]
            guess = SPLIT if parts else labels[source].role if labels else role
            value = given[setting].get(entry) or given["labels"].get(source, "")
            title = f"{_NAMES.get(source, source[0].upper() + source[1:])} holds"
            menus[source] = [_menu(title, setting, entry, value, guess) | {"source": source}] + [
                _menu(
                    f"“{part.example[:30]}” is",
                    "labels",
                    part.key,
                    given["labels"].get(part.key, ""),
                    part.role,
                )
                for part in parts
            ]
        return menus


def _menu(title: str, setting: str, entry: str, value: str, guess: str) -> dict[str, Any]:
    words = "several things" if guess == SPLIT else _WORDS.get(guess, guess)
    automatic = "automatic" if value or not guess else f"{words} (automatic)"
    return {"title": title, "setting": setting, "entry": entry, "value": value, "automatic": automatic}
