"""Short links. One is named by a digest of the long link and stored for good, outside the cache."""

import base64
import hashlib
import re
from contextlib import suppress
from pathlib import Path

from components.link import MAX_LINK_LENGTH, Address
from components.server.hosting import guards
from engine.errors import InputError
from engine.files import home, remove, write_atomically


class Damaged(InputError):
    status = 410


def code_of(link: bytes) -> str:
    return base64.b32encode(hashlib.sha256(link).digest()).decode().lower()[:16]


def _path(link: bytes) -> Path:
    return home() / "links" / code_of(link)


def store(link: bytes) -> None:
    write_atomically(_path(link), link)


def shorten(address: Address) -> str:
    """Making a link again repairs a damaged copy of it."""
    link = str(address).encode()
    if len(link) > MAX_LINK_LENGTH:
        raise InputError(f"A link may have {MAX_LINK_LENGTH:,} characters, and this one has {len(link):,}.")
    if not (_path(link).is_file() and _path(link).read_bytes() == link):
        guards.admit_upload(len(link), "short links")
        with guards.storing():
            store(link)
    return f"/s/{code_of(link)}"


def drop_links_to(dataset_id: str) -> None:
    """They would lead nowhere, and they spell out the dataset's markets and corrections."""
    for path in (home() / "links").glob("*"):
        with suppress(FileNotFoundError):
            if dataset_id.encode() in path.read_bytes():
                remove(path)


def expand(code: str) -> Address:
    if not re.fullmatch(r"[a-z2-7]{16}", code):
        raise InputError("This short link is cut short or mistyped: it should end in 16 letters and digits.")
    try:
        link = (home() / "links" / code).read_bytes()
    except FileNotFoundError:
        raise InputError(
            "This short link is not known here. It works only on the server that made it."
        ) from None
    except OSError:
        link = b""
    if code_of(link) != code:
        raise Damaged(
            "The server's record of this short link is damaged, so it might open another view than was "
            "meant. Ask its sender to make the short link again from the same view: that repairs it."
        )
    return Address.parse(link.decode(errors="replace"))
