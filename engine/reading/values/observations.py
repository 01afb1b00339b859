"""Every price of the chosen tables, with its market, its date, its labels and the cell it came from."""

import re
from dataclasses import dataclass

import numpy as np
import pandas as pd
from pandas.api.types import union_categoricals

from engine.errors import InputError
from engine.reading import limits
from engine.reading.grid import Grid, Indices, Mask
from engine.reading.layout.column_roles import DATE_ROLES
from engine.reading.layout.lines import Layout
from engine.reading.notation.words import without_price_word
from engine.reading.read_settings import assignments
from engine.reading.report import Report
from engine.reading.values.dates import UNDATED, read_dates
from engine.reading.values.labels import read_labels
from engine.reading.values.prices import read_prices

OTHER = "other:"  # begins the name of a column of labels whose meaning is not known
_FOOTNOTE_MARK = re.compile(r"(?<=\S) ?([*†‡¹²³⁴⁵]+\)?|\([a-z1-9]\)|[1-9]\))$")


@dataclass
class Observations:
    """Columns: price, market, year, month, day, precision, table, row, column, and one per kind of label."""

    frame: pd.DataFrame
    grids: list[Grid]  # by `table`

    def quote(self, position: int) -> str:
        table, row, column = (int(self.frame[name].iloc[position]) for name in ("table", "row", "column"))
        return f"{self.grids[table].name}, {self.grids[table].quote(row, column)}"

    def keep(self, which: Mask) -> None:
        if not which.all():
            self.frame = self.frame[which].reset_index(drop=True)

    def put_aside(self, which: Mask, reason: str, report: Report, explained: bool = False) -> None:
        if not which.any():
            return
        for table, cells in self.frame.loc[which, ["table", "row", "column"]].groupby("table"):
            report.put_aside(self.grids[table], reason, cells["row"], cells["column"], explained)
        self.keep(~which)
        self.require_some(report)

    def require_some(self, report: Report) -> None:
        if self.frame.empty:
            cause = max(
                report.set_aside, key=lambda group: len(group.rows), default="Every price is missing."
            )
            raise InputError(f"No price could be read. {cause}")


def categorical(codes: Indices, texts: list[str]) -> pd.Categorical:
    """Equal texts become one category, in order of appearance."""
    merged, categories = pd.factorize(np.array(texts, object))
    return pd.Categorical.from_codes(
        merged.astype(np.int32).take(codes), pd.Index(categories, dtype=object), validate=False
    )


def values_in(frame: pd.DataFrame, column: str) -> list[str]:
    """The labels still in use, in order of appearance."""
    labels = frame[column].array
    some = np.r_[labels.codes[:5000], labels.codes[::97]]  # as a rule these show that all are
    if np.bincount(some, minlength=len(labels.categories)).all():
        return labels.categories.tolist()
    return labels.categories[np.bincount(labels.codes, minlength=len(labels.categories)) > 0].tolist()


def observe(layouts: list[Layout], report: Report) -> Observations:
    frames, total = [], 0
    for number, layout in enumerate(layouts):
        frames.append(_observe_table(layout, report).assign(table=np.int16(number)))
        total += len(frames[-1])
        limits.check_prices(total)
    observations = Observations(_stack(frames), [layout.table.grid for layout in layouts])
    observations.keep(observations.frame["precision"].to_numpy() != UNDATED)
    observations.require_some(report)
    markets = observations.frame["market"]
    observations.put_aside((markets == "").to_numpy(), "it has no market", report)
    _rename(observations.frame, report)
    return observations


def _rename(frame: pd.DataFrame, report: Report) -> None:
    """A name is looked for among the markets first, and then among the other labels."""
    left = assignments(report.settings.rename)
    labelled = [name for name in frame if isinstance(frame[name].dtype, pd.CategoricalDtype)]
    for column in sorted(labelled, key=lambda name: name != "market") if left else ():
        texts = frame[column].cat.categories
        if any(name in texts for name in left):
            frame[column] = categorical(frame[column].array.codes, [left.get(name) or name for name in texts])
            left = {name: new for name, new in left.items() if name not in texts}
    if unknown := [name for name in left if ("rename", name) not in report.choices]:
        report.caution(f"There is no market or other label “{unknown[0]}” to rename.")


def _observe_table(layout: Layout, report: Report) -> pd.DataFrame:
    _check_row_lengths(layout, report)
    prices = read_prices(layout, report)
    labels = {}
    row_markets = None
    if prices.labels:
        labels["currency" if layout.line("unit") else "unit"] = categorical(*prices.labels)
    for line in layout.lines:
        if line.role in DATE_ROLES:
            continue
        codes, texts, carried = read_labels(line, False if line.role in ("latitude", "longitude") else None)
        if line.role in ("market", "commodity"):
            texts = _without_footnote_marks(texts, layout)
        key = OTHER + line.name if line.role == "other" else line.role
        of_line = categorical(codes, texts)
        stated = pd.Categorical.from_codes(
            of_line.codes.take(prices.rows if line.down else prices.series),
            dtype=of_line.dtype,
            validate=False,
        )
        labels[key] = joined(labels[key], stated) if key in labels else stated
        if line.role == "market" and line.down and len(texts) > 1:
            row_markets = codes
            if carried.any() and not line.around:
                report.note("A market's name is written once and carried down to the rows that follow it.")
    dates = read_dates(layout, prices, row_markets, report)
    rows, columns = layout.table.body.astype(np.int32), layout.series.astype(np.int32)
    where = {"row": rows.take(prices.rows), "column": columns.take(prices.series)}
    return pd.DataFrame({"price": prices.values, **labels, **vars(dates), **where}, copy=False)


def _without_footnote_marks(texts: list[str], layout: Layout) -> list[str]:
    """`Oxford*` is Oxford, if a note at the foot begins with that mark."""
    marks = [_FOOTNOTE_MARK.search(text) for text in texts]
    if not any(marks):
        return texts
    table = layout.table
    notes = tuple(table.label_in(row)[0] for row in table.body[-30:] if table.alone[row])
    return [
        text[: mark.start()] if mark and any(note.startswith(mark[1]) for note in notes) else text
        for text, mark in zip(texts, marks, strict=True)
    ]


def joined(first: pd.Categorical, second: pd.Categorical) -> pd.Categorical:
    """Two lines with one role, such as a unit above the prices and another beside them, make one label."""
    count = len(second.categories)
    codes, pairs = pd.factorize(first.codes.astype(np.int64) * count + second.codes)
    texts = [(first.categories[pair // count], second.categories[pair % count]) for pair in pairs]
    return categorical(codes, [_as_one(*pair) for pair in texts])


def _as_one(first: str, second: str) -> str:
    if first and without_price_word(first) == second:  # rye under “rye prices”
        return second
    return ", ".join(filter(None, (first, second)))


def _check_row_lengths(layout: Layout, report: Report) -> None:
    """A separator inside an unquoted name or number shifts the rest of its row."""
    grid, body = layout.table.grid, layout.table.body
    if grid.lengths is None or layout.main is None:
        return
    width = int(grid.lengths[layout.table.head].max())
    overlong = body[np.any(grid.starts_with_digit[:, width:], axis=1)[body]]
    if len(overlong):
        row = int(overlong[0])
        raise InputError(
            f"Row {row + 1} of “{grid.name}” has {grid.lengths[row]} cells, but there are {width} headings. "
            f"If a name or a number holds a “{grid.separator}”, put it in quotation marks."
            if grid.separator != " "
            else f"Row {row + 1} of “{grid.name}” has more cells than there are headings, and its "
            "fixed-width columns do not line up. Split them in a spreadsheet (Text to Columns) and save that."
        )
    short = body[(grid.lengths[body] < grid.lengths[layout.main]) & (grid.lengths[body] > 1)]
    if len(short) and grid.starts_with_digit[short].any():
        report.caution(
            f"Some rows of {grid.name} have fewer cells than there are headings, first row {short[0] + 1}. "
            "The cells that they lack were taken to be the last ones."
        )


def _stack(frames: list[pd.DataFrame]) -> pd.DataFrame:
    if len(frames) == 1:
        return frames[0]
    columns = {}
    for name in dict.fromkeys(name for frame in frames for name in frame):
        pieces = [
            frame[name] if name in frame else categorical(np.zeros(len(frame), np.int64), [""])
            for frame in frames
        ]
        labelled = isinstance(pieces[0].dtype, pd.CategoricalDtype)
        columns[name] = union_categoricals(pieces) if labelled else np.concatenate(pieces)
    return pd.DataFrame(columns, copy=False)
