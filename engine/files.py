"""Where files live, and how to write one so that a crash leaves it whole or absent."""

import os
import tempfile
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import IO, TypeVar

import platformdirs

T = TypeVar("T")
PARTIAL_PREFIX = ".partial-"
_PACKAGE = Path(__file__).parent
# A checkout keeps data/ at the top level; the wheel carries it inside the package.
DATA = _PACKAGE / "data" if (_PACKAGE / "data").is_dir() else _PACKAGE.parent / "data"


def home() -> Path:
    """The folder that holds uploads, downloads and results."""
    return Path(os.environ.get("ONEPRICE_HOME") or platformdirs.user_data_dir("oneprice", appauthor=False))


def patiently(action: Callable[[], T], seconds: float = 3) -> T:
    """Windows refuses to replace, delete or open a file while a reader or a virus scanner has it. Wait."""
    deadline = time.monotonic() + seconds
    while True:
        try:
            return action()
        except PermissionError:
            if time.monotonic() >= deadline:
                raise
            time.sleep(0.05)


def remove(path: Path) -> None:
    patiently(lambda: path.unlink(missing_ok=True))


def write_atomically(path: Path, content: bytes) -> None:
    with writing_atomically(path) as file:
        file.write(content)


@contextmanager
def writing_atomically(path: Path) -> Iterator[IO[bytes]]:
    """A file that takes the place of `path` once it is whole and on disk. On failure `path` is as it was."""
    path.parent.mkdir(parents=True, exist_ok=True)
    descriptor, partial = tempfile.mkstemp(dir=path.parent, prefix=PARTIAL_PREFIX)
    try:
        with os.fdopen(descriptor, "wb") as file:
            yield file
            file.flush()
            os.fsync(file.fileno())
        patiently(lambda: os.replace(partial, path))
    finally:
        Path(partial).unlink(missing_ok=True)
    if os.name == "posix":  # the rename itself is durable only once its folder is flushed
        folder = os.open(path.parent, os.O_RDONLY)
        try:
            os.fsync(folder)
        finally:
            os.close(folder)


def remove_partial_files(older_than_seconds: float = 600) -> None:
    """Delete what killed writers left behind. Younger files may belong to a live process."""
    for path in home().rglob(PARTIAL_PREFIX + "*"):
        try:
            if time.time() - path.stat().st_mtime >= older_than_seconds:
                path.unlink()
        except OSError:
            continue
