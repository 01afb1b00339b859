"""Plain long and wide tables with ISO dates."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from engine.errors import InputError
from engine.panel import About, Calendar, Geography, Panel
from engine.reading.grid import File
from engine.reading.report import Report
from engine.reading.sources import read_grids


@dataclass(frozen=True)
class Reading:
    panel: Panel
    notes: tuple[str, ...]


def read_table(name: str, content: bytes) -> pd.DataFrame:
    grid = read_grids(name, content, Report())[0]
    table = pd.DataFrame([grid.row(row) for row in range(1, grid.height)], columns=grid.row(0))
    for heading in table:
        numbers = pd.to_numeric(table[heading], errors="coerce")
        if (numbers.notna() | (table[heading] == "")).all():
            table[heading] = numbers
    return table


def read(
    files: Sequence[File],
    options: Mapping[str, str],
    markets: File | None = None,
    neighbours: File | None = None,
    boundaries: File | None = None,
) -> Reading:
    table = read_table(*files[0])
    wide = (
        table.pivot(index="date", columns="market", values="price")
        if "market" in table
        else table.set_index("date")
    )
    dates = [str(date) for date in wide.index]
    if len(dates[0]) not in (4, 7, 10):
        raise InputError("Write dates like 1861, 1861-07 or 1861-07-15.")
    weekday = int(Calendar("daily").periods(dates[:1])[0] % 7) if len(dates[0]) == 10 else 0
    calendar = Calendar({4: "annual", 7: "monthly", 10: "weekly"}[len(dates[0])], weekday=weekday)
    periods = calendar.periods(dates)
    prices = np.full((np.ptp(periods) + 1, wide.shape[1]), np.nan)
    prices[periods - periods.min()] = wide.to_numpy(float)
    places, links = {}, ()
    if markets:
        places = {row.market: (row.latitude, row.longitude) for row in read_table(*markets).itertuples()}
    if neighbours:
        links = tuple(map(tuple, read_table(*neighbours).to_numpy()))
    geography = Geography(places, neighbours=links)
    return Reading(
        Panel(calendar, periods.min(), prices, tuple(wide), geography, About(title=files[0][0])), ()
    )
