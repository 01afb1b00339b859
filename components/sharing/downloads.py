"""The numbers behind a chart or table, with their source and settings."""

import codecs
import io
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import IO, Any
from urllib.parse import parse_qsl, urlsplit

import pandas as pd

from components.frame.blocks import Chart, File, Table
from components.frame.journal import Journal
from components.frame.outline import Outline, outline
from components.frame.rendering import settings_line
from components.frame.view import View, open_view
from components.link import Address
from components.server.results import Request
from components.sharing import released_downloads, word
from components.sharing.drawn import numbers_drawn
from components.sharing.journal_files import journal_latex, write_journal_excel
from components.sharing.names import block_names, file_words, section_names, table_name
from engine.core import progress
from engine.core.result import Result
from engine.core.versions import RELEASE
from engine.datasets import is_library
from engine.errors import InputError
from engine.export import require_excel_size, to_latex, write_csv, write_excel
from engine.gis.layers import LAYER_FORMATS, Ground, as_layer, layer_bytes
from engine.methods import find_analysis

GONE = "That download is not part of this view, or its result is not ready. Reload the page and try again."
# The formats, each with the number of cells that it writes in about a fifth of a second.
SMALL_CELLS = {
    "csv": 150_000,
    "xlsx": 20_000,
    "tex": 60_000,
    "docx": 10_000,
    "gpkg": 50_000,
    "geojson": 50_000,
}
_FORMATS = f"Tables download as {', '.join(SMALL_CELLS)}."


def release() -> str:
    return RELEASE


def header(section: Outline, title: str) -> list[str]:
    lines = [
        title,
        section.source,
        *(
            f"Dataset: {about.title}" + (f", in {about.stated_unit}" if about.stated_unit else "")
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
    table = block.table if isinstance(block.table, pd.DataFrame) else block.table()
    return numbers_drawn(block.figure, table) if isinstance(block, Chart) else table


@dataclass(frozen=True, eq=False)
class Download:
    filename: str
    content: File | pd.DataFrame
    lines: tuple[str, ...] = ()  # a table's title, source and settings
    journal: Journal | None = None  # how the table is printed
    ground: Ground = Ground()  # where its markets are
    layers: Callable[[], Mapping[str, pd.DataFrame]] = dict  # what else its map shows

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
        elif self.extension in LAYER_FORMATS:
            tables = {self.lines[0]: self.content, **self.layers()}
            layers = {name: as_layer(table, self.ground) for name, table in tables.items()}
            file.write(layer_bytes(layers, self.extension, self.lines))
        elif self.journal and self.extension == "xlsx":
            write_journal_excel(file, self.journal, self.content, self.lines)
        elif self.journal and self.extension == "docx":
            file.write(word.journal_document(self.journal, self.lines))
        elif self.journal and self.extension == "tex":
            file.write(journal_latex(self.journal, self.lines).encode())
        elif self.extension == "xlsx":
            write_excel(file, self.content, self.lines, progress.report, scratch)
        elif self.extension == "docx":
            file.write(word.table_document(self.content, self.lines))
        else:
            file.write(to_latex(self.content, self.lines, progress.report).encode())


def check_format(extension: str) -> None:
    if extension not in (*SMALL_CELLS, "file"):
        raise InputError(_FORMATS)


def _of_table(section: Outline, table: pd.DataFrame, lines: list[str], extension: str) -> Download:
    if extension not in SMALL_CELLS:
        raise InputError(_FORMATS)
    if extension == "xlsx":
        require_excel_size(table)
    elif extension == "docx":
        word.require_size(table)
    about = section.view.dataset.about
    filename = f"{file_words(about.id if is_library(about.id) else about.title)}-{file_words(lines[0])}"
    return Download(f"{filename}.{extension}", table, tuple(lines), ground=section.view.dataset.ground)


def _of_block(section: Outline, block: Chart | Table | File, extension: str) -> Download:
    if isinstance(block, File):
        return Download(block.filename, block)
    found = _of_table(section, numbers_of(block), header(section, block.title), extension)
    return (
        replace(found, journal=block.journal)
        if isinstance(block, Table)
        else replace(found, layers=block.layers)
    )


def _of_result(section: Outline, request: Request, result: Result, table: str, extension: str) -> Download:
    lines = header(section, f"{request.analysis.title}: {table}")
    # A page may run an analysis with settings other than its own.
    lines.append("Computed with: " + ", ".join(f"{k}={v}" for k, v in request.settings.as_text().items()))
    return _of_table(section, result.tables[table], lines, extension)


def _named(section: Outline, item: str, extension: str) -> Download | None:
    for name, block in zip(block_names(section), section.downloads, strict=True):
        if name == item:
            return _of_block(section, block, extension)
    for number, (request, result) in enumerate(section.used):
        for table in result.tables:
            if table_name(section, number, table) == item:
                return _of_result(section, request, result, table, extension)
    return None


def _outlines(view: View[Any]) -> Iterator[Outline]:
    return (outline(view, index) for index in range(len(view.page.sections)))


def _counted(link: str, view: View[Any], place: str, item: str, extension: str) -> tuple[Outline, Download]:
    path = urlsplit(link).path
    if named := released_downloads.counted_table(path, place, item):
        analysis, view = find_analysis(named[0]), view.fresh()
        # From the address itself, since the page may no longer have all of these settings.
        given = {k: v for k, v in parse_qsl(urlsplit(link).query) if k in analysis.settings.model_fields}
        shared = {k: v for k, v in view.settings if k in analysis.settings.model_fields and k not in given}
        request = Request(analysis, view.dataset, analysis.resolve(view.dataset, shared | given))
        if (result := view.attempt_request(request)) is None:
            raise InputError(GONE)
        if named[1] in result.tables:
            section = Outline(view, 0, (), ((request, result),), (), complete=not result.preliminary)
            return section, _of_result(section, request, result, named[1], extension)
    title, columns = released_downloads.counted_block(path, place, item)
    for section in _outlines(view):
        for block in section.downloads:
            if not isinstance(block, File) and block.title == title and list(numbers_of(block)) == columns:
                return section, _of_block(section, block, extension)
    raise released_downloads.outdated(path)


def _same(one: Download, other: Download) -> bool:
    return isinstance(one.content, pd.DataFrame) and one.content.equals(other.content)


def find(link: str, place: str, item: str, extension: str) -> tuple[Outline, Download]:
    """The download that an address names, and the section that it is in. `place` names that section; if a
    later release has reworded or split it, the page's only table of that name is meant."""
    view = open_view(Address.parse(link))
    if place.isdigit():
        return _counted(link, view, place, item, extension)
    places = section_names(view.page)
    sections = [outline(view, places.index(place))] if place in places else _outlines(view)
    found = [(section, named) for section in sections if (named := _named(section, item, extension))]
    if not found or not all(_same(found[0][1], other) for _, other in found[1:]):
        raise InputError(GONE)
    return found[0]


def download(section: Outline, item: str, extension: str) -> tuple[str, bytes]:
    """The file of a section's chart or table. `item` is its position among them."""
    found, buffer = _of_block(section, section.downloads[int(item)], extension), io.BytesIO()
    found.write(buffer)
    return found.filename, buffer.getvalue()
