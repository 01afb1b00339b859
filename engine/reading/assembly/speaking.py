"""Prices read aloud, as in “Barley, Oxford, March 1702: 21.5 shillings a quarter”."""

import re
from typing import Any, NamedTuple

import numpy as np

from engine.panel import Calendar
from engine.reading.grid import Grid, Indices
from engine.reading.mapping import Cell
from engine.reading.notation.words import is_coin
from engine.reading.report import Report
from engine.reading.values.labels import unit_of

_PLACES = ((0, 0), (0.25, 1), (0.5, 0.5), (0.75, 0), (1, 1))  # how far down, and how far across


class Spoken(NamedTuple):
    grid: Grid
    cell: Cell
    sentence: str


def spoken_in(report: Report, grid: Grid, rows: Indices, columns: Indices) -> dict[Cell, str]:
    """The prices that were read in a window of a sheet."""
    tables = [number for number, table in enumerate(report.tables) if table.grid is grid]
    found = {}
    for frame, calendar in report.prices:
        shown = frame[
            frame["row"].between(rows[0], rows[-1]) & frame["column"].between(columns[0], columns[-1])
        ]
        for price in shown[shown["table"].isin(tables)].to_dict("records"):
            found[price["row"], price["column"]] = _sentence(price, calendar)
    return found


def far_corners(report: Report) -> list[Spoken]:
    """Five prices from as far apart as the files allow, since a mapping that is wrong is wrong somewhere."""
    frames = [frame for frame, _ in report.prices]
    lines = [frame["table"].to_numpy(np.int64) << 32 | frame["row"].to_numpy() for frame in frames]
    downs = np.quantile(np.concatenate(lines), [down for down, _ in _PLACES], method="nearest")
    found = {}
    for line, (_, across) in zip(downs, _PLACES, strict=True):
        row = [
            (price, calendar)
            for (frame, calendar), own in zip(report.prices, lines, strict=True)
            for price in (frame[own == line].to_dict("records") if (own == line).any() else ())
        ]
        price, calendar = sorted(row, key=lambda item: item[0]["column"])[round(across * (len(row) - 1))]
        grid, cell = report.tables[price["table"]].grid, (price["row"], price["column"])
        found[id(grid), cell] = Spoken(grid, cell, _sentence(price, calendar))
    return list(found.values())


def _sentence(price: dict[str, Any], calendar: Calendar) -> str:
    names = [price.get(facet, "") for facet in ("commodity", "price_type", "market")]
    unit = unit_of(price.get("currency", ""), price.get("unit", ""))
    if unit and not price.get("currency") and not re.search(r"per |/| ", unit) and not is_coin(unit):
        unit = f"({unit})"
    unit = re.sub(r"\bper (?=[bcdfglmpqrst][a-z]{3,}$)", "a ", unit)
    number = np.format_float_positional(price["price"], 6, fractional=False, trim="-")
    return f"{', '.join(filter(None, names))}, {calendar.spoken(price['period'])}: {number} {unit}".strip()
