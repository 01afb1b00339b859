"""Tables and the report for Word.

Only a browser can draw the charts. So a report leaves here as a kit: the files of a finished document, with
a blank for each picture, and the figures from which assets/sharing/print.js draws them before zipping it.
"""

import base64
import io
import struct
import zipfile
import zlib
from collections.abc import Sequence
from typing import Any

import pandas as pd

from components.frame import blocks as b
from components.frame.arrangement import Cautions, arranged
from components.frame.journal import Journal
from components.frame.outline import Outline
from components.frame.outside import overlaid
from components.frame.pieces import to_json
from components.frame.rendering import WORD_COLUMNS, WORD_ROWS, settings_line
from components.sharing.journal_files import add_journal, notes_of, plain_table
from components.sharing.report_contents import Chapter, Report, coverage
from components.sharing.word_tables import FONT, add_table, clean, fits
from engine.errors import InputError

REPORT_ROWS = 100
TEXT_MM, TALLEST_MM, PIXELS_PER_MM = 160, 220, 4.6
TWIPS_PER_MM = 56.7


def _document(title: str, *, landscape: bool = False) -> Any:
    import docx
    from docx.enum.section import WD_ORIENT
    from docx.enum.style import WD_STYLE_TYPE
    from docx.shared import Mm, Pt

    document = docx.Document()
    page, facts = document.sections[0], document.core_properties
    page.orientation = WD_ORIENT.LANDSCAPE if landscape else WD_ORIENT.PORTRAIT
    page.page_width, page.page_height = (Mm(297), Mm(210)) if landscape else (Mm(210), Mm(297))
    page.left_margin = page.right_margin = Mm(25)
    facts.title, facts.author, facts.comments = clean(title)[:255], "", "Made with One Price"
    for name, after in (("Note", 6), ("Cell", 0)):
        style = document.styles.add_style(name, WD_STYLE_TYPE.PARAGRAPH)
        style.base_style, style.font.size = document.styles["Normal"], Pt(9)
        style.paragraph_format.space_after = Pt(after)
    document.styles["Cell"].font.name = FONT
    return document


def _saved(document: Any) -> bytes:
    buffer = io.BytesIO()
    document.save(buffer)
    return buffer.getvalue()


def _paragraph(document: Any, text: object, style: str = "Normal") -> Any:
    return document.add_paragraph(clean(text), style) if text else None


def require_size(table: pd.DataFrame) -> None:
    if len(table) > WORD_ROWS or len(table.columns) > WORD_COLUMNS:
        raise InputError(
            f"This table has {len(table):,} rows and {len(table.columns)} columns; Word can comfortably hold "
            f"{WORD_ROWS:,} and {WORD_COLUMNS}. Download it for Excel, or choose fewer markets or dates."
        )


def table_document(table: pd.DataFrame, header: Sequence[str]) -> bytes:
    """`header` is the table's title, then its source and settings, which go beneath it."""
    document = _document(header[0], landscape=not fits(table, int(TEXT_MM * TWIPS_PER_MM)))
    _paragraph(document, header[0], "Caption")
    add_table(document, table)
    for line in header[1:]:
        _paragraph(document, line, "Note")
    return _saved(document)


def journal_document(journal: Journal, header: Sequence[str]) -> bytes:
    """Ready to paste into an article. The settings follow on a page of their own."""
    document = _document(header[0], landscape=not fits(plain_table(journal), int(TEXT_MM * TWIPS_PER_MM)))
    _paragraph(document, header[0], "Caption")
    add_journal(document, journal)
    _paragraph(document, f"{notes_of(journal)} {header[1]}".strip(), "Note")
    for number, line in enumerate(header[2:]):
        _paragraph(document, line, "Note").paragraph_format.page_break_before = not number
    return _saved(document)


def _blank(number: int) -> io.BytesIO:
    """A PNG of one pixel. Each is of another colour, or the document would keep just one of them."""
    chunks = {
        b"IHDR": struct.pack(">IIBBBBB", 1, 1, 8, 2, 0, 0, 0),
        b"IDAT": zlib.compress(number.to_bytes(4)),
        b"IEND": b"",
    }
    packed = (len(c).to_bytes(4) + kind + c + zlib.crc32(kind + c).to_bytes(4) for kind, c in chunks.items())
    return io.BytesIO(b"\x89PNG\r\n\x1a\n" + b"".join(packed))


class _Writer:
    def __init__(self, title: str) -> None:
        self.document, self.tables = _document(title), 0
        self.pictures: list[dict[str, Any]] = []

    def say(self, text: object, style: str = "Normal") -> Any:
        return _paragraph(self.document, text, style)

    def chapter(self, chapter: Chapter) -> None:
        view, said = chapter.view, set[str]()
        self.say(chapter.heading, "Heading 1")
        for note in (coverage(view), *view.notices):
            self.say(note, "Note")
        for heading, section in chapter.parts:
            self.say(heading, "Heading 2")
            self.blocks(section.blocks, section, said)
        self.say(f"Settings: {settings_line(view)}", "Note")

    def blocks(self, blocks: Sequence[b.Block], section: Outline, said: set[str]) -> None:
        for placed in arranged(blocks, said):
            match block := placed.block:
                case b.Finding(text) | b.Text(text):
                    self.say(text)
                case b.Heading(text):
                    self.say(text, "Heading 3")
                case Cautions(items):
                    for item in items:
                        self.say(f"Caution: {item.text}", "Quote")
                case b.Row() | b.Beside() | b.Fold():
                    self.blocks(block.blocks, section, said)
                case b.Table():
                    self.table(block, section.source)
                case b.Chart():
                    self.chart(block, section)

    def table(self, block: b.Table, source: str) -> None:
        self.tables += 1
        self.say(f"Table {self.tables}. {block.title}", "Caption").paragraph_format.keep_with_next = True
        if block.journal:
            add_journal(self.document, block.journal)
            self.say(f"{notes_of(block.journal)} {source}".strip(), "Note")
            return
        rows, columns = block.table.shape
        add_table(self.document, block.table.iloc[:REPORT_ROWS, :WORD_COLUMNS])
        cut = [f"The first {REPORT_ROWS} of {rows:,} rows."] * (rows > REPORT_ROWS)
        cut += [f"The first {WORD_COLUMNS} of {columns} columns."] * (columns > WORD_COLUMNS)
        self.say(" ".join([block.subtitle, *cut, source]).strip(), "Note")

    def chart(self, block: b.Chart, section: Outline) -> None:
        from docx.shared import Mm

        figure = overlaid(block.figure, section.view)
        tall = min(figure["layout"].get("height", 380) / PIXELS_PER_MM, TALLEST_MM)
        picture = self.document.add_picture(_blank(len(self.pictures)), Mm(TEXT_MM), Mm(tall))._inline
        picture.docPr.set("descr", clean(block.title))
        self.document.paragraphs[-1].paragraph_format.keep_with_next = True
        part = self.document.part.related_parts[picture.graphic.graphicData.pic.blipFill.blip.embed]
        self.pictures.append(
            {
                "part": part.partname.lstrip("/"),
                "figure": figure,
                "millimetres": TEXT_MM,
                "tall": tall,
                "words": {"title": block.heading, "source": section.source},
            }
        )
        self.say(f"Figure {len(self.pictures)}. {block.heading}", "Caption")
        self.say(f"{block.subtitle} {section.source}".strip(), "Note")


def report_kit(report: Report) -> bytes:
    writer = _Writer(report.title)
    writer.document.core_properties.author = clean(report.author)[:255]
    writer.say(report.title, "Title")
    writer.say(report.byline, "Subtitle")
    for line in report.notes.splitlines():
        writer.say(line)
    for chapter in report.chapters:
        writer.chapter(chapter)
    for heading, topics in report.appendices.items():
        writer.say(heading, "Heading 1")
        for topic in topics:
            writer.say(topic.heading, "Heading 2")
            for paragraph in topic.paragraphs:
                writer.say(paragraph)
            for point in topic.points:
                writer.say(point, "List Bullet")
    with zipfile.ZipFile(io.BytesIO(_saved(writer.document))) as saved:
        parts = {name: base64.b64encode(saved.read(name)).decode() for name in saved.namelist()}
    return to_json({"parts": parts, "pictures": writer.pictures})
