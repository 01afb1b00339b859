"""The import page: send files, see what was understood, correct it, place the markets, save."""

import logging
from collections.abc import Callable, Mapping
from typing import Any

import flask
import orjson
from dash import ALL, Dash, Input, Output, State, dcc, html, no_update

from components.frame import widgets
from components.frame.outline import FAULT
from components.frame.page import Page
from components.frame.rendering import caution, to_json
from components.link import Address, site_url
from components.pages.importing import state as importing
from components.pages.importing.controls import (
    ImportButton,
    ImportDrop,
    ImportField,
    ImportPaste,
    ImportState,
)
from components.pages.importing.places import places
from components.pages.importing.templates import TEMPLATES
from components.pages.importing.understood import file_list, reading, stop
from components.pages.study.importing import after_saving, conversion_step
from components.server.hosting import guards
from engine.core.wording import count
from engine.datasets import load_dataset
from engine.errors import InputError
from engine.export import to_csv
from engine.panel import Panel
from engine.reading import MAX_FILE_BYTES
from engine.reading.assembly.file_roles import guess_role

log = logging.getLogger(__name__)
_DESCRIPTION = {
    "title": ("Title", "How the dataset is listed."),
    "unit": ("Unit of the prices", "Such as shillings per quarter. It labels the axes."),
    "source": ("Source", "In short: it stands under every chart."),
    "citation": ("Full citation", "Optional. It goes with every download."),
}


def layout(parameters: Mapping[str, str]) -> Any:
    if saved := parameters.get("saved"):
        return _saved(saved)
    guards.require_writable()
    if "converting" in parameters:
        return conversion_step(parameters)
    context = {name: parameters[name] for name in ("reopen", "replaces", "study") if parameters.get(name)}
    opened = importing.reopened(context["reopen"]) if "reopen" in context else importing.State.parse({})
    opened.replaces, opened.study = opened.replaces or context.get("replaces"), context.get("study")
    names = {
        "long": "a row for each price",
        "wide": "a column for each market",
        "markets": "markets' coordinates and regions",
        "neighbours": "neighbours",
    }
    links = [
        html.Li(
            html.A(
                f"Template: {words}", href=site_url(f"/import/template-{name}.csv"), download=f"{name}.csv"
            )
        )
        for name, words in names.items()
    ]
    advice = html.P(
        "Each price needs a date and a market; leave a missing price empty. "
        "Markets' coordinates or regions, a list of "
        "neighbours and boundaries (GeoJSON, GeoPackage or a zipped shapefile) are optional: send them as "
        "further files. The prices in the templates are made up."
    )
    return [
        html.P(
            "Send your spreadsheet as it is. You will see what One Price understood, and can correct it, "
            "before anything is saved. A One Price backup or replication zip can be dropped here too.",
            className="import-intro",
        ),
        ImportDrop(
            id="import-drop",
            label="Drop files here, or click to choose them: CSV, text, Excel, OpenDocument or Stata, "
            f"up to {MAX_FILE_BYTES // 10**6} MB each",
        ),
        html.Div(
            [
                widgets.Details(
                    ImportPaste(id="import-paste"), name="paste", title="Or paste cells from a spreadsheet"
                ),
                widgets.Details(
                    [advice, html.Ul(links)], name="templates", title="What a file needs, and templates"
                ),
            ],
            className="import-ways",
        ),
        html.Div(id="import-reading"),
        html.Div(id="import-places"),
        ImportState(id="import-state", opened=opened.model_dump(), here=Address("/import", context).url),
        dcc.Store(id="import-read"),
        dcc.Download(id="import-download"),
    ]


def _saved(dataset_id: str) -> list[Any]:
    panel = load_dataset(dataset_id)
    prices, health = (Address(path, {"data": dataset_id}).url for path in ("/prices", "/health"))
    extent = f"{count(panel.nobs, 'price')} of {count(len(panel.markets), 'market')}"
    return [
        html.P(f"“{panel.about.title}” is saved: {extent}.", className="finding", role="status"),
        html.P(html.A("Explore the prices", href=prices, className="button primary")),
        html.P(
            [
                "Before you quote a result, look at ",
                html.A("data health", href=health),
                ". It finds outliers, changes of unit, and stretches that look copied or filled in.",
            ]
        ),
        html.P(html.A("Import another dataset", href=site_url("/import"))),
    ]


def _save_form(panel: Panel, state: importing.State) -> list[Any]:
    fields = [
        ImportField(
            path=["about", name],
            kind="note",
            label=label,
            help=help,
            value=state.about.get(name, getattr(panel.about, name)),
        )
        for name, (label, help) in _DESCRIPTION.items()
        if name != "unit" or not panel.goods
    ]
    units = [
        ImportField(
            path=["about", importing.unit_field(name)],
            kind="note",
            label=f"Unit of {name}",
            value=state.about.get(importing.unit_field(name), good.about.unit),
        )
        for name, good in panel.goods.items()
    ]
    of_goods = html.Div(units, className="import-choices")
    version = (
        "This becomes a new version. Links to the old one keep showing the old one. "
        if state.replaces
        else ""
    )
    return [
        html.H2("Save"),
        html.Div(fields, className="import-choices"),
        widgets.Details(of_goods, name="units", title="Each good's unit") if len(units) > 6 else of_goods,
        html.P(ImportButton("Save the dataset", action="save", className="button primary")),
        html.P(
            f"{version}Your original files are kept with it. Anyone you give a link to can open it.",
            className="muted",
        ),
    ]


def _drawn(draw: Callable[[importing.State], list[Any]], values: Any) -> Any:
    again = ImportButton("Start again", action="reset", className="plain")
    try:
        parts = draw(importing.State.parse(values))
    except InputError as refusal:
        parts = [stop(refusal), again]
    except Exception:
        log.exception("The import page failed")
        parts = [caution(FAULT), again]
    return orjson.loads(to_json(parts))


def _reading(state: importing.State) -> list[Any]:
    if not state.files:
        return []
    if not state.with_role("prices"):
        return [
            file_list(state),
            caution("None of these files holds prices yet. Add one, or change what a file holds."),
        ]
    return [file_list(state), *reading(state, importing.prices_attempt(state))]


def _places(state: importing.State) -> list[Any]:
    panel = importing.prices_attempt(state).panel if state.with_role("prices") else None
    if panel is None:
        return []
    attempt = importing.places_attempt(state, panel)
    return [*places(state, attempt), *(_save_form(panel, state) if attempt.panel else [])]


def register(app: Dash) -> None:
    @app.server.get(site_url("/import/template-<name>.csv"))
    def template(name: str) -> flask.Response:
        if name not in TEMPLATES:
            flask.abort(404)
        headers = {"Content-Disposition": f"attachment; filename={name}.csv"}
        return flask.Response(TEMPLATES[name], mimetype="text/csv", headers=headers)

    @app.server.post(site_url("/api/import/roles"))
    def guess_roles() -> flask.Response:
        def role(file: importing.Staged) -> str:
            try:
                with guards.turn():
                    return guess_role(*file.file)
            except InputError:
                return "prices"  # reading it will say what is wrong

        files = importing.State.parse({"files": flask.request.get_json(silent=True)}).files
        return flask.jsonify([{**file.model_dump(), "role": role(file)} for file in files])

    @app.server.post(site_url("/api/import/save"))
    def save() -> flask.Response:
        state = importing.State.parse(flask.request.get_json(silent=True))
        return flask.jsonify(go=after_saving(importing.save(state), state.replaces, state.study))

    # Looking names up can take seconds, so the prices are shown first.
    @app.callback(
        Output("import-reading", "children"),
        Output("import-read", "data"),
        Input("import-state", "state"),
        prevent_initial_call=True,
    )
    def draw_reading(state: Any) -> tuple[Any, Any]:
        return _drawn(_reading, state), state

    @app.callback(
        Output("import-places", "children"),
        Output("import-state", "drawn"),
        Input("import-read", "data"),
        prevent_initial_call=True,
    )
    def draw_places(state: Any) -> tuple[Any, Any]:
        return _drawn(_places, state), state.get("number")

    @app.callback(
        Output("import-download", "data"),
        Input({"import": ALL}, "n_clicks"),
        State("import-state", "state"),
        prevent_initial_call=True,
    )
    def list_set_aside(clicks: list[int | None], state: Any) -> Any:
        if not any(clicks):  # the button was only drawn
            return no_update
        cells = importing.prices_attempt(importing.State.parse(state)).report.cells_set_aside()
        return {"content": to_csv(cells), "filename": "cells-set-aside.csv"}


PAGE = Page("/import", "Import", "Bring your own prices", "data", 10, custom=layout, register=register)
