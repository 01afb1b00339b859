"""The tab of Compare that shows each change under each of the Answer's checks."""

import math
from collections import Counter
from collections.abc import Iterator, Sequence

import pandas as pd

from components.frame.blocks import Block, Controls, Finding, Fold, Table, Text
from components.frame.journal import Entry, Journal, Line
from components.pages.compare.journal import (
    CELL,
    Reasons,
    change_entry,
    mark_notes,
    period_labels,
    period_notes,
    printed,
    titles,
)
from components.pages.compare.link import CompareView
from engine.core.result import OK, Result
from engine.core.wording import count, listed
from engine.methods.comparison import COMPARISON
from engine.methods.comparison.choices import MEASURES, Measure
from engine.methods.comparison.periods import DEARTHS, PHASES
from engine.wording.groups import cell_name

TITLE = "The changes under each check"
COLUMNS_SHOWN, CHECKS_SHOWN = 6, 14  # on the page; the rest are in a fold
MOST_COLUMNS = 12  # in a printed table; the tidy one holds all


def has_changes(view: CompareView) -> bool:
    text = (view.settings.periods or "").casefold()
    return any(mark in text for mark in (",", ";", DEARTHS, PHASES))


def firmness(view: CompareView) -> Iterator[Block]:
    result, shown = view.run(COMPARISON, grade=True), view.settings.shown or "gap"
    changes = result.tables["changes"]
    changes = changes[changes.status == OK]
    if changes.empty:
        yield Finding("There is no change to check: none could be estimated.")
        return
    fragile = changes[changes.strength == "fragile"]
    tried = result.tables["checks"].check.nunique()
    culprits = [name for name, _ in Counter("; ".join(fragile.rests_on).split("; ")).most_common()]
    yield Finding(
        f"{len(changes) - len(fragile)} of {count(len(changes), 'verdict')} on change survive every check. "
        f"{'The other turns' if len(fragile) == 1 else 'The others turn'} on {listed(culprits, 4)}."
        if len(fragile)
        else f"Every verdict on change survives each of {count(tried, 'check')}."
    )
    yield Controls("shown")
    if (changes.measure == shown).any():
        yield checks_table(result, [shown], COLUMNS_SHOWN, CHECKS_SHOWN)
    else:
        yield Text(f"No change in {MEASURES[shown]} could be estimated, so there is none to check.")
    yield Fold("Every measure and check, for an article", [checks_table(result)])


def checks_table(
    result: Result,
    measures: Sequence[Measure] = tuple(MEASURES),
    columns: int = MOST_COLUMNS,
    most: int | None = None,
) -> Table:
    """Where there are too many, the columns with a fragile change, and the checks that move one most."""
    keys = [*CELL, "period"]
    changes, checks = (
        table[table.measure.isin(measures)] for table in (result.tables["changes"], result.tables["checks"])
    )
    checks = checks.merge(changes[[*keys, "measure", "ratio"]].rename(columns={"ratio": "reported"}))
    fragile = (changes.strength == "fragile").groupby([changes[key] for key in keys], sort=False).any()
    chosen = set(fragile.sort_values(ascending=False, kind="stable").index[:columns])
    heads, reasons, lines = [head for head in fragile.index if head in chosen], Reasons(), []
    cut = len(heads) < len(fragile)
    for measure in measures:
        reported = changes[changes.measure == measure].set_index(keys).loc[heads]
        title = titles(result)[measure].partition(" (")[0]
        lines.append(
            Line("As reported", [_plain(change_entry(row, reasons)) for row in reported.itertuples()], title)
        )
        own = checks[(checks.measure == measure) & pd.MultiIndex.from_frame(checks[keys]).isin(heads)]
        sway = ((own.ratio / own.reported - 1).abs().fillna(0) + 1e6 * own.overturns).groupby(own.check).max()
        kept = set(sway.sort_values(ascending=False).index[:most])
        cut |= len(kept) < len(sway)
        order = own.kind.map({"market": 0, "region": 1}).fillna(2)
        for check, rows in own.loc[order.sort_values(kind="stable").index].groupby("check", sort=False):
            if check in kept:
                found = {
                    (row.group_a, row.group_b, row.period): _checked(row.ratio, row.overturns)
                    for row in rows.itertuples()
                }
                lines.append(
                    Line(
                        f"{str(check)[0].upper()}{str(check)[1:]}",
                        [found.get(head, Entry()) for head in heads],
                        title,
                    )
                )
    labels = period_labels(result)
    notes = [
        f"Ratios to {labels[changes.base.iloc[0]]}. A blank: the check has little or no bearing there.",
        *["‡ This check overturns the verdict."] * bool(checks.overturns.any()),
        *mark_notes(lines),
        *reasons.notes,
        *["The CSV file holds the rows and columns that are left out."] * cut,
    ]
    printed_table = Journal(
        "",
        [(cell_name(a, b), labels[period]) for a, b, period in heads],
        lines,
        notes,
        period_notes(result),
    )
    title = TITLE if len(measures) > 1 else f"The change in {MEASURES[measures[0]]} under each check"
    return Table(title, checks, journal=printed_table)


def _plain(entry: Entry) -> Entry:
    return Entry(entry.text, entry.beneath, entry.value, entry.mark)


def _checked(ratio: float, overturns: bool) -> Entry:
    if math.isnan(ratio):
        return Entry("–")
    return Entry(printed(ratio), value=ratio if math.isfinite(ratio) else None, mark="‡" * overturns)
