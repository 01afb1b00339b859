"""Files that have been sent but not yet saved as a dataset. They are dropped after a day."""

import re
import secrets
import time
from contextlib import suppress

from components.server.hosting import guards
from engine.errors import InputError
from engine.files import home, write_atomically

KEEP_SECONDS = 24 * 3600


def stage(content: bytes) -> str:
    for path in (home() / "staging").glob("*"):
        with suppress(OSError):
            if time.time() - path.stat().st_mtime > KEEP_SECONDS:
                path.unlink()
    guards.admit_upload(len(content))
    file_id = secrets.token_hex(16)
    with guards.storing():
        write_atomically(home() / "staging" / file_id, content)
    return file_id


def staged(file_id: str) -> bytes:
    if re.fullmatch(r"[0-9a-f]{32}", file_id):
        with suppress(FileNotFoundError):
            return (home() / "staging" / file_id).read_bytes()
    raise InputError(
        "That file is no longer on the server, which keeps unsaved files for a day. Send it again."
    )
