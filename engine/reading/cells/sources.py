"""A file's sheets as grids. The kind of file is told from its content, not its name."""

import datetime
import io
import re
import warnings
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any
from xml.parsers import expat

import numpy as np
import pandas as pd
import pyarrow as pa

from engine.errors import InputError
from engine.reading import limits
from engine.reading.cells.delimited import read_delimited
from engine.reading.grid import Grid, join_columns, tidy
from engine.reading.report import Report

_OLD_EXCEL = b"\xd0\xcf\x11\xe0"
_STATA = re.compile(rb"<stata_dta>|[\x66-\x73][\x01\x02]\x01")
_OTHER = re.compile(rb"\s*(%PDF|\x89PNG|\xff\xd8\xff|\x1f\x8b|PAR1|\{\s*\"|<\?xml|<!doctype|<html)", re.I)
_FILLED_CELL = re.compile(rb'<(?:\w+:)?c [^>]*?\br="([A-Z]{1,3})([0-9]{1,9})"[^>]*(?<!/)>')


def read_grids(name: str, content: bytes, report: Report) -> list[Grid]:
    """The sheets that hold anything."""
    name = tidy(name)
    limits.check_file(name, content)
    if content.startswith((b"PK\x03\x04", _OLD_EXCEL)):
        with _refusing(name, "a workbook"):
            grids = _read_workbook(name, content)
    elif _STATA.match(content):
        with _refusing(name, "a Stata file"):
            grids = [_read_stata(name, content)]
    elif _OTHER.match(content[:1000]):
        raise InputError(
            f"“{name}” is not a table that One Price reads: use CSV, text, xlsx, xls, ods or Stata."
        )
    else:
        grids = [read_delimited(name, content, report)]
    if grids := [grid for grid in grids if len(grid.cells) and grid.filled.any()]:
        return grids
    raise InputError(f"“{name}” is empty.")


@contextmanager
def _refusing(name: str, kind: str) -> Iterator[None]:
    """The libraries fail on damaged files in many ways, among them a Rust panic, which is no Exception."""
    try:
        yield
    except (InputError, KeyboardInterrupt, SystemExit):
        raise
    except BaseException as error:
        raise InputError(
            f"“{name}” cannot be opened as {kind}: it may be damaged or have a password. Save it again."
        ) from error


def _read_workbook(name: str, content: bytes) -> list[Grid]:
    from python_calamine import CalamineWorkbook

    if not content.startswith(_OLD_EXCEL):
        _check_archive(name, content)
    grids, cells = [], 0
    with CalamineWorkbook.from_filelike(io.BytesIO(content)) as workbook:
        for title in workbook.sheet_names:
            sheet = workbook.get_sheet_by_name(title)
            if sheet.end is None:
                continue
            height, width = sheet.end[0] + 1, sheet.end[1] + 1
            limits.check_extent(name, height, width, limits.MAX_WORKBOOK_CELLS - cells)
            cells += height * width
            columns, typed = [], np.zeros((height, width), bool)
            for index, column in enumerate(zip(*sheet.to_python(skip_empty_area=False), strict=True)):
                columns.append([pa.array([_text(value) for value in column], pa.string())])
                typed[:, index] = [type(value) in (int, float) for value in column]
            grids.append(Grid(name, tidy(title), join_columns(columns), height, width, typed=typed))
    return grids


def _text(value: Any) -> str:
    if isinstance(value, float):
        return repr(value).removesuffix(".0")
    if isinstance(value, datetime.date):
        return f"{value.year:04d}-{value.month:02d}-{value.day:02d}"
    return str(value)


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


def _read_stata(name: str, content: bytes) -> Grid:
    with warnings.catch_warnings(action="ignore"):
        frame = pd.read_stata(io.BytesIO(content), order_categoricals=False)
    limits.check_extent(name, len(frame), frame.shape[1], limits.MAX_SHEET_CELLS)
    columns, typed = [], np.zeros((len(frame) + 1, frame.shape[1]), bool)
    for index, (heading, values) in enumerate(frame.items()):
        typed[1:, index] = values.dtype.kind in "iuf"
        if values.dtype.kind in "iuf":  # Arrow prints a 32-bit 12.3 as 12.3, not 12.300000190734863
            texts = pa.array(values).cast(pa.string())
        elif values.dtype.kind == "M":
            texts = pa.array(values.to_numpy().astype("datetime64[D]").astype("U10"), mask=values.isna())
        else:
            texts = pa.array([None if pd.isna(value) else _text(value) for value in values], pa.string())
        columns.append([pa.array([str(heading)]), texts.fill_null("")])
    return Grid(name, "", join_columns(columns), len(typed), len(columns), typed=typed)
