"""The HTTP routes beside Dash's own: health, links, jobs, and files in and out."""

from html import escape

import flask
import plotly
from dash import Dash

from components.frame.browser_code import PLOTLY_SCRIPT
from components.frame.view import open_view
from components.link import Address, site_url
from components.server.hosting import turns
from components.server.hosting.config import config
from components.server.routes import files_in, files_out, jobs, layers, studies
from components.server.routes.bodies import LinkBody, body
from components.sharing import short_links
from engine.errors import InputError

routes = flask.Blueprint("oneprice", __name__)
LONGEST_REDIRECT = 60_000  # Python refuses a header of over 64 kB, and Chrome one of over 256 kB
_REFUSAL = """<!DOCTYPE html><html lang="en"><meta charset="utf-8"><title>One Price</title>
<meta name="viewport" content="width=device-width, initial-scale=1"><link rel="icon" href="data:,">
<link rel="stylesheet" href="{prefix}/assets/oneprice.css">
<main style="max-width: 40rem; margin: 4rem auto; padding: 1rem"><h1>This link cannot be opened</h1>
<p>{reason}</p><p><a href="{prefix}/">Go to One Price</a></p></main></html>"""


@routes.get("/healthz")
def health() -> flask.Response:
    return flask.Response("ok", mimetype="text/plain")


@routes.get("/api/queue")
def queue_length() -> dict[str, int]:
    return {"waiting": turns.waiting()}


@routes.get(f"/plotly-{plotly.__version__}.js")
def plotly_script() -> flask.Response:
    return flask.send_file(PLOTLY_SCRIPT, mimetype="text/javascript", max_age=365 * 24 * 3600)


@routes.post("/api/links")
def shorten_link() -> dict[str, str]:
    return {"link": site_url(short_links.shorten(open_view(Address.parse(body(LinkBody).link)).pinned))}


@routes.post("/api/pin")
def pin_link() -> dict[str, str]:
    return {"link": str(open_view(Address.parse(body(LinkBody).link)).pinned)}


@routes.get("/s/<code>")
def follow_short_link(code: str) -> flask.typing.ResponseReturnValue:
    url = short_links.expand(code).url
    if len(url) <= LONGEST_REDIRECT:
        return flask.redirect(url)
    return (
        f'<!DOCTYPE html><title>One Price</title><meta http-equiv="refresh" content="0; url={escape(url)}">'
    )


def _refused(refusal: InputError) -> flask.Response:
    status = getattr(refusal, "status", 400)
    headers = {"Retry-After": "30"} if status == 503 else {}
    if "text/html" in flask.request.headers.get("Accept", ""):  # somebody followed a link
        page = _REFUSAL.format(prefix=escape(config().prefix), reason=escape(str(refusal)))
        return flask.Response(page, status, headers, mimetype="text/html")
    return flask.Response(str(refusal), status, headers, mimetype="text/plain")


def register(dashboard: Dash) -> None:
    server = dashboard.server
    for blueprint in (routes, jobs.routes, files_in.routes, files_out.routes, studies.routes, layers.routes):
        server.register_blueprint(blueprint, url_prefix=config().prefix)
    server.register_error_handler(InputError, _refused)
    if config().prefix:  # so that a container's health check need not know the prefix
        server.add_url_rule("/healthz", view_func=health)
