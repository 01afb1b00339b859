"""Tables and the report for Word.

Only a browser can draw the charts. So a report leaves here as a kit: the files of a finished document, with
a blank for each picture, and the figures from which assets/sharing/print.js draws them before zipping it.
"""

import base64
import io
import re
import struct
import zipfile
import zlib
from collections.abc import Sequence
from typing import Any
from xml.sax.saxutils import escape

import pandas as pd

from components.frame import blocks as b
from components.frame.arrangement import Cautions, arranged
from components.frame.events import with_events
from components.frame.outline import Outline
from components.frame.pieces import to_json
from components.frame.rendering import WORD_COLUMNS, WORD_ROWS, settings_line
from components.sharing.report_contents import Chapter, Report
from engine.errors import InputError
from engine.export import cell_text

REPORT_ROWS = 100
TEXT_MM, TALLEST_MM, PIXELS_PER_MM = 160, 220, 4.6
NARROWEST_COLUMN_MM = 18  # a table that would have narrower ones goes on a landscape page
_NOT_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")


def _clean(text: object) -> str:
    return _NOT_XML.sub(" ", str(text))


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
    facts.title, facts.author, facts.comments = _clean(title)[:255], "", "Made with One Price"
    for name, after in (("Note", 6), ("Cell", 0)):
        style = document.styles.add_style(name, WD_STYLE_TYPE.PARAGRAPH)
        style.base_style, style.font.size = document.styles["Normal"], Pt(9)
        style.paragraph_format.space_after = Pt(after)
    return document


def _saved(document: Any) -> bytes:
    buffer = io.BytesIO()
    document.save(buffer)
    return buffer.getvalue()


def _paragraph(document: Any, text: object, style: str = "Normal") -> Any:
    return document.add_paragraph(_clean(text), style) if text else None


def _table(document: Any, table: pd.DataFrame) -> None:
    """Ruled as journals rule them. Written as XML, since python-docx is slow to add many cells."""
    from docx.oxml import parse_xml
    from docx.oxml.ns import nsdecls

    def rules(*sides: str) -> str:
        return "".join(f'<w:{side} w:val="single" w:sz="6" w:color="000000"/>' for side in sides)

    def row(cells: Sequence[object], *, heading: bool = False) -> str:
        ruled = f"<w:tcPr><w:tcBorders>{rules('bottom')}</w:tcBorders></w:tcPr>" if heading else ""
        bold = "<w:rPr><w:b/></w:rPr>" if heading else ""
        written = "".join(
            f'<w:tc>{ruled}<w:p><w:pPr><w:pStyle w:val="Cell"/><w:jc w:val="{side}"/></w:pPr>'
            f'<w:r>{bold}<w:t xml:space="preserve">{escape(_clean(cell_text(cell)))}</w:t></w:r></w:p></w:tc>'
            for cell, side in zip(cells, sides, strict=True)
        )
        return f"<w:tr>{'<w:trPr><w:tblHeader/></w:trPr>' if heading else ''}{written}</w:tr>"

    if table.columns.empty:
        return
    sides = ["right" if dtype.kind in "iuf" else "left" for dtype in table.dtypes]
    page = document.sections[0]
    column = (page.page_width.twips - 2 * page.left_margin.twips) // len(sides)
    grid = f'<w:gridCol w:w="{column}"/>' * len(sides)
    rows = "".join(map(row, table.itertuples(index=False, name=None)))
    xml = (
        f'<w:tbl {nsdecls("w")}><w:tblPr><w:tblW w:w="5000" w:type="pct"/>'
        f"<w:tblBorders>{rules('top', 'bottom')}</w:tblBorders></w:tblPr>"
        f"<w:tblGrid>{grid}</w:tblGrid>{row(list(table.columns), heading=True)}{rows}</w:tbl>"
    )
    document.element.body.sectPr.addprevious(parse_xml(xml))


def require_size(table: pd.DataFrame) -> None:
    if len(table) > WORD_ROWS or len(table.columns) > WORD_COLUMNS:
        raise InputError(
            f"This table has {len(table):,} rows and {len(table.columns)} columns; Word can comfortably hold "
            f"{WORD_ROWS:,} and {WORD_COLUMNS}. Download it for Excel, or choose fewer markets or dates."
        )


def table_document(table: pd.DataFrame, header: Sequence[str]) -> bytes:
    """`header` is the table's title, then its source and settings, which go beneath it."""
    document = _document(header[0], landscape=len(table.columns) * NARROWEST_COLUMN_MM > TEXT_MM)
    _paragraph(document, header[0], "Caption")
    _table(document, table)
    for line in header[1:]:
        _paragraph(document, line, "Note")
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
        self.say(view.page.question, "Heading 1")
        for note in (view.title, *view.notices):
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
        rows, columns = block.table.shape
        _table(self.document, block.table.iloc[:REPORT_ROWS, :WORD_COLUMNS])
        cut = [f"The first {REPORT_ROWS} of {rows:,} rows."] * (rows > REPORT_ROWS)
        cut += [f"The first {WORD_COLUMNS} of {columns} columns."] * (columns > WORD_COLUMNS)
        self.say(" ".join([block.subtitle, *cut, source]).strip(), "Note")

    def chart(self, block: b.Chart, section: Outline) -> None:
        from docx.shared import Mm

        figure = with_events(block.figure, section.view.events, section.view.panel)
        tall = min(figure["layout"].get("height", 380) / PIXELS_PER_MM, TALLEST_MM)
        picture = self.document.add_picture(_blank(len(self.pictures)), Mm(TEXT_MM), Mm(tall))._inline
        picture.docPr.set("descr", _clean(block.title))
        self.document.paragraphs[-1].paragraph_format.keep_with_next = True
        part = self.document.part.related_parts[picture.graphic.graphicData.pic.blipFill.blip.embed]
        self.pictures.append(
            {
                "part": part.partname.lstrip("/"),
                "figure": figure,
                "millimetres": TEXT_MM,
                "tall": tall,
                "words": {"title": block.title, "source": section.source},
            }
        )
        self.say(f"Figure {len(self.pictures)}. {block.title}", "Caption")
        self.say(f"{block.subtitle} {section.source}".strip(), "Note")


def report_kit(report: Report) -> bytes:
    writer = _Writer(report.title)
    writer.document.core_properties.author = _clean(report.author)[:255]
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
