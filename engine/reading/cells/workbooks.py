"""Excel and OpenDocument workbooks as grids."""

import datetime
import io
import re
import zipfile
from collections import Counter
from collections.abc import Sequence
from typing import Any
from xml.parsers import expat

import numpy as np
import pyarrow as pa

from engine.errors import InputError
from engine.reading import limits
from engine.reading.grid import Grid, join_columns, tidy
from engine.reading.report import Report

OLD_EXCEL = b"\xd0\xcf\x11\xe0"
EXCEL_2_TO_4 = re.compile(rb"\x09[\x00\x02\x04][\x04\x06]\x00")
_FILLED_CELL = re.compile(rb'<(?:\w+:)?c [^>]*?\br="([A-Z]{1,3})([0-9]{1,9})"[^>]*(?<!/)>')
_DAY_ZERO, _DAY_ZERO_1904 = datetime.date(1899, 12, 30), datetime.date(1904, 1, 1)
_ONE_DAY = datetime.timedelta(1)
_MARCH_1900 = 61  # programs agree on the count of days from here on
Rows = list[list[Any]]


def read_workbook(name: str, content: bytes, report: Report) -> list[Grid]:
    if EXCEL_2_TO_4.match(content):
        return [_grid(name, title, rows) for title, rows in _read_with_xlrd(name, content, True)[0].items()]
    if not content.startswith(OLD_EXCEL):
        _check_archive(name, content)
    sheets = _read_with_calamine(name, content)
    if any(datetime.time in set(map(type, row)) for rows in sheets.values() for row in rows):
        _restore_early_dates(name, content, sheets, report)
    return [_grid(name, title, rows) for title, rows in sheets.items()]


def _read_with_calamine(name: str, content: bytes) -> dict[str, Rows]:
    from python_calamine import CalamineWorkbook

    sheets, cells = {}, 0
    with CalamineWorkbook.from_filelike(io.BytesIO(content)) as workbook:
        for title in workbook.sheet_names:
            sheet = workbook.get_sheet_by_name(title)
            if sheet.end is not None:
                height, width = sheet.end[0] + 1, sheet.end[1] + 1
                limits.check_extent(name, height, width, limits.MAX_WORKBOOK_CELLS - cells)
                cells += height * width
                sheets[title] = sheet.to_python(skip_empty_area=False)
    return sheets


def _read_with_xlrd(name: str, content: bytes, with_dates: bool) -> tuple[dict[str, Rows], bool]:
    """The sheets of an xls file, and whether it counts its days from 1904."""
    import xlrd

    book = xlrd.open_workbook(file_contents=content, logfile=io.StringIO(), ragged_rows=True)
    zero = _DAY_ZERO_1904 if book.datemode else _DAY_ZERO

    def value(cell: Any) -> Any:
        if cell.ctype == xlrd.XL_CELL_DATE and with_dates:
            return zero + datetime.timedelta(cell.value // 1 + (0 < cell.value < 60 and not book.datemode))
        return "" if cell.ctype == xlrd.XL_CELL_ERROR else cell.value

    sheets = {}
    for sheet in book.sheets():
        limits.check_extent(name, sheet.nrows, sheet.ncols, limits.MAX_WORKBOOK_CELLS)
        if sheet.nrows:
            sheets[sheet.name] = [
                [*map(value, row), *[""] * (sheet.ncols - len(row))] for row in sheet.get_rows()
            ]
    return sheets, bool(book.datemode)


def _grid(name: str, title: str, rows: Rows) -> Grid:
    columns, typed = [], np.zeros((len(rows), len(rows[0])), bool)
    for index, column in enumerate(zip(*rows, strict=True)):
        columns.append([pa.array([cell_text(value) for value in column], pa.string())])
        typed[:, index] = [type(value) in (int, float) for value in column]
    return Grid(name, tidy(title), join_columns(columns), *typed.shape, typed=typed)


def cell_text(value: Any) -> str:
    if isinstance(value, float):
        return repr(value).removesuffix(".0")
    if isinstance(value, datetime.date):
        return f"{value.year:04d}-{value.month:02d}-{value.day:02d}"
    return str(value)


def _restore_early_dates(name: str, content: bytes, sheets: dict[str, Rows], report: Report) -> None:
    """calamine turns a negative count of days into a time of day, so the counts are read again bare."""
    if content.startswith(OLD_EXCEL):
        (bare, from_1904), maker = _read_with_xlrd(name, content, False), b""
    elif found := _without_formats(name, content):
        bare, from_1904, maker = found
    else:
        return
    early, later = [], []
    for title, rows in sheets.items():
        for row, counts in zip(rows, bare.get(title, ()), strict=False):
            for column, (value, count) in enumerate(zip(row, counts, strict=False)):
                if isinstance(value, datetime.time | datetime.date) and isinstance(count, int | float):
                    if count < _MARCH_1900:
                        early.append((row, column, int(count // 1)))
                    elif isinstance(value, datetime.date):
                        later.append(value)
    days = [count for _, _, count in early]
    if min(days, default=0) >= 0:  # times of day indeed
        return
    if min(days) < -693_000:
        raise InputError(f"“{name}” has a date cell that lies before the year 1.")
    zero = _DAY_ZERO_1904 if from_1904 else _day_zero(days, later, maker)
    if zero is None:
        report.caution(
            f"{name} has date cells before 1900, which programs count differently. They were read as "
            "LibreOffice counts them, and may be one day early: compare one with your source."
        )
    for row, column, count in early:
        # openpyxl counts as LibreOffice does before 1900, and as Excel does in its first two months.
        as_excel = b"openpyxl" in maker and b"libreoffice" not in maker and 0 < count < 60 and not from_1904
        row[column] = (zero or _DAY_ZERO) + datetime.timedelta(count + as_excel)


def _without_formats(name: str, content: bytes) -> tuple[dict[str, Rows], bool, bytes] | None:
    """An xlsx file's bare numbers, whether it counts from 1904, and what it says of its maker."""
    copy = io.BytesIO()
    with (
        zipfile.ZipFile(io.BytesIO(content)) as archive,
        zipfile.ZipFile(copy, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as bare,
    ):
        members = archive.namelist()
        if "xl/workbook.xml" not in members:
            return None
        for member in members:
            if member != "xl/styles.xml":
                bare.writestr(member, archive.read(member))
        from_1904 = re.search(rb'date1904="(1|true)"', archive.read("xl/workbook.xml")) is not None
        maker = b"".join(archive.read(m) for m in ("docProps/app.xml", "docProps/core.xml") if m in members)
    return _read_with_calamine(name, copy.getvalue()), from_1904, maker.lower()


def _day_zero(days: Sequence[int], later: Sequence[datetime.date], maker: bytes) -> datetime.date | None:
    """Some programs count back from 30 December 1899 and some from the 31st. The dates usually show which."""
    if b"libreoffice" in maker or b"openpyxl" in maker:
        return _DAY_ZERO
    rivals = (_DAY_ZERO, _DAY_ZERO + _ONE_DAY)
    habits = (lambda date: date.day, lambda date: (date + _ONE_DAY).day, datetime.date.weekday)
    for habit in habits if later else habits[:1]:
        usual, times = Counter(map(habit, later)).most_common(1)[0] if later else (1, 0)
        if times >= 0.8 * len(later):
            for zero in rivals:
                if np.mean([habit(zero + datetime.timedelta(count)) == usual for count in days]) >= 0.8:
                    return zero
    return None


def _check_archive(name: str, content: bytes) -> None:
    """A sheet is unpacked to a full rectangle, so its extent is measured first."""
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        if sum(member.file_size for member in archive.infolist()) > limits.MAX_UNPACKED_BYTES:
            raise InputError(
                f"“{name}” unpacks to over {limits.MAX_UNPACKED_BYTES / 1e6:,.0f} MB, the limit."
            )
        members = archive.namelist()
        if "content.xml" in members:
            extent = _OpenDocumentExtent(name)
            parser = expat.ParserCreate()
            parser.StartElementHandler = extent.start
            parser.ParseFile(archive.open("content.xml"))
        elif not any(member.startswith("xl/") for member in members):
            raise InputError(
                f"“{name}” is a zip archive, not a workbook. Unpack it and use the tables inside."
            )
        for member in members:
            if member.startswith("xl/") and member.endswith(".xml"):
                _check_excel_sheet(name, archive.open(member))


def _check_excel_sheet(name: str, xml: Any) -> None:
    height, width, tail = 0, 0, b""
    while chunk := xml.read(1 << 22):
        if found := _FILLED_CELL.findall(tail + chunk):
            letters, rows = map(set, zip(*found, strict=True))
            last = max(letters, key=lambda column: (len(column), column))
            width = max(width, sum((letter - 64) * 26**place for place, letter in enumerate(last[::-1])))
            height = max(height, *map(int, rows))
            limits.check_extent(name, height, width, limits.MAX_WORKBOOK_CELLS)
        tail = chunk[-300:]


class _OpenDocumentExtent:
    """Follows an ods file's rows and cells, each of which may stand for many."""

    def __init__(self, name: str) -> None:
        self.name = name
        self.row = self.column = self.width = 0

    def start(self, tag: str, attributes: dict[str, str]) -> None:
        if tag == "table:table":
            self.row = self.width = 0
        elif tag == "table:table-row":
            self.row += int(attributes.get("table:number-rows-repeated", 1))
            self.column = 0
        elif tag.endswith("table-cell"):
            self.column += int(attributes.get("table:number-columns-repeated", 1))
            if "office:value-type" in attributes:
                self.width = max(self.width, self.column)
                limits.check_extent(self.name, self.row, self.width, limits.MAX_WORKBOOK_CELLS)
