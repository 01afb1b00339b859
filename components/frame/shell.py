"""The Dash app: the menu, and the two callbacks that turn the address into a page."""

import logging
from collections.abc import Mapping
from dataclasses import asdict
from itertools import groupby
from pathlib import Path
from typing import Any
from urllib.parse import quote

import orjson
import plotly
from dash import Dash, Input, Output, dcc, html

from components.figures.theme import TEMPLATE
from components.frame import widgets
from components.frame.controls import dataset_field, shared_bar
from components.frame.outline import FAULT
from components.frame.page import Page, pages
from components.frame.rendering import caution, rendered_section, to_json
from components.frame.view import NotDownloaded, View, open_view
from components.link import DEFAULT_DATASET, Address, site_url
from components.server.hosting.config import config
from components.server.jobs.board import Task
from components.server.jobs.queue import download_key
from engine.datasets import is_library
from engine.errors import InputError

log = logging.getLogger(__name__)
_PACKAGE = Path(__file__).parents[1]
# A checkout keeps assets/ at the top level; the wheel carries it inside the package.
ASSETS = _PACKAGE / "assets" if (_PACKAGE / "assets").is_dir() else _PACKAGE.parent / "assets"
PLOTLY_SCRIPT = Path(plotly.__file__).parent / "package_data" / "plotly.min.js"

_INDEX = """<!DOCTYPE html>
<html lang="en">
<head>{%metas%}<title>{%title%}</title><link rel="icon" href="ICON">{%css%}</head>
<body>
<noscript>One Price needs JavaScript.</noscript>
{%app_entry%}
<script id="site" type="application/json">SITE</script>
{%config%}{%scripts%}{%renderer%}
</body>
</html>"""


def _address_of(visit: Mapping[str, Any]) -> Address:
    return Address.parse(str(visit["href"]).removeprefix(config().prefix))


def _menu(address: Address) -> list[Any]:
    def entry(page: Page) -> html.Li:
        here: dict[str, Any] = {"aria-current": "page"} if page.path == address.path else {}
        return html.Li(html.A(page.name, href=address.on_page(page.path).url, title=page.question, **here))

    return [
        html.Div([html.P(group), html.Ul([entry(page) for page in members])])
        for group, members in groupby(pages().values(), lambda page: page.group)
        if group
    ]


def _view_top(view: View[Any]) -> list[Any]:
    about = view.dataset.about
    simulated = "These prices are simulated. They show how the methods work, and say nothing about the past."
    notes = [html.P(about.citation), html.Ul([html.Li(caveat) for caveat in about.caveats])]
    return [
        None if view.page.dataset else shared_bar(view),
        *(html.P(notice, className="caution notice", role="alert") for notice in view.notices),
        html.P(simulated, className="simulated") if about.simulated else None,
        widgets.Details(notes, name="dataset-notes", title="Source and caveats of this dataset")
        if about.citation or about.caveats
        else None,
    ]


def _without_view(address: Address, refusal: InputError) -> list[Any]:
    dataset_id = address.parameters.get("data") or DEFAULT_DATASET
    bar = html.Div(
        html.Div(dataset_field("data", "Dataset", dataset_id), className="controls"), className="bar"
    )
    if not isinstance(refusal, NotDownloaded):
        return [bar, caution(str(refusal))]
    task = asdict(Task(refusal.dataset_id))
    title = "Downloading this dataset from its publisher"
    return [
        bar,
        widgets.Job(jobKey=download_key(refusal.dataset_id), task=task, title=title, start="at-once"),
    ]


def _draw_top(visit: Mapping[str, Any]) -> tuple[Any, ...]:
    """The menu, heading, bar and first section. The rest follows, so that the answer need not wait for it."""
    address = _address_of(visit)
    page, view, share = pages().get(address.path), None, None
    body: list[Any]
    try:
        if page is None:
            body = [
                html.P(["Choose a page from the menu, or ", html.A("start again", href=site_url("/")), "."])
            ]
        elif page.custom:
            body = [html.Div(page.custom(address.parameters))]
        else:
            view = open_view(address)
            address, body = view.address, [*_view_top(view), rendered_section(view, 0)]
            upload = not is_library(view.dataset.about.id)
            share = widgets.Share(question=page.question, upload=upload)
    except InputError as refusal:
        body = [caution(str(refusal))] if page and page.custom else _without_view(address, refusal)
    except Exception:
        log.exception("%s failed", address)
        body = [caution(FAULT)]
    heading = page.question if page else "There is no page at this address"
    title = " · ".join(
        [page.name if page else "Not found", *([view.dataset.about.title] if view else []), "One Price"]
    )
    more = view is not None and len(view.page.sections) > 1
    frame = widgets.Frame(visit=visit, title=title, complete=not more)
    top = [html.Div([html.H1(heading), share], className="heading"), *body, frame]
    return orjson.loads(to_json(_menu(address))), orjson.loads(to_json(top)), {"visit": visit, "more": more}


def _draw_rest(drawn: Mapping[str, Any]) -> list[Any]:
    if not drawn["more"]:
        return []
    view = open_view(_address_of(drawn["visit"]))
    sections = [rendered_section(view, index) for index in range(1, len(view.page.sections))]
    return [*sections, widgets.Frame(visit=drawn["visit"], complete=True).to_plotly_json()]


def _layout() -> html.Div:
    labelled: dict[str, Any] = {"aria-label": "Pages"}
    closed: dict[str, Any] = {"aria-expanded": "false", "aria-controls": "menu"}
    masthead = [
        html.A("Skip to the page", href="#page", className="skip"),
        html.A(
            [html.Img(src=site_url("/assets/icon.svg"), alt=""), "One Price"],
            href=site_url("/"),
            className="brand",
        ),
        html.Button("Menu", id="menu-button", className="button", **closed),
        html.Nav(id="menu", **labelled),
    ]
    gone = "The server is not answering. Start One Price again, then reload this page."
    page = [
        html.P(gone, className="caution gone", role="alert"),
        html.Div(html.P("Loading…", className="muted"), id="top"),
        html.Div(id="rest"),
    ]
    return html.Div(
        [
            widgets.AddressBar(id="address"),
            dcc.Store(id="drawn"),
            html.Header(masthead, className="masthead"),
            html.Main(page, id="page", tabIndex=-1),
        ],
        className="site",
    )


def build() -> Dash:
    from engine.reading import MAX_FILE_BYTES

    site = {
        "prefix": config().prefix,
        "plotly": site_url(f"/plotly-{plotly.__version__}.js"),
        "template": TEMPLATE,
        "maxFileBytes": MAX_FILE_BYTES,
    }
    icon = "data:image/svg+xml," + quote(
        (ASSETS / "icon.svg").read_text()
    )  # or each new address refetches it
    dashboard = Dash(
        __name__,
        title="One Price",
        update_title="",
        assets_folder=str(ASSETS),
        url_base_pathname=site_url("/"),
        index_string=_INDEX.replace("SITE", to_json(site).decode()).replace("ICON", icon),
        suppress_callback_exceptions=True,
    )
    dashboard.layout = _layout()
    top = Output("menu", "children"), Output("top", "children"), Output("drawn", "data")
    dashboard.callback(*top, Input("address", "visit"), prevent_initial_call=True)(_draw_top)
    dashboard.callback(Output("rest", "children"), Input("drawn", "data"), prevent_initial_call=True)(
        _draw_rest
    )
    for page in pages().values():
        if page.register:
            page.register(dashboard)
    return dashboard
