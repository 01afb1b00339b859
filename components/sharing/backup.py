"""A backup of one's work as one zip, which restores on another computer by adding to what is there.

oneprice-backup.json     the format's version, the release, each dataset's title, and (from format 2) each
                         dataset's date and version, each study's history and what each fit was made from
uploads/<id>.oneprice    a dataset with its original files
studies/<id>.json        a revision of a study
attachments/<id>         a side file, such as conversions or covariates
links/<code>             a short link
results/<key>.zip        a costly fit

Everything is checked as it goes in. What is damaged is named, and left out.
"""

import hashlib
import json
import re
import zipfile
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import asdict, dataclass, replace
from datetime import UTC, datetime, timedelta
from pathlib import Path
from typing import IO, Any

from components.server.hosting import guards
from components.sharing import short_links
from components.sharing.archives import DAMAGE, Source, opened
from engine.core import attachments, kept, progress
from engine.core.result import Result
from engine.core.versions import RELEASE
from engine.core.wording import count
from engine.datasets import Upload, export_upload, import_upload
from engine.datasets.deleting import ANYBODY
from engine.datasets.studies import store, travelling
from engine.datasets.studies.study import Study, revision_id
from engine.datasets.uploads import checked_upload, content_id, damage
from engine.errors import InputError
from engine.files import home

FORMAT_VERSION = 2
MANIFEST = "oneprice-backup.json"
MAX_MEMBER_BYTES = 1_000_000_000
MAX_VISITORS_DATASETS = 500
_MEMBER = re.compile(
    r"uploads/u-[0-9a-f]{24}\.oneprice|studies/s-[0-9a-f]{24}\.json|attachments/f-[0-9a-f]{24}"
    r"|links/[a-z2-7]{16}|results/[0-9a-f]{40}\.zip"
)
_KINDS = {"uploads": "dataset", "attachments": "side file", "links": "short link", "results": "saved fit"}


def _listed(names: Sequence[str], studies: int = 0) -> str:
    tally = Counter(name.partition("/")[0] for name in names)
    parts = [count(tally[folder], kind) for folder, kind in _KINDS.items() if tally[folder]]
    parts[1:1] = [count(studies, "study", "studies")] * bool(studies)
    return ", ".join(parts) or "nothing"


def _is_whole(name: str, content: bytes) -> bool:
    """Nearly all that is stored is named by a digest of its content."""
    folder, _, file = name.partition("/")
    try:
        if folder == "uploads":
            return content_id(checked_upload(content)) == file.removesuffix(".oneprice")
        if folder == "results":
            return Result.from_bytes(content) is not None
    except DAMAGE:
        return False
    attachment = "f-" + hashlib.sha256(content).hexdigest()[:24]
    return file in (attachment, f"{revision_id(content)}.json", short_links.code_of(content))


@dataclass(frozen=True)
class Written:
    contents: str  # in words
    damaged: Mapping[str, str]  # what was left out, by its name in a backup, and in words

    @property
    def faults(self) -> str:
        named = "; ".join(self.damaged.values())
        return f"Damaged on this computer, and so not in the backup: {named}." if named else ""


def _other_files(histories: Sequence[store.History], everything: bool) -> Iterator[tuple[str, Path, str]]:
    """Each as its name in the backup, its path, and what to call it."""
    needed = set()
    for history in histories:
        needed |= store.side_files_of(history)
        for number, step in enumerate(history.steps, 1):
            called = f"version {number} of the study “{history.name}” ({step.id})"
            yield f"studies/{step.id}.json", store.revision_path(step.id), called
    for folder, kind in list(_KINDS.items())[1:]:
        for path in (home() / folder).glob("*"):
            if _MEMBER.fullmatch(name := f"{folder}/{path.name}") and (everything or path.name in needed):
                yield name, path, f"the {kind} {path.name}"


def write(
    file: IO[bytes],
    uploads: Sequence[Upload],
    *,
    everything: bool,
    histories: Sequence[store.History] = (),
    without_originals: Sequence[str] = (),
) -> Written:
    """Only uploads and studies have owners, so the rest goes in only with `everything`."""
    damaged, whole = {}, []
    with zipfile.ZipFile(file, "w", strict_timestamps=False) as archive:
        for done, upload in enumerate(reversed(uploads)):
            progress.report(done / (len(uploads) + 1), f"Copying {upload.title}")
            name = f"uploads/{upload.id}.oneprice"
            if fault := damage(upload.id):
                damaged[name] = f"“{upload.label}” ({upload.id}: {fault})"
            else:
                archive.writestr(name, export_upload(upload.id, upload.id not in without_originals))
                whole.append(upload)
        others = {name: (path, called) for name, path, called in _other_files(histories, everything)}
        for name, (path, called) in others.items():
            with suppress(OSError):
                if _is_whole(name, content := path.read_bytes()):
                    archive.writestr(name, content, zipfile.ZIP_DEFLATED)
                    continue
            damaged[name] = called
        names = archive.namelist()
        fits = (Path(name).stem for name in names if name.startswith("results/"))
        manifest = {
            "format": FORMAT_VERSION,
            "oneprice": RELEASE,
            "datasets": {upload.id: upload.title for upload in whole},
            "versions": {upload.id: [upload.saved, upload.version, upload.replaces] for upload in whole},
            "studies": [asdict(replace(history, owner="")) for history in histories],
            "made_from": {key: kept.made_from(key) for key in fits},
            "damaged": list(damaged.values()),
        }
        archive.writestr(MANIFEST, json.dumps(manifest, indent=1, ensure_ascii=False))
    return Written(_listed(names, len(histories)), damaged)


def holds_better(source: Source, written: Written) -> bool:
    """Whether an earlier backup has a whole copy of something that is now damaged."""
    try:
        with opened(source, MANIFEST, "backup", FORMAT_VERSION) as (archive, _):
            for name in written.damaged.keys() & archive.namelist():
                with suppress(*DAMAGE):
                    if _is_whole(name, archive.read(name)):
                        return True
    except InputError:
        return True  # what cannot be read may still be mended, so it is not written over
    return False


@dataclass(frozen=True)
class Restored:
    said: str
    whole: bool


def _earlier(manifest: Any, dataset_id: str) -> Upload | None:
    """Format 1 gave no dates, but its datasets are in their order."""
    if (facts := manifest.get("versions", {}).get(dataset_id)) is None:
        return None
    saved, version, replaces = facts
    moment = (
        min(datetime.fromisoformat(saved).astimezone(UTC), datetime.now(UTC) + timedelta(days=1))
        if saved
        else datetime.now(UTC)
    )
    return Upload(
        dataset_id, "", 0, "", "", "", 0, moment.isoformat(), 1, replaces and str(replaces), int(version)
    )


def _restore_member(name: str, content: bytes, owner: str | None, manifest: Any) -> None:
    folder, _, file = name.partition("/")
    if folder == "uploads":
        import_upload(content, owner, _earlier(manifest, file.removesuffix(".oneprice")))
    elif not _is_whole(name, content):
        raise ValueError("it is damaged")
    elif folder == "attachments":
        attachments.save_attachment(content)
    elif folder == "links":
        short_links.store(content)
    elif kept.read_result(kept.kept_path(key := file.removesuffix(".zip"))) is None:
        for ids in manifest.get("made_from", {}).get(key, ()):
            kept.note_made_from(key, ids)
        kept.keep(key, content)


def _restore_studies(archive: Any, manifest: Any, owner: str | None, trusted: bool, faults: list[str]) -> int:
    restored = 0
    for facts in manifest.get("studies", ()):
        try:
            history, revisions = store.History.from_bytes(json.dumps(facts).encode()), {}
            for study_id in history.ids:
                with suppress(*DAMAGE):
                    content = archive.read(f"studies/{study_id}.json")
                    if revision_id(content) == study_id and Study.from_bytes(content).key == history.key:
                        revisions[study_id] = content
            if lost := len(history.ids) - len(revisions):
                faults.append(f"{count(lost, 'version')} of the study “{history.name}” (damaged)")
            if revisions:
                travelling.restore_history(history, revisions, owner, ANYBODY if trusted else owner)
                restored += 1
        except DAMAGE as fault:
            faults.append(f"a study ({str(fault).rstrip('.')})")
    return restored


def restore(source: Source, owner: str | None, *, trusted: bool) -> Restored:
    """A damaged file costs only itself. A fit cannot be checked, so only a `trusted` person may add one."""
    with opened(source, MANIFEST, "backup", FORMAT_VERSION) as (archive, manifest):
        titles = {f"uploads/{name}.oneprice": f"“{title}”" for name, title in manifest["datasets"].items()}
        members = [member for member in archive.infolist() if _MEMBER.fullmatch(member.filename)]
        allowed = ("uploads/", "studies/", *["attachments/"] * bool(manifest.get("studies")))
        refused = [m.filename for m in members if not trusted and not m.filename.startswith(allowed)]
        members = [member for member in members if member.filename not in refused]
        sizes = [member.file_size for member in members]
        too_much = not trusted and (
            sum(sizes) > MAX_MEMBER_BYTES
            or len(titles) > MAX_VISITORS_DATASETS
            or len(sizes) > 40 * MAX_VISITORS_DATASETS
        )
        if too_much or max(sizes, default=0) > MAX_MEMBER_BYTES:
            raise InputError("This backup unpacks to more than this One Price accepts.")
        if trusted:
            guards.require_writable()
        else:
            guards.admit_upload(sum(sizes))
        restored, faults = [], [f"{titles[name]} (missing)" for name in titles.keys() - archive.namelist()]
        for member in (member for member in members if not member.filename.startswith("studies/")):
            try:
                with guards.storing():
                    _restore_member(member.filename, archive.read(member), owner, manifest)
                restored.append(member.filename)
            except guards.NoRoom:
                raise
            except DAMAGE as fault:
                faults.append(f"{titles.get(member.filename, member.filename)} ({str(fault).rstrip('.')})")
        studies = _restore_studies(archive, manifest, owner, trusted, faults)
        lacking = "; ".join(map(str, manifest.get("damaged", ())))
    said = f"Restored {_listed(restored, studies)}."
    if refused:
        said += f" A shared server takes only datasets and studies from a backup, not its {_listed(refused)}."
    if lacking:
        said += f" These were damaged already when the backup was made, and are not in it: {lacking[:1000]}."
    if faults:
        said += f" Could not restore {'; '.join(faults[:10])}" + (" and others." if faults[10:] else ".")
    return Restored(said, whole=not faults)
