"""Price files that arrive in a gzip or a zip, as large ones must. Each is read under its own name."""

import gzip
import io
import re
import zipfile
import zlib
from collections.abc import Sequence
from pathlib import PurePosixPath

from engine.errors import InputError
from engine.reading import limits
from engine.reading.grid import File

GZIP = b"\x1f\x8b"
# By these a zip is a document in itself: xlsx, ods, Numbers, or a map of boundaries.
_DOCUMENT = re.compile(
    r"^(\[Content_Types]\.xml|mimetype|content\.xml|xl/.*)$|\.(iwa|shp|gpkg|geojson)$", re.I
)
_TABLE = re.compile(r"\.(csv|tsv|tab|txt|prn|dat|xls[xmb]?|ods|dta|html?)$", re.I)
_NOT_DATA = re.compile(r"(^|/)(__MACOSX/|\.|~\$|(read_?me|licen[cs]e)[^/]*$)", re.I)


def _tables_in(archive: zipfile.ZipFile) -> list[zipfile.ZipInfo]:
    members = archive.infolist()
    if any(_DOCUMENT.search(member.filename) for member in members):
        return []
    return [m for m in members if _TABLE.search(m.filename) and not _NOT_DATA.search(m.filename)]


def is_zip_of_tables(content: bytes) -> bool:
    if not content.startswith(b"PK\x03\x04"):
        return False
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            return bool(_tables_in(archive))
    except (zipfile.BadZipFile, ValueError, NotImplementedError):
        return False


def _too_large(name: str) -> InputError:
    return InputError(
        f"“{name}” unpacks to more than {limits.MAX_PATH_BYTES / 1e6:,.0f} MB, which is the limit. Remove "
        "the columns or commodities that you do not need."
    )


def _unzipped(name: str, content: bytes, room: int) -> list[File]:
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        members = _tables_in(archive)
        if sum(member.file_size for member in members) > room:
            raise _too_large(name)
        if len(members) > limits.MAX_FILES:
            raise InputError(f"“{name}” holds {len(members):,} files, and the limit is {limits.MAX_FILES:,}.")
        if any(m.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED) for m in members):
            raise NotImplementedError  # the other methods unpack without bound
        names = [PurePosixPath(member.filename).name for member in members]
        if len(set(names)) < len(names):  # their folders tell them apart
            names = [member.filename.replace("/", " ") for member in members]
        return [(own, archive.open(m).read(m.file_size + 1)) for own, m in zip(names, members, strict=True)]


def _gunzipped(name: str, content: bytes, room: int) -> list[File]:
    with gzip.GzipFile(fileobj=io.BytesIO(content)) as stream:
        if len(plain := stream.read(room + 1)) > room:
            raise _too_large(name)
    return [(re.sub(r"\.gz(ip)?$", "", name, flags=re.I), plain)]


def unpacked(files: Sequence[File]) -> list[File]:
    """The files, with what each gzip or zip holds in its place."""
    found: list[File] = []
    room = limits.MAX_PATH_BYTES  # for all together
    for name, content in files:
        unpack = _gunzipped if content.startswith(GZIP) else _unzipped if is_zip_of_tables(content) else None
        if unpack is None:
            found.append((name, content))
            continue
        try:
            inside = unpack(name, content, room)
        except (zipfile.BadZipFile, zlib.error, OSError, EOFError, RuntimeError):
            raise InputError(
                f"“{name}” cannot be unpacked: it is damaged, has a password or is packed in an unusual way. "
                "Unpack it yourself, and use the files in it."
            ) from None
        room -= sum(len(plain) for _, plain in inside)
        found += inside
    return found
