"""Every number on the sheets is a price, a date, a label or a coordinate, or is left out for a reason."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from engine.reading.grid import Grid, Indices
from engine.reading.layout.column_roles import DATE_ROLES
from engine.reading.layout.lines import Layout
from engine.reading.read_settings import MEASURES
from engine.reading.report import Account, Report, counted

_LARGE_SHARE, _LARGE_COUNT = 0.1, 12  # of the numbers that may be prices
_PRICES, _DATES, _LABELS = "prices that were read", "dates", "labels, headings or coordinates"
_UNDATED = "their date cannot be read"


@dataclass(frozen=True)
class _Fate:
    reason: str
    explained: bool = True


class _Ledger:
    """The fate of each cell of one sheet. A later entry replaces an earlier one."""

    def __init__(self, grid: Grid) -> None:
        self.grid = grid
        self.fates = [_Fate("they lie outside the tables that were understood", False)]
        self.cells = np.zeros((grid.width, grid.height), np.int16).T

    def enter(self, rows: Indices | slice | int, columns: Indices | slice | int, fate: _Fate) -> None:
        if fate not in self.fates:
            self.fates.append(fate)
        self.cells[rows, columns] = self.fates.index(fate)

    def enter_layout(self, layout: Layout) -> None:
        body = layout.table.body
        rows = slice(body[0], body[-1] + 1)
        for column in layout.columns:
            if column.role in MEASURES:
                fate = _Fate(_UNDATED, False)
            elif column.role == "ignore":
                fate = _Fate(column.reason or "nothing says what their column holds", bool(column.reason))
            else:
                fate = _Fate(_DATES if column.role in DATE_ROLES else _LABELS)
            self.enter(rows, column.index, fate)
        for row in layout.table.head[-12:]:
            self.enter(row, layout.table.columns, _Fate(_LABELS))
        for line in layout.lines:
            if line.role in DATE_ROLES and not line.down and line.index >= 0:
                self.enter(line.index, layout.table.columns, _Fate(_DATES))
        for mention in layout.sections:
            self.enter(mention.row, mention.column, _Fate(_LABELS))

    def enter_prices(self, layout: Layout, rows: NDArray[np.int32], firsts: Indices, fate: _Fate) -> None:
        body = slice(layout.table.body[0], layout.table.body[-1] + 1)
        if list(layout.parts) == ["price"]:
            if len(rows) == np.count_nonzero(self.grid.filled.T[layout.series, body]):  # every cell
                return self.enter(body, layout.series, fate)
            return self.enter(rows, firsts, fate)  # type: ignore[arg-type]
        series = np.searchsorted(layout.series, firsts)
        for columns in layout.parts.values():
            has = columns[series] >= 0
            self.enter(rows[has], columns[series][has], fate)  # type: ignore[arg-type]


def account_for_numbers(
    layouts: Sequence[Layout], dated: pd.DataFrame, used: Sequence[pd.DataFrame], report: Report
) -> None:
    """`dated` are the prices before any was chosen, and `used` those that went into panels."""
    ledgers = {id(layout.table.grid): _Ledger(layout.table.grid) for layout in layouts}
    for layout in layouts:
        ledgers[id(layout.table.grid)].enter_layout(layout)

    def enter(frame: pd.DataFrame, fate: _Fate) -> None:
        parts = frame[["row", "column"]].groupby(frame["table"]) if len(layouts) > 1 else [(0, frame)]
        for table, cells in parts:
            ledger = ledgers[id(layouts[table].table.grid)]
            ledger.enter_prices(layouts[table], cells["row"].to_numpy(), cells["column"].to_numpy(), fate)

    if len(dated) > sum(map(len, used)):
        enter(dated, _Fate("they belong to a series that was not chosen, or went into an average"))
    for group in (*report.passed_over, *report.set_aside):
        if ledger := ledgers.get(id(group.grid)):
            ledger.enter(group.rows, group.columns, _Fate(group.reason, group.explained))
    for frame in used:
        enter(frame, _Fate(_PRICES))
    _settle(list(ledgers.values()), report)


def _settle(ledgers: list[_Ledger], report: Report) -> None:
    counts: dict[_Fate, int] = {}
    for ledger in ledgers:
        for fate in ledger.fates:
            if count := int(np.count_nonzero(_cells_of(ledger, fate))):
                counts[fate] = counts.get(fate, 0) + count
    prices, dates, labels = (counts.pop(_Fate(reason), 0) for reason in (_PRICES, _DATES, _LABELS))
    ordered = sorted(counts, key=lambda fate: -counts[fate])
    report.account = account = Account(
        prices,
        dates + labels,
        {fate.reason: counts[fate] for fate in ordered if fate.explained},
        {fate.reason: counts[fate] for fate in ordered if not fate.explained},
    )
    report.note(str(account))
    lost = sum(account.unexplained.values())
    chosen_among = prices + sum(n for reason, n in account.left_out.items() if "not chosen" in reason)
    if lost >= _LARGE_COUNT and lost > _LARGE_SHARE * (lost + chosen_among):
        worst = next(fate for fate in ordered if not fate.explained)
        ledger = next(one for one in ledgers if worst in one.fates and _cells_of(one, worst).any())
        row, column = np.argwhere(_cells_of(ledger, worst))[0]
        cause = ledger.grid.quote(row, column)
        for group in report.set_aside:  # blame the date that cannot be read, not a price beneath it
            if worst.reason == _UNDATED and "so the prices of its" in group.reason:
                cause = group.grid.quote(group.rows[0], group.columns[0])
                break
        report.confirm(
            "unread",
            f"{counted(lost, 'number')} that may be prices could not be read, against {prices:,} that were. "
            f"The cause ({worst.reason}) begins in {ledger.grid.name}, {cause}. "
            "Correct those cells, or say what their rows and columns hold. Or go on without them?",
            f"go on: keep {prices:,} and lose {lost:,}",
        )


def _cells_of(ledger: _Ledger, fate: _Fate) -> NDArray[np.bool_]:
    return (ledger.cells == ledger.fates.index(fate)) & ledger.grid.holds_number
