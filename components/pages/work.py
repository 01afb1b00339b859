"""One's own work: every upload, with Delete, and the backup."""

from collections.abc import Mapping
from typing import Any

from dash import ALL, Dash, Input, Output, ctx, html, no_update

from components.frame.page import Page, pages
from components.frame.widgets import Widget
from components.link import Address, site_url
from components.server.hosting.config import config
from components.server.hosting.visitor import is_own_computer
from components.server.own_work import delete_my_upload, my_uploads
from engine.core.wording import count
from engine.datasets import Upload
from engine.errors import InputError
from engine.files import home


class Backup(Widget):
    """The buttons that make and restore a backup. Its browser half is in assets/sharing/exports.js."""

    properties = ("restorable",)


def _card(upload: Upload) -> Any:
    opening = Address("/answer" if "/answer" in pages() else "/prices", {"data": upload.id})
    ways = {"Open": opening, "Data health": Address("/health", {"data": upload.id})}
    if not config().read_only:
        ways["Change or add to it"] = Address("/import", {"reopen": upload.id})
    deletion = [
        html.Summary("Delete…"),
        html.P(
            "This removes the dataset, its original files and everything computed from it. Links to it stop "
            "working. It cannot be undone."
        ),
        html.Button("Delete for good", id={"delete-work": upload.id}, className="button"),
    ]
    extent = f"{count(upload.markets, 'market')} · {upload.frequency} · {upload.start} to {upload.end}"
    saved = f"{count(upload.prices, 'price')}, saved on {upload.saved[:10]}"
    return html.Article(
        [
            html.H3(upload.label, style={"overflowWrap": "anywhere"}),
            html.P([extent, html.Br(), saved, html.Br(), "Id: ", html.Code(upload.id)], className="muted"),
            html.Div(
                [
                    html.A(text, href=address.url, className="button action", title=f"{text}: {upload.label}")
                    for text, address in ways.items()
                ]
            ),
            None if config().read_only else html.Details(deletion, className="fold"),
        ],
        className="card",
    )


def _cards() -> list[Any]:
    way_in: list[Any] = (
        [] if config().read_only else [" ", html.A("Import your prices", href=site_url("/import")), "."]
    )
    return [_card(upload) for upload in my_uploads()] or [html.P(["Nothing has been uploaded yet.", *way_in])]


def layout(_parameters: Mapping[str, str]) -> Any:
    if is_own_computer():
        where = "Everything that you have uploaded on this computer is here, whichever browser you use."
        holds: list[Any] = [
            "A backup is one zip of every dataset with its original files, and your side files, short links "
            "and saved fits. Restoring it adds to what is there. Your work is stored in ",
            html.Code(str(home())),
            ".",
        ]
    else:
        where = (
            "This server is shared, so it lists only what this browser uploaded. Clearing its cookies would "
            "lose the list, so keep a backup."
        )
        holds = ["A backup is one zip of your datasets with their original files. It restores anywhere."]
    return [
        html.P(where),
        Backup(restorable=not config().read_only),
        html.P(holds, className="muted"),
        html.H2("Your datasets"),
        html.P(id="work-status", role="status"),
        html.Div(_cards(), id="work-list", className="cards", style={"alignItems": "start"}),
    ]


def register(app: Dash) -> None:
    @app.callback(
        Output("work-list", "children"),
        Output("work-status", "children"),
        Input({"delete-work": ALL}, "n_clicks"),
        prevent_initial_call=True,
    )
    def delete(_clicks: list[int | None]) -> tuple[Any, Any]:
        if not ctx.triggered_id or not ctx.triggered[0]["value"]:  # the buttons were only drawn
            return no_update, no_update
        try:
            gone = delete_my_upload(str(ctx.triggered_id["delete-work"]))
        except InputError as refusal:
            return _cards(), str(refusal)
        kept = "It is off your list. Somebody else uploaded the same dataset, so links to it still work."
        return _cards(), "The dataset was deleted." if gone else kept


PAGE = Page("/work", "Your work", "What have I saved here?", "data", 20, custom=layout, register=register)
