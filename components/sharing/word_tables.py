"""A table in a Word document, ruled as journals rule them, with no column narrower than its longest word."""

import re
from collections.abc import Sequence
from typing import Any
from xml.sax.saxutils import escape

import pandas as pd

from engine.export import cell_text

FONT, POINTS = "Times New Roman", (9, 8)  # a table takes the first size at which it fits
MARGIN = 70  # each side of a cell. Word's lengths are in twentieths of a point
LONGEST_WORD, LONGEST_LINE = 24, 30  # ems
_NOT_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
# The most that a letter takes in the font's bold, in ems.
_EMS = {**dict.fromkeys("ijlft.,:;'()[]-/ ", 0.34), **dict.fromkeys("0123456789_acegorsvxyz", 0.5), "m": 0.84}


def clean(text: object) -> str:
    return _NOT_XML.sub(" ", str(text))


def _ems(text: str) -> float:
    return sum(_EMS.get(sign) or (0.73 if sign == "w" else 0.6 if sign.islower() else 1.0) for sign in text)


def _widths(table: pd.DataFrame, points: int) -> tuple[list[int], list[int]]:
    """For each column: the least in which no word breaks, and what it would like."""
    least, liked = [], []
    for heading, cells in table.items():
        texts = {cell_text(cell) for cell in cells}
        word = max((_ems(word) for text in (str(heading), *texts) for word in text.split()), default=1)
        line = min(max(map(_ems, (*texts, str(heading)[:12]))), LONGEST_LINE)
        least.append(round(20 * points * min(word, LONGEST_WORD)) + 2 * MARGIN + 20)
        liked.append(max(least[-1], round(20 * points * line) + 2 * MARGIN + 20))
    return least, liked


def fits(table: pd.DataFrame, room: int) -> bool:
    return sum(_widths(table, POINTS[0])[0]) <= room


def _parts(table: pd.DataFrame, least: Sequence[int], room: int) -> list[list[int]]:
    """Runs of columns that fit the page. Each repeats the first columns, which say what a row is."""
    keys = next((n for n in (1, 2, 3) if not table.iloc[:, :n].astype(str).duplicated().any()), 1)
    keys = keys if sum(least[:keys]) < room / 2 else 0
    parts: list[list[int]] = [[]]
    for column in range(len(least)):
        if column > keys and sum(least[n] for n in (*parts[-1], column)) > room:
            parts.append(list(range(keys)))
        parts[-1].append(column)
    return parts


def _shared_out(least: Sequence[int], liked: Sequence[int], room: int) -> list[int]:
    if sum(liked) <= room or sum(liked) == sum(least):
        return [width * room // sum(liked) for width in liked]
    share = max(0, room - sum(least)) / (sum(liked) - sum(least))
    return [int(low + share * (high - low)) for low, high in zip(least, liked, strict=True)]


def rules(*sides: str) -> str:
    return "".join(f'<w:{side} w:val="single" w:sz="6" w:color="000000"/>' for side in sides)


def _rows(table: pd.DataFrame, widths: Sequence[int], points: int) -> str:
    sides = ["right" if dtype.kind in "iuf" else "left" for dtype in table.dtypes]

    def row(cells: Sequence[object], *, heading: bool = False) -> str:
        ruled = f"<w:tcBorders>{rules('bottom')}</w:tcBorders>" if heading else ""
        look = f'<w:rPr>{"<w:b/>" if heading else ""}<w:sz w:val="{2 * points}"/></w:rPr>'
        written = "".join(
            f'<w:tc><w:tcPr><w:tcW w:w="{width}" w:type="dxa"/>{ruled}</w:tcPr>'
            f'<w:p><w:pPr><w:pStyle w:val="Cell"/><w:jc w:val="{side}"/></w:pPr>'
            f'<w:r>{look}<w:t xml:space="preserve">{escape(clean(cell_text(cell)))}</w:t></w:r></w:p></w:tc>'
            for cell, side, width in zip(cells, sides, widths, strict=True)
        )
        return f"<w:tr>{'<w:trPr><w:tblHeader/></w:trPr>' if heading else ''}{written}</w:tr>"

    return row(list(table.columns), heading=True) + "".join(
        map(row, table.itertuples(index=False, name=None))
    )


def add_rows(document: Any, rows: str, widths: Sequence[int]) -> None:
    """A table of these rows. They are written as XML, since python-docx is slow to add many cells."""
    from docx.oxml import parse_xml
    from docx.oxml.ns import nsdecls

    margins = "".join(f'<w:{side} w:w="{MARGIN}" w:type="dxa"/>' for side in ("left", "right"))
    grid = "".join(f'<w:gridCol w:w="{width}"/>' for width in widths)
    xml = (
        f'<w:tbl {nsdecls("w")}><w:tblPr><w:tblW w:w="{sum(widths)}" w:type="dxa"/>'
        f'<w:tblBorders>{rules("top", "bottom")}</w:tblBorders><w:tblLayout w:type="fixed"/>'
        f"<w:tblCellMar>{margins}</w:tblCellMar></w:tblPr>"
        f"<w:tblGrid>{grid}</w:tblGrid>{rows}</w:tbl>"
    )
    document.element.body.sectPr.addprevious(parse_xml(xml))


def _room(document: Any) -> int:
    page = document.sections[0]
    return int(page.page_width.twips - 2 * page.left_margin.twips)


def fitted_widths(document: Any, table: pd.DataFrame) -> tuple[list[int], int]:
    """Of columns that are not to be continued underneath, and the size of their type."""
    points = POINTS[0] if fits(table, room := _room(document)) else POINTS[1]
    widths = _shared_out(*_widths(table, points), room)
    return [width * room // sum(widths) for width in widths], points


def add_table(document: Any, table: pd.DataFrame) -> None:
    """One that is too wide for the page is continued underneath."""
    from docx.shared import Pt

    if table.columns.empty:
        return
    room = _room(document)
    points = POINTS[0] if fits(table, room) else POINTS[1]
    least, liked = _widths(table, points)
    for number, part in enumerate(_parts(table, least, room)):
        if number:
            continued = document.add_paragraph("Continued", "Note").paragraph_format
            continued.keep_with_next, continued.space_before = True, Pt(12)
        widths = _shared_out([least[n] for n in part], [liked[n] for n in part], room)
        add_rows(document, _rows(table.iloc[:, part], widths, points), widths)
