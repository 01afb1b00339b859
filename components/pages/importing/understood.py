"""What the reader made of the files, and the means to correct it."""

import json
from typing import Any

from dash import html

from components.frame.rendering import caution
from components.frame.widgets import Details
from components.pages.importing import checking
from components.pages.importing.controls import ImportButton, ImportField, choice_field, setting_field, table
from components.pages.importing.sheet import five_prices, raw_sheet, show_cell
from components.pages.importing.state import State, earlier_mappings
from components.server.reading_apart import Attempt
from engine.core.settings import split_list
from engine.core.wording import count
from engine.errors import InputError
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
    mappings = [(json.dumps(options), title) for title, options in earlier_mappings().items()]
    like = (
        ImportField(
            path=["options"],
            kind="like",
            label="Read it like an earlier file",
            bare=True,
            placeholder="Read it like an earlier file…",
            options=mappings,
        )
        if mappings
        else None
    )
    again = ImportButton("Start again", action="reset", className="plain")
    return html.Div([html.Ul(items, className="import-files"), again, like], className="import-sent")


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
    stuck = panel is None and not isinstance(attempt.problem, Question)
    top = html.P(report.understood[0], className="finding", role="status") if panel else stop(attempt.problem)
    # The sheet keeps its place among these, and so the cell that was chosen in it.
    parts = [top, html.Div(cautions), html.Div(raw_sheet(state, report, stuck) if report.grids else [])]
    if panel:
        notes = html.Ul([html.Li(note) for note in report.understood[1:]], className="import-notes")
        parts += [
            html.Div(
                [five_prices(report), html.Div(checking.series(state, panel))], className="import-sides"
            ),
            *checking.markets(panel, report),
            *checking.what_the_prices_are(state, panel),
            *_renaming(state, report),
            Details(notes, name="notes", title="How the file was read"),
        ]
    return [*parts, *_set_aside(report), *_choices(state, attempt)]


def _choices(state: State, attempt: Attempt) -> list[Any]:
    settled = [
        choice
        for choice in attempt.report.choices.values()
        if choice.setting not in ("separator", "leave_out")
    ]
    shown = {choice.setting for choice in settled}
    fields = [choice_field(choice) for choice in settled if len(choice.answers) > 1]
    others = [setting_field(name, state.options) for name in _CORRECTIONS if name not in shown]
    title = (
        f"Change {count(len(fields), 'choice')}, or correct something else"
        if fields
        else "Correct something else"
    )
    parts: list[Any] = [
        Details(html.Div([*fields, *others], className="import-choices"), name="corrections", title=title)
    ]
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


def _renaming(state: State, report: Report) -> list[Any]:
    renamed = assignments(split_list(state.options.get("rename", "")))
    fields = []
    for label, facet in (("Market", "market"), ("Good", "commodity")):
        now = {name for frame, _ in report.prices if facet in frame for name in frame[facet].unique()} - {""}
        names = {old for old, new in renamed.items() if new in now} | (now - set(renamed.values()))
        options = [(name, renamed.get(name, "")) for name in sorted(names, key=str.casefold)]
        if options:
            fields.append(
                ImportField(path=["options", "rename"], kind="rename", label=label, options=options)
            )
    words = html.P("Those that are given the same name become one.", className="muted")
    title = "Rename or join markets" + " and goods" * (len(fields) > 1)
    return [Details([words, *fields], name="renaming", title=title)]


def _set_aside(report: Report) -> list[Any]:
    total = sum(len(group.rows) for group in report.set_aside)
    if not total:
        return []
    rows = []
    for group in report.set_aside[:100]:
        grid = group.grid
        for row, column in zip(group.rows[:CELLS_LISTED].tolist(), group.columns.tolist(), strict=False):
            address = grid.address(row, column)
            show = show_cell(address, report, grid, (row, column), label=f"Show cell {address}")
            where = [grid.sheet or grid.file] if len(report.tables) > 1 else []
            rows.append([*where, show, grid.cell(row, column)[:100], group.reason])
    headings = [*(["Sheet"] if len(report.tables) > 1 else []), "Cell", "Content", "Why"]
    listed = f"The first {len(rows):,} are listed. " if len(rows) < total else ""
    parts = [
        html.P(f"{listed}They are not in the dataset. Your original file is kept unchanged."),
        table(headings, rows, "Cells set aside", "set-aside"),
        html.Button("Download the full list", id={"import": "list-set-aside"}, className="button action"),
    ]
    return [Details(parts, name="set-aside", title=f"{count(total, 'cell')} set aside")]
