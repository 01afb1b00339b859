"""What the replication zip and the backup share: each is a zip with a list of contents in JSON."""

import io
import json
import tempfile
import time
import zipfile
import zlib
from collections.abc import Iterable, Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import IO, Any

from engine.core.wording import listed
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


def _root(names: Iterable[str], manifest: str) -> str:
    """The folder that holds the list of contents. Safari unzips downloads, and people zip them again."""
    roots = [name.removesuffix(manifest) for name in names if name.rpartition("/")[2] == manifest]
    nearest = [root for root in roots if root.count("/") == min(other.count("/") for other in roots)]
    if len(nearest) > 1:
        raise InputError(f"There are several here: {listed(sorted(nearest))}. Choose one of them.")
    if not nearest:
        raise KeyError(f"it has no {manifest}")
    return nearest[0]


def _root_folder(folder: Path, manifest: str) -> Path:
    paths = [*folder.glob(manifest), *folder.glob(f"*/{manifest}")]
    return folder / _root([path.relative_to(folder).as_posix() for path in paths], manifest)


@contextmanager
def _zip(source: Source, manifest: str) -> Iterator[zipfile.ZipFile]:
    """The zip as it was written, whether it has since been unpacked or put in a folder."""
    with ExitStack() as held:
        if isinstance(source, Path) and source.is_dir():
            folder, source = _root_folder(source, manifest), held.enter_context(tempfile.TemporaryFile())
            with zipfile.ZipFile(source, "w", strict_timestamps=False) as packed:
                for path in sorted([*folder.glob("*"), *folder.glob("*/*")]):
                    if path.is_file():
                        packed.write(path, path.relative_to(folder))
        file = io.BytesIO(source) if isinstance(source, bytes) else source
        archive = held.enter_context(zipfile.ZipFile(file))
        members = {member.filename.replace("\\", "/"): member for member in archive.infolist()}  # PowerShell
        root = _root(members, manifest)
        inside = {name.removeprefix(root): m for name, m in members.items() if name.startswith(root)}
        for name, member in inside.items():
            member.filename = name
        archive.NameToInfo, archive.filelist = inside, list(inside.values())
        yield archive


def existing(name: str) -> Path:
    if not Path(name).exists():
        raise InputError(f"There is no file or folder “{name}”.")
    return Path(name)


def dated(name: str) -> zipfile.ZipInfo:
    """A member to write, deflated quickly: digits hardly shrink however long one tries."""
    member: Any = zipfile.ZipInfo(name, time.localtime()[:6])
    member.compress_type, member.external_attr, member._compresslevel = zipfile.ZIP_DEFLATED, 0o644 << 16, 1
    return member


def holds(source: Source, manifest: str) -> bool:
    try:
        if isinstance(source, Path) and source.is_dir():
            return _root_folder(source, manifest).is_dir()
        with _zip(source, manifest):
            return True
    except InputError:
        raise
    except DAMAGE:
        return False


@contextmanager
def opened(source: Source, manifest: str, kind: str, newest: int) -> Iterator[tuple[zipfile.ZipFile, Any]]:
    """The zip and its list of contents. Whatever in them is missing or misshapen is refused as damage."""
    try:
        with _zip(source, manifest) as archive:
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
