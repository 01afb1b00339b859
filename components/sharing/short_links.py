"""Short links. One is named by a digest of the long link and stored for good, outside the cache."""

import base64
import hashlib
import re
from contextlib import suppress

from components.link import Address
from components.server.hosting import guards
from engine.errors import InputError
from engine.files import home, write_atomically


def shorten(address: Address) -> str:
    link = str(address).encode()
    code = base64.b32encode(hashlib.sha256(link).digest()).decode().lower()[:16]
    path = home() / "links" / code
    if not path.exists():
        guards.admit_upload(len(link), "short links")
        with guards.storing():
            write_atomically(path, link)
    return f"/s/{code}"


def expand(code: str) -> Address:
    if re.fullmatch(r"[a-z2-7]{16}", code):
        with suppress(FileNotFoundError):
            return Address.parse((home() / "links" / code).read_text())
    raise InputError("This short link is not known here. It works only on the server that made it.")
