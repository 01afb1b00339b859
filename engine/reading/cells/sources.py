"""A file's sheets as grids. The kind of file is told from its content, not its name."""

import io
import re
import warnings
from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np
import pandas as pd
import pyarrow as pa

from engine.errors import InputError
from engine.reading import limits
from engine.reading.cells.delimited import read_delimited, split_single_column
from engine.reading.cells.web_tables import is_web_table, read_web_tables
from engine.reading.cells.workbooks import EXCEL_2_TO_4, OLD_EXCEL, cell_text, read_workbook
from engine.reading.grid import Grid, join_columns, tidy
from engine.reading.report import Report

_STATA = re.compile(rb"<stata_dta>|[\x66-\x73][\x01\x02]\x01")
_OTHER = re.compile(rb"\s*(%PDF|\x89PNG|\xff\xd8\xff|\x1f\x8b|PAR1|\{\s*\"|<\?xml|<!doctype|<html)", re.I)
_WEB_PAGE = re.compile(rb"\s*(<!doctype html|<html|mime-version:)", re.IGNORECASE)


def read_grids(name: str, content: bytes, report: Report) -> list[Grid]:
    """The sheets that hold anything."""
    name = tidy(name)
    limits.check_file(name, content)
    if content.startswith((b"PK\x03\x04", OLD_EXCEL)) or EXCEL_2_TO_4.match(content):
        very_old = EXCEL_2_TO_4.match(content)
        with _refusing(name, "a very old Excel file (version 2 to 4)" if very_old else "a workbook"):
            grids = read_workbook(name, content, report)
    elif _STATA.match(content):
        with _refusing(name, "a Stata file"):
            grids = [_read_stata(name, content)]
    elif is_web_table(content):
        grids = read_web_tables(name, content, report)
    elif _WEB_PAGE.match(content[:1000]):
        raise InputError(
            f"“{name}” is a web page, not a table: it has none in it. If Excel shows one, save that as xlsx."
        )
    elif _OTHER.match(content[:1000]):
        raise InputError(
            f"“{name}” is not a table that One Price reads: use CSV, text, xlsx, xls, ods or Stata."
        )
    else:
        grids = [read_delimited(name, content, report)]
    if grids := [grid for grid in grids if len(grid.cells) and grid.filled.any()]:
        return [grid if grid.separator else split_single_column(grid, report) for grid in grids]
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
            f"“{name}” cannot be opened as {kind}: it may be damaged or have a password. Save it as xlsx."
        ) from error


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
            texts = pa.array([None if pd.isna(value) else cell_text(value) for value in values], pa.string())
        columns.append([pa.array([str(heading)]), texts.fill_null("")])
    return Grid(name, "", join_columns(columns), len(typed), len(columns), typed=typed)
