"""Finding a library dataset's published file on this machine, or downloading it."""

import hashlib
import logging
import os
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

from engine.core.progress import report
from engine.errors import InputError
from engine.files import home

TIMEOUT_SECONDS = 20


@dataclass(frozen=True)
class SourceFile:
    """A published file, pinned by its checksum."""

    name: str
    url: str
    sha256: str
    size: int  # bytes
    host: str = ""  # who keeps the copy at that address, to follow “downloaded from”


def sources_folder() -> Path:
    return home() / "sources"


def _namesakes(file: SourceFile) -> Iterator[Path]:
    folders = [Path(text) for text in os.environ.get("ONEPRICE_SOURCES", "").split(os.pathsep) if text]
    for folder in (*folders, sources_folder()):
        yield from folder.expanduser().rglob(file.name)


def _is_genuine(path: Path, file: SourceFile) -> bool:
    try:
        return (
            path.stat().st_size == file.size and hashlib.sha256(path.read_bytes()).hexdigest() == file.sha256
        )
    except OSError:
        return False


def find_source(file: SourceFile) -> Path | None:
    """A copy with the right checksum, at any depth of ONEPRICE_SOURCES or ONEPRICE_HOME/sources."""
    return next((path for path in _namesakes(file) if _is_genuine(path, file)), None)


def obtain_source(file: SourceFile) -> Path:
    """A checked copy of the file, downloaded if there is none here."""
    if path := find_source(file):
        return path
    if os.environ.get("ONEPRICE_OFFLINE", "").lower() not in ("", "0", "false", "no"):
        raise _unavailable(file, "One Price is set to work offline")
    import pooch
    import requests

    pooch.get_logger().setLevel(logging.WARNING)
    downloader = pooch.HTTPDownloader(progressbar=_Progress(file), chunk_size=16384, timeout=TIMEOUT_SECONDS)
    report(0, f"Downloading {file.name}")
    # A folder for each checksum, so that a download never replaces a file that the user put here.
    folder = sources_folder() / file.sha256[:12]
    try:
        return Path(
            pooch.retrieve(file.url, f"sha256:{file.sha256}", file.name, folder, downloader=downloader)
        )
    except requests.HTTPError as failure:
        code = getattr(failure.response, "status_code", "")
        raise _unavailable(file, f"its server answered with error {code}") from None
    except requests.RequestException:
        raise _unavailable(file, "its server could not be reached, or the connection broke") from None
    except ValueError:
        raise _unavailable(file, "what arrived was not the published file (its checksum differs)") from None
    except OSError as failure:
        raise _unavailable(file, f"it could not be saved ({failure.strerror or failure})") from None


def _unavailable(file: SourceFile, cause: str) -> InputError:
    wrong = next(_namesakes(file), None)
    ignored = f" The file {wrong} is not the published version: its checksum differs." if wrong else ""
    return InputError(
        f"This dataset could not be downloaded: {cause}. Get the file “{file.name}” from {file.url} and put "
        f"it, under that name, in the folder {sources_folder()}. Then open the dataset again.{ignored}"
    )


class _Progress:
    """The progress bar that pooch expects. It also stops a download that is far too long."""

    def __init__(self, file: SourceFile) -> None:
        self.file = file
        self.received = 0

    def update(self, count: int) -> None:
        self.received += count
        if self.received > 4 * self.file.size + 10**7:  # generous: pooch counts a short chunk as a full one
            raise ValueError("longer than the published file")
        report(0.9 * min(self.received / self.file.size, 1), f"Downloading {self.file.name}")

    def reset(self) -> None:
        """pooch calls this once the download is complete."""

    def close(self) -> None:
        """There is nothing to close."""
