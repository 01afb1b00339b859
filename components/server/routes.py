"""The HTTP routes beside Dash's own: health, files in and out, jobs and sharing."""

import io
import re
from dataclasses import asdict
from typing import Any, TypeVar

import flask
import plotly
from dash import Dash
from pydantic import BaseModel, Field, ValidationError
from werkzeug.exceptions import RequestEntityTooLarge

from components.frame.outline import outline
from components.frame.shell import PLOTLY_SCRIPT
from components.frame.view import open_view
from components.link import Address, site_url
from components.server.hosting import guards, staging
from components.server.hosting.config import config
from components.server.hosting.visitor import owner
from components.server.jobs import board, queue
from components.sharing import downloads, replication, report, short_links
from engine.core import attachments
from engine.errors import InputError

routes = flask.Blueprint("oneprice", __name__)
Body = TypeVar("Body", bound=BaseModel)


class _JobBody(BaseModel):
    dataset: str
    analysis: str = ""
    settings: dict[str, str] = {}


class _LinkBody(BaseModel):
    link: str = Field(max_length=100_000)


class _ReportBody(BaseModel):
    links: list[str] = Field(min_length=1, max_length=report.MAX_VIEWS)
    title: str = Field("", max_length=300)
    author: str = Field("", max_length=300)
    notes: str = Field("", max_length=50_000)


def _body(shape: type[Body]) -> Body:
    try:
        return shape.model_validate_json(flask.request.get_data())
    except ValidationError as refusal:
        error = refusal.errors()[0]
        raise InputError(
            f"The request's {'.'.join(map(str, error['loc'])) or 'body'} is wrong: {error['msg']}."
        ) from None


def _sent_file(limit: int) -> bytes:
    flask.request.max_content_length = limit
    guards.require_writable()
    try:
        return flask.request.get_data()
    except RequestEntityTooLarge:
        raise InputError(f"This file is larger than the limit of {limit // 10**6} MB.") from None


def _as_download(filename: str, content: bytes) -> flask.Response:
    return flask.send_file(io.BytesIO(content), as_attachment=True, download_name=filename)


@routes.get("/healthz")
def health() -> flask.Response:
    return flask.Response("ok", mimetype="text/plain")


@routes.get(f"/plotly-{plotly.__version__}.js")
def plotly_script() -> flask.Response:
    return flask.send_file(PLOTLY_SCRIPT, mimetype="text/javascript", max_age=365 * 24 * 3600)


@routes.get("/download/<page>/<int:index>/<item>.<extension>")
def download(page: str, index: int, item: str, extension: str) -> flask.Response:
    view = open_view(Address.parse(f"/{page}?{flask.request.query_string.decode(errors='replace')}"))
    if index >= len(view.page.sections):
        raise InputError(downloads.GONE)
    return _as_download(*downloads.download(outline(view, index), item, extension))


@routes.post("/api/files")
def receive_file() -> dict[str, str]:
    from engine.reading import MAX_FILE_BYTES

    content = _sent_file(MAX_FILE_BYTES)
    if replication.is_replication_zip(content):
        return {"go": replication.restore(content, owner()).url}
    return {"id": staging.stage(content)}


@routes.post("/api/attachments")
def receive_attachment() -> dict[str, str]:
    content = _sent_file(attachments.MAX_BYTES)
    guards.admit_upload(len(content))
    with guards.storing():
        return {"id": attachments.save_attachment(content)}


@routes.post("/api/jobs")
def start_job() -> dict[str, Any]:
    return job_state(queue.start(board.Task(**dict(_body(_JobBody))), owner()))


@routes.route("/api/jobs/<key>", methods=["GET", "DELETE"])
def job_state(key: str) -> dict[str, Any]:
    if not re.fullmatch(r"[0-9a-f]{40}", key):
        raise InputError("That is not a job's key.")
    if flask.request.method == "DELETE":
        queue.cancel(key, owner())
    return {"key": key, **asdict(board.read_state(key)), "mine": queue.is_owner(key, owner())}


@routes.post("/api/links")
def shorten_link() -> dict[str, str]:
    return {"link": site_url(short_links.shorten(open_view(Address.parse(_body(_LinkBody).link)).pinned))}


@routes.post("/api/pin")
def pin_link() -> dict[str, str]:
    return {"link": str(open_view(Address.parse(_body(_LinkBody).link)).pinned)}


@routes.get("/s/<code>")
def follow_short_link(code: str) -> Any:
    return flask.redirect(short_links.expand(code).url)


@routes.post("/api/report")
def make_report() -> flask.Response:
    asked = _body(_ReportBody)
    guards.limit_rate("reports", config().jobs_per_hour)
    views = [open_view(Address.parse(link)) for link in asked.links]
    return _as_download(
        "oneprice-report.html", report.build(views, asked.title, asked.author, asked.notes).encode()
    )


@routes.post("/api/replication")
def make_replication_zip() -> flask.Response:
    view = open_view(Address.parse(_body(_LinkBody).link))
    guards.limit_rate("reports", config().jobs_per_hour)
    return _as_download("oneprice-replication.zip", replication.build(view))


def _refused(refusal: InputError) -> flask.Response:
    return flask.Response(str(refusal), getattr(refusal, "status", 400), mimetype="text/plain")


def register(dashboard: Dash) -> None:
    server = dashboard.server
    server.register_blueprint(routes, url_prefix=config().prefix)
    server.register_error_handler(InputError, _refused)
    if config().prefix:  # so that a container's health check need not know the prefix
        server.add_url_rule("/healthz", view_func=health)
