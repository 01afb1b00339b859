"""Saving, listing, opening and passing on uploads. Each is named by its content."""

import io
import json
import threading
import zipfile
from collections import OrderedDict
from collections.abc import Iterable, Mapping
from contextlib import suppress
from dataclasses import replace
from datetime import UTC, datetime
from functools import lru_cache
from pathlib import Path
from typing import Any

from engine.datasets import claims
from engine.datasets.archive import Stored, content_digest, pack, unpack
from engine.datasets.claims import DELETED, Upload, claim_path, dataset_path, is_stored, is_upload_id
from engine.errors import InputError
from engine.files import remove, write_atomically
from engine.panel import Panel
from engine.panel.quotes import kept_apart

MEMO_PANELS = 8
MEMO_BYTES = 200_000_000  # of prices; the newest panel is kept whatever its size
_memo: OrderedDict[tuple[Path, bool], Panel] = OrderedDict()
_memo_lock = threading.Lock()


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
    return _store(Stored(panel.with_goods(goods) if goods else panel, originals, options), owner, replaces)


def _store(stored: Stored, owner: str | None, replaces: str | None, earlier: Upload | None = None) -> str:
    dataset_id, panel = content_id(stored), stored.panel
    content = pack(replace(stored, panel=replace(panel, about=replace(panel.about, id=dataset_id))))
    line = claims.line_for(dataset_id, panel, claims.now())
    path, claim = dataset_path(dataset_id), claim_path(dataset_id, owner)
    try:
        with claims.lock():
            if stored.withheld and path.is_file() and not damage(dataset_id):
                return dataset_id  # a copy without its originals is no claim to those that are here
            if earlier:
                line = replace(line, saved=earlier.saved, replaces=earlier.replaces, version=earlier.version)
            else:
                line = _numbered(line, replaces, owner)
            claims.write_claim(claim, replace(line, originals=not stored.withheld))
            # Windows cannot replace a file that is being read.
            if not (path.is_file() and path.read_bytes() == content):
                write_atomically(path, content)
            if not stored.withheld:
                remove(claim.with_suffix(DELETED))
                remove(path.with_suffix(DELETED))
    except OSError as failure:
        raise InputError(f"The dataset could not be saved: {failure.strerror or failure}.") from None
    return dataset_id


def _numbered(upload: Upload, replaces: str | None, owner: str | None) -> Upload:
    """The upload as the next version of what it replaces. One that is stored already keeps its number."""
    own = claims.listed(claims.claim_paths(owner_folder=claims.owner_name(owner)))
    if same := next((other for other in own if other.id == upload.id), None):
        return replace(upload, replaces=same.replaces, version=same.version)
    if not replaces or not is_stored(replaces):
        return upload
    family = versions_of(replaces, own)
    return replace(upload, replaces=replaces, version=max((other.version for other in family), default=1) + 1)


def versions_of(dataset_id: str, uploads: Iterable[Upload]) -> list[Upload]:
    family, links = {dataset_id}, [({upload.id, upload.replaces or upload.id}, upload) for upload in uploads]
    while more := {one for ids, _ in links if ids & family for one in ids} - family:
        family |= more
    return sorted((upload for _, upload in links if upload.id in family), key=lambda upload: upload.version)


def _price_bytes(panel: Panel) -> int:
    return sum(good.prices.nbytes for good in (panel, *panel.goods.values()))


def load_upload(dataset_id: str, *, as_quoted: bool = False) -> Panel:
    """`as_quoted` leaves a market's several units in one series, which is fit only to be converted."""
    key = stored_path(dataset_id), as_quoted  # asked of the disk each time: another process may delete it
    with _memo_lock:
        if key in _memo:
            _memo.move_to_end(key)
            return _memo[key]
    panel = _read(dataset_id, with_originals=False).panel
    panel = panel if as_quoted else kept_apart(panel)
    with _memo_lock:
        _memo[key] = panel
        while len(_memo) > MEMO_PANELS or (
            len(_memo) > 1 and sum(map(_price_bytes, _memo.values())) > MEMO_BYTES
        ):
            _memo.popitem(last=False)
    return panel


def forget(dataset_id: str) -> None:
    with _memo_lock:
        for as_quoted in (False, True):
            _memo.pop((dataset_path(dataset_id), as_quoted), None)


def _listed(paths: list[Path]) -> list[Upload]:
    for path in paths:
        if (old := claims.read_claim(path)) and old.goods > 1 and not old.every_good:
            with suppress(InputError, OSError), claims.lock():
                line = claims.line_for(old.id, load_upload(old.id), old.saved)
                if path.is_file():
                    claims.write_claim(path, replace(line, replaces=old.replaces, version=old.version))
    return claims.listed(paths)


def list_uploads(owner: str | None) -> list[Upload]:
    """This owner's uploads, newest first."""
    return _listed(claims.claim_paths(owner_folder=claims.owner_name(owner))) if owner else []


def all_uploads() -> list[Upload]:
    """Every stored dataset, whoever claimed it or if nobody did, newest first."""
    uploads = {upload.id: upload for upload in reversed(_listed(claims.claim_paths()))}
    for path in claims.folder().glob("u-*.zip"):
        if is_upload_id(path.stem) and path.stem not in uploads:
            try:
                saved = datetime.fromtimestamp(path.stat().st_mtime, UTC).isoformat()
                uploads[path.stem] = claims.line_for(path.stem, load_upload(path.stem), saved)
            except (InputError, OSError):
                uploads[path.stem] = claims.unreadable(path.stem)
    return sorted(uploads.values(), key=lambda upload: upload.saved, reverse=True)


def damage(dataset_id: str) -> str:
    """What is wrong with the stored file; empty if it is whole. It is read again only once it has changed."""
    try:
        status = (path := dataset_path(dataset_id)).stat()
        return _damage(path, status.st_mtime_ns, status.st_size)
    except OSError as failure:
        return f"it cannot be read ({failure.strerror})"


@lru_cache(maxsize=2000)
def _damage(path: Path, *_when_and_size: int) -> str:
    try:
        with path.open("rb") as file:
            return "" if content_id(unpack(file)) == path.stem else "its content does not match its id"
    except InputError as refusal:
        return str(refusal).rpartition("dataset: ")[2].rstrip(".")


def upload_originals(dataset_id: str) -> dict[str, bytes]:
    """The files as they were uploaded, by name. The names are the user's text: never use them as paths."""
    return dict(_read(dataset_id).originals)


def has_originals(dataset_id: str) -> bool:
    """Whether this is an upload that holds the files it was read from, and so can be reopened."""
    try:
        with zipfile.ZipFile(stored_path(dataset_id)) as archive:
            return "originals/0" in archive.namelist()
    except (InputError, OSError, zipfile.BadZipFile):
        return False


def holds_originals(dataset_id: str, owner: str | None) -> bool:
    """Whether this owner brought the upload's original files, and so may have them back."""
    claim = owner and is_stored(dataset_id) and claims.read_claim(claim_path(dataset_id, owner))
    return bool(claim and claim.originals)


def upload_options(dataset_id: str) -> dict[str, str]:
    """The reading options with which the originals became this dataset."""
    return dict(_read(dataset_id, with_originals=False).options)


def export_upload(dataset_id: str, originals: bool = True) -> bytes:
    """The dataset as one file, for `import_upload` elsewhere. It says nothing of who uploaded it."""
    if not originals:
        return pack(_read(dataset_id, with_originals=False))
    try:
        return stored_path(dataset_id).read_bytes()
    except FileNotFoundError:
        raise _not_stored(dataset_id) from None


def checked_upload(content: bytes) -> Stored:
    stored = unpack(io.BytesIO(content))
    if stored.panel.about.id != content_id(stored):
        raise InputError("This dataset was changed after it was exported: its content does not match its id.")
    for good in list(stored.panel.goods.values()) or [stored.panel]:
        _check_boundaries(good.geography.boundaries)
    return stored


def import_upload(content: bytes, owner: str | None, earlier: Upload | None = None) -> str:
    """Check and store what `export_upload` gave, under the id, and the `earlier` date and version, it had."""
    return _store(checked_upload(content), owner, None, earlier)


def _check_boundaries(boundaries: Mapping[str, dict[str, Any]]) -> None:
    import shapely

    for market, geometry in boundaries.items():
        shape = shapely.from_geojson(json.dumps(geometry), on_invalid="ignore")
        if shape is None or geometry.get("type") not in ("Polygon", "MultiPolygon"):
            raise InputError(f"The boundary of “{market}” in this dataset is not an area.")


def content_id(stored: Stored) -> str:
    return "u-" + content_digest(stored)[:24]


def _not_stored(dataset_id: str) -> InputError:
    if is_upload_id(dataset_id) and dataset_path(dataset_id, DELETED).is_file():
        return InputError(
            f"The upload “{dataset_id}” was deleted. Whoever deleted it can bring it back under Your work."
        )
    return InputError(
        f"The upload “{dataset_id[:60]}” is not stored here. It was deleted, or uploaded somewhere else."
    )


def stored_path(dataset_id: str) -> Path:
    if not is_stored(dataset_id):
        raise _not_stored(dataset_id)
    return dataset_path(dataset_id)


def _read(dataset_id: str, with_originals: bool = True) -> Stored:
    try:
        with stored_path(dataset_id).open("rb") as file:
            return unpack(file, with_originals)
    except FileNotFoundError:
        raise _not_stored(dataset_id) from None
