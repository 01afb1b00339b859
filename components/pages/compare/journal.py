"""A comparison as a journal prints it: a panel for each measure, groups down and periods across."""

import math
import string
from collections.abc import Sequence
from typing import Any

import pandas as pd

from components.frame.blocks import Table
from components.frame.journal import Entry, Journal, Line
from engine.core.result import OK, Result
from engine.methods.comparison import COMPARISON
from engine.methods.comparison.choices import MEASURES, Measure
from engine.methods.comparison.sentences import UNCLEAR, UNTOLD
from engine.wording.groups import cell_name

CELL = ["group_a", "group_b"]
_DEFINITIONS = (
    "The gap is the mean absolute difference between two markets' log prices, like for like. The half-life "
    "is the "
    "time in which a passing gap halves. Shocks are price changes that the last gap did not foretell: "
    "their size "
    "is a standard deviation, and co-movement their correlation between two markets."
)


def titles(result: Result) -> dict[Measure, str]:
    return {
        "gap": "Gap (%)",
        "half_life": f"Half-life ({result.summary['time_unit']})",
        "shock_size": "Size of shocks (%)",
        "comovement": "Co-movement",
    }


def printed(value: float, measure: str = "ratio") -> str:
    if not math.isfinite(value):
        return "∞" if value > 0 else "–"
    decimals = 2 if measure in ("ratio", "comovement") or abs(value) < 1 else 1
    return f"{value:,.{decimals if abs(value) < 100 else 0}f}".replace("-", "−")


class Reasons:
    """Why a cell has no figure, as lettered notes."""

    def __init__(self) -> None:
        self.letters: dict[str, str] = {}

    def mark(self, status: str) -> str:
        return (
            ""
            if status == OK
            else self.letters.setdefault(status, f"({string.ascii_letters[len(self.letters) % 52]})")
        )

    @property
    def notes(self) -> list[str]:
        return [f"{letter} {status[0].upper()}{status[1:]}." for status, letter in self.letters.items()]


def _entry(value: float, row: Any, measure: str, mark: str, counts: str = "") -> Entry:
    if math.isnan(value) and not (row.low > 0 and row.high < math.inf):  # limits alone still say something
        return Entry("–", mark=mark)
    limits = [printed(limit, measure) for limit in (row.low, row.high)]
    interval = "" if math.isnan(row.low) else f"({(', ' if row.low < 0 else '–').join(limits)})"
    return Entry(printed(value, measure), interval, value if math.isfinite(value) else None, mark, counts)


def change_entry(row: Any, reasons: Reasons) -> Entry:
    marks = "*" * (row.verdict not in (UNCLEAR, UNTOLD)) + "†" * (row.strength == "fragile")
    return _entry(row.ratio, row, "ratio", reasons.mark(row.status) + marks, f"[{row.markets}]")


def mark_notes(lines: Sequence[Line]) -> list[str]:
    marks = "".join(entry.mark for line in lines for entry in line.entries)
    meanings = {"*": "A clear change.", "†": "Fragile: a check overturns it."}
    return [f"{mark} {meaning}" for mark, meaning in meanings.items() if mark in marks]


def period_labels(result: Result) -> dict[str, str]:
    return dict(zip(result.tables["periods"].period, result.tables["periods"].label, strict=True))


def period_notes(result: Result) -> list[str]:
    """What the names of periods stand for."""
    dates = result.tables["periods"].assign(span=lambda table: table.start + " to " + table.end)
    spans = dates.groupby("label", sort=False).span.agg(", ".join)
    return [f"{label}: {span}." for label, span in spans.items() if not str(label)[-1].isdigit()]


def _group_notes(result: Result) -> list[str]:
    members = result.tables["groups"].groupby("group", sort=False).market.agg(list)
    if len(members) < 2 or members.map(len).sum() > 60 or members.explode().duplicated().any():
        return []
    return [f"{name}: {', '.join(markets)}." for name, markets in members.items()]


def comparison_table(
    result: Result, measures: Sequence[Measure] = tuple(MEASURES), within: bool = False
) -> Table:
    """Of some measures, or only of the cells `within` groups, where the whole would not fit a page."""
    cells, changes = (result.tables[name] for name in ("cells", "changes"))
    cells = cells[cells.measure.isin(measures) & ((cells.group_a == cells.group_b) | (not within))]
    ratios = {(row.group_a, row.group_b, row.period, row.measure): row for row in changes.itertuples()}
    periods, reasons, lines = list(dict.fromkeys(cells.period)), Reasons(), []
    alone = cells.groupby(CELL).ngroups == 1
    for measure in measures:
        for (a, b), rows in cells[cells.measure == measure].groupby(CELL, sort=False):
            entries = [
                _entry(
                    row.estimate,
                    row,
                    measure,
                    reasons.mark(row.status),
                    f"[{row.markets}; {row.observations:,}]",
                )
                for row in rows.itertuples()
            ]
            entries += [change_entry(ratios[a, b, period, measure], reasons) for period in periods[1:]]
            name, title = cell_name(str(a), str(b)), titles(result)[measure]
            lines.append(Line(title, entries) if alone else Line(name, entries, title))
    labels = list(period_labels(result).values())
    over = [("", "Ratio")] if len(labels) == 2 else [(f"Ratio to {labels[0]}", label) for label in labels[1:]]
    journal = Journal(
        cell_name(cells.group_a.iloc[0], cells.group_b.iloc[0]) * alone,
        [("", label) for label in labels] + over,
        lines,
        ["95% intervals in parentheses.", *mark_notes(lines), *reasons.notes],
        [
            _DEFINITIONS,
            "In square brackets: markets; observations. Under a ratio: the markets that link its two "
            "periods.",
            *period_notes(result),
            *_group_notes(result),
        ],
    )
    whole = len(cells) == len(result.table)
    title = (
        COMPARISON.title
        if whole
        else f"{MEASURES[measures[0]].capitalize()} {'within groups, ' * within}by period"
    )
    return Table(title, _with_ratios(cells, changes), journal=journal)


def _with_ratios(cells: pd.DataFrame, changes: pd.DataFrame) -> pd.DataFrame:
    keys = [*CELL, "period", "measure"]
    ratios = changes[[*keys, "ratio", "low", "high", "verdict", "strength"]]
    return cells.merge(ratios.rename(columns={"low": "ratio_low", "high": "ratio_high"}), "left", keys)
