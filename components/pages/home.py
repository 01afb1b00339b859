"""The home page: what One Price does, the library, and the visitor's own uploads."""

from collections.abc import Mapping
from typing import Any

from dash import ALL, Dash, Input, Output, ctx, html, no_update

from components.frame.page import Page
from components.link import Address, site_url
from components.server.hosting import guards
from components.server.hosting.config import config
from components.server.hosting.visitor import owner
from components.wording import count, number
from engine.datasets import Entry, Upload, catalogue, delete_upload, is_ready, list_uploads
from engine.errors import InputError


def _link(text: str, url: str, style: str = "button", **options: Any) -> Any:
    return html.A(text, href=url, className=f"{style} action", **options)


def _ways_in(dataset_id: str, title: str) -> list[Any]:
    ways = (("Explore", "/prices", "button primary"), ("Data health", "/health", "button"))
    return [
        _link(text, Address(path, {"data": dataset_id}).url, style, **{"aria-label": f"{text}: {title}"})
        for text, path, style in ways
    ]


def _library_card(entry: Entry) -> Any:
    about = entry.about
    facts = [html.P(f"Source: {about.source}.", className="muted")]
    if about.simulated:
        facts = [html.P("Simulated, not historical. It needs no download.", className="simulated")]
    elif entry.file and not is_ready(entry.id):
        size = (
            f"{number(entry.file.size / 1e6)} MB"
            if entry.file.size > 1e6
            else f"{entry.file.size // 1000} kB"
        )
        facts.append(html.P(f"Downloaded when you first open it ({size}).", className="muted"))
    detail = [
        html.Summary(f"Citation and {count(len(about.caveats), 'caveat')}"),
        html.Ul([html.Li(caveat) for caveat in about.caveats]),
        html.P([html.Strong("Cite as: "), about.citation]),
    ]
    return html.Article(
        [
            html.H3(about.title),
            html.P(f"{entry.extent} · {about.unit}", className="muted"),
            html.P(entry.summary),
            *facts,
            html.Div(_ways_in(entry.id, about.title)),
            html.Details(detail, className="fold"),
        ],
        className="card",
    )


def _upload_card(upload: Upload) -> Any:
    extent = f"{count(upload.markets, 'market')} · {upload.frequency} · {upload.start} to {upload.end}"
    deletion = [
        html.Summary("Delete…"),
        html.P("This removes the dataset and its original files. Links to it stop working, for everyone."),
        html.Button("Delete for good", id={"delete-upload": upload.id}, className="button"),
    ]
    return html.Article(
        [
            html.H3(upload.title, style={"overflowWrap": "anywhere"}),
            html.P(extent, className="muted"),
            html.P(f"{count(upload.prices, 'price')}, saved on {upload.saved[:10]}.", className="muted"),
            html.Div(_ways_in(upload.id, upload.title)),
            None if config().read_only else html.Details(deletion, className="fold"),
        ],
        className="card",
    )


def _upload_cards() -> list[Any]:
    return [_upload_card(upload) for upload in list_uploads(owner())]


def layout(_parameters: Mapping[str, str]) -> Any:
    writable = not config().read_only
    own = (
        "Bring your spreadsheet as it is: CSV, Excel, OpenDocument or Stata. One Price shows what it "
        "understood before saving anything. Your uploads are listed in this browser only, but anyone you "
        "give a link to can open them."
        if writable
        else "This One Price is read-only, so it takes no uploads. Run your own copy for your own prices."
    )
    return [
        html.P(
            "Where grain could move freely, its price in two towns could not drift far apart for long. One "
            "Price turns a table of past prices into maps and measures of how closely markets were tied, "
            "when that changed, and why.",
            className="finding",
        ),
        html.P(
            "Each page answers one question in plain words, then shows the evidence. Every chart comes with "
            "its numbers, method and citation, and every view has a link that you can share."
        ),
        html.Div(
            [
                _link("Follow a guided story", site_url("/stories"), "button primary"),
                _link("Import your own prices", site_url("/import")) if writable else None,
            ]
        ),
        html.H2("The library"),
        html.Div(
            [_library_card(entry) for entry in catalogue()], className="cards", style={"alignItems": "start"}
        ),
        html.H2("Your own prices"),
        html.P(own),
        html.P(id="upload-deleted", role="status"),
        html.Div(_upload_cards(), id="own-uploads", className="cards", style={"alignItems": "start"}),
        html.P(_link("Import a file", site_url("/import"))) if writable else None,
    ]


def register(app: Dash) -> None:
    @app.callback(
        Output("own-uploads", "children"),
        Output("upload-deleted", "children"),
        Input({"delete-upload": ALL}, "n_clicks"),
        prevent_initial_call=True,
    )
    def delete(_clicks: list[int | None]) -> tuple[Any, Any]:
        if not ctx.triggered_id or not ctx.triggered[0]["value"]:  # the buttons were only drawn
            return no_update, no_update
        try:
            guards.require_writable()
            with guards.storing():
                gone = delete_upload(str(ctx.triggered_id["delete-upload"]), owner())
        except InputError as refusal:
            return _upload_cards(), str(refusal)
        kept = "It is off your list. Somebody else uploaded the same dataset, so links to it still work."
        return _upload_cards(), "The dataset was deleted." if gone else kept


PAGE = Page("/", "Home", "How well were past markets connected?", None, custom=layout, register=register)
