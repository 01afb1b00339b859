"""Stored uploads: one file per dataset, named by its content, and one claim per uploader.

    uploads/<id>.zip                  the dataset (see archive.py)
    uploads/claims/<owner>/<id>.json  what that owner's list shows; <owner> is the hash of their token

A claim is written before its dataset and removed after it, so a crash never leaves a dataset that nobody
can delete. A claim without a dataset is ignored.
"""

import hashlib
import io
import json
import re
import threading
import time
import zipfile
from collections import OrderedDict
from collections.abc import Iterable, Mapping
from dataclasses import asdict, dataclass, replace
from datetime import UTC, datetime
from pathlib import Path
from typing import Any

from engine.datasets.archive import Stored, content_digest, pack, unpack
from engine.errors import InputError
from engine.files import home, write_atomically
from engine.panel import Panel

MEMO_PANELS = 8
MEMO_BYTES = 200_000_000  # of prices; the newest panel is kept whatever its size
_ID = re.compile(r"u-[0-9a-f]{24}")
_memo: OrderedDict[Path, Panel] = OrderedDict()
_memo_lock = threading.Lock()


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

    @property
    def label(self) -> str:
        """The title, with what tells its versions apart."""
        return self.title if self.version == 1 else f"{self.title} (version {self.version})"


def is_upload_id(text: str) -> bool:
    return _ID.fullmatch(text) is not None


def is_stored(dataset_id: str) -> bool:
    return is_upload_id(dataset_id) and _path(dataset_id).is_file()


def save_upload(
    panel: Panel,
    originals: Mapping[str, bytes],
    options: Mapping[str, str],
    owner: str | None,
    goods: Mapping[str, Panel] | None = None,
    replaces: str | None = None,
) -> str:
    """Store a panel with the files and options it was read from. It is on disk once the id is returned.

    `owner` is a secret token, of which only a hash is kept. An upload with no owner is in nobody's list and
    cannot be deleted through `delete_upload`. The upload that this `replaces` stays, and so do its links.
    """
    panel = panel.with_goods(goods) if goods else panel
    dataset_id = _content_id(Stored(panel, originals, options))
    content = pack(Stored(replace(panel, about=replace(panel.about, id=dataset_id)), originals, options))
    listed = _line(dataset_id, panel, time.time())
    try:
        with _lock():
            listed = _numbered(listed, replaces, owner)
            write_atomically(_claim(dataset_id, owner), json.dumps(asdict(listed)).encode())
            if not _holds(_path(dataset_id), content):  # Windows cannot replace a file that is being read
                write_atomically(_path(dataset_id), content)
    except OSError as failure:
        raise InputError(f"The dataset could not be saved: {failure.strerror or failure}.") from None
    return dataset_id


def _numbered(upload: Upload, replaces: str | None, owner: str | None) -> Upload:
    """The upload as the next version of what it replaces. One that is stored already keeps its number."""
    known = {other.id: other for other in _listed(_claims_folder(owner).glob("u-*.json"))}
    if same := known.get(upload.id):
        return replace(upload, replaces=same.replaces, version=same.version)
    if not replaces or not is_stored(replaces):
        return upload
    family = _versions(replaces, known.values())
    return replace(upload, replaces=replaces, version=max((other.version for other in family), default=1) + 1)


def _versions(dataset_id: str, uploads: Iterable[Upload]) -> list[Upload]:
    family, links = {dataset_id}, [({upload.id, upload.replaces or upload.id}, upload) for upload in uploads]
    while more := {one for ids, _ in links if ids & family for one in ids} - family:
        family |= more
    return sorted((upload for _, upload in links if upload.id in family), key=lambda upload: upload.version)


def _price_bytes(panel: Panel) -> int:
    return sum(good.prices.nbytes for good in (panel, *panel.goods.values()))


def load_upload(dataset_id: str) -> Panel:
    path = _stored_path(dataset_id)  # asked of the disk every time: another process may have deleted it
    with _memo_lock:
        if path in _memo:
            _memo.move_to_end(path)
            return _memo[path]
    panel = _read(dataset_id, with_originals=False).panel
    with _memo_lock:
        _memo[path] = panel
        while len(_memo) > MEMO_PANELS or (
            len(_memo) > 1 and sum(map(_price_bytes, _memo.values())) > MEMO_BYTES
        ):
            _memo.popitem(last=False)
    return panel


def list_uploads(owner: str | None) -> list[Upload]:
    """This owner's uploads, newest first."""
    return _listed(_claims_folder(owner).glob("u-*.json")) if owner else []


def all_uploads() -> list[Upload]:
    """Every stored dataset, whoever claimed it or if nobody did, newest first."""
    claims = _listed((_folder() / "claims").glob("*/u-*.json"))
    uploads = {upload.id: upload for upload in reversed(claims)}
    for path in _folder().glob("u-*.zip"):
        if is_upload_id(path.stem) and path.stem not in uploads:
            try:
                uploads[path.stem] = _line(path.stem, load_upload(path.stem), path.stat().st_mtime)
            except (InputError, OSError):
                uploads[path.stem] = _unreadable(path.stem)
    return sorted(uploads.values(), key=lambda upload: upload.saved, reverse=True)


def _line(dataset_id: str, panel: Panel, saved: float) -> Upload:
    return Upload(
        dataset_id,
        panel.about.title,
        len(panel.markets),
        panel.calendar.frequency,
        panel.calendar.label(panel.first),
        panel.calendar.label(panel.last),
        panel.nobs,
        datetime.fromtimestamp(saved, UTC).isoformat(),
        max(len(panel.goods), 1),
    )


def _unreadable(dataset_id: str) -> Upload:
    return Upload(dataset_id, dataset_id, 0, "", "", "", 0, "")


def _listed(claims: Iterable[Path]) -> list[Upload]:
    uploads = []
    for claim in claims:
        try:
            if is_stored(claim.stem):
                uploads.append(Upload(**json.loads(claim.read_bytes())))
        except FileNotFoundError:  # deleted meanwhile
            continue
        except (ValueError, TypeError):  # a damaged line must hide neither the list nor the Delete button
            uploads.append(_unreadable(claim.stem))
    return sorted(uploads, key=lambda upload: upload.saved, reverse=True)


def delete_upload(dataset_id: str, owner: str | None) -> bool:
    """Withdraw this owner's upload. True if the dataset is gone; False if somebody else also uploaded it."""
    with _lock():
        if not owner or not is_upload_id(dataset_id) or not _claim(dataset_id, owner).is_file():
            raise InputError("Only the browser that uploaded a dataset can delete it.")
        last = len(list((_folder() / "claims").glob(f"*/{dataset_id}.json"))) == 1
        if last:
            _remove_file(dataset_id)
        _claim(dataset_id, owner).unlink()
    return last


def erase_upload(dataset_id: str) -> None:
    """Delete a dataset with everybody's claim to it. Only the computer's own user may be offered this."""
    with _lock():
        _stored_path(dataset_id)
        _remove_file(dataset_id)
        for claim in (_folder() / "claims").glob(f"*/{dataset_id}.json"):
            claim.unlink(missing_ok=True)


def _remove_file(dataset_id: str) -> None:
    try:
        _path(dataset_id).unlink(missing_ok=True)
    except OSError as failure:
        raise InputError(f"The dataset could not be deleted: {failure.strerror}. Try again.") from None
    with _memo_lock:
        _memo.pop(_path(dataset_id), None)


def upload_originals(dataset_id: str) -> dict[str, bytes]:
    """The files as they were uploaded, by name. The names are the user's text: never use them as paths."""
    return dict(_read(dataset_id).originals)


def has_originals(dataset_id: str) -> bool:
    """Whether this is an upload that holds the files it was read from, and so can be reopened."""
    try:
        with zipfile.ZipFile(_stored_path(dataset_id)) as archive:
            return "originals/0" in archive.namelist()
    except (InputError, OSError, zipfile.BadZipFile):
        return False


def upload_options(dataset_id: str) -> dict[str, str]:
    """The reading options with which the originals became this dataset."""
    return dict(_read(dataset_id, with_originals=False).options)


def export_upload(dataset_id: str) -> bytes:
    """The whole dataset as one file, for `import_upload` elsewhere. It says nothing of who uploaded it."""
    try:
        return _stored_path(dataset_id).read_bytes()
    except FileNotFoundError:
        raise _not_stored(dataset_id) from None


def import_upload(content: bytes, owner: str | None) -> str:
    """Check and store what `export_upload` gave. The id is the one it had there."""
    stored = unpack(io.BytesIO(content))
    if stored.panel.about.id != _content_id(stored):
        raise InputError("This dataset was changed after it was exported: its content does not match its id.")
    for good in list(stored.panel.goods.values()) or [stored.panel]:
        _check_boundaries(good.geography.boundaries)
    return save_upload(stored.panel, stored.originals, stored.options, owner)


def _check_boundaries(boundaries: Mapping[str, dict[str, Any]]) -> None:
    import shapely

    for market, geometry in boundaries.items():
        shape = shapely.from_geojson(json.dumps(geometry), on_invalid="ignore")
        if shape is None or geometry.get("type") not in ("Polygon", "MultiPolygon"):
            raise InputError(f"The boundary of “{market}” in this dataset is not an area.")


def _content_id(stored: Stored) -> str:
    return "u-" + content_digest(stored)[:24]


def _folder() -> Path:
    return home() / "uploads"


def _path(dataset_id: str) -> Path:
    return _folder() / f"{dataset_id}.zip"


def _claims_folder(owner: str | None) -> Path:
    name = hashlib.sha256(owner.encode(errors="replace")).hexdigest()[:32] if owner else "nobody"
    return _folder() / "claims" / name


def _claim(dataset_id: str, owner: str | None) -> Path:
    return _claims_folder(owner) / f"{dataset_id}.json"


def _lock() -> Any:
    from filelock import FileLock

    _folder().mkdir(parents=True, exist_ok=True)
    return FileLock(_folder() / ".lock")


def _holds(path: Path, content: bytes) -> bool:
    return path.is_file() and path.read_bytes() == content


def _not_stored(dataset_id: str) -> InputError:
    return InputError(
        f"The upload “{dataset_id[:60]}” is not stored here. It was deleted, or uploaded somewhere else."
    )


def _stored_path(dataset_id: str) -> Path:
    if not is_stored(dataset_id):
        raise _not_stored(dataset_id)
    return _path(dataset_id)


def _read(dataset_id: str, with_originals: bool = True) -> Stored:
    try:
        with _stored_path(dataset_id).open("rb") as file:
            return unpack(file, with_originals)
    except FileNotFoundError:
        raise _not_stored(dataset_id) from None
