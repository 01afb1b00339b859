"""Working out a table's layout, and where its markets are named if no heading says."""

from dataclasses import replace

import numpy as np
import pyarrow as pa

from engine.reading.layout.column_roles import DATE_ROLES, MEASURES, Column, assign_roles, main_heading_row
from engine.reading.layout.headings import HeadingRow, heading_rows
from engine.reading.layout.lines import Layout, Line, NoPrices
from engine.reading.layout.price_columns import PriceColumns
from engine.reading.layout.tables import Table
from engine.reading.notation import words
from engine.reading.notation.kinds import Sample, kind_of
from engine.reading.report import Choice, Report, listed
from engine.reading.settings import NONE, Role


def lay_out(table: Table, report: Report) -> Layout:
    grid = table.grid
    main = main_heading_row(table, report)
    layout = Layout(table, assign_roles(table, main, report), main)
    priced = [column for column in layout.columns if column.role in MEASURES]
    if not any(column.sample for column in priced):
        raise layout.no_prices()
    headings = heading_rows(table, main, layout.columns, priced, report)
    _add_sections(layout)
    roles = (
        {c.role for c in layout.columns} | {h.role for h in headings} | {line.role for line in layout.lines}
    )
    if roles.isdisjoint(("date", "year")):
        example = grid.quote(table.body[0], table.columns[0])
        raise NoPrices(
            f"No dates were found in “{grid.name}”, which begins with {example}. Give a column the heading "
            "date or year, and write dates like 1861, 1861-07 or 1861-07-15."
        )
    _find_market_column(layout, priced, headings, report)
    PriceColumns(layout, priced, headings, report).add_to_layout()
    for column in layout.columns:
        if column.role not in (*MEASURES, "ignore"):
            cells = grid.take(table.body, column.index)
            layout.lines.append(Line(column.role, column.name, True, column.index, cells))
    _name_markets_by_section(layout)
    return layout


def _add_sections(layout: Layout) -> None:
    """Rows that hold one cell, such as a town, a grain or a year, may head the rows below them."""
    table, grid = layout.table, layout.table.grid
    filled = grid.filled if len(table.columns) == grid.width else grid.filled[:, table.columns]
    alone = filled.sum(axis=1, dtype=np.int32) == 1
    above = table.head[alone[table.head]][-1:]
    rows = np.r_[above, table.body[:-1][alone[table.body[:-1]] & ~alone[table.body[1:]]]]
    if len(rows) <= len(above):
        return
    columns = table.columns[filled[rows].argmax(axis=1)]
    texts = grid.texts(rows, columns)
    has_year = any(column.role in ("date", "year") for column in layout.columns)
    years = not has_year and Sample(texts).mostly("year", "date")
    keep = np.array([kind_of(text) in (("year", "date") if years else ("text",)) for text in texts])
    in_lines = np.isin(columns, [c.index for c in layout.columns if c.role in ("market", "commodity")])
    if not keep[len(above) :].any() or in_lines[len(above) :].all():
        return
    cells = np.full(len(table.body), "", object)
    cells[np.searchsorted(table.body, rows[keep])] = np.array(texts, object)[keep]
    grains = Sample(np.array(texts, object)[keep]).mostly_are(words.is_commodity)
    role: Role = "year" if years else "commodity" if grains else "other"
    layout.lines.append(Line(role, "section", True, int(columns[-1]), pa.array(cells, pa.string()), True))


def _dates_repeat(layout: Layout) -> bool:
    rows = layout.table.body[:5000]
    parts = [layout.table.grid.texts(rows, c.index) for c in layout.columns if c.role in DATE_ROLES]
    dates = [date for date in zip(*parts, strict=True) if all(date)]
    return len(set(dates)) < 0.8 * len(dates)


def _name_markets_by_section(layout: Layout) -> None:
    section = next((line for line in layout.lines if line.name == "section" and line.role == "other"), None)
    if section and not layout.line("market") and _dates_repeat(layout):
        layout.lines[layout.lines.index(section)] = replace(section, role="market")


def _find_market_column(
    layout: Layout, priced: list[Column], headings: list[HeadingRow], report: Report
) -> None:
    """Where no heading says "market", a column of names may still hold them."""
    columns, wanted = layout.columns, report.settings.market_column
    others = [column for column in columns if column.role in ("other", "region") and not column.given]
    full = layout.table.grid.filled[layout.table.body[:2000]].mean(axis=0) > 0.9
    others = [c for c in others if c.sample and (c.index < priced[0].index or full[c.index])]
    choice = Choice(
        "market_column",
        f"Which column of “{layout.table.grid.name}” names the markets?",
        {c.name: f"{c.name}: {listed(list(dict.fromkeys(c.sample.texts)), 3)}" for c in others}
        | {NONE: "none of them"},
    )
    if wanted and wanted != NONE and not any(column.is_called(wanted, columns) for column in columns):
        raise report.reject(choice, f"There is no column “{wanted}”.")
    if wanted or not others or "market" in [c.role for c in columns] + [h.role for h in headings]:
        if wanted:
            report.decide(Choice(choice.setting, choice.question, {wanted: wanted, **choice.answers}))
        return
    named = [text for row in headings if row.role is None for text in row.cells if text]
    plain = all(
        words.split_measure(text)[1] == "" or words.heading_role(text)[0] == "price" for text in named
    )
    is_long = any(column.rank < words.LOOSE for column in priced) or (plain and len(set(named)) <= 3)
    if not is_long and not _dates_repeat(layout):
        return
    likely = [c for c in others if len(set(c.sample.texts)) > 1] or others
    likely = [c for c in likely if c.role == "other"] or likely
    sure = len(likely) == 1 and (is_long or len(priced) == 1)
    report.decide(choice, likely[0].name if sure else None)
    likely[0].role = "market"
