"""Working out a table's layout, and where its markets are named if no heading says."""

import re

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from engine.reading.grid import cell_position
from engine.reading.layout.column_roles import (
    DATE_ROLES,
    Column,
    assign_roles,
    main_heading_row,
    settle_rivals,
)
from engine.reading.layout.date_columns import decades_column, settle_date_columns
from engine.reading.layout.date_headings import without_dates
from engine.reading.layout.headings import heading_rows
from engine.reading.layout.lines import HeadingRow, Layout, Line
from engine.reading.layout.missing_years import may_be_dated, no_dates, with_full_years
from engine.reading.layout.other_numbers import check_values_are_not_totals, leave_out_other_numbers
from engine.reading.layout.price_columns import PriceColumns
from engine.reading.layout.sources import find_sections
from engine.reading.layout.splitting import are_places
from engine.reading.layout.tables import Table
from engine.reading.notation import goods, words
from engine.reading.notation.date_text import parse_date
from engine.reading.notation.kinds import kind_of
from engine.reading.read_settings import MEASURES, NONE, assignments
from engine.reading.report import Choice, Report, listed

_MARKET_CODE = re.compile(r"(\w+) (?:id|code|no|nr|number)")
_OWN_MEASURE = {
    "unit": re.compile(r"\bper (?!unit)"),
    "currency": re.compile(r"usd|\b(eur|euros?|gbp|dollars?|silver|gold)\b"),
}


def lay_out(table: Table, report: Report) -> Layout:
    grid = table.grid
    main = main_heading_row(table, report)
    layout = Layout(table, assign_roles(table, main, report), main)
    settle_date_columns(table, layout.columns, main, report)
    settle_rivals(layout.columns)
    _take_codes_for_markets(layout)
    leave_out_other_numbers(table, layout.columns, report)
    layout.markets_given = "market" in assignments(report.settings.rows).values()
    _leave_out_empty_columns(layout.columns)
    if report.settings.cells:
        _leave_out_before(cell_position(report.settings.cells[0])[1], layout.columns)
    priced = [column for column in layout.columns if column.role in MEASURES]
    if not any(column.sample for column in priced):
        raise layout.no_prices()
    find_sections(layout)
    among = {mention.column for mention in layout.sections}
    sections = [row for row in table.head if table.alone[row] and grid.filled[row, list(among)].any()]
    headings = heading_rows(table, main, layout.columns, priced, sections, report)
    layout.heading_rows = {
        heading.row for heading in headings if any(heading.cells) or not table.alone[heading.row]
    }
    layout.heading_rows |= {main} if main is not None and not table.alone[main] else set()
    if {"date", "year"}.isdisjoint([c.role for c in layout.columns] + [h.role for h in headings]):
        in_sections = any(kind_of(mention.text) == "year" for mention in layout.sections)
        layout.lines += [] if in_sections else _years_among_months(layout)
        layout.lines = layout.lines or _dates_among_names(layout)
        parts = not {c.role for c in layout.columns}.union(h.role for h in headings).isdisjoint(DATE_ROLES)
        if not (layout.lines or report.settings.labels or may_be_dated(table, layout.sections, parts)):
            raise no_dates(table)
    _find_market_column(layout, priced, headings, report)
    PriceColumns(layout, priced, headings, report).add_to_layout()
    _match_units_to_prices(layout)
    _drop_units_of_other_prices(layout)
    check_values_are_not_totals(table, layout.columns, report)
    for column in layout.columns:
        if column.role not in (*MEASURES, "ignore"):
            cells = grid.take(table.body, column.index) if column.rest is None else column.rest
            if column.index in among:
                heads = np.isin(np.arange(len(cells)), [mention.position for mention in layout.sections])
                cells = pc.if_else(heads, "", cells)
            if column is decades_column(layout.columns):
                cells = pc.replace_substring_regex(cells, r"^(\d{4}).*", r"\1")
            elif column.role == "year" and column.sample.kinds["year"] < len(column.sample.texts):
                cells = with_full_years(cells, report)
            layout.lines.append(Line(column.role, column.name, True, column.index, cells, given=column.given))
    return layout


def _years_among_months(layout: Layout) -> list[Line]:
    """`1801 Jan`, and then `Feb` alone, as printed tables have it."""
    for column in layout.columns:
        if column.role == "month":
            dates = map(parse_date, layout.table.grid.texts(layout.table.body, column.index))
            years = [str(date.year) if date and date.year > 999 else "" for date in dates]
            if years[0]:
                return [Line("year", column.name, True, column.index, pa.array(years, pa.string()))]
    return []


def _dates_among_names(layout: Layout) -> list[Line]:
    """`Oxford 1801` at the left of a row."""
    table = layout.table
    for column in layout.columns[:4]:
        if column.role in ("market", "other") and without_dates(column.sample.texts):
            texts = np.where(table.alone[table.body], "", table.grid.texts(table.body, column.index)).tolist()
            if both := without_dates(texts):
                dates, column.rest = (pa.array(cells, pa.string()) for cells in both)
                return [Line("date", column.name, True, column.index, dates, part="date")]
    return []


def _take_codes_for_markets(layout: Layout) -> None:
    """`market_id` names the markets where nothing else can."""
    if not any(column.role in ("market", "other", "region") for column in layout.columns):
        for column in layout.columns[:12]:
            coded = _MARKET_CODE.fullmatch(words.fold(column.heading))
            if coded and words.exact_role(coded[1]) == "market" and column.sample and not column.given:
                column.role, column.rank = "market", words.LOOSE
                return


def _leave_out_before(first_price: int, columns: list[Column]) -> None:
    for column in columns:
        if column.role == "price" and not column.given and column.index < first_price:
            column.leave_out("they stand before the first price, at which you pointed")


def _leave_out_empty_columns(columns: list[Column]) -> None:
    """In a long table they name no market, and would only blur what the other headings say."""
    if any(column.role == "market" for column in columns) and any(c.role == "date" for c in columns):
        for column in columns:
            plain = kind_of(column.heading) == "text" and not words.split_measure(column.heading)[0]
            if column.role == "price" and not column.sample and plain and column.rank > words.LOOSE:
                column.role = "ignore"


def _translates_goods(layout: Layout, column: Column) -> bool:
    """A second column of names for the same goods names no markets."""
    named = next((other for other in layout.columns if other.role == "commodity"), None)
    if named is None:
        return False
    grid, rows = layout.table.grid, layout.table.body[:2000]
    ours, theirs = grid.texts(rows, named.index), grid.texts(rows, column.index)
    several = len(set(theirs)) > 5 or column.sample.mostly_are(goods.is_surely_commodity)
    return several and len(set(zip(ours, theirs, strict=True))) < 1.2 * min(len(set(ours)), len(set(theirs)))


def _match_units_to_prices(layout: Layout) -> None:
    """`Original value` goes with `Original measure`, not `Standard measure`. Failing a match, both count."""

    def stems(heading: str) -> set[str]:
        return {word[:4] for word in words.fold(heading).split() if not words.exact_role(word)}

    of_prices = set().union(*(stems(c.heading) for c in layout.columns[:50] if c.role in MEASURES))
    for role in ("unit", "currency"):
        rivals = [
            c
            for c in layout.columns
            if c.role in (role, "other") and words.heading_role(c.heading)[0] == role
        ]
        if len(rivals) < 2 or any(column.given for column in rivals) or role not in [c.role for c in rivals]:
            continue
        matching = [column for column in rivals if stems(column.heading) & of_prices]
        if len(matching) == 1:
            for column in rivals:
                column.leave_out("they describe another column of prices")
            matching[0].role = role
        elif all(column.rank >= words.LOOSE for column in rivals):
            for column in rivals:
                column.role = role


def _drop_units_of_other_prices(layout: Layout) -> None:
    """Beside `Price`, `Unit` and `Currency`, the columns `Price per kg` and `USD price` have their own."""
    chosen = [column for column in layout.columns if column.role in MEASURES]
    plain = [c for c in layout.columns if c.role == "ignore" and words.heading_role(c.heading)[0] == "price"]
    if len(chosen) != 1 or not plain:
        return
    own = {role for role, pattern in _OWN_MEASURE.items() if pattern.search(words.fold(chosen[0].heading))}
    for column in layout.columns:
        if column.role in own and not column.given and words.exact_role(column.heading):
            column.leave_out("they describe another column of prices")


def _find_market_column(
    layout: Layout, priced: list[Column], headings: list[HeadingRow], report: Report
) -> None:
    """Where no heading says "market", a column of names may still hold them."""
    columns, wanted = layout.columns, report.settings.market_column
    others = [column for column in columns if column.role in ("other", "region") and not column.given]
    full = layout.table.grid.filled[layout.table.body[:2000]].mean(axis=0) > 0.9
    others = [c for c in others if c.sample and (c.index < priced[0].index or full[c.index])]
    headed = [column.heading for column in columns]  # a flag beside each series names no market
    others = [c for c in others if c.index < priced[0].index or not c.heading or headed.count(c.heading) == 1]
    others = [column for column in others if not _translates_goods(layout, column)]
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
    if not is_long and not layout.dates_repeat:
        return
    likely = [c for c in others if len(set(c.sample.texts)) > 1] or others
    likely = [c for c in likely if not _MARKET_CODE.fullmatch(words.fold(c.heading))] or likely
    likely = [c for c in likely if c.role == "other"] or likely
    if len(likely) > 1 and is_long:
        placed = [c for c in likely if are_places(list(dict.fromkeys(c.sample.texts)))]
        likely = placed if len(placed) == 1 else likely
    sure = len(likely) == 1 and (is_long or len(priced) == 1)
    report.decide(choice, likely[0].name if sure else None)
    likely[0].role = "market"
