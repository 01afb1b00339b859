"""Side files as typed columns: conversions, money, measures, connections, covariates and the like."""

import math
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from engine.core.edit_text import COLUMNS, edits_from_rows
from engine.errors import InputError
from engine.panel import Edit
from engine.reading.assembly.side_dates import SideDates
from engine.reading.assembly.side_tables import Names, SideTable, open_side_table
from engine.reading.grid import column_letters
from engine.reading.notation.kinds import Sample
from engine.reading.notation.price_text import Amount, parse_price
from engine.reading.notation.word_lists import word_lists
from engine.reading.notation.words import exact_role, fold, is_missing
from engine.reading.read_settings import ReadSettings
from engine.reading.report import Report, listed

_MARKETS, _NUMBERS = ("market", "market_a", "market_b"), ("factor", "value", "size")
_HEADINGS = {name: list(map(fold, text.split())) for name, text in word_lists("side_files").items()}
_READERS_ROLES = {"good": ("commodity",), "reason": ("ignore",), "date": ("date", "year")}
_OF_A_DATE = re.compile(r"\b(date|year|month|day|period|datum|jahr|annee|fecha|ano|anno|jaar|de|of)\b")
_FRACTION = re.compile(r"([0-9.,]+) ?/ ?([0-9.,]+)")


@dataclass(frozen=True)
class SideFile:
    table: pd.DataFrame  # its index is each row's number in the file, for messages
    notes: tuple[str, ...]  # to be shown: they name whatever was not understood


def read_side_file(
    name: str,
    content: bytes,
    required: Sequence[str],
    optional: Sequence[str] = (),
    *,
    keep_others: bool = False,
    markets: Sequence[str] = (),
    headings: Mapping[str, Sequence[str]] | None = None,
    encoding: str | None = None,
) -> SideFile:
    """The columns asked for, under these names, however the file heads them. Never raises a Question.

    `start`, `end` and `date` become text such as 1861, 1861-07 or 1861-07-15, or "" if blank. A lone column
    of years or spans gives both start and end. `factor`, `value` and `size` become numbers, NaN where blank.
    `market`, `market_a` and `market_b` are respelled as in `markets` where they match. Others stay text.
    An optional column that the file lacks is absent. `headings` adds words for a column. With `keep_others`,
    the remaining columns follow under their own headings, as numbers if they hold nothing else.
    """
    report, wanted, more = Report(ReadSettings(encoding=encoding)), [*required, *optional], headings or {}
    table = open_side_table(
        name, content, report, markets, lambda cells: len(_find(dict(enumerate(cells)), wanted, more))
    )
    found = _find(table.headings, wanted, more)
    others = [column for column in table.headings if column not in found.values()]
    dates = SideDates(table, found, others, wanted)
    others = [column for column in others if column not in dates.used]
    if lacking := [column for column in required if column not in found and column not in dates.names]:
        raise InputError(
            f"“{table.grid.name}” has no column “{lacking[0]}”. It needs a row that names the columns "
            f"{', '.join(required)}; it has "
            f"{listed([text[:40] for text in table.headings.values() if text])}."
        )
    if not len(table.rows):
        raise InputError(f"“{table.grid.name}” has headings but no rows.")
    columns: dict[str, object] = dict(dates.read())
    names = Names(markets)
    for column, index in found.items():
        if column in _NUMBERS:
            columns[column] = _numbers(table, index, strict=True)
        elif column in _MARKETS:
            spelled = {text: names.match(text) or text for text in set(table.texts(index))}
            columns[column] = [spelled[text] for text in table.texts(index)]
        elif column not in columns:
            columns[column] = table.texts(index)
    columns = {column: columns[column] for column in wanted if column in columns}
    if keep_others:
        for index in others:
            if (heading := table.headings[index] or column_letters(index)) in columns:
                raise InputError(f"“{table.grid.name}” has two columns headed “{heading}”.")
            numbers = _numbers(table, index, strict=False)
            columns[heading] = table.texts(index) if numbers is None else numbers
    elif others:
        dates.refuse_unused(others)
        unused = [table.headings[index][:40] or f"column {column_letters(index)}" for index in others]
        report.caution(
            f"In {table.grid.name}, {listed(unused)} {'was' if len(unused) == 1 else 'were'} not understood, "
            f"and not used. The columns that count are {', '.join(wanted)}."
        )
    frame = pd.DataFrame(columns, pd.Index(table.rows + 1, name="row"))
    return SideFile(frame, (*report.cautions, *report.understood))


def read_table(name: str, content: bytes) -> pd.DataFrame:
    """Every column under the file's own heading."""
    return read_side_file(name, content, (), keep_others=True).table


def read_conversions(content: bytes, markets: Sequence[str] = ()) -> tuple[tuple[Edit, ...], tuple[str, ...]]:
    """The rows of a conversions file, and notes on it."""
    name = "the conversions file"
    file = read_side_file(
        name, content, ("market", "factor"), ("start", "end", "reason", "good"), markets=markets
    )
    table = file.table.reindex(columns=COLUMNS, fill_value="")
    for row, factor in table["factor"].items():
        if not factor > 0:
            raise InputError(
                f"in row {row} of {name}, the factor should be a positive number, such as 1.5 or 2/3"
            )
    return edits_from_rows(table.astype(object).map(str).to_numpy().tolist(), "conversion"), file.notes


def _find(
    headings: dict[int, str], wanted: Sequence[str], more: Mapping[str, Sequence[str]]
) -> dict[str, int]:
    """Each wanted column's place. A column's own name is the best heading, and then its words in order."""
    claims = []
    for index, heading in headings.items():
        plain = fold(re.sub(r"(?<=[a-z])(?=[A-Z])", " ", re.sub(r"(?<=.)[(\[].*", "", heading)))
        undated = " ".join(_OF_A_DATE.sub("", re.sub("(?<=[a-z]{2})(date|year|jahr)$", "", plain)).split())
        for order, name in enumerate(wanted):
            words = [fold(name), *map(fold, more.get(name, ())), *_HEADINGS.get(name, ())]
            spellings = (plain, fold(heading), undated if name in ("start", "end") else plain)
            if ranks := [words.index(spelling) for spelling in spellings if spelling in words]:
                # "From" and "To" are dates sooner than the ends of a pair.
                claims.append(
                    (min(ranks) + 100 * (name in _MARKETS and plain in ("from", "to")), order, index)
                )
            elif (role := exact_role(heading)) in _READERS_ROLES.get(name, (name,)) and (
                name != "reason" or re.search("not|comment|remar|merk", plain)
            ):
                claims.append((200 + (role == "year"), order, index))
    found: dict[str, int] = {}
    for _, order, index in sorted(claims):
        if wanted[order] not in found and index not in found.values():
            found[wanted[order]] = index
    return found


def _amount(text: str, fractions: bool) -> Amount | None:
    if fractions and (parts := _FRACTION.fullmatch(text)):
        above, below = (parse_price(part) for part in parts.groups())
        if not (above and below and below.value) or any(
            "," in p and a.if_comma for p, a in zip(parts.groups(), (above, below), strict=True)
        ):
            return None
        return Amount(above.value / below.value)
    amount = parse_price(text)
    return amount if amount and not amount.label and not amount.shillings else None


def _numbers(table: SideTable, column: int, strict: bool) -> np.ndarray | None:
    """If a cell is no number: None, or, if `strict`, a refusal."""
    texts, grid = table.texts(column), table.grid
    amounts = {text: _amount(text, strict) for text in dict.fromkeys(texts) if not is_missing(text)}
    numbers = {text: amount for text, amount in amounts.items() if amount}

    def where(text: str) -> str:
        return f"In {grid.name}, {grid.quote(table.rows[texts.index(text)], column)}"

    if strict and (bad := [text for text in amounts if text not in numbers]):
        raise InputError(f"{where(bad[0])} should be a number, such as 1.5 or 2/3.")
    if not strict and (len(numbers) < len(amounts) or Sample(list(amounts)[:50]).mostly("date")):
        return None
    shown = {amount.shows for amount in numbers.values()} - {None}
    doubtful = [text for text, a in numbers.items() if a.if_comma and "," in text]
    if not strict and grid.separator == ";":  # a factor of 1.125 is common, and one in the thousands is not
        doubtful = [text for text, a in numbers.items() if a.if_comma]
    if doubtful and len(shown) != 1:
        raise InputError(
            f"{where(doubtful[0])} could be a decimal or thousands. Write it without thousands marks."
        )
    comma = shown == {"comma"} and grid.typed is None
    values = {
        text: (comma and (not strict or "," in text) and a.if_comma) or a.value for text, a in numbers.items()
    }
    read = np.array([values.get(text, math.nan) for text in texts])
    return read.astype(np.int64) if not strict and ((read % 1 == 0) & (np.abs(read) < 2**53)).all() else read
