"""Everything that leaves as a file, described so that a request or a job can make it."""

from dataclasses import dataclass
from datetime import date
from pathlib import Path
from typing import IO, Any, Literal

from pydantic import BaseModel

from components.frame.outline import Outline
from components.frame.view import View, open_view
from components.link import Address
from components.server.hosting.config import MAX_ARCHIVE_BYTES
from components.sharing import backup, downloads, replication, report, word
from components.sharing.report_contents import chapters, gather
from engine.core import progress
from engine.datasets import all_uploads, export_dataset
from engine.datasets.studies.store import history_of
from engine.errors import InputError


@dataclass(frozen=True)
class Made:
    filename: str
    complete: bool  # nothing in it awaits a job, so it will come out the same next time
    datasets: tuple[str, ...]  # the ids of all that it drew on


class Export(BaseModel):
    kind: Literal["table", "report", "replication", "backup", "study"]
    links: list[str] = []
    captions: list[str] = []  # if the links are a study's exhibits
    format: str = ""
    # A table:
    section: str = ""
    item: str = ""
    # A report:
    title: str = ""
    author: str = ""
    notes: str = ""
    # A replication zip, or a study's file:
    study: str = ""
    originals: bool = False
    # A backup:
    uploads: list[str] = []
    without_originals: list[str] = []
    studies: list[str] = []  # their keys
    everything: bool = False

    def views(self) -> list[View[Any]]:
        return [open_view(Address.parse(link)) for link in self.links]


def _made(filename: str, outlines: list[Outline]) -> Made:
    datasets = {about.id for section in outlines for about in section.abouts}
    return Made(filename, all(part.complete and not part.preliminary for part in outlines), tuple(datasets))


def _write_report(export: Export, views: list[View[Any]], file: IO[bytes]) -> Made:
    for_word = export.format == "word"
    contents = gather(
        views, export.title, export.author, export.notes, on_paper=for_word, captions=export.captions
    )
    progress.report(0.8, "Writing the report")
    file.write(word.report_kit(contents) if for_word else report.as_html(contents).encode())
    return _made(f"oneprice-report.{'json' if for_word else 'html'}", contents.sections)


def _write_backup(export: Export, file: IO[bytes]) -> Made:
    histories = list(filter(None, map(history_of, export.studies)))
    backup.write(
        file,
        [upload for upload in all_uploads() if upload.id in export.uploads],
        everything=export.everything,
        histories=histories,
        without_originals=export.without_originals,
    )
    if not export.everything and file.tell() > MAX_ARCHIVE_BYTES:
        raise InputError(
            f"Your uploads take more than the {MAX_ARCHIVE_BYTES // 10**6} MB that a shared server takes "
            "back. Download a replication zip of each instead."
        )
    return Made(
        f"oneprice-backup-{date.today()}.zip", False, (*export.uploads, *(h.latest.id for h in histories))
    )


def write(export: Export, file: IO[bytes], scratch: Path) -> Made:
    """`scratch` is a folder for temporary files."""
    views = export.views()
    if export.kind == "backup":
        return _write_backup(export, file)
    if export.kind == "study":
        file.write(export_dataset(export.study, export.originals))
        return Made("study.oneprice", False, (export.study,))
    if export.kind == "table":
        progress.report(0, "Gathering the table")
        with progress.listening(None):
            section, download = downloads.find(export.links[0], export.section, export.item, export.format)
        download.write(file, scratch)
        return _made(download.filename, [section])
    if export.kind == "report":
        return _write_report(export, views, file)
    gathered = list(chapters(views, export.captions, share=0.1))
    parts = [
        (chapter.caption.partition(".")[0], section) for chapter in gathered for section in chapter.sections
    ]
    replication.write(file, parts, originals=export.originals)
    return _made("oneprice-replication.zip", [section for _, section in parts])
