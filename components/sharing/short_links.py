"""Short links. One is named by a digest of the long link and stored for good, outside the cache."""

import base64
import hashlib
import re
from contextlib import suppress
from pathlib import Path

from components.link import Address
from components.server.hosting import guards
from engine.errors import InputError
from engine.files import home, remove, write_atomically


def _path(link: bytes) -> Path:
    return home() / "links" / base64.b32encode(hashlib.sha256(link).digest()).decode().lower()[:16]


def store(link: bytes) -> None:
    write_atomically(_path(link), link)


def shorten(address: Address) -> str:
    link = str(address).encode()
    if not _path(link).exists():
        guards.admit_upload(len(link), "short links")
        with guards.storing():
            store(link)
    return f"/s/{_path(link).name}"


def drop_links_to(dataset_id: str) -> None:
    """They would lead nowhere, and they spell out the dataset's markets and corrections."""
    for path in (home() / "links").glob("*"):
        with suppress(FileNotFoundError):
            if dataset_id.encode() in path.read_bytes():
                remove(path)


def expand(code: str) -> Address:
    if re.fullmatch(r"[a-z2-7]{16}", code):
        with suppress(FileNotFoundError):
            return Address.parse((home() / "links" / code).read_text())
    raise InputError("This short link is not known here. It works only on the server that made it.")
