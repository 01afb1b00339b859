"""Where uploads lie, and whose they are: one file per dataset, and one claim per uploader.

    uploads/<id>.zip                     the dataset (see archive.py)
    uploads/claims/<owner>/<id>.json     what that owner's list shows; <owner> is the hash of their token

Either has the suffix .deleted instead while its deletion can be undone. A claim is written before its dataset
and removed after it, so a crash never leaves a dataset that nobody can delete. A claim without a dataset is
ignored.
"""

import hashlib
import json
import re
from collections.abc import Iterable
from dataclasses import asdict, dataclass
from datetime import UTC, datetime
from pathlib import Path
from typing import Any

from engine.files import home, write_atomically
from engine.panel import Panel

DELETED = ".deleted"
_ID = re.compile(r"u-[0-9a-f]{24}")


@dataclass(frozen=True)
class Upload:
    """A line in an owner's list of uploads."""

    id: str
    title: str
    markets: int
    frequency: str
    start: str
    end: str
    prices: int
    saved: str  # ISO date and time, UTC
    goods: int = 1
    replaces: str | None = None  # the upload that was reopened to make this one
    version: int = 1
    every_good: bool = False  # earlier releases counted the first good alone
    originals: bool = True  # False if this owner had a copy without them
    deleted: str = ""  # when

    @property
    def label(self) -> str:
        """The title, with what tells its versions apart."""
        return self.title if self.version == 1 else f"{self.title} (version {self.version})"


def now() -> str:
    return datetime.now(UTC).isoformat()


def line_for(dataset_id: str, panel: Panel, saved: str) -> Upload:
    goods = list(panel.goods.values()) or [panel]
    return Upload(
        dataset_id,
        panel.about.title,
        len(panel.markets_of_all_goods),
        " and ".join(dict.fromkeys(good.calendar.frequency for good in goods)),
        min(good.calendar.label(good.first) for good in goods),
        max(good.calendar.label(good.last) for good in goods),
        sum(good.nobs for good in goods),
        saved,
        len(goods),
        every_good=True,
    )


def unreadable(dataset_id: str) -> Upload:
    return Upload(dataset_id, dataset_id, 0, "", "", "", 0, "")


def is_upload_id(text: str) -> bool:
    return _ID.fullmatch(text) is not None


def is_stored(dataset_id: str) -> bool:
    return is_upload_id(dataset_id) and dataset_path(dataset_id).is_file()


def folder() -> Path:
    return home() / "uploads"


def dataset_path(dataset_id: str, suffix: str = ".zip") -> Path:
    return folder() / f"{dataset_id}{suffix}"


def owner_name(owner: str | None) -> str:
    """All that is kept of an owner's secret token."""
    return hashlib.sha256(owner.encode(errors="replace")).hexdigest()[:32] if owner else "nobody"


def claim_path(dataset_id: str, owner: str | None) -> Path:
    return folder() / "claims" / owner_name(owner) / f"{dataset_id}.json"


def claim_paths(dataset_id: str = "u-*", owner_folder: str = "*", suffix: str = ".json") -> list[Path]:
    return list((folder() / "claims").glob(f"{owner_folder}/{dataset_id}{suffix}"))


def read_claim(path: Path) -> Upload | None:
    try:
        return Upload(**json.loads(path.read_bytes()))
    except FileNotFoundError:  # deleted meanwhile
        return None
    except (ValueError, TypeError):  # a damaged line must hide neither the list nor the Delete button
        return unreadable(path.stem)


def write_claim(path: Path, upload: Upload) -> None:
    write_atomically(path, json.dumps(asdict(upload)).encode())


def listed(claims: Iterable[Path]) -> list[Upload]:
    """Newest first."""
    uploads = filter(None, (read_claim(path) for path in claims if is_stored(path.stem)))
    return sorted(uploads, key=lambda upload: upload.saved, reverse=True)


def lock() -> Any:
    from filelock import FileLock

    folder().mkdir(parents=True, exist_ok=True)
    return FileLock(folder() / ".lock")
