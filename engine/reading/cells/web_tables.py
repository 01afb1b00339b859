"""Tables in a web page or in Excel 2003's XML, which price portals hand out under the name .xls."""

import re
from html.parser import HTMLParser

from engine.errors import InputError
from engine.reading import limits
from engine.reading.cells.decoding import as_utf8
from engine.reading.grid import Grid, columns_of, join_columns, tidy
from engine.reading.report import Report

_WEB_TABLE = re.compile(rb"<table[\s>].*?<(?:tr|row)[\s>]", re.IGNORECASE | re.DOTALL)
_SPAN = re.compile(r"[0-9]{1,6}")


def is_web_table(content: bytes) -> bool:
    start = content[:1_000_000].replace(b"\x00", b"")
    first = start.lower().find(b"<table")
    return first >= 0 and _WEB_TABLE.match(start, first, first + 100_000) is not None


class _Tables(HTMLParser):
    """Collects rows. A page's tables go on one sheet, with the text between them as titles."""

    def __init__(self, name: str) -> None:
        super().__init__()
        self.name = name
        self.sheets: dict[str, list[list[str]]] = {}
        self.rows: list[list[str]] = self.sheets.setdefault("", [])
        self.text: list[str] = []
        self.cell: tuple[int, int] | None = None  # how many columns and rows the open cell covers
        self.covered: dict[int, tuple[int, str]] = {}  # by column: the last row under a tall cell, its text
        self.hidden = False
        self.width = 0

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        stated = {name.removeprefix("ss:"): value or "" for name, value in attrs}
        numbers = {name: int(value) for name, value in stated.items() if _SPAN.fullmatch(value)}
        if tag in ("script", "style", "title", "styles", "documentproperties", "comment", "select"):
            self.hidden = True
        elif tag == "worksheet":
            self.text = []
            self.rows = self.sheets.setdefault(tidy(stated.get("name", "")), [])
        elif tag in ("table", "tr", "row"):
            self._close_cell()
            if title := tidy("".join(self.text)):
                self.rows.append([title])
            self.text = []
            if tag == "table":
                self.covered = {}
            else:
                self.rows.append([])
        elif tag in ("td", "th", "cell") and self.rows:
            self._close_cell()
            self._pad(numbers.get("index", 0) - 1)
            across = numbers.get("colspan", numbers.get("mergeacross", 0) + 1)
            self.cell, self.text = (max(across, 1), numbers.get("rowspan", 1)), []
        elif tag in ("br", "p", "div"):
            self.text.append(" ")
        elif tag == "sup":  # a footnote's number must not become a digit of the price
            self.text.append(" (")

    def handle_endtag(self, tag: str) -> None:
        if tag in ("script", "style", "title", "styles", "documentproperties", "comment", "select"):
            self.hidden = False
        elif tag == "sup":
            self.text.append(")")
        elif tag in ("td", "th", "cell", "tr", "row", "table"):
            self._close_cell()

    def handle_data(self, data: str) -> None:
        if not self.hidden:
            self.text.append(data)

    def _pad(self, length: int) -> None:
        self.width = max(self.width, length)
        limits.check_extent(self.name, len(self.rows), self.width, limits.MAX_WORKBOOK_CELLS)
        self.rows[-1] += [""] * (length - len(self.rows[-1]))

    def _close_cell(self) -> None:
        if self.cell is None:
            return
        (across, down), row, text = self.cell, self.rows[-1], tidy("".join(self.text))
        while self.covered.get(len(row), (0, ""))[0] >= len(self.rows):
            row.append(self.covered[len(row)][1])
        first = len(row)
        row.append(text)
        self._pad(first + across)
        if down > 1:  # a tall name or date holds for each of its rows
            for column in range(first, first + across):
                self.covered[column] = len(self.rows) + down - 1, row[column]
        self.cell, self.text = None, []


def read_web_tables(name: str, content: bytes, report: Report) -> list[Grid]:
    if content.lstrip()[:13].lower() == b"mime-version:":
        raise InputError(f"“{name}” is a web archive (MHTML). Open it in Excel and save it as xlsx.")
    tables = _Tables(name)
    tables.feed(as_utf8(name, content, report).decode())
    tables.handle_endtag("table")
    grids = []
    for title, rows in tables.sheets.items():
        if width := max(map(len, rows), default=0):
            limits.check_extent(name, len(rows), width, limits.MAX_WORKBOOK_CELLS)
            cells = join_columns([column] for column in columns_of(rows, width))
            grids.append(Grid(name, title, cells, len(rows), width))
    report.note(f"{name} is a web page or XML, whatever its name; its tables were read.")
    return grids
