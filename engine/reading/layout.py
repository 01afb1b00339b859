"""A table's layout: which cells are prices, and which rows and columns say what each price is.

Long, wide, transposed and months-across tables differ only in whether a date, a market or a unit is written
beside a price (a line running down) or above it (a line running across).
"""

import re
from dataclasses import dataclass, field
from pathlib import PurePosixPath

import numpy as np
import pyarrow as pa

from engine.errors import InputError
from engine.reading import words
from engine.reading.column_roles import DATE_ROLES, FACETS, MEASURES, Column, assign_roles, main_heading_row
from engine.reading.grid import Indices, column_letters, tidy
from engine.reading.headings import HeadingRow, heading_rows
from engine.reading.kinds import Sample, kind_of
from engine.reading.report import Choice, Report, listed
from engine.reading.settings import NONE, Role
from engine.reading.tables import Table

_PLACE_IN_TITLE = re.compile(
    r"\b[Pp]rices? (?:of \w+ )?(?:in|at) ([A-ZÀ-Þ][^\W\d]+(?:[ -][A-ZÀ-Þ][^\W\d]+)*)(?:,? ?\(?\d|$)"
)


class NoPrices(InputError):
    """A sheet or table that holds something other than dated prices."""


@dataclass(frozen=True)
class Line:
    role: Role
    name: str
    down: bool  # one cell for each row of the body; otherwise one for each series
    index: int  # its column or row
    cells: pa.Array
    written_once: bool = False  # an empty cell always continues the one before


@dataclass(eq=False)
class Layout:
    table: Table
    columns: list[Column]
    main: int | None = None
    lines: list[Line] = field(default_factory=list)
    # A series is one column of prices, or several that make one price. -1 where it lacks a part.
    parts: dict[Role, Indices] = field(default_factory=dict)
    series: Indices = field(default_factory=lambda: np.zeros(0, np.int64))  # each one's first column
    summaries: set[str] = field(default_factory=set)  # markets under a heading such as "Indices"

    def line(self, role: Role) -> Line | None:
        return next((line for line in self.lines if line.role == role), None)

    @property
    def only_market(self) -> str:
        """The name for a table that names no market: from its title, its sheet or its file."""
        found = next(filter(None, map(_PLACE_IN_TITLE.search, self.table.titles())), None)
        return found[1] if found else PurePosixPath(self.table.grid.file.replace("\\", "/")).stem

    @property
    def description(self) -> str:
        market = self.line("market")
        across = {line.role for line in self.lines if not line.down and line.role in DATE_ROLES}
        if across and any(line.down and line.role in DATE_ROLES for line in self.lines):
            return "months down, years across" if across & {"date", "year"} else "years down, months across"
        if across:
            return "transposed: a row for each market, dates across"
        if market and not market.down:
            return "wide: a column for each market, dates down"
        return "long: a row for each market and date" if market else "one market, dates down"


def lay_out(table: Table, report: Report) -> Layout:
    grid = table.grid
    main = main_heading_row(table, report)
    layout = Layout(table, assign_roles(table, main, report), main)
    priced = [column for column in layout.columns if column.role in MEASURES]
    if not any(column.sample for column in priced):
        raise _no_prices(layout)
    headings = heading_rows(table, main, layout.columns, priced, report)
    _add_sections(layout)
    roles = {item.role for item in (*layout.columns, *headings, *layout.lines)}
    if roles.isdisjoint(("date", "year")):
        example = grid.quote(table.body[0], table.columns[0])
        raise NoPrices(
            f"No dates were found in “{grid.name}”, which begins with {example}. Give a column the heading "
            "date or year, and write dates like 1861, 1861-07 or 1861-07-15."
        )
    _find_market_column(layout, priced, headings, report)
    _add_series(layout, priced, headings, report)
    for column in layout.columns:
        if column.role not in (*MEASURES, "ignore"):
            cells = grid.take(table.body, column.index)
            layout.lines.append(Line(column.role, column.name, True, column.index, cells))
    _name_markets_by_section(layout)
    return layout


def _no_prices(layout: Layout) -> NoPrices:
    table = layout.table
    example = table.grid.quote(table.body[0], table.columns[-1])
    found = listed([column.heading for column in layout.columns if column.heading])
    return NoPrices(
        f"No column of “{table.grid.name}” holds prices: see {example}."
        + (f" Its headings are {found}." if found else "")
    )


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
        layout.lines[layout.lines.index(section)] = Line(
            "market", "section", True, section.index, section.cells, True
        )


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
    if wanted or not others or any(item.role == "market" for item in (*columns, *headings)):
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


def _split_measures(priced: list[Column], names: list[HeadingRow]) -> list[Role]:
    """Each column's part of a price. The words that say so are taken out of its heading."""
    measures = [column.role for column in priced]
    for heading in reversed(names):
        split = [words.split_measure(cell) for cell in heading.cells]
        found = [measure for measure, _ in split]
        pairs = set(zip(found, found[1:], strict=False))
        valid: set[Role] = {"min", "max"} if {"min", "max"} <= set(found) else set()
        if pairs & {("shillings", "pence"), ("pounds", "shillings")}:
            valid |= {"pounds", "shillings", "pence"}
        bare = [measure in valid and not rest for measure, rest in split]
        others = [c for c, m in zip(priced, found, strict=True) if m not in valid and c.rank > words.LOOSE]
        if not valid or (len(names) == 1 and any(bare) and len(others) > 1):  # Min and Max beside markets
            continue
        for position, (measure, rest) in enumerate(split):
            if measure in valid and not priced[position].given:
                measures[position], heading.cells[position] = measure, rest
        break
    return measures


def _choose_prices(layout: Layout, priced: list[Column], measures: list[Role], report: Report) -> list[bool]:
    """In a long table only one column, or one set of parts, is the price."""
    plain = [c for c, measure in zip(priced, measures, strict=True) if measure == "price" and c.sample]
    composed = any(measure != "price" for measure in measures)
    best = [c for c in plain if c.rank <= min(words.LOOSE, *(other.rank for other in plain))]
    if composed and not report.settings.price_column and (not best or report.settings.price_range):
        return [measure != "price" for measure in measures]
    best = best or plain
    headings = [column.heading for column in plain]
    names = {c.name if headings.count(c.heading) == 1 else f"@{column_letters(c.index)}": c for c in plain}
    choice = Choice(
        "price_column",
        f"Which column of “{layout.table.grid.name}” holds the prices?",
        {name: f"{column.name}: {', '.join(column.sample.texts[:3])}" for name, column in names.items()},
    )
    chosen = best[0] if best else None
    if len(plain) > 1 or report.settings.price_column:
        guess = next(name for name in names if names[name] is chosen) if len(best) == 1 else None
        answer = report.decide(choice, guess)
        chosen = next((column for column in priced if column.is_called(answer, layout.columns)), None)
        if chosen is None:
            raise report.reject(choice, f"There is no column of numbers “{answer}”.")
    return [column is chosen for column in priced]


def _add_series(layout: Layout, priced: list[Column], headings: list[HeadingRow], report: Report) -> None:
    grid, body = layout.table.grid, layout.table.body
    names = [heading for heading in headings if heading.role is None]
    headed = [not headings or any(h.cells[i] for h in headings if h.row >= (layout.main or 0)) or c.given
              for i, c in enumerate(priced)]  # fmt: skip
    last = headings[-1].cells if headings else []
    repeating = len({cell for cell in last if cell}) < sum(map(bool, last))
    measures = _split_measures(priced, names)
    composed = any(measure != "price" for measure in measures)
    for heading in headings:
        merged = (
            heading is not headings[-1]
            and (repeating or composed)
            and heading.role not in ("latitude", "longitude")
        )
        if merged or (heading.role in ("year", "date", *FACETS) and heading is not headings[-1]):
            heading.spread_right()
    names = [heading for heading in names if any(heading.cells)]
    keep = _used_columns(layout, priced, measures, headings, names, report)
    for position, column in enumerate(priced):
        if keep[position] and not headed[position]:
            keep[position] = False
            rows = body[grid.filled[body, column.index]]
            dates = [c.index for c in layout.columns if c.role in DATE_ROLES]  # often repeated at the right
            if not any(grid.take(rows, column.index).equals(grid.take(rows, index)) for index in dates):
                report.put_aside(grid, "its column has no heading", rows, column.index)
        column.role = measures[position] if keep[position] else "ignore"
    if not any(keep):
        raise _no_prices(layout)
    _name_rows(layout, priced, headings, names, keep)
    used = [heading for heading in headings if heading.role not in (None, "ignore", *MEASURES)]
    series: list[tuple[int, dict[Role, int]]] = []
    open_series: dict[tuple[str, ...], dict[Role, int]] = {}
    for position in np.flatnonzero(keep):
        key = tuple(
            heading.cells[position]
            for heading in used
            if heading.role not in ("latitude", "longitude", "unit")
        )
        parts = open_series.get(key)
        if parts is None or measures[position] in parts:
            parts = open_series[key] = {}
            series.append((position, parts))
        parts[measures[position]] = priced[position].index
    layout.series = np.array([priced[position].index for position, _ in series])
    for measure in MEASURES:
        if any(measure in parts for _, parts in series):
            layout.parts[measure] = np.array([parts.get(measure, -1) for _, parts in series])
    for heading in used:
        cells = pa.array([heading.cells[position] for position, _ in series], pa.string())
        layout.lines.append(
            Line(heading.role or "other", f"row {heading.row + 1}", False, heading.row, cells)
        )


def _used_columns(
    layout: Layout,
    priced: list[Column],
    measures: list[Role],
    headings: list[HeadingRow],
    names: list[HeadingRow],
    report: Report,
) -> list[bool]:
    has_market = any(column.role == "market" for column in layout.columns)
    if any(heading.role in DATE_ROLES for heading in headings):
        return [True] * len(priced)
    for heading in names:  # Paris: price, quantity; Lyon: price, quantity
        is_price = [words.exact_role(cell) == "price" for cell in heading.cells]
        if sum(is_price) > 1 and any(len(set(other.cells)) > 1 for other in headings if other is not heading):
            return is_price
    told_apart = any(h.role not in (None, "unit", "ignore") and len(set(h.cells)) > 1 for h in headings)
    composed_series = max(measures.count(measure) for measure in ("min", "shillings")) > 1
    is_long = has_market or any(0 <= column.rank < words.LOOSE for column in priced)
    if report.settings.price_column or (is_long and not told_apart and not composed_series):
        return _choose_prices(layout, priced, measures, report)
    return [True] * len(priced)


def _name_rows(
    layout: Layout,
    priced: list[Column],
    headings: list[HeadingRow],
    names: list[HeadingRow],
    keep: list[bool],
) -> None:
    """Decide which row of names holds the markets. Other rows group them, or tell series apart."""

    def kept(heading: HeadingRow) -> list[str]:
        return [cell for cell, used in zip(heading.cells, keep, strict=True) if used]

    has_market = any(item.role == "market" for item in (*layout.columns, *headings))
    for heading in names:
        if sum(keep) == 1 and words.heading_role(kept(heading)[0])[0] == "price":
            unit = re.search(r"[(\[](.+)[)\]]|\bin (.+ per .+)|(\S+ per .+)", kept(heading)[0])
            if unit and not any(item.role == "unit" for item in (*layout.columns, *headings)):
                heading.role, heading.cells = "unit", [unit[unit.lastindex or 0]] * len(keep)
        elif all(words.heading_role(cell)[0] == "price" for cell in kept(heading)):
            heading.cells = [words.without_price_word(cell) for cell in heading.cells]
    names = [
        h for h in names if h.role is None and any(words.heading_role(c)[0] != "price" and c for c in kept(h))
    ]
    full = [heading for heading in names if all(kept(heading))]
    market = None
    if not has_market and (full or (names and sum(keep) > 1 and names[-1].row >= (layout.main or 0))):
        candidates = [h for h in full if len(set(kept(h))) > 1] or full or names[-1:]
        unique = [h for h in candidates if len(set(kept(h))) == sum(keep)]
        market = next((h for h in unique if h.row == layout.main), (unique or candidates)[0])
        if any(h.role in DATE_ROLES for h in headings) and len(set(kept(market))) == 1:
            market = None  # a title over the months
    if market:
        market.role = "market"
    elif not headings and not has_market and sum(keep) > 1:
        headings.append(HeadingRow(-1, [f"Column {column_letters(c.index)}" for c in priced], "market"))
    for heading in names:
        if heading is market or sum(keep) == 1:
            continue
        if market and heading.row < market.row:
            heading.spread_right()
            groups = zip(heading.cells, market.cells, strict=True)
            layout.summaries |= {tidy(name) for group, name in groups if words.is_summary(group)}
        heading.role = "other"
