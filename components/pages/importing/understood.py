"""What the reader made of the files, and the means to correct it."""

from typing import Any

import numpy as np
from dash import html

from components.frame.rendering import caution
from components.frame.widgets import Details
from components.pages.importing import checking
from components.pages.importing.controls import ImportButton, ImportField, choice_field, setting_field, table
from components.pages.importing.sheet import COLUMNS, ROWS, raw_sheet
from components.pages.importing.state import State
from components.server.reading_apart import Attempt
from engine.core.settings import split_list
from engine.core.wording import count
from engine.errors import InputError
from engine.panel import Panel
from engine.reading import Question, ReadSettings
from engine.reading.read_settings import assignments
from engine.reading.report import Report

CELLS_LISTED = 50  # for each reason; the download has them all
_FILE_ROLES = [
    ("prices", "prices"),
    ("markets", "markets' coordinates or regions"),
    ("neighbours", "neighbours"),
    ("boundaries", "boundaries"),
]
_CORRECTIONS = (
    "header_row", "encoding", "separator", "decimal", "missing", "date_order", "calendar", "julian_until",
    "new_year", "year_start", "year_label", "keep_years", "keep", "price_range", "cells",
)  # fmt: skip


def file_list(state: State) -> Any:
    items = [
        html.Li(
            [
                html.Span(file.name, className="file-name"),
                ImportField(
                    path=["files", position, "role"],
                    kind="menu",
                    label=f"{file.name} holds",
                    bare=True,
                    value=file.role,
                    options=_FILE_ROLES,
                ),
                ImportButton(
                    "Remove",
                    label=f"Remove {file.name}",
                    changes=[[["files", position], None]],
                    className="plain",
                ),
            ]
        )
        for position, file in enumerate(state.files)
    ]
    again = ImportButton("Start again", action="reset", className="plain")
    return html.Div([html.Ul(items, className="import-files"), again], className="import-sent")


def stop(problem: InputError | None) -> Any:
    if isinstance(problem, Question):
        return html.Div(choice_field(problem.choice, asking=True), className="card question", role="status")
    return html.P(str(problem), className="caution refusal", role="alert")


def reading(state: State, attempt: Attempt) -> list[Any]:
    report, panel = attempt.report, attempt.panel
    cautions: list[Any] = list(map(caution, report.cautions[:1]))
    if further := list(map(caution, report.cautions[1:])):
        cautions.append(
            Details(further, name="cautions", title=f"{count(len(further), 'more thing')} to check")
        )
    top = [stop(attempt.problem), *cautions]
    if panel:
        top = [
            html.P(report.understood[0], className="finding", role="status"),
            *checking.series(state, panel),
            *cautions,
            *checking.what_the_prices_are(state, panel),
            *checking.markets(panel, report),
        ]
    stuck = panel is None and not isinstance(attempt.problem, Question)
    sides = [html.Div(raw_sheet(state, report, stuck))] if report.grids else []
    if panel:
        sides.append(html.Div(_understood(panel.goods.get(state.window.good or "", panel))))
    account = str(report.account)
    notes = html.Ul([html.Li(n) for n in report.understood[1:] if n != account], className="import-notes")
    return [
        *top,
        html.Div(sides, className="import-sides"),
        html.P(account, className="import-account") if panel else None,
        Details(notes, name="notes", title="How the file was read") if panel else None,
        *_choices(state, attempt),
        *_set_aside(report),
    ]


def _understood(panel: Panel) -> list[Any]:
    rows = np.flatnonzero(panel.observed[:, :COLUMNS].any(axis=1))[:ROWS]
    cells = [
        [
            panel.dates[row],
            *("" if np.isnan(price) else f"{price:.6g}" for price in panel.prices[row, :COLUMNS]),
        ]
        for row in rows
    ]
    shown = f"The first {count(len(rows), 'date')}"
    if len(panel.markets) > COLUMNS:
        shown += f" of the first {COLUMNS} markets"
    return [
        html.H2("What was understood"),
        html.Div(html.Div(html.Span(shown, className="muted"), className="row"), className="controls"),
        table(["Date", *panel.markets[:COLUMNS]], cells, "The prices as understood", "understood"),
    ]


def _choices(state: State, attempt: Attempt) -> list[Any]:
    settled = [
        choice
        for choice in attempt.report.choices.values()
        if choice.setting not in ("separator", "leave_out")
    ]
    shown = {choice.setting for choice in settled}
    fields = [choice_field(choice) for choice in settled if len(choice.answers) > 1]
    others = [setting_field(name, state.options) for name in _CORRECTIONS if name not in shown]
    parts: list[Any] = [html.H2("Choices"), html.Div(fields, className="import-choices")]
    if attempt.panel:
        parts.append(_renaming(state, attempt.panel))
    parts.append(
        Details(
            html.Div(others, className="import-choices"), name="corrections", title="Correct something else"
        )
    )
    if state.options:  # whatever has gone wrong, a choice can be taken back
        made = [
            html.Li(
                [
                    f"{name}={value[:60]}",
                    ImportButton("×", label=f"Undo {_title(name)}", changes=[[["options", name], None]]),
                ]
            )
            for name, value in state.options.items()
        ]
        parts += [
            html.P("Your choices so far, as the command line would take them:", className="muted"),
            html.Ul(made, className="chips"),
        ]
    return parts


def _title(name: str) -> str:
    return (ReadSettings.model_fields[name].title if name in ReadSettings.model_fields else None) or name


def _renaming(state: State, panel: Panel) -> Any:
    renamed = assignments(split_list(state.options.get("rename", "")))
    names = sorted({*renamed, *(set(panel.markets) - set(renamed.values()))}, key=str.casefold)
    field = ImportField(
        path=["options", "rename"],
        kind="rename",
        label="Market",
        options=[(n, renamed.get(n, "")) for n in names],
    )
    words = html.P("Markets that are given the same name become one.", className="muted")
    return Details([words, field], name="renaming", title="Rename or join markets")


def _set_aside(report: Report) -> list[Any]:
    total = sum(len(group.rows) for group in report.set_aside)
    if not total:
        return []
    rows = []
    for group in report.set_aside[:100]:
        grid = group.grid
        for row, column in zip(group.rows[:CELLS_LISTED].tolist(), group.columns.tolist(), strict=False):
            window = {"sheet": report.grids.index(grid), "row": max(row - 3, 0), "column": max(column - 2, 0)}
            address = grid.address(row, column)
            show = ImportButton(
                address, label=f"Show cell {address}", changes=[[["window"], window]], className="plain"
            )
            where = [grid.sheet or grid.file] if len(report.tables) > 1 else []
            rows.append([*where, show, grid.cell(row, column)[:100], group.reason])
    headings = [*(["Sheet"] if len(report.tables) > 1 else []), "Cell", "Content", "Why"]
    listed = f"The first {len(rows):,} are listed. " if len(rows) < total else ""
    return [
        html.H2(f"{count(total, 'cell')} set aside"),
        html.P(f"{listed}They are not in the dataset. Your original file is kept unchanged."),
        table(headings, rows, "Cells set aside", "set-aside"),
        html.Button("Download the full list", id={"import": "list-set-aside"}, className="button action"),
    ]
