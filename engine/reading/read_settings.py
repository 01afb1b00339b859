"""The choices of the import page and of `oneprice read`. None means: work it out, or ask."""

import codecs
from collections.abc import Iterable, Sequence
from typing import Annotated, Any, Literal, get_args

from pydantic import AfterValidator, BeforeValidator, StringConstraints

from engine.core.settings import CommaSeparated, Settings, Text, setting
from engine.errors import SettingError
from engine.panel import Frequency
from engine.panel.calendar import MONTH_NAMES

Role = Literal[
    "date", "year", "quarter", "month", "half-month", "week", "day",
    "market", "price", "min", "max", "pounds", "shillings", "pence",
    "commodity", "unit", "currency", "price_type",
    "latitude", "longitude", "region", "kind", "other", "ignore",
]  # fmt: skip
ROLES: tuple[Role, ...] = get_args(Role)
SEPARATORS = {"tab": "\t", "semicolon": ";", "bar": "|", "comma": ",", "space": " "}  # the likelier first
ALL, NONE, SPLIT, CONVERT = "all", "none", "split", "convert"
MEASURES: tuple[Role, ...] = ("price", "min", "max", "pounds", "shillings", "pence")
LABEL_ROLES = (*(role for role in ROLES if role not in MEASURES), SPLIT)
_ADDED_TO = (
    "columns",
    "rows",
    "labels",
    "confirm",
    "keep",
    "rename",
    "place",
    "leave_out",
    "missing",
    "coins",
    "sheet",
)


def _assignment(item: str) -> str:
    if "=" not in item[1:]:
        raise ValueError("each item should be written name=value")
    return item


def _role_assignment(item: str) -> str:
    if item.rpartition("=")[2].strip() not in ROLES:
        raise ValueError(f"a column is one of {', '.join(ROLES)}")
    return item


def _label_assignment(item: str) -> str:
    if item.rpartition("=")[2].strip() not in LABEL_ROLES:
        raise ValueError(f"a label is one of {', '.join(LABEL_ROLES)}")
    return item


def _encoding(name: str) -> str:
    try:
        "a".encode(name)
    except (LookupError, ValueError):
        raise ValueError("it should be an encoding such as utf-8, cp1252 or gb18030") from None
    return codecs.lookup(name).name


def _separator_name(value: Any) -> Any:
    return next((name for name, mark in SEPARATORS.items() if mark == value), value)


def _decimal_name(value: Any) -> Any:
    return {".": "point", ",": "comma"}.get(value, value)


Names = Annotated[tuple[Text, ...], CommaSeparated]
Assignment = Annotated[Text, AfterValidator(_assignment)]
Assignments = Annotated[tuple[Assignment, ...], CommaSeparated]
Roles = Annotated[tuple[Annotated[Assignment, AfterValidator(_role_assignment)], ...], CommaSeparated]
Labels = Annotated[tuple[Annotated[Assignment, AfterValidator(_label_assignment)], ...], CommaSeparated]
Separator = Annotated[Literal["comma", "semicolon", "tab", "bar", "space"], BeforeValidator(_separator_name)]
Years = Annotated[str, StringConstraints(pattern=r"^[0-9]{1,4}-[0-9]{1,4}$")]
Cell = Annotated[str, StringConstraints(pattern=r"^[A-Za-z]{1,3}[1-9][0-9]{0,3}$")]
Day = Annotated[str, StringConstraints(pattern=r"^[0-9]{4}-[0-9]{2}-[0-9]{2}$")]


def assignments(items: tuple[str, ...]) -> dict[str, str]:
    """`("Oxxford=Oxford",)` as a mapping. A name may itself hold an equals sign."""
    return {name.strip(): value.strip() for name, _, value in (item.rpartition("=") for item in items)}


def added_up(answers: Iterable[Sequence[str]]) -> dict[str, str]:
    """Names and values as options. Answers to several questions may each add to one list."""
    options: dict[str, str] = {}
    for name, value in answers:
        if name in _ADDED_TO and name in options:
            options[name] += f",{value}"
        elif options.setdefault(name, value) != value:
            raise SettingError(name, "it is given twice, with different values.")
    return options


class ReadSettings(Settings):
    """How to read a file."""

    encoding: Annotated[Text, AfterValidator(_encoding)] | None = setting(
        None, "Text encoding", "How a text file stores its letters, such as cp1250 or gb18030."
    )
    separator: Separator | None = setting(None, "Columns are separated by")
    sheet: Names | None = setting(None, "Sheets", "The sheets to read, or all.", max_length=2000)
    subtable: Names | None = setting(
        None, "Tables", "Which of several tables on a sheet to read: their numbers, or all.", max_length=2000
    )
    header_row: int | None = setting(
        None, "Headings are in row", "0 if the table has no headings.", ge=0, le=10_000
    )
    columns: Roles = setting(
        (), "Columns", "What columns hold, by heading or letter: Ort=market,D=ignore.", max_length=2500
    )
    rows: Roles = setting(
        (),
        "Rows",
        "What rows of headings hold, or rows to skip, by number: 3=unit,40=ignore.",
        max_length=500,
    )
    labels: Labels = setting(
        (),
        "Other labels",
        "What titles, sections, corners and names of sheets hold: "
        "sheet=market,title=split,title.good=ignore.",
        max_length=100,
    )
    cells: Annotated[tuple[Cell, ...], CommaSeparated] = setting(
        (), "The first price, its date and its market", "Their cells, such as B5,A5,B4.", max_length=3
    )
    market_column: Text | None = setting(None, "Markets are in column")
    price_column: Text | None = setting(None, "Prices are in column")
    date_column: Text | None = setting(None, "Dates are in column")
    names_are: Literal["markets", "goods", "other"] | None = setting(None, "The series are")
    confirm: Assignments = setting(
        (),
        "Checks that you overruled",
        "Such as unread=yes: go on though many numbers were not read.",
        max_length=10,
    )

    date_order: Literal["day-first", "month-first"] | None = setting(None, "Order of day and month")
    century: int | None = setting(
        None, "Two-digit years", "They fall in the hundred years that begin with this one.", ge=0, le=2100
    )
    year_start: int | None = setting(
        None,
        "Year starts in",
        "The month in which a (harvest) year begins.",
        labels=dict(enumerate(MONTH_NAMES, 1)),
        ge=1,
        le=12,
    )
    year_label: Literal["first", "second", "calendar"] | None = setting(
        None, "A harvest year is named by", "Which calendar year a single year beside its months stands for."
    )
    new_year: Literal["1-january", "25-march"] | None = setting(
        None, "The year's number changes on", "In Old Style dates, February 1700 follows December 1700."
    )
    calendar: Literal["gregorian", "julian"] | None = setting(
        None, "Calendar", "Julian days and weeks are converted to the Gregorian calendar."
    )
    julian_until: Day | None = setting(
        None, "Last Julian day", "Where the calendar changes within the data: 1752-09-02 in Britain."
    )
    numbered: Literal["weeks", "half-months", "quarters"] | None = setting(
        None, "Numbers up to 24 in a year are"
    )
    counted: Literal["years", "months-1960", "quarters-1960", "days-1960"] | None = setting(
        None, "Dates that are bare numbers count", "Stata counts months, quarters or days from 1960."
    )
    recorded: Frequency | None = setting(None, "Prices were recorded", "The dataset's own frequency.")
    keep_years: Years | None = setting(None, "Keep only the years", "Such as 1700-1850.")

    decimal: Annotated[Literal["point", "comma"], BeforeValidator(_decimal_name)] | None = setting(
        None, "Decimal mark", "Settles numbers such as 1,234 and 1.234."
    )
    price_range: Literal["midpoint", "min", "max"] | None = setting(None, "Of lowest and highest price, use")
    coins: Assignments = setting(
        (), "Small coins", "How many make the next larger: Groschen=30.", max_length=5
    )
    missing: Names = setting((), "Also means “no price”", "Codes such as 999.", max_length=50)
    commodity: Text | None = setting(None, "Commodity", "The one to read, or all to keep each apart.")
    unit: Text | None = setting(None, "Unit")
    currency: Text | None = setting(None, "Currency")
    price_type: Text | None = setting(None, "Type of price")
    keep: Assignments = setting((), "Keep only rows with", "Such as Quality=best.", max_length=50)
    repeats: Literal["mean", "median", "first", "last", "drop"] | None = setting(
        None, "Where a market has several prices for one date"
    )
    same_name: Literal["apart", "fullest", "all"] | None = setting(None, "Columns that share a name")
    same_unit: bool | None = setting(
        None,
        "Are all markets' prices in the same money and measure?",
        "If not, results that compare price levels are withheld until you convert them.",
        labels={True: "yes", False: "no"},
    )
    averaged: bool | None = setting(
        None,
        "Is each price an average over its period?",
        "Averaging makes gaps seem to close more slowly, so the results say when that may be at work.",
        labels={True: "yes", False: "no"},
    )
    leave_out: Names | None = setting(
        None, "Not markets", "Averages, totals and the like; none keeps them all.", max_length=2000
    )
    rename: Assignments = setting(
        (),
        "Rename",
        "Markets, goods or other labels: Oxxford=Oxford. Those given one name are joined.",
        max_length=2000,
    )

    places: Literal["match", "none"] = setting(
        "none",
        "Markets without coordinates",
        labels={"match": "look their names up", "none": "leave them off the map"},
    )
    country: Text | None = setting(
        None, "Look only in", "A modern country's English name or two-letter code."
    )
    accept: Names = setting((), "Accept doubtful matches", "Markets' names, or all.", max_length=2000)
    place: Assignments = setting(
        (),
        "Place markets",
        "By coordinates or another name: Medina=41.88 -5.04,Lemberg=Lviv,Coast=none.",
        max_length=2000,
    )
    area_name: Text | None = setting(None, "Areas are named by", "An attribute of the boundary file.")
    area_layer: Text | None = setting(None, "Layer of the boundary file")
    area_crs: Text | None = setting(None, "Coordinate system of the boundaries", "Such as EPSG:27700.")

    def converts(self, facet: str) -> bool:
        """Whether each price keeps its own currency or unit, for tables of money and measures to convert."""
        return (
            facet in ("unit", "currency")
            and CONVERT in (self.unit, self.currency)
            and getattr(self, facet) in (None, ALL, CONVERT)
        )


DESCRIBING_SETTINGS = ("same_unit", "averaged")
PLACE_SETTINGS = ("places", "country", "accept", "place", "area_name", "area_layer", "area_crs")
