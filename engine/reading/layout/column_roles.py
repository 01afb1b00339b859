"""What each column of a table holds, from its heading and its cells."""

import re
from dataclasses import dataclass

import pyarrow as pa

from engine.reading.grid import column_letters, tidy
from engine.reading.layout.tables import Table
from engine.reading.notation import goods, words
from engine.reading.notation.calendars import republican_numeral
from engine.reading.notation.date_text import (
    GROUPED_YEAR,
    SHORT_YEAR,
    day_and_month,
    parse_date,
    parse_part,
    parse_serial,
)
from engine.reading.notation.kinds import DATED, NUMERIC, Sample, kind_of
from engine.reading.notation.price_text import parse_range
from engine.reading.read_settings import MEASURES, Role, assignments
from engine.reading.report import Report

DATE_ROLES: tuple[Role, ...] = ("date", "year", "quarter", "month", "half-month", "week", "day")
FACETS: tuple[Role, ...] = ("commodity", "unit", "currency", "price_type")
PLACE_ROLES: tuple[Role, ...] = ("latitude", "longitude", "region", "kind")
_UNREAD_PRICE = re.compile(r"[0-9][^a-zA-Z]*")  # such as 12-14: better reported than ignored
_PLAIN_NUMBER = re.compile(r"[0-9]+([.,][0-9]+)?")
_DECIMALS = re.compile(r"(?<![\w.,])[0-9]+[.,][0-9]{1,2}(?![0-9.,])")
_NOT_A_MEASURE = re.compile(r"admin|territor|geogr|spatial|type", re.IGNORECASE)
_YEAR = re.compile(r"y|yy|yyyy|j|jjjj|a|aaaa", re.IGNORECASE)
_INITIALS: dict[Role, tuple[str, ...]] = {
    "month": ("m", "mm", "mo", "mth"),
    "day": ("d", "dd", "t", "j", "g"),
}
_PERIODS_COUNTED = re.compile(
    r"(months|weeks|monate|wochen|maanden|weken|meses|semaines|mesi|manader)( [a-z]+){0,2}"
)
_CODED = re.compile(r"\b(id|code|no|nr|level|type)$")
_SERIES_KEY = re.compile(r"(?=.*[\d_])(?!(1\d|20)\d\d)[A-Z\d_.]{7,}")
_GIVEN = -1  # the rank of a role that the user gave
FROM_CELLS = 2 * words.LOOSE


@dataclass
class Column:
    index: int
    heading: str
    sample: Sample
    role: Role = "other"
    rank: int = FROM_CELLS  # of two columns that claim a role, the lower has it
    reason: str = ""  # why its numbers are not used, where that is known
    rest: pa.Array | None = None  # its labels, once a date has been split off them

    @property
    def given(self) -> bool:
        return self.rank == _GIVEN

    @property
    def name(self) -> str:
        return self.heading or column_letters(self.index)

    @property
    def key(self) -> str:
        """How the setting `columns` names it."""
        return f"@{column_letters(self.index)}"

    @property
    def called(self) -> str:
        return f"column {column_letters(self.index)}" + (f" “{self.heading[:40]}”" if self.heading else "")

    def leave_out(self, reason: str) -> None:
        self.role, self.reason = "ignore", reason

    def is_called(self, name: str, among: list["Column"]) -> bool:
        """By its heading, or else by its letter. `@C` is always the letter."""
        letters = column_letters(self.index)
        if any(column.heading.casefold() == name.casefold() for column in among):
            return self.heading.casefold() == name.casefold()
        return name.upper() in (letters, f"@{letters}")


def main_heading_row(table: Table, report: Report) -> int | None:
    """The row that names the columns: the fullest, and of equals the one with known headings."""
    if report.settings.header_row and report.settings.header_row - 1 in table.head:
        return report.settings.header_row - 1

    def merit(row: int) -> tuple[int, int, int, int]:
        cells = [text for text in table.grid.texts(row, table.columns) if text]
        roles = [words.exact_role(text) for text in cells[:12]]
        aside = (
            not cells
            or cells[0].endswith(":")
            or cells[0].startswith("# ")
            or sum(text[0] == "#" for text in cells) > 1
        )
        aside = aside or (roles[0] in ("latitude", "longitude", *FACETS) and not any(roles[1:]))
        aside = aside and not any(kind_of(text) in DATED for text in cells[2:])
        named = any(role in (*DATE_ROLES, "market", "price") for role in roles)
        detail = len(cells) > 3 and len(set(cells[1:])) == 1 and table.grid.filled[row, table.columns[0]]
        aside = aside or are_codes(cells[1:]) or bool(detail and not roles[0])
        return not aside, len(cells) + named * len(table.columns) // 2, len(set(cells)), row

    return int(max(table.head, key=merit)) if len(table.head) else None


def are_codes(cells: list[str]) -> bool:
    """A database's keys for its series, such as A2325806K or EMM_EPMR_PTE."""
    return bool(cells) and all(_SERIES_KEY.fullmatch(cell) and kind_of(cell) not in DATED for cell in cells)


def assign_roles(table: Table, main: int | None, report: Report) -> list[Column]:
    grid, settings = table.grid, report.settings
    headings = [""] * len(table.columns) if main is None else grid.texts(main, table.columns)
    columns = [
        Column(int(index), tidy(heading[:500]), table.sample(index))
        for index, heading in zip(table.columns, headings, strict=True)
    ]
    near = [] if main is None else [row for row in table.head[::-1] if row >= main - 2 and row != main]
    for position, column in enumerate(columns):
        if position < 12:  # "Year" may stand in a row of its own
            others = [tidy(grid.cell(row, column.index)) for row in near]
            known = [text for text in others if words.exact_role(text) in (*DATE_ROLES, "market")]
            own = words.exact_role(column.heading)
            labels_its_row = own == "market" or (own in FACETS and column.sample.mostly("year", "date"))
            if known and (not column.heading or labels_its_row):
                column.heading = known[0]
        _guess_role(column)
    _read_initials(columns)
    _leave_out_counts(table, columns)
    _leave_out_side_notes(table, columns)
    given = assignments(settings.columns)
    if settings.market_column:
        given[settings.market_column] = "market"
    for name, role in given.items():
        for column in columns:
            if column.is_called(name, columns):
                column.role, column.rank = role, _GIVEN  # type: ignore[assignment]
                column.reason = "you left their column out"
    return columns


def _read_initials(columns: list[Column]) -> None:
    """Y, M, D or yyyy, mm, dd: letters that mean something only in this order."""
    for position, year in enumerate(columns[:8]):
        if not year.sample.mostly("year") or not (year.role == "year" or _YEAR.fullmatch(year.heading)):
            continue
        for column, (role, initials) in zip(columns[position + 1 :], _INITIALS.items(), strict=False):
            whole = column.sample.mostly("integer") and column.heading.lower() in initials
            if not whole or not all(parse_part(text, role) for text in column.sample.texts):
                return
            year.role, column.role, column.rank = "year", role, words.LOOSE


def _leave_out_counts(table: Table, columns: list[Column]) -> None:
    """`N` or `Months` beside a year's price says how many quotations it rests on."""
    year = next((column for column in columns[:8] if column.role == "year"), None)
    lettered = (
        sum(len(column.heading) == 1 for column in columns if column.heading not in ("n", "N", "#")) > 1
    )
    for column in columns:
        if not column.sample.mostly("integer") or column is year:
            continue
        counts = column.heading in ("n", "N", "#") and not lettered
        if year and _PERIODS_COUNTED.fullmatch(words.fold(column.heading)):
            rows = table.body[:2000]
            named = [c.index for c in columns[:12] if c.role in ("year", "market", "commodity")]
            keys = list(zip(*(table.grid.texts(rows, index) for index in named), strict=True))
            counts = len(set(keys)) == len(keys) > 5
        if counts:
            column.leave_out("they count the quotations")


def _leave_out_side_notes(table: Table, columns: list[Column]) -> None:
    """A few rows of measures or sources, set off at the right by an empty column."""
    start = next(
        (n for n in range(len(columns) - 1, 1, -1) if columns[n].index > columns[n - 1].index + 1), 0
    )
    side = columns[start:]
    if not start or len(side) > 6 or not side[0].sample.mostly("text"):
        return
    rows = table.grid.filled[table.body[:2000]][:, [column.index for column in side]].any(axis=1)
    if rows.mean() < 0.4 and any(column.role == "price" and column.sample for column in columns[:start]):
        for column in side:
            column.leave_out("they are notes beside the table")


def _guess_role(column: Column) -> None:
    sample = column.sample
    role, rank = words.heading_role(column.heading)
    exact = rank < words.LOOSE
    if exact and role in ("market", "region", "commodity", "kind") and _look_like_prices(sample, role):
        role, exact = None, False  # a column of prices headed Grain, Port or Land
    if role in DATE_ROLES and (dated := _date_role(sample, role, exact)):
        column.role, column.rank = dated, rank
    elif exact and role == "price":
        column.role, column.rank = "price", rank
    elif exact and role in (*FACETS, "region", "market") and sample and not sample.mostly("date"):
        column.role, column.rank = role, rank  # KES is a currency here, not a Finnish June
    elif sample.mostly("date") or _are_months(sample) or (sample.kinds["date"] and sample.mostly(*DATED)):
        column.role = "month" if sample.mostly("month") else "date"
    elif (
        (exact and role == "ignore")
        or column.heading == "_index"
        or (sample.mostly(*NUMERIC) and goods.is_quantity(column.heading))
    ):
        column.leave_out("their heading says that they are not prices")
    elif role and exact and role not in DATE_ROLES:
        column.role, column.rank = role if sample or role == "market" else "ignore", rank
    elif not sample.mostly("text", "month") or (role != "market" and sample.mostly_are(_is_unread_price)):
        column.role = "price" if sample or column.heading else "ignore"
        column.rank = rank if role == "price" else FROM_CELLS
    elif role != "market" and _wordy_prices(sample):
        column.role = "price"
    elif role == "market" or (role in ("unit", "currency") and not _NOT_A_MEASURE.search(column.heading)):
        column.role, column.rank = role, rank
    elif goods.are_goods(sample.texts) or _names_many_goods(sample):
        column.role = "commodity"
    elif sample.mostly_are(words.is_price_type):
        column.role = "price_type"
    elif sample.mostly_are(words.is_unit) and not words.says_source(column.heading):
        column.role = "unit"
    if column.role == "kind" and sample.mostly_are(goods.is_commodity):
        column.role = "commodity"


def _is_unread_price(text: str) -> bool:
    return bool(_UNREAD_PRICE.fullmatch(text) or parse_range(text))


def _wordy_prices(sample: Sample) -> bool:
    """`about 9.5 a sack`. Taking these for labels would leave some other column to pass for the price."""
    numbers = [found[0] for text in sample.texts if len(text) < 40 and (found := _DECIMALS.search(text))]
    return len(numbers) > 0.8 * len(sample.texts) and len(set(numbers)) > max(5, len(numbers) / 3)


def _are_months(sample: Sample) -> bool:
    """Not two towns of which one is March."""
    return sample.mostly("month") and Sample(set(sample.texts)).mostly("month")


def _names_many_goods(sample: Sample) -> bool:
    """No list knows every good, but no list of towns has so many."""
    found = set(filter(goods.is_surely_commodity, sample.texts))
    return len(goods.commodities_in(found)) > 3 and len(found) >= len(set(sample.texts)) / 5


def _look_like_prices(sample: Sample, role: Role | None) -> bool:
    if not sample.mostly_are(_PLAIN_NUMBER.fullmatch):
        return False
    varied = len(sample.texts) > 6 and len(set(sample.texts)) > 0.6 * len(sample.texts)
    return sample.mostly("number") or (role == "commodity" and varied)


def _is_year_in_short(text: str) -> bool:
    return bool(republican_numeral(text) or SHORT_YEAR.fullmatch(text))


def _date_role(sample: Sample, role: Role, exact: bool) -> Role | None:
    """The part of a date that a column so headed really holds: "Week" may head whole dates."""
    if sample.mostly("date"):
        return "date"
    if role in ("date", "day") and exact and sample.mostly_are(day_and_month):
        return "month"
    if role in ("date", "year"):
        if sample.mostly("month"):
            return "month"
        if role == "year" and exact and sample.mostly_are(GROUPED_YEAR.fullmatch):
            return "year"
        if role == "year" and sample.mostly("number") and not sample.mostly_are(parse_date):
            return None  # the year's average, after its months
        if role == "year" and exact and sample.mostly_are(_is_year_in_short):
            return "year"
        if exact and not sample.mostly("text") and sample:
            years = sample.mostly_are(lambda text: text.isdecimal() and len(text) <= 4)
            return "year" if years and (role == "year" or sample.mostly("year")) else "date"
        if sample.mostly(*DATED):
            return "year"
        return "date" if exact and role == "date" and not sample.mostly("text") else None
    if sample.mostly_are(lambda text: parse_part(text, role)) and (exact or len(set(sample.texts)) > 1):
        return role
    return (
        "date" if exact and sample.mostly_are(lambda text: parse_date(text) or parse_serial(text)) else None
    )


def _free_smallest_region(columns: list[Column]) -> None:
    """Under `Province` and `District`, with no market beside them, the districts may be the markets."""
    regions = [column for column in columns if column.role == "region" and not column.given]
    if len(regions) > 1 and not any(column.role == "market" for column in columns):
        max(reversed(regions), key=lambda column: len(set(column.sample.texts))).role = "other"


def settle_rivals(columns: list[Column]) -> None:
    _free_smallest_region(columns)
    holders: dict[Role, Column] = {}
    for column in sorted(
        columns, key=lambda c: (c.rank, bool(_CODED.search(words.fold(c.heading))), c.index)
    ):
        if column.role in (*MEASURES, "other", "ignore"):
            continue
        if holders.setdefault(column.role, column) is not column:
            if column.role in ("market", *FACETS):
                column.role = "other"
            else:
                column.leave_out("another column says the same kind of thing")
    if date := holders.get("date"):  # a whole date needs no year or month beside it
        dates = [found for text in date.sample.texts if (found := parse_date(text))]
        stated = {"year"} | ({"month", "quarter"} if any(found.month for found in dates) else set())
        if any(found.day for found in dates):
            stated = {role for role in DATE_ROLES if role != "date"}
        for role, column in holders.items():
            if role in stated and not column.given:
                column.leave_out("they repeat a part of the date")
    for one, other in (("latitude", "longitude"), ("longitude", "latitude")):
        if one in holders and other not in holders and not holders[one].given:  # a town called Long
            holders[one].role = "price" if holders[one].sample.mostly(*NUMERIC) else "other"
            holders[one].rank = FROM_CELLS
