"""The numbers behind a chart or table, with their source and settings."""

import codecs
import io
import re
from dataclasses import dataclass
from pathlib import Path
from typing import IO, Any

import pandas as pd

from components.frame.blocks import Chart, File, Table
from components.frame.outline import Outline, slug
from components.frame.rendering import settings_line
from components.frame.view import View
from components.sharing import word
from engine.core import progress
from engine.core.versions import RELEASE
from engine.errors import InputError
from engine.export import require_excel_size, to_latex, write_csv, write_excel

GONE = "That download is not part of this view, or its result is not ready. Reload the page and try again."
# The formats, each with the number of cells that it writes in about a fifth of a second.
SMALL_CELLS = {"csv": 150_000, "xlsx": 20_000, "tex": 60_000, "docx": 10_000}
_ITEM = re.compile(r"r([0-9]{1,3})-([0-9]{1,3})|([0-9]{1,3})")
_FORMATS = f"Tables download as {', '.join(SMALL_CELLS)}."


def release() -> str:
    return RELEASE


def header(section: Outline, title: str) -> list[str]:
    lines = [
        title,
        section.source,
        *(
            f"Dataset: {about.title}" + (f", in {about.unit}" if about.unit else "")
            for about in section.abouts
        ),
        *(f"Cite the data as: {about.citation}" for about in section.abouts if about.citation),
        f"Settings: {settings_line(section.view)}",
        f"View: {section.view.pinned} in One Price {release()}",
        *(f"Method: {reference}" for request, _ in section.used for reference in request.analysis.references),
        *(f"Note: {note}" for _, result in section.used for note in result.notes),
        *(f"Warning: {warning}" for _, result in section.used for warning in result.warnings),
    ]
    return list(dict.fromkeys(filter(None, lines)))


def numbers_of(block: Chart | Table) -> pd.DataFrame:
    return block.table if isinstance(block.table, pd.DataFrame) else block.table()


@dataclass(frozen=True, eq=False)
class Download:
    filename: str
    content: File | pd.DataFrame
    lines: tuple[str, ...] = ()  # a table's title, source and settings

    @property
    def extension(self) -> str:
        return self.filename.rpartition(".")[2]

    @property
    def is_small(self) -> bool:
        return isinstance(self.content, File) or self.content.size <= SMALL_CELLS[self.extension]

    def write(self, file: IO[bytes], scratch: Path | None = None) -> None:
        if isinstance(self.content, File):
            file.write(self.content.content())
        elif self.extension == "csv":
            file.write(codecs.BOM_UTF8)  # the mark tells Excel that it is UTF-8
            write_csv(file, self.content, self.lines, progress.report)
        elif self.extension == "xlsx":
            write_excel(file, self.content, self.lines, progress.report, scratch)
        elif self.extension == "docx":
            file.write(word.table_document(self.content, self.lines))
        else:
            file.write(to_latex(self.content, self.lines, progress.report).encode())


def check(view: View[Any], index: int, item: str, extension: str) -> None:
    """Refuse what can be refused without laying the section out."""
    if index >= len(view.page.sections) or not _ITEM.fullmatch(item):
        raise InputError(GONE)
    if extension not in (*SMALL_CELLS, "file"):
        raise InputError(_FORMATS)


def find(section: Outline, item: str, extension: str) -> Download:
    """A block's file (`item` is its number) or a result's table (`r0-1`)."""
    parts = _ITEM.fullmatch(item)
    if not parts:
        raise InputError(GONE)
    try:
        found = section.downloads[int(parts[3])] if parts[3] else section.used[int(parts[1])]
        named = [] if parts[3] else [list(section.used[int(parts[1])][1].tables.items())[int(parts[2])]]
    except IndexError:
        raise InputError(GONE) from None
    if isinstance(found, File):
        return Download(found.filename, found)
    if isinstance(found, tuple):
        request, (name, table) = found[0], named[0]
        lines = header(section, f"{request.analysis.title}: {name}")
        # A page may run an analysis with settings other than its own.
        lines.append("Computed with: " + ", ".join(f"{k}={v}" for k, v in request.settings.as_text().items()))
    else:
        table, lines = numbers_of(found), header(section, found.title)
    if extension not in SMALL_CELLS:
        raise InputError(_FORMATS)
    if extension == "xlsx":
        require_excel_size(table)
    elif extension == "docx":
        word.require_size(table)
    filename = f"{slug(section.view.dataset.about.id)}-{slug(lines[0])}.{extension}"
    return Download(filename, table, tuple(lines))


def download(section: Outline, item: str, extension: str) -> tuple[str, bytes]:
    found, buffer = find(section, item, extension), io.BytesIO()
    found.write(buffer)
    return found.filename, buffer.getvalue()
