"""The home page: what One Price does, the library, and the visitor's own uploads."""

from collections.abc import Mapping
from functools import lru_cache
from typing import Any

import flask
from dash import Dash, html

from components.figures.maps import NO_MAP, thumbnail
from components.frame.page import Page
from components.frame.rendering import live
from components.link import DEFAULT_DATASET, Address, site_url
from components.pages.explore import preview
from components.server.hosting.config import config
from components.server.own_work import my_studies, my_uploads
from engine.core.wording import count, number
from engine.datasets import Entry, Upload, catalogue, is_library, is_ready, load_dataset
from engine.datasets.entries import listed_geography
from engine.errors import InputError

PICTURED = ("spain-wheat", "finland-rye")
MOST_UPLOADS = 6  # each is opened for its map; Your work lists them all
_WAYS_IN = (
    ("Answer", "/answer", "button primary"),
    ("Explore", "/explore", "button"),
    ("Data health", "/health", "button"),
)


def _link(text: str, url: str, style: str = "button", **options: Any) -> Any:
    return html.A(text, href=url, className=f"{style} action", **options)


@lru_cache(maxsize=32)
def _small_map(dataset_id: str) -> str:
    return thumbnail(
        listed_geography(dataset_id) if is_library(dataset_id) else load_dataset(dataset_id).geography
    )


def _send_small_map(dataset_id: str) -> flask.Response:
    """Apart from the page, whose words need not wait for coasts to be projected."""
    try:
        picture = _small_map(dataset_id)
    except InputError:
        picture = ""
    return flask.Response(picture or NO_MAP, mimetype="image/svg+xml")


def _small_map_url(dataset_id: str) -> str:
    return site_url(f"/api/small-map/{dataset_id}")


def register(dashboard: Dash) -> None:
    dashboard.server.add_url_rule(_small_map_url("<dataset_id>"), view_func=_send_small_map)


def _card(dataset_id: str, title: str, extent: str, *more: Any) -> html.Article:
    ways = [
        _link(text, Address(path, {"data": dataset_id}).url, style, **{"aria-label": f"{text}: {title}"})
        for text, path, style in _WAYS_IN
    ]
    return html.Article(
        [
            html.Img(src=_small_map_url(dataset_id), alt="", className="small-map"),
            html.H3(html.A(title, href=Address("/answer", {"data": dataset_id}).url)),
            html.P(extent, className="muted"),
            *more,
            html.Div(ways, className="ways"),
        ],
        className="card dataset",
    )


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
    extent = " · ".join(filter(None, [entry.extent, about.stated_unit]))
    return _card(
        entry.id, about.title, extent, html.P(entry.summary), *facts, html.Details(detail, className="fold")
    )


def _upload_card(upload: Upload) -> Any:
    extent = f"{count(upload.markets, 'market')} · {upload.frequency} · {upload.start} to {upload.end}"
    saved = html.P(f"{count(upload.prices, 'price')}, saved on {upload.saved[:10]}.", className="muted")
    return _card(upload.id, upload.label, extent, saved)


def _own_prices() -> list[Any]:
    uploads, studies = my_uploads(), [h for h in my_studies() if is_ready(h.latest.id)][:MOST_UPLOADS]
    if not uploads and not studies:
        return []
    newest = sorted(uploads, key=lambda upload: upload.saved, reverse=True)[: MOST_UPLOADS - len(studies)]
    cards = [_card(h.latest.id, h.name, f"A study, saved on {h.latest.saved[:10]}") for h in studies]
    cards += map(_upload_card, newest)
    manage = f"List, back up or delete {'your work' if cards[1:] else 'it'}"
    return [
        html.H2("Your own prices"),
        html.Div(cards, id="own-uploads", className="cards"),
        html.P(html.A(manage, href=site_url("/work"))),
    ]


def _pictured() -> str:
    """Real prices where they are to hand: the home page never starts a download."""
    return next(filter(is_ready, PICTURED), DEFAULT_DATASET)


def layout(_parameters: Mapping[str, str]) -> Any:
    writable = not config().read_only
    words = [
        html.P(
            "Where grain could move freely, its price in two towns could not drift far apart for long. One "
            "Price turns a table of past prices into maps and measures of how closely markets were tied, "
            "when that changed, and why.",
            className="finding",
        ),
        html.P(
            "Bring your spreadsheet as it is: CSV, Excel, OpenDocument or Stata. One Price shows what it "
            "understood before saving anything."
            if writable
            else "This One Price is read-only, so it takes no uploads. Run your own copy for your own prices."
        ),
        html.Div(
            [
                _link("Import your own prices", site_url("/import"), "button primary") if writable else None,
                _link("Follow a guided story", site_url("/stories")),
            ]
        ),
    ]
    return [
        html.Div([html.Div(words), live(preview(_pictured()))], className="welcome"),
        *_own_prices(),
        html.H2("The library"),
        html.Div([_library_card(entry) for entry in catalogue()], className="cards"),
    ]


PAGE = Page("/", "Home", "How well were past markets connected?", None, custom=layout, register=register)
