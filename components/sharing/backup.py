"""A backup of one's work as one zip, which restores on another computer by adding to what is there.

oneprice-backup.json     the format's version, the release, and the title of each dataset
uploads/<id>.oneprice    a dataset with its original files
attachments/<id>         a side file, such as conversions or covariates
links/<code>             a short link
results/<key>.zip        a costly fit
"""

import json
import re
import zipfile
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from typing import IO

from components.server.hosting import guards
from components.sharing import short_links
from components.sharing.archives import DAMAGE, Source, opened
from engine.core import attachments, progress
from engine.core.kept import keep, kept_path, read_result
from engine.core.result import Result
from engine.core.versions import RELEASE
from engine.core.wording import count
from engine.datasets import Upload, export_upload, import_upload
from engine.errors import InputError
from engine.files import home

FORMAT_VERSION = 1
MANIFEST = "oneprice-backup.json"
MAX_MEMBER_BYTES = 1_000_000_000
MAX_VISITORS_DATASETS = 500
_MEMBER = re.compile(
    r"uploads/u-[0-9a-f]{24}\.oneprice|attachments/f-[0-9a-f]{24}|links/[a-z2-7]{16}|results/[0-9a-f]{40}\.zip"
)
_KINDS = {"uploads": "dataset", "attachments": "side file", "links": "short link", "results": "saved fit"}


def _listed(names: Sequence[str]) -> str:
    tally = Counter(name.partition("/")[0] for name in names)
    return (
        ", ".join(count(tally[folder], kind) for folder, kind in _KINDS.items() if tally[folder]) or "nothing"
    )


def write(file: IO[bytes], uploads: Sequence[Upload], *, everything: bool) -> str:
    """Returns what went in. Only uploads have owners, so the rest goes in only with `everything`."""
    paths = (
        [path for folder in list(_KINDS)[1:] for path in (home() / folder).glob("*")] if everything else []
    )
    others = {name: path for path in paths if _MEMBER.fullmatch(name := f"{path.parent.name}/{path.name}")}
    titles = {upload.id: upload.title for upload in uploads}
    with zipfile.ZipFile(file, "w", strict_timestamps=False) as archive:
        manifest = {"format": FORMAT_VERSION, "oneprice": RELEASE, "datasets": titles}
        archive.writestr(MANIFEST, json.dumps(manifest, indent=2, ensure_ascii=False))
        for done, upload in enumerate(reversed(uploads)):  # oldest first, so that the list keeps its order
            progress.report(done / (len(uploads) + 1), f"Copying {upload.title}")
            archive.writestr(f"uploads/{upload.id}.oneprice", export_upload(upload.id))
        for name, path in others.items():
            archive.write(path, name)
        return _listed(archive.namelist())


@dataclass(frozen=True)
class Restored:
    said: str
    whole: bool


def _restore_member(name: str, content: bytes, owner: str | None) -> None:
    folder, _, file = name.partition("/")
    if folder == "uploads":
        import_upload(content, owner)
    elif folder == "attachments":
        attachments.save_attachment(content)
    elif folder == "links":
        short_links.store(content)
    elif read_result(kept_path(key := file.removesuffix(".zip"))) is None:
        Result.from_bytes(content)
        keep(key, content)


def restore(source: Source, owner: str | None, *, trusted: bool) -> Restored:
    """A damaged file costs only itself. A fit cannot be checked, so only a `trusted` person may add one."""
    with opened(source, MANIFEST, "backup", FORMAT_VERSION) as (archive, manifest):
        titles = {f"uploads/{name}.oneprice": f"“{title}”" for name, title in manifest["datasets"].items()}
        members = [member for member in archive.infolist() if _MEMBER.fullmatch(member.filename)]
        refused = [] if trusted else [m.filename for m in members if not m.filename.startswith("uploads/")]
        members = [member for member in members if trusted or member.filename.startswith("uploads/")]
        sizes = [member.file_size for member in members]
        too_much = not trusted and (sum(sizes) > MAX_MEMBER_BYTES or len(sizes) > MAX_VISITORS_DATASETS)
        if too_much or max(sizes, default=0) > MAX_MEMBER_BYTES:
            raise InputError("This backup unpacks to more than this One Price accepts.")
        if trusted:
            guards.require_writable()
        else:
            guards.admit_upload(sum(sizes))
        restored, faults = [], [f"{titles[name]} (missing)" for name in titles.keys() - archive.namelist()]
        for member in members:
            try:
                with guards.storing():
                    _restore_member(member.filename, archive.read(member), owner)
                restored.append(member.filename)
            except guards.NoRoom:
                raise
            except DAMAGE as fault:
                faults.append(f"{titles.get(member.filename, member.filename)} ({str(fault).rstrip('.')})")
    said = f"Restored {_listed(restored)}."
    if refused:
        said += f" A shared server takes only datasets from a backup, not its {_listed(refused)}."
    if faults:
        said += f" Could not restore {'; '.join(faults[:10])}" + (" and others." if faults[10:] else ".")
    return Restored(said, whole=not faults)
