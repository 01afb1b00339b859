"""A first impression of cells, from which the shape of a table is guessed."""

import re
from collections import Counter
from collections.abc import Callable, Iterable
from functools import lru_cache
from typing import Literal

import numpy as np

from engine.reading.grid import Grid, Indices
from engine.reading.notation.date_text import parse_date
from engine.reading.notation.price_text import parse_price
from engine.reading.notation.words import ditto_remark, is_missing

Kind = Literal["missing", "year", "integer", "number", "date", "month", "text"]
NUMERIC: tuple[Kind, ...] = ("year", "integer", "number")
# A "month" is any part of a year that lacks the year: July, Q3, 3 Nov.
DATED: tuple[Kind, ...] = ("year", "date", "month")
_DECIMAL = re.compile(r"-?[0-9]*\.[0-9]*[1-9][0-9]*")
_CODE = re.compile(r"[MmWw][0-9]+")  # more often a market than a month or week
_INTEGER = re.compile(r"([0-9]{1,12})(\.0+)?")


def kind_of(text: str) -> Kind:
    return "number" if _DECIMAL.fullmatch(text) else _kind_of(text[:100])


@lru_cache(maxsize=20_000)
def _kind_of(text: str) -> Kind:
    if whole := _INTEGER.fullmatch(text):
        return "year" if 500 <= int(whole[1]) <= 2100 else "integer"
    if is_missing(text) or ditto_remark(text) == "":
        return "missing"
    date = None if _CODE.fullmatch(text) else parse_date(text)
    if date and (any(date[1:]) or date.year >= 500):
        if not any(date[1:]):  # 1741' or 1741*
            return "year" if date.year <= 2100 else "number" if parse_price(text) else "text"
        return "date" if date.year and (date.day or not date.short_year) else "month"
    return "number" if parse_price(text) else "text"


def spread(indices: Indices, most: int) -> Indices:
    """At most so many, in order. Their spacing is uneven, or every one might be of the same market."""
    if len(indices) <= most:
        return indices
    steps = np.arange(most)
    positions = (steps + steps**2 * 0.618 % 1) * (len(indices) - 1) / (most - 1)
    return indices[np.minimum(positions.astype(np.int64), len(indices) - 1)]


class Sample:
    """Some cells of a row or column, leaving out those that say "no price"."""

    def __init__(self, texts: Iterable[str]) -> None:
        known = [(text, kind) for text in texts if (kind := kind_of(text)) != "missing"]
        self.texts = [text for text, _ in known]
        self.kinds: Counter[Kind] = Counter([kind for _, kind in known])

    @classmethod
    def of_column(cls, grid: Grid, rows: Indices, column: int) -> "Sample":
        filled = grid.filled[:, column]
        rows = rows if filled[rows[0] if len(rows) else 0 :].all() else rows[filled.take(rows)]
        sample = cls(grid.texts(spread(rows, 24 if column < 30 else 10), column))
        return sample if len(sample.texts) > 8 else cls(grid.texts(spread(rows, 600), column))

    def __bool__(self) -> bool:
        return bool(self.texts)

    def mostly(self, *kinds: Kind) -> bool:
        return 2 * sum([self.kinds.get(kind, 0) for kind in kinds]) > len(self.texts)

    def mostly_are(self, test: Callable[[str], object]) -> bool:
        return 2 * sum(bool(test(text)) for text in self.texts) > len(self.texts)
