"""Files that the browser sends: prices, side files, replication zips and backups."""

import shutil
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from typing import IO, Any

import flask
from werkzeug.exceptions import RequestEntityTooLarge

from components.link import Address
from components.server.hosting import guards, staging
from components.server.hosting.config import MAX_ARCHIVE_BYTES, MAX_OWN_ARCHIVE_BYTES
from components.server.hosting.visitor import is_own_computer, owner
from components.sharing import archives, backup, replication
from engine.core import attachments
from engine.datasets.studies import travelling
from engine.errors import InputError

routes = flask.Blueprint("files_in", __name__)
IN_MEMORY_BYTES = 20_000_000


def _too_large(limit: int) -> InputError:
    hint = " A zipped CSV is much smaller, and is read too." * (
        flask.request.endpoint == "files_in.receive_file"
    )
    return InputError(f"This file is larger than the limit of {limit // 10**6} MB.{hint}")


@contextmanager
def _sent_file(limit: int) -> Iterator[IO[bytes]]:
    flask.request.max_content_length = limit
    guards.require_writable()
    with tempfile.SpooledTemporaryFile(IN_MEMORY_BYTES) as file:
        try:
            with guards.storing():
                shutil.copyfileobj(flask.request.stream, file)
        except RequestEntityTooLarge:
            raise _too_large(limit) from None
        yield file


def _content(file: IO[bytes], limit: int) -> bytes:
    if file.seek(0, 2) > limit:
        raise _too_large(limit)
    file.seek(0)
    return file.read()


def _restore(file: IO[bytes]) -> dict[str, Any] | None:
    if archives.holds(file, replication.MANIFEST):
        return {"go": replication.restore(file, owner()).url}
    if archives.holds(file, backup.MANIFEST):
        restored = backup.restore(file, owner(), trusted=is_own_computer())
        if not restored.whole:
            raise InputError(restored.said)
        return {"go": Address("/work").url, "said": restored.said}
    if archives.holds(file, travelling.MEMBER):
        guards.admit_upload(len(content := _content(file, _archive_limit())))
        with guards.storing():
            study_id = travelling.import_study(content, owner(), own_computer=is_own_computer())
        return {"go": Address("/study", {"data": study_id}).url}
    return None


def _archive_limit() -> int:
    return MAX_OWN_ARCHIVE_BYTES if is_own_computer() else MAX_ARCHIVE_BYTES


@routes.post("/api/files")
def receive_file() -> dict[str, Any]:
    from engine.reading import MAX_FILE_BYTES

    with guards.turn(), _sent_file(_archive_limit()) as file:
        return _restore(file) or {"id": staging.stage(_content(file, MAX_FILE_BYTES))}


@routes.post("/api/restore")
def receive_archive() -> dict[str, Any]:
    with guards.turn(), _sent_file(_archive_limit()) as file:
        if restored := _restore(file):
            return restored
    raise InputError("This is not a whole One Price backup or replication zip.")


@routes.post("/api/attachments")
def receive_attachment() -> dict[str, str]:
    with _sent_file(attachments.MAX_BYTES) as file:
        content = _content(file, attachments.MAX_BYTES)
    guards.admit_upload(len(content))
    with guards.storing():
        return {"id": attachments.save_attachment(content)}
