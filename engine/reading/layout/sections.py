"""Rows that hold one cell, such as a town, a grain or a year, and head the rows below them."""

from dataclasses import replace

import numpy as np
import pyarrow as pa

from engine.reading.grid import Indices, Mask
from engine.reading.layout.column_roles import DATE_ROLES
from engine.reading.layout.lines import Layout, Line
from engine.reading.notation import goods
from engine.reading.notation.date_text import parse_date
from engine.reading.notation.kinds import Sample, kind_of
from engine.reading.read_settings import Role

_NAME = "section"


def add_sections(layout: Layout, goods_named: bool) -> None:
    table, grid = layout.table, layout.table.grid
    filled = grid.filled if len(table.columns) == grid.width else grid.filled[:, table.columns]
    alone = filled.sum(axis=1, dtype=np.int32) == 1
    if not alone[table.body[:-1]].any():
        return
    rows = np.r_[table.head, table.body[:-1]]
    rows = rows[alone[rows]]
    columns = table.columns[filled[rows].argmax(axis=1)]
    texts = np.array(grid.texts(rows, columns), object)
    _drop_filler_year(layout, Sample(texts))
    has_year = any(column.role in ("date", "year") for column in layout.columns)
    years = not has_year and Sample(texts[rows >= table.body[0]]).mostly("year", "date")
    keep = _heads_rows(layout, rows, columns, texts, years)
    inside = keep & (rows >= table.body[0])
    in_lines = np.isin(columns, [c.index for c in layout.columns if c.role in ("market", "commodity")])
    if not inside.any() or in_lines[inside].all():
        return
    cells = np.full(len(table.body), "", object)
    cells[np.searchsorted(table.body, rows[keep])] = texts[keep]
    layout.section_rows = np.isin(table.body, rows[keep])
    grains = not goods_named and goods.are_goods(Sample(texts[keep]).texts)
    role: Role = "year" if years else "commodity" if grains else "other"
    layout.lines.append(Line(role, _NAME, True, int(columns[inside][-1]), pa.array(cells, pa.string()), True))


def _drop_filler_year(layout: Layout, lone: Sample) -> None:
    """Under rows that say 1751 and 1752, date cells that all say 2001 give only the day and the month."""
    stated = {int(text) for text in lone.texts if text.isdecimal() and kind_of(text) == "year"}
    for column in layout.columns if len(stated) > 1 else ():
        if column.role == "date" and not column.given:
            own = {date.year for text in column.sample.texts if (date := parse_date(text)) and date.month}
            if 0 < len(own) <= 2 and not own & stated:
                column.role = "month"


def _heads_rows(layout: Layout, rows: Indices, columns: Indices, texts: np.ndarray, years: bool) -> Mask:
    """Of several lone cells in a run only the last heads anything, and none does below the last price."""
    table, grid = layout.table, layout.table.grid
    kinds = np.array([kind_of(text) for text in texts])
    months = [column.index for column in layout.columns if column.role == "month"]
    march = (kinds == "month") & np.array([text.isalpha() for text in texts]) & ~np.isin(columns, months)
    keep = np.isin(kinds, ("year", "date")) if years else (kinds == "text") | march
    priced = grid.holds_number[:, [column.index for column in layout.columns if column.role != "ignore"]]
    with_numbers = table.body[np.any(priced, axis=1)[table.body] & ~np.isin(table.body, rows)]
    following = np.searchsorted(with_numbers, rows)
    keep &= following < len(with_numbers)
    kept = np.flatnonzero(keep)
    keep[kept[:-1][np.diff(following[kept]) == 0]] = False
    return keep


def dates_repeat(layout: Layout) -> bool:
    rows = layout.table.body[:5000]
    parts = [layout.table.grid.texts(rows, c.index) for c in layout.columns if c.role in DATE_ROLES]
    dates = [date for date in zip(*parts, strict=True) if all(date)]
    return len(set(dates)) < 0.8 * len(dates)


def name_markets_by_section(layout: Layout) -> None:
    section = next((line for line in layout.lines if line.name == _NAME and line.role == "other"), None)
    if section and not layout.line("market") and dates_repeat(layout):
        layout.lines[layout.lines.index(section)] = replace(section, role="market")
