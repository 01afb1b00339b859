"""What the replication zip and the backup share: each is a zip with a list of contents in JSON."""

import io
import json
import time
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import IO, Any

from engine.errors import InputError

Source = bytes | IO[bytes] | Path
MAX_MANIFEST_BYTES = 20_000_000
DAMAGE = (
    zipfile.BadZipFile,
    zlib.error,
    EOFError,
    RuntimeError,
    KeyError,
    TypeError,
    ValueError,
    AttributeError,
)


def _zip(source: Source) -> zipfile.ZipFile:
    return zipfile.ZipFile(io.BytesIO(source) if isinstance(source, bytes) else source)


def existing(name: str) -> Path:
    if not Path(name).is_file():
        raise InputError(f"There is no file “{name}”." + (" Name the zip, unopened." * Path(name).is_dir()))
    return Path(name)


def dated(name: str) -> zipfile.ZipInfo:
    """A member to write, deflated quickly: digits hardly shrink however long one tries."""
    member: Any = zipfile.ZipInfo(name, time.localtime()[:6])
    member.compress_type, member.external_attr, member._compresslevel = zipfile.ZIP_DEFLATED, 0o644 << 16, 1
    return member


def holds(source: Source, manifest: str) -> bool:
    try:
        with _zip(source) as archive:
            return manifest in archive.namelist()
    except DAMAGE:
        return False


@contextmanager
def opened(source: Source, manifest: str, kind: str, newest: int) -> Iterator[tuple[zipfile.ZipFile, Any]]:
    """The zip and its list of contents. Whatever in them is missing or misshapen is refused as damage."""
    try:
        with _zip(source) as archive:
            if archive.getinfo(manifest).file_size > MAX_MANIFEST_BYTES:
                raise ValueError("its list of contents is too long")
            contents = json.loads(archive.read(manifest))
            if contents["format"] > newest:
                raise InputError(f"This {kind} was made by a newer One Price. Upgrade to open it.")
            yield archive, contents
    except InputError:
        raise
    except DAMAGE as fault:
        raise InputError(f"This {kind} is damaged ({fault}). Use another copy of it.") from None
