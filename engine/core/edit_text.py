"""Corrections and conversions as text: rows of `market,start,end,factor,reason,good`.

In a link, rows are joined by semicolons.
"""

import csv
import math
import re
from collections.abc import Iterable, Sequence
from typing import Literal

from engine.errors import InputError
from engine.panel import Edit
from engine.panel.about import EVERY_MARKET

Kind = Literal["correction", "conversion"]
COLUMNS = ("market", "start", "end", "factor", "reason", "good")
ASIDE = "aside"
MAX_ROWS = 10_000
_ROW = re.compile(r'(?:"[^"]*"|[^;\r\n])+')


def parse_factor(text: str) -> float:
    """A positive number or a fraction: `1.5`, `1,5` or `2/3`."""
    if re.fullmatch(r"[1-9][0-9]{0,2},[0-9]{3}", text.strip()):
        raise InputError(f"the factor “{text}” could be thousands or a decimal; write it without the comma")
    try:
        above, _, below = text.replace(",", ".").partition("/")
        factor = float(above) / float(below or 1)
    except (ValueError, ZeroDivisionError):
        factor = math.nan
    if not 1e-12 <= factor <= 1e12:
        raise InputError(f"the factor “{text[:40]}” should be a positive number, such as 1.5 or 2/3")
    return factor


def _edit(cells: Sequence[str], kind: Kind) -> Edit:
    if not 4 <= len(cells) <= len(COLUMNS):
        raise InputError(f"write each row as market,start,end,factor,reason, not “{','.join(cells)[:60]}”")
    market, start, end, factor, reason, good = (cell.strip() for cell in (*cells, "", "")[: len(COLUMNS)])
    if not market:
        raise InputError(f"a row names no market; write {EVERY_MARKET} for every market")
    aside = kind == "correction" and factor.casefold() == ASIDE
    return Edit(market, start, end, None if aside else parse_factor(factor), reason, good, kind)


def edits_from_rows(rows: Iterable[Sequence[str]], kind: Kind) -> tuple[Edit, ...]:
    try:
        edits = tuple(_edit(row, kind) for row in rows if any(cell.strip() for cell in row))
    except csv.Error:
        raise InputError("it is not a table of market, start, end and factor") from None
    if len(edits) > MAX_ROWS:
        raise InputError(f"it has more than {MAX_ROWS:,} rows")
    return edits


def split_rows(text: str) -> list[str]:
    return _ROW.findall(text)


def parse_edits(text: str | None, kind: Kind = "correction") -> tuple[Edit, ...]:
    return edits_from_rows(
        (next(csv.reader([row], skipinitialspace=True)) for row in split_rows(text or "")), kind
    )


def _cells(edit: Edit) -> list[str]:
    factor = ASIDE if edit.factor is None else repr(edit.factor).removesuffix(".0")
    return [edit.market, edit.start, edit.end, factor, edit.reason, edit.good]


def edits_as_text(edits: Iterable[Edit]) -> str:
    def quoted(cell: str) -> str:
        return '"' + cell.replace('"', '""') + '"' if re.search(r'[",;\r\n]', cell) else cell

    return ";".join(",".join(map(quoted, _cells(edit))).rstrip(",") for edit in edits)


def edits_as_rows(edits: Iterable[Edit]) -> list[dict[str, str]]:
    return [dict(zip(COLUMNS, _cells(edit), strict=True)) for edit in edits]
