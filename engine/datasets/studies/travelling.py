"""A study as one file: a zip that holds its uploads and side files, and only names its library sources.

study.json              the revision, byte for byte, so it keeps its id
data/u-<id>.oneprice    an upload
data/f-<id>             a side file
"""

import io
import zipfile
from contextlib import suppress
from dataclasses import dataclass, replace

from engine.core.attachments import MAX_BYTES as MAX_SIDE_FILE_BYTES
from engine.core.attachments import load_attachment, save_attachment
from engine.datasets import uploads
from engine.datasets.archive import MAX_ORIGINAL_BYTES, member, refusing_damage
from engine.datasets.claims import DELETED
from engine.datasets.deleting import ANYBODY
from engine.datasets.studies import store
from engine.datasets.studies.opening import build_stored
from engine.datasets.studies.study import MAX_BYTES, Study, new_key, revision_id
from engine.errors import InputError
from engine.panel import Panel

MEMBER = "study.json"


def is_study_file(content: bytes) -> bool:
    with (
        suppress(zipfile.BadZipFile, ValueError, RuntimeError),
        zipfile.ZipFile(io.BytesIO(content)) as archive,
    ):
        return MEMBER in archive.namelist()
    return False


def export_study(study_id: str, originals: bool) -> bytes:
    study, buffer = store.read_study(study_id), io.BytesIO()
    members = {MEMBER: store.revision_bytes(study_id)}
    for name in study.uploads:
        if name in study.dataset_ids or uploads.is_stored(name):
            members[f"data/{name}.oneprice"] = uploads.export_upload(name, originals)
    members |= {f"data/{name}": load_attachment(name) for name in study.side_files}
    with zipfile.ZipFile(buffer, "w") as archive:
        for name, content in members.items():
            archive.writestr(zipfile.ZipInfo(name), content, zipfile.ZIP_DEFLATED, compresslevel=1)
    return buffer.getvalue()


@dataclass(frozen=True)
class _Contents:
    revision: bytes
    study: Study
    uploads: dict[str, bytes]
    side_files: list[bytes]


def _contents(content: bytes) -> _Contents:
    with refusing_damage("study"), zipfile.ZipFile(io.BytesIO(content)) as archive:
        if sum(info.file_size for info in archive.infolist()) > 2 * MAX_ORIGINAL_BYTES:
            raise ValueError("it unpacks to too much")
        study = Study.from_bytes(revision := member(archive, MEMBER, MAX_BYTES))
        sent = {
            name: member(archive, f"data/{name}.oneprice", 2 * MAX_ORIGINAL_BYTES)
            for name in study.uploads
            if name in study.dataset_ids or f"data/{name}.oneprice" in archive.namelist()
        }
        side_files = [member(archive, f"data/{name}", MAX_SIDE_FILE_BYTES) for name in study.side_files]
    return _Contents(revision, study, sent, side_files)


def _panels(contents: _Contents) -> dict[str, Panel]:
    panels = {name: uploads.checked_upload(content).panel for name, content in contents.uploads.items()}
    if any(panel.about.id != name for name, panel in panels.items()):
        raise InputError(
            "This study's file was changed after it was saved: it holds other prices than it names."
        )
    return panels


def study_panel(content: bytes) -> Panel:
    """The prices of a study's file. Only its side files are stored, since settings name those by id."""
    contents = _contents(content)
    for side_file in contents.side_files:
        save_attachment(side_file)
    return build_stored(contents.study, revision_id(contents.revision), _panels(contents)).panel


def import_study(content: bytes, owner: str | None, *, own_computer: bool = False) -> str:
    """Store a study's file. It keeps its id, unless that would add to the history of somebody else's
    study.
    """
    contents = _contents(content)
    _panels(contents)
    for upload in contents.uploads.values():
        uploads.import_upload(upload, owner)
    for side_file in contents.side_files:
        save_attachment(side_file)
    study, study_id, what = contents.study, revision_id(contents.revision), "Opened from the study's file"
    acting = ANYBODY if own_computer or owner is None else owner
    if (deleted := store.history_of(study.key, DELETED)) and deleted.belongs_to(acting):
        store.bring_back_study(study.key, acting)
    with store.locked():
        history = store.history_of(study.key)
        if history and study_id in history.ids:
            return store.write_revision(contents.revision)
        if history is None and not store.history_of(study.key, DELETED):
            history = store.History(study.key, store.owner_name(owner), "", ())
        if history and (not history.steps or history.belongs_to(acting)):
            store.write_revision(contents.revision)
            store.write_history(store.extended(history, study, study_id, what))
            return study_id
    return store.create(study.changed(key=new_key()), owner, what)


def restore_history(
    history: store.History, revisions: dict[str, bytes], owner: str | None, acting: str | None
) -> None:
    """Add a study from a backup, with its dates. Versions made since stay, and the newest is the latest."""
    if (deleted := store.history_of(history.key, DELETED)) and deleted.belongs_to(acting):
        store.bring_back_study(history.key, acting)
    with store.locked():
        here = store.history_of(history.key) or store.history_of(history.key, DELETED)
        if here is None or here.belongs_to(acting):
            for content in revisions.values():
                store.write_revision(content)
            theirs = [step for step in history.steps if step.id in revisions]
            steps = sorted(
                {(s.saved, s.id): s for s in (*theirs, *(here.steps if here else ()))}.values(),
                key=lambda s: s.saved,
            )
            if steps not in (list(history.steps), list(here.steps if here else ())):
                steps = [replace(step, back=at - 1) for at, step in enumerate(steps)]
            name = here.name if here and steps[-1].id == here.latest.id else history.name
            store.write_history(
                store.History(
                    history.key, here.owner if here else store.owner_name(owner), name, tuple(steps)
                )
            )
            return
    # The same study is somebody else's here, as after a loss of cookies.
    latest = Study.from_bytes(next(revisions[s.id] for s in reversed(history.steps) if s.id in revisions))
    store.create(latest.changed(key=new_key()), owner, "Restored from a backup")
