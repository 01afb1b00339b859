"""The Dash app: the menu, and the two callbacks that turn the address into a page."""

import logging
from collections.abc import Mapping
from dataclasses import asdict
from typing import Any
from urllib.parse import quote

import orjson
import plotly
from dash import Dash, Input, Output, dcc, html

from components.figures.theme import TEMPLATE
from components.frame import market_list, widgets
from components.frame.bar import bar_without_view, second_datasets, share, shared_bar
from components.frame.browser_code import ASSETS, module_tags
from components.frame.delivery import deliver, in_sight
from components.frame.menu import menu, menu_entries, questions, tabs
from components.frame.outline import FAULT, WHOLE
from components.frame.page import pages
from components.frame.pieces import to_json
from components.frame.rendering import caution
from components.frame.view import NotDownloaded, View, open_view
from components.link import CARRIED, DEFAULT_DATASET, Address, site_url
from components.server.hosting.config import MAX_ARCHIVE_BYTES, config
from components.server.hosting.turns import Busy
from components.server.jobs.board import Task
from components.server.jobs.queue import download_key
from engine.datasets import catalogue
from engine.datasets.studies.held import CHOICES, EDITS, HELD, ROWS
from engine.errors import InputError

log = logging.getLogger(__name__)

_INDEX = """<!DOCTYPE html>
<html lang="en">
<head>{%metas%}<title>{%title%}</title><link rel="icon" href="ICON">{%css%}</head>
<body>
<noscript>One Price needs JavaScript.</noscript>
{%app_entry%}
<script id="site" type="application/json">SITE</script>
{%config%}{%scripts%}MODULES{%renderer%}
</body>
</html>"""


def _address_of(visit: Mapping[str, Any]) -> Address:
    return Address.parse(str(visit["href"]).removeprefix(config().prefix))


def _dataset_notes(view: View[Any]) -> list[Any]:
    about = view.dataset.about
    why = "They show how the methods work, and say nothing about the past."
    notes = [html.P(about.citation), html.Ul([html.Li(caveat) for caveat in about.caveats])]
    return [
        html.Strong(f"Good: {about.commodity}", className="good") if view.dataset.goods else None,
        html.P("These prices are simulated", title=why, className="simulated") if about.simulated else None,
        widgets.Details(notes, name="dataset-notes", title="Source and caveats", floating=True)
        if about.citation or about.caveats
        else None,
        share(view) if view.page.dataset else None,
    ]


def _view_body(view: View[Any]) -> list[Any]:
    notices = [html.P(notice, className="caution notice", role="alert") for notice in view.notices]
    headings = [[index, view.page.sections[index].heading] for index in view.tab.indices]
    return [
        tabs(view),
        html.Div([*(second_datasets(view) if view.tab.name == "datasets" else ()), *notices]),
        widgets.Sections(path=view.page.path, tab=view.tab.name, headings=headings),
    ]


def without_view(refusal: InputError, address: Address) -> Any:
    if isinstance(refusal, Busy):
        return widgets.Busy()
    if not isinstance(refusal, NotDownloaded):
        widened = address.changed(dict.fromkeys(("only", "exclude", "coverage")))
        way_back = html.A("Use all the markets", href=widened.url, className="button action")
        return html.Div([caution(str(refusal)), way_back if widened != address else None])
    task = asdict(Task(refusal.dataset_id))
    host = next(entry.file.host for entry in catalogue() if entry.file and entry.id == refusal.dataset_id)
    title = f"Downloading this dataset from {host}"
    return widgets.Job(jobKey=download_key(refusal.dataset_id), task=task, title=title, start="at-once")


def _draw_top(visit: Mapping[str, Any]) -> tuple[Any, ...]:
    """The menu, bar, heading and blocks in sight. The rest follows, so that those need not wait for it."""
    address = _address_of(visit)
    page, bar, notes, names = pages().get(address.path), None, [], []
    held, later, delivery, asked = set(visit.get("held", ())), [], None, address.parameters
    body: list[Any]
    try:
        if page is None:
            body = [
                html.P(["Choose a page from the menu, or ", html.A("start again", href=site_url("/")), "."])
            ]
        elif page.custom:
            body = [html.Div(page.custom(address.parameters))]
        else:
            view = open_view(address, Address.parse(f"/?{visit.get('before', '')}").parameters)
            address, names = view.address, [view.title]
            bar, notes = None if page.dataset else shared_bar(view), _dataset_notes(view)
            body, delivery = _view_body(view), deliver(view, in_sight(visit, view), held)
            whole = {section["index"] for section in delivery["sections"] if section["whole"]}
            later = [index for index in view.tab.indices if index not in whole]
            held |= delivery["pieces"].keys()
    except InputError as refusal:
        body = [without_view(refusal, address)]
        if page and not page.custom:
            bar = bar_without_view(address)
    except Exception:
        log.exception("%s failed", address)
        body = [caution(FAULT)]
    question = page.question if page else "There is no page at this address"
    heading = html.Div([html.H1(question), html.Div(notes, className="about")], className="heading")
    title = " · ".join([page.name if page else "Not found", *names, "One Price"])
    this = {"href": visit["href"], "number": visit.get("number")}
    written = Address.as_written(str(visit["href"])).parameters  # an old link is brought up to date likewise
    used = {name: address.parameters.get(name) for name in (*written, *asked)}
    refused = {name: text for name, text in used.items() if text != written.get(name)}
    frame = widgets.Frame(visit=this, title=title, complete=not later, delivery=delivery, refused=refused)
    top = [
        *orjson.loads(to_json([bar, heading, html.Div(body)])),
        frame.to_plotly_json(),
    ]
    drawn = {
        "visit": this | {"href": address.url},
        "more": bool(later),
        "later": later,
        "held": sorted(held) if later else [],
    }
    return orjson.loads(to_json(menu(address))), top, drawn


def _draw_rest(drawn: Mapping[str, Any]) -> list[Any]:
    if not drawn["more"]:
        return []
    view = open_view(_address_of(drawn["visit"]))
    indices = view.tab.indices
    wanted = {index: WHOLE for index in indices if index in drawn.get("later", indices[1:])}
    delivery = deliver(view, wanted, set(drawn.get("held", ())))
    return [widgets.Frame(visit=drawn["visit"], complete=True, delivery=delivery).to_plotly_json()]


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
        html.Nav(menu(Address("/")), id="menu", **labelled),
    ]
    gone = "The server is not answering. Start One Price again, then reload this page."
    page = [
        html.P(gone, className="caution gone", role="alert"),
        html.Div(widgets.Opening(), id="top"),
        html.Div(id="rest"),
        widgets.Working(),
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
        "maxArchiveBytes": MAX_ARCHIVE_BYTES,
        "carried": CARRIED,
        "menu": menu_entries(),
        "questions": questions(),
        "held": [name for name in HELD if name not in ROWS],
        "study": None
        if config().read_only
        else {"edits": EDITS, "choices": CHOICES, "first": DEFAULT_DATASET},
        "maxFileBytes": MAX_FILE_BYTES,
    }
    icon = "data:image/svg+xml," + quote(
        (ASSETS / "icon.svg").read_text()
    )  # or each new address refetches it
    index = _INDEX.replace("SITE", to_json(site).decode()).replace("ICON", icon)
    dashboard = Dash(
        __name__,
        title="One Price",
        update_title="",
        assets_folder=str(ASSETS),
        url_base_pathname=site_url("/"),
        assets_ignore=r"\.js$",  # Dash would load them as classic scripts
        index_string=index.replace("MODULES", module_tags(site_url("/assets"))),
        suppress_callback_exceptions=True,
    )
    # Modules run once the page is parsed, and Dash must find their widgets.
    dashboard.renderer = 'addEventListener("DOMContentLoaded", () => new DashRenderer());'
    dashboard.layout = _layout()
    top = Output("menu", "children"), Output("top", "children"), Output("drawn", "data")
    dashboard.callback(*top, Input("address", "visit"), prevent_initial_call=True)(_draw_top)
    dashboard.callback(Output("rest", "children"), Input("drawn", "data"), prevent_initial_call=True)(
        _draw_rest
    )
    dashboard.server.add_url_rule(site_url("/api/markets"), view_func=market_list.respond, methods=["POST"])
    for page in pages().values():
        if page.register:
            page.register(dashboard)
    return dashboard
