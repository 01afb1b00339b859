"""Limits on what visitors may store and start: the read-only switch, the quota and the rate limits."""

import errno
import json
import math
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress

import flask

from components.server.cache import digest_key, shared_cache
from components.server.hosting.config import config
from components.server.hosting.turns import Busy as Busy
from components.server.hosting.turns import turn as turn
from engine.core.wording import count
from engine.errors import InputError
from engine.files import home

_HOUR = 3600
_OUTSIDE_QUOTA = ("cache", "compiled", "jobs", "library", "limits", "sources")  # otherwise bounded


class Forbidden(InputError):
    status = 403


class TooMany(InputError):
    status = 429


class NoRoom(InputError):
    status = 507


def storage_failure(failure: OSError) -> str:
    if failure.errno in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG):
        return "The server's disk is full, so this was not saved. Nothing saved earlier is affected."
    return f"The server could not write to its storage ({failure.strerror}), so this was not saved."


@contextmanager
def storing() -> Iterator[None]:
    """Turn a failed write into a message."""
    try:
        yield
    except OSError as failure:
        raise NoRoom(storage_failure(failure)) from failure


def require_writable() -> None:
    if config().read_only:
        raise Forbidden("This One Price is read-only: nothing can be uploaded to it or deleted from it.")


def stored_bytes() -> int:
    total = 0
    for folder in home().glob("*"):
        for path in () if folder.name in _OUTSIDE_QUOTA else folder.rglob("*"):
            with suppress(OSError):
                total += path.stat().st_size if path.is_file() else 0
    return total


def require_room(size: int) -> None:
    if stored_bytes() + size > config().quota_mb * 1e6:
        raise NoRoom(
            f"This would take the server past its storage quota of {config().quota_mb:,g} MB. "
            "Delete for good what you no longer need, or ask whoever runs the server for more."
        )


def limit_rate(kind: str, per_hour: int, *, counted: bool = True) -> None:
    """Refuse a client address that has had `per_hour` of this kind. Web processes share the tally."""
    client = digest_key(flask.request.remote_addr if flask.has_request_context() else "")
    path = home() / "limits" / f"{kind}-{client}"
    with shared_cache().only_one("limit", client):
        now, recent = time.time(), []
        with suppress(OSError, ValueError):
            recent = [moment for moment in json.loads(path.read_bytes()) if now - moment < _HOUR]
        if len(recent) >= per_hour:
            wait = count(math.ceil((min(recent, default=now) + _HOUR - now) / 60), "minute")
            raise TooMany(f"This server allows each visitor {per_hour} {kind} an hour. Try again in {wait}.")
        if counted:
            with storing():
                path.parent.mkdir(parents=True, exist_ok=True)
                path.write_text(json.dumps([*recent, now]))


def forget_old_tallies() -> None:
    for path in (home() / "limits").glob("*"):
        with suppress(OSError):
            if time.time() - path.stat().st_mtime > _HOUR:
                path.unlink()


def admit_upload(size: int, kind: str = "uploads") -> None:
    require_writable()
    require_room(size)
    limit_rate(kind, config().uploads_per_hour)


def admit_job(*, kept: bool) -> None:
    if kept:
        require_room(0)
    limit_rate("jobs", config().jobs_per_hour)
