"""Files that have been sent but not yet saved as a dataset. They are dropped after a day."""

import re
import secrets
import time
from collections.abc import Collection
from contextlib import suppress
from pathlib import Path

import flask

from components.server.cache import digest_key
from components.server.hosting import guards
from components.server.hosting.visitor import owner
from engine.errors import InputError
from engine.files import home, remove, write_atomically

KEEP_SECONDS = 24 * 3600
_GONE = (
    "That file is no longer on the server. It goes after a day, or when a dataset made from it is deleted. "
    "Send it again."
)


def _folder() -> Path:
    return home() / "staging"


def drop_expired() -> None:
    for path in _folder().glob("*"):
        with suppress(OSError):
            if time.time() - path.stat().st_mtime > KEEP_SECONDS:
                path.unlink()


def _senders_mark() -> str:
    """How the ids of this visitor's files begin. The command line is nobody, and may drop anybody's."""
    return digest_key("staging", owner())[:8] if flask.has_request_context() else ""


def drop_copies_of(contents: Collection[bytes]) -> None:
    """Those that this visitor sent. Somebody else may be half-way through importing the same file."""
    sizes = set(map(len, contents))
    for path in _folder().glob(f"{_senders_mark()}*"):
        with suppress(FileNotFoundError):
            if path.stat().st_size in sizes and path.read_bytes() in contents:
                remove(path)


def stage(content: bytes) -> str:
    drop_expired()
    guards.admit_upload(len(content))
    file_id = (_senders_mark() + secrets.token_hex(16))[:32]
    with guards.storing():
        write_atomically(_folder() / file_id, content)
    return file_id


def staged_path(file_id: str) -> Path:
    if not re.fullmatch(r"[0-9a-f]{32}", file_id) or not (_folder() / file_id).is_file():
        raise InputError(_GONE)
    return _folder() / file_id


def staged(file_id: str) -> bytes:
    try:
        return staged_path(file_id).read_bytes()
    except FileNotFoundError:
        raise InputError(_GONE) from None
