"""Downloads. Only a small table of a small dataset is written inside its request; the rest are cached jobs.

The dashboard asks with `Prefer: respond-async`, gets 202 and follows the job. A plain client, such as curl,
waits and gets the file.
"""

import io
import secrets
import threading
import time
from contextlib import suppress
from datetime import date
from typing import IO, Annotated, Any, Literal

import flask
from pydantic import BaseModel, Field

from components.frame.view import View, open_view
from components.link import MAX_LINK_LENGTH, Address
from components.server import exporting
from components.server.cache import code_version, digest_key, shared_cache
from components.server.hosting import guards
from components.server.hosting.visitor import is_own_computer, owner
from components.server.jobs import board, queue
from components.server.own_work import my_studies, my_uploads
from components.server.routes.bodies import LinkBody, body, checked_key
from components.server.routes.jobs import job_state
from components.sharing import downloads, originals, report
from components.sharing.exports import Export
from components.studies import exhibits
from engine.datasets import holds_originals
from engine.datasets.studies.store import read_study
from engine.errors import InputError

routes = flask.Blueprint("files_out", __name__)
MAX_WAITING_CLIENTS = 8
SMALL_MARKETS, SMALL_CELLS = 150, 500_000  # a dataset whose sections are quick to lay out
EXPECTED_SECONDS = 10.0
_waiting = threading.BoundedSemaphore(MAX_WAITING_CLIENTS)
# Stated here because Flask would ask the Windows registry.
_TYPES = {
    "csv": "text/csv",
    "tex": "application/x-tex",
    "html": "text/html",
    "json": "application/json",
    "gpkg": "application/geopackage+sqlite3",
    "geojson": "application/geo+json",
    "zip": "application/zip",
    "xlsx": "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
    "docx": "application/vnd.openxmlformats-officedocument.wordprocessingml.document",
}


class _ReplicationBody(BaseModel):
    link: str = Field("", max_length=MAX_LINK_LENGTH)
    study: str = ""  # in place of the link: its exhibits
    originals: bool = False


class _ReportBody(BaseModel):
    links: list[Annotated[str, Field(max_length=MAX_LINK_LENGTH)]] = Field([], max_length=report.MAX_VIEWS)
    study: str = ""  # in place of the links: its exhibits
    title: str = Field("", max_length=300)
    author: str = Field("", max_length=300)
    notes: str = Field("", max_length=50_000)
    format: Literal["html", "word"] = "html"


def _as_download(filename: str, file: IO[bytes]) -> flask.Response:
    kind = _TYPES.get(filename.rpartition(".")[2], "application/octet-stream")
    response = flask.send_file(file, kind, as_attachment=True, download_name=filename)
    response.content_length = file.seek(0, 2)
    file.seek(0)
    return response


def _wait_for(key: str) -> None:
    """The job goes on if its client leaves, but the thread is freed."""
    later = "The file is being prepared. Ask for it again in a minute."
    if not _waiting.acquire(blocking=False):
        raise guards.Busy(later)
    try:
        has_left = flask.request.environ.get("waitress.client_disconnected", lambda: False)
        while (state := board.read_state(key)).active:
            if has_left():
                raise guards.Busy(later)
            queue.resend_if_lost(key)
            time.sleep(0.25)
    finally:
        _waiting.release()
    if state.stage != "done":
        raise InputError(state.message or "The download was cancelled.")


def _deliver(export: Export, views: list[View[Any]]) -> flask.Response:
    described = export.model_dump_json()
    datasets = [(view.dataset.about, view.dataset.fingerprint) for view in views]
    # Original files are as private as their key, so nobody may be able to work that out.
    private = export.kind == "backup" or export.originals
    occasion = (
        secrets.token_hex() if private else export.kind == "report" and date.today()
    )  # it bears its date
    key = digest_key(described, datasets, occasion, code_version("engine"), code_version("components"))
    made = exporting.made(key)
    if not (made and made.complete):
        with guards.storing():
            for dataset_id in {*export.uploads, *(about.id for about, _ in datasets)}:
                shared_cache().note(key, dataset_id)
        queue.submit(key, board.Task("", export=described), EXPECTED_SECONDS, owner())
        if "respond-async" in flask.request.headers.get("Prefer", ""):
            return flask.make_response({**job_state(key), "file": f"/api/exports/{key}"}, 202)
        _wait_for(key)
    return finished_file(key)


@routes.get("/api/exports/<key>")
def finished_file(key: str) -> flask.Response:
    with suppress(FileNotFoundError):
        if made := exporting.made(checked_key(key)):
            return _as_download(made.filename, exporting.path_of(key).open("rb"))
    raise InputError("That file is no longer kept. Ask for it again.")


@routes.get("/download/<page>/<int:index>/<item>.<extension>")
def download_by_position(page: str, index: int, item: str, extension: str) -> flask.Response:
    """The released form of the address, which counts sections."""
    return download(page, str(index), item, extension)


@routes.get("/download/<page>/<section>/<item>.<extension>")
def download(page: str, section: str, item: str, extension: str) -> flask.Response:
    link = f"/{page}?{flask.request.query_string.decode(errors='replace')}"
    export = Export(kind="table", links=[link], section=section, item=item, format=extension)
    (view,) = export.views()
    downloads.check_format(extension)
    if len(view.dataset.markets) <= SMALL_MARKETS and view.dataset.prices.size <= SMALL_CELLS:
        with guards.turn():
            _, found = downloads.find(link, section, item, extension)
            if found.is_small:
                buffer = io.BytesIO()
                found.write(buffer)
                return _as_download(found.filename, buffer)
    return _deliver(export, [view])


def _of_exhibits(study_id: str) -> dict[str, Any]:
    if not (links := exhibits.links(study_id) if study_id else []):
        raise InputError("There is nothing to make it of: name some links, or a study that has exhibits.")
    study = read_study(study_id)
    words = {"title": study.name, "author": study.author, "notes": study.notes}
    return {"links": list(map(str, links)), "captions": exhibits.labels(study_id), **words}


def _require_originals(dataset_id: str) -> None:
    if not originals.are_mine(dataset_id):
        raise guards.Forbidden("Only the browser that uploaded a dataset gets its original files.")


@routes.post("/api/study-file")
def make_study_file() -> flask.Response:
    asked = body(_ReplicationBody)
    read_study(asked.study)
    if asked.originals:
        _require_originals(asked.study)
    return _deliver(Export(kind="study", study=asked.study, originals=asked.originals), [])


@routes.post("/api/report")
def make_report() -> flask.Response:
    asked = body(_ReportBody)
    export = Export(kind="report", **dict(asked) | ({} if asked.links else _of_exhibits(asked.study)))
    with guards.turn():
        views = export.views()
    return _deliver(export, views)


@routes.post("/api/replication")
def make_replication_zip() -> flask.Response:
    asked = body(_ReplicationBody)
    contents: dict[str, Any] = {"links": [asked.link]} if asked.link else _of_exhibits(asked.study)
    export = Export(kind="replication", originals=asked.originals, **contents)
    views = export.views()
    if asked.originals:
        _require_originals(views[0].dataset.about.id)
    return _deliver(export, views)


@routes.post("/api/originals")
def describe_originals() -> dict[str, Any]:
    with guards.turn():
        return originals.described(open_view(Address.parse(body(LinkBody).link)).dataset.about.id)


@routes.post("/api/backup")
def make_backup() -> flask.Response:
    studies, everything = my_studies(), is_own_computer()
    needed = (name for history in studies for step in history.steps for name in step.uploads)
    uploads = list(dict.fromkeys([*(upload.id for upload in my_uploads()), *needed]))
    others = [name for name in uploads if not (everything or holds_originals(name, owner()))]
    keys = [history.key for history in studies]
    export = Export(
        kind="backup", uploads=uploads, without_originals=others, studies=keys, everything=everything
    )
    return _deliver(export, [])
