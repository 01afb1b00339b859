"""What the rows above the price columns say: markets, months, dates, units, coordinates..."""

import re
from itertools import pairwise

from engine.places import known_places
from engine.reading.grid import tidy
from engine.reading.layout.column_roles import DATE_ROLES, FACETS, PLACE_ROLES, Column, are_codes
from engine.reading.layout.date_columns import decades_column
from engine.reading.layout.date_headings import are_short_years, spelled_out, without_dates
from engine.reading.layout.lines import HeadingRow
from engine.reading.layout.tables import Table
from engine.reading.layout.times_of_year import mend_months, number_halves, role_beside_dates
from engine.reading.notation import goods, words
from engine.reading.notation.common_words import is_common
from engine.reading.notation.date_text import has_short_year, parse_date
from engine.reading.notation.kinds import DATED, NUMERIC, Sample, kind_of
from engine.reading.notation.label_text import parse_label
from engine.reading.read_settings import Role, assignments
from engine.reading.report import Report

_UNIT = re.compile(r"(?:grams? (?:of )?)?\S+ per .*", re.IGNORECASE)
_MEASURE_LABEL = re.compile(
    r"(?:(?:local|original|metric|standard) )?(?:(monetary units?|currency(?: units?)?|units? of account)"
    r"|(?:physical )?(?:units?|measures?))"
)
_TWO_PARTS = re.compile(r"(.+?)[ _,:(-]+([^ _,:()-]+)\)?")
_PART_OF_A_PLACE = re.compile(
    r"\b(nor[dt]|noord|sou?th|sud|zuid|east|west|ost|oost|central|upper|lower|ober|unter|nieder|haute?s?|bas|"
    r"basses?|new|old|great|little|town|city|urban|rural|count|district|prov|market|port|sta[dt]|land|ville)"
)
_ROWS_ABOVE = 3  # further above the main headings, a row is a title


def heading_rows(
    table: Table,
    main: int | None,
    columns: list[Column],
    priced: list[Column],
    sections: list[int],
    report: Report,
) -> list[HeadingRow]:
    """From the top down, without titles and hashtags."""
    if main is None:
        return []
    given = {int(number) - 1: role for number, role in assignments(report.settings.rows).items()}
    dated = {column.role for column in columns} & set(DATE_ROLES)
    if any(column.role == "date" and column.sample.mostly_are(_has_month) for column in columns):
        dated.add("month")
    stubs = [column.index for column in columns if column.index < priced[0].index]
    # Rows labelled Commodity, Unit and Currency over the column of years describe each series.
    corner = [table.grid.cell(row, stubs[0]) for row in table.head[-12:]] if len(stubs) == 1 and dated else []
    described = sum((words.exact_role(text) or _measure_label(text)) in FACETS for text in corner) > 1
    found: list[HeadingRow] = []
    titles: list[HeadingRow] = []
    for row in map(int, table.head):
        cells = [tidy(text[:500]) for text in table.grid.texts(row, [column.index for column in priced])]
        stub = next((text for text in reversed(table.grid.texts(row, stubs)) if text), "")
        filled = [cell for cell in cells if cell]
        label = words.exact_role(stub) or (_measure_label(stub) if row != main or described else None)
        if label == "commodity" and not described and _are_towns(filled):
            label = None  # `Crop` heads the harvest years beneath it
        if row in given:
            found.append(HeadingRow(row, cells, given[row]))  # type: ignore[arg-type]
            continue
        describes = (
            row > main
            and label is None
            and (are_codes(filled) or (dated and stub and Sample(filled).mostly("date", *NUMERIC)))
        )
        if row != main and (row in sections or describes or (are_codes(filled) and stub)):
            continue
        apart = row < main and (row < main - _ROWS_ABOVE or not set(range(row, main)) <= set(table.head))
        title = row < main and len(filled) == 1 and label is None and bool(cells[0])
        title = title and (bool(stub) or len(cells[0].split()) > 3)
        title = title or (row < main and table.alone[row] and not stub and _heads_whole_table(filled, priced))
        remark = table.grid.cell(row, table.columns[0]).startswith("#") or all(c[0] == "#" for c in filled)
        remark = remark or (len(filled) == 1 and words.is_remark(filled[0]))
        if not filled or (remark and row != main):
            continue
        if title or (apart and label not in (*FACETS, *PLACE_ROLES)):
            titles.append(HeadingRow(row, [cells[0] or tidy(stub[:500]), *cells[1:]]))
            continue
        cells, part = spelled_out(cells, dated), ""
        if dated.isdisjoint(("date", "year")) and (both := without_dates(cells)):
            found.append(HeadingRow(row, both[0], "date", "date"))
            dated.add("date" if any(map(_has_month, both[0])) else "year")
            if len(set(both[1]) - {""}) == 1:
                continue
            cells, part = both[1], "name"
        role = _role(cells, label, row == main and not (described and label in FACETS), dated)
        if row == main and decades_column(columns):
            role = "year"
        if role is None:
            role = role_beside_dates(row, cells, found, dated, table, report)
        if row != main and label is None and _is_remark(cells, role, row < main, table):
            role = "other" if row > main else "ignore"
        dated |= {role} & set(DATE_ROLES)  # type: ignore[arg-type]
        found.append(HeadingRow(row, cells, role, part))
    _widen_centred(found)
    found = sorted([*found, *_titles_of_blocks(titles, found)], key=lambda heading: heading.row)
    for heading in found:
        if heading.role == "month":
            mend_months(table, heading, priced, report)
        elif heading.role == "half-month":
            number_halves(heading)
    return found


def _heads_whole_table(lone: list[str], priced: list[Column]) -> bool:
    """A title may be centred, over months or over names that do not come again."""
    below = [column.heading for column in priced if column.heading]
    if not lone or len(below) < 3 or len(set(below)) < len(below):
        return False
    parts = parse_label(lone[0])
    return Sample(below).mostly(*DATED) or (
        bool(parts.good or parts.worded) and not words.is_summary(lone[0])
    )


def name_kinds_by_their_place(upper: HeadingRow, market: HeadingRow, below: list[HeadingRow]) -> None:
    """Under `Amsterdam exchange`, beside a column for Amsterdam, `Polish` is a grain sold there."""
    starts = [position for position, cell in enumerate(upper.cells) if cell]
    shapes = [[bool(heading.cells[n]) for heading in below] for n in range(len(market.cells))]
    end = starts[-1] + 1
    while end < len(shapes) and any(shapes[end]) and shapes[end] == shapes[starts[-1]]:
        end += 1
    outside = {*market.cells[: starts[0]], *market.cells[end:]} - set(market.cells[starts[0] : end])
    for start, after in pairwise([*starts, end]):
        if (place := upper.cells[start]).split()[0] in outside:
            market.cells[start:after] = [f"{place}: {kind}" for kind in market.cells[start:after]]


def _widen_centred(found: list[HeadingRow]) -> None:
    """A heading typed over the middle of its columns belongs to all, as the repeats beneath it show."""
    for upper, lower in pairwise(found):
        filled = [position for position, cell in enumerate(upper.cells) if cell]
        if len(filled) < 2 or len(filled) > 200 or filled[0] == 0 or upper.row == lower.row:
            continue
        starts = [0]
        for position, cell in enumerate(lower.cells):
            if cell in lower.cells[starts[-1] : position]:
                starts.append(position)
        blocks = list(zip(starts, [*starts[1:], len(lower.cells)], strict=True))
        if not all(lower.cells) or len(blocks) != len(filled):
            continue
        if all(start <= middle < end for (start, end), middle in zip(blocks, filled, strict=True)):
            for (start, end), middle in zip(blocks, filled, strict=True):
                upper.cells[start:end] = [upper.cells[middle]] * (end - start)


def _are_towns(cells: list[str]) -> bool:
    names = list(dict.fromkeys(cells))[:30]
    if len(names) < 2 or any(goods.is_commodity(name) or is_common(name) for name in names):
        return False
    return len(known_places(names)) >= 0.75 * len(names)


def join_split_names(upper: HeadingRow, lower: HeadingRow) -> None:
    """`Great` in one row and `Yarmouth` in the next, in a narrow column."""
    pairs = enumerate(zip(upper.cells[:200], lower.cells, strict=False))
    whole = {n: f"{top} {rest}" for n, (top, rest) in pairs if top and rest}
    plain = [name for name in whole.values() if not re.search(r"[(,/\d]", name)]
    if plain and lower.row == upper.row + 1 and 2 * len(known_places(plain)) > len(whole):
        for position, name in whole.items():
            upper.cells[position], lower.cells[position] = "", name
        for position, cell in enumerate(upper.cells):
            upper.cells[position], lower.cells[position] = "", lower.cells[position] or cell


def _measure_label(stub: str) -> Role | None:
    """`Local physical unit` and `Monetary unit`, at the left of a row of headings."""
    if words.fold(stub).rpartition(" ")[2] == "per":
        return "unit"
    found = _MEASURE_LABEL.fullmatch(words.fold(stub))
    return None if not found else "currency" if found[1] else "unit"


def split_crossed(names: HeadingRow, used: list[bool]) -> HeadingRow | None:
    """In `Ayr fine, Ayr coarse, Ely fine, Ely coarse`, leave the towns and give the other words a row."""
    found = [_TWO_PARTS.fullmatch(cell) for cell in names.cells]
    pairs = {(part[1], part[2]) for part, keep in zip(found, used, strict=True) if keep and part}
    sides = [list({pair[side] for pair in pairs}) for side in (0, 1)]
    if len(pairs) < sum(used) or min(map(len, sides)) < 2 or len(pairs) < 0.8 * len(sides[0]) * len(sides[1]):
        return None
    if not all(len(text) > 1 and text[0].isalpha() for side in sides for text in side):
        return None
    known = [len(known_places(side)) / len(side) for side in sides]
    if (
        max(known) < 0.5
        or min(known) >= 0.5
        or any(_PART_OF_A_PLACE.search(words.fold(t)) for side in sides for t in side)
    ):
        return None
    town = 2 if known[1] > known[0] else 1
    names.cells = [part[town] if part else "" for part in found]
    return HeadingRow(names.row, [part[3 - town] if part else "" for part in found], "other")


def _is_remark(cells: list[str], role: Role | None, above: bool, table: Table) -> bool:
    """A unit or a good written over some columns only, which does not set them apart from the others."""
    filled = [cell for cell in cells if cell]
    if len(filled) == len(cells):
        return False
    if role == "unit":
        return above and len(set(filled)) == 1 and not cells[0]
    named = goods.commodities_in(filled)
    return (
        len(named) == 1
        and named == goods.commodities_in(table.titles())
        and role in (None, "commodity")
        and not above
    )


def _titles_of_blocks(titles: list[HeadingRow], found: list[HeadingRow]) -> list[HeadingRow]:
    """Where the same headings come again, a title over each block may be what tells the blocks apart."""
    telling: list[HeadingRow] = []
    for title in reversed(titles):
        keys = list(zip(*(heading.cells for heading in found + telling), strict=True))
        title.spread_right()
        named = [key for key in keys if any(key)]
        apart = {(key, cell) for key, cell in zip(keys, title.cells, strict=False) if any(key)}
        if len(apart) >= 1.5 * len(set(named)) > 0 and sum(map(bool, title.cells)) >= len(keys) - 1:
            title.role = _role(title.cells, None, False, set(DATE_ROLES))
            telling.append(title)
    return telling


def _has_month(text: str) -> bool:
    date = parse_date(text)
    return bool(date and not date.two_years and (date.month or date.quarter or date.week))


def _role(cells: list[str], label: Role | None, is_main: bool, dated: set[Role]) -> Role | None:
    sample = Sample(cells)
    has_year = not dated.isdisjoint(("date", "year"))
    if label in ("latitude", "longitude") and sample.mostly("number", "integer"):
        return label
    if not has_year and sample.mostly("date", "year"):
        return "date" if sample.kinds["date"] else "year"
    if not has_year and sample.mostly_are(has_short_year):
        return "date"
    if not has_year and are_short_years(cells):
        return "year"
    if "month" not in dated and sample.mostly("month") and len(set(sample.texts)) > 1:
        return "month"
    if "year" in dated and "month" not in dated and _in_one_year(sample):
        return "month"
    if sample.mostly("integer"):
        numbers = {int(float(text)) for text in sample.texts if kind_of(text) == "integer"}
        if label in DATE_ROLES and label not in dated and not (label in ("date", "year") and has_year):
            return label
        if has_year and "month" not in dated and numbers == set(range(1, 13)) and "year" in dated:
            return "month"
        if (
            "year" in dated
            and "month" not in dated
            and numbers in (set(range(1, last + 1)) for last in (24, 52, 53))
        ):
            return "week"
    if "year" in dated and set(map(words.fold, cells)) >= set(words.ROMAN):
        return "month"
    if not is_main and label in (*FACETS, *PLACE_ROLES, "ignore"):
        return label
    if any(words.split_measure(text)[0] for text in sample.texts) and len(set(sample.texts)) > 1:
        parts = {words.split_measure(text)[0] for text in sample.texts}
        if {"min", "max"} <= parts or {"shillings", "pence"} <= parts or {"pounds", "shillings"} <= parts:
            return None
    # "Paris wheat, Lyon wheat" are markets; "Wheat, Rye" are not.
    of_goods = len(goods.commodities_in(sample.texts)) > 1 or len(set(sample.texts)) == 1
    if of_goods and goods.are_goods(sample.texts):
        return "commodity"
    if sample.mostly_are(words.is_price_type):
        return "price_type"
    if is_main and len(set(sample.texts)) > 1 and all(" per " in text for text in sample.texts):
        return "unit" if all(goods.is_qualifier(_UNIT.sub("", text)) for text in sample.texts) else None
    return "unit" if not is_main and sample.mostly_are(words.is_unit) else None


def _in_one_year(sample: Sample) -> bool:
    """Months typed into a spreadsheet, which gave them all the year in which it was made."""
    dates = [date for text in sample.texts if (date := parse_date(text)) and date.month]
    return sample.mostly("date") and len(dates) > 1 and len({date.year for date in dates}) == 1
