"""Labels from the columns and title rows that the layout did not use, read when repeats call for them."""

import numpy as np
import pandas as pd

from engine.reading.grid import Indices, tidy
from engine.reading.mapping import TableMapping
from engine.reading.notation.words import is_missing
from engine.reading.report import Report
from engine.reading.values.labels import last_where
from engine.reading.values.observations import OTHER, Observations, categorical

ORDER = "column of each name"
_MOST = 30
_BETWEEN, _TABLE = "title above", "table"


def unused_labels(observations: Observations, report: Report) -> list[str]:
    tables = [report.tables[number] for number in observations.frame["table"].unique()[:_MOST]]
    columns = [name for table in tables for name in table.unused_labels]
    rows = [f"row {row + 1}" for table in tables for row in table.head[-12:] if row not in table.rows]
    return [*list(dict.fromkeys(columns + rows))[:_MOST], _BETWEEN, _TABLE]


def add_unused_label(observations: Observations, key: str, report: Report) -> None:
    frame = observations.frame
    if key == ORDER:
        order = frame.groupby(["market", "table"], observed=True)["column"].rank("dense").to_numpy(np.int64)
        numbers = [str(number) for number in range(order.max() + 1)]
        observations.frame = frame.assign(**{OTHER + key: categorical(order, numbers)})
        return
    texts = np.full(len(frame), "", object)
    for number, positions in frame.groupby("table").indices.items():
        rows, columns = (frame[name].to_numpy(np.int64)[positions] for name in ("row", "column"))
        texts[positions] = _texts(report.tables[number], key, rows, columns, number, len(report.grids) > 1)
    codes, found = pd.factorize(texts)
    cleaned = ["" if is_missing(text) else tidy(text[:200]) for text in found]
    observations.frame = frame.assign(**{OTHER + key: categorical(codes, cleaned)})


def _texts(
    table: TableMapping, key: str, rows: Indices, columns: Indices, number: int, by_name: bool
) -> object:
    grid = table.grid
    if key in table.unused_labels:
        return grid.texts(rows, table.unused_labels[key])
    if key == _TABLE:
        return (grid.sheet or grid.file) if by_name else str(number + 1)
    if key == _BETWEEN:  # a lone cell of text heads the rows beneath it
        lone = (grid.filled.sum(axis=1) == 1) & ~grid.holds_number.any(axis=1)
        above = last_where(lone)[rows]
        return np.where(
            lone[above], np.array(grid.texts(above, grid.filled.argmax(axis=1)[above]), object), ""
        )
    row = int(key[4:]) - 1 if key.startswith("row ") and key[4:].isdecimal() else -1
    return grid.texts(row, last_where(grid.filled[row])[columns]) if row in table.head else ""
