"""The opening tab of Compare: the finding, the groups and periods, one picture, one table, and sentences."""

from collections.abc import Iterator

import pandas as pd

from components.figures import comparison as figures
from components.frame.blocks import Beside, Block, Caution, Chart, Controls, Finding, Fold, Link, Table, Text
from components.pages.compare.editor import editor
from components.pages.compare.journal import CELL, comparison_table, period_labels, titles
from components.pages.compare.link import CompareView
from components.pages.speed_lines import isolation
from engine.core.result import OK, Result
from engine.methods.closing import CLOSING_SPEED
from engine.methods.comparison import COMPARISON
from engine.methods.comparison.choices import MEASURES, Measure
from engine.methods.comparison.measuring import UNLIKE_UNITS
from engine.methods.comparison.sentences import UNTOLD, clearness, stands_out
from engine.wording.groups import cell_name

MOST_LINES = 15  # in the table on the page; the rest are in a fold
PERIODS_BESIDE = 3  # up to here the table leaves room for the sentences beside it
MOST_DRAWN = 6  # cells; with more, the picture keeps to those within groups


def graded_if_ready(view: CompareView) -> Result:
    """Where the checks take long they are a job, and the figures do not wait for them."""
    return view.attempt(COMPARISON) or view.run(COMPARISON, grade=False)


def overview(view: CompareView) -> Iterator[Block]:
    choosing, usable = editor(view)
    if not usable:
        yield Finding("These groups or periods cannot be used yet. The reason is beside what you typed.")
        yield choosing
        return
    try:
        result = graded_if_ready(view)
    except Exception:
        yield choosing  # the way out
        raise
    yield Finding(result.summary["finding"])
    yield choosing
    cells, shown = result.table, view.settings.shown or "gap"
    if cells.estimate.notna().any():
        yield picture(result)
    if (cells.status == UNLIKE_UNITS).any():
        yield Caution(view.panel.about.withheld("The size of gaps"))
    count, periods = cells.groupby(CELL).ngroups, cells.period.nunique()
    whole = count * len(MEASURES) <= MOST_LINES
    table = (
        comparison_table(result) if whole else comparison_table(result, [shown], within=count > MOST_LINES)
    )
    choice = [Controls("shown")] * (count > 1 and (periods > 1 or not whole))
    said = [Text(sentence) for sentence in (_sentences(result, shown) if count > 1 else _of_one_cell(result))]
    if said and periods <= PERIODS_BESIDE and (whole or periods < PERIODS_BESIDE):
        yield Beside(table, *choice, *said)
    else:
        yield from choice
        yield table
        yield from said[: 2 if whole else None]
    if not result.summary["goods"] and (cells.status[cells.measure == "half_life"] == OK).any():
        yield from (block for block in isolation(view.quietly(CLOSING_SPEED)) if isinstance(block, Caution))
    if not whole:
        yield Fold("The whole table, for an article", [comparison_table(result)])
    if periods > 1:
        yield Fold("Every change, in words", list(_in_words(result)))
    if (result.tables["changes"].strength == "fragile").any():
        yield Link("See what the fragile changes turn on", {"tab": "checks"})


def picture(result: Result) -> Chart:
    cells = result.table
    if cells.groupby(CELL).ngroups > MOST_DRAWN:
        cells = cells[cells.group_a == cells.group_b]
    drawn = cells.assign(
        name=[cell_name(a, b) for a, b in zip(cells.group_a, cells.group_b, strict=True)],
        label=cells.period.map(period_labels(result)),
    )
    return Chart(
        "Four measures of integration, like for like",
        figures.measures_by_period(drawn, titles(result)),
        cells.reset_index(drop=True),
        "With 95% intervals."
        + " Dashed lines are for pairs between two groups." * bool((cells.group_a != cells.group_b).any()),
    )


def _of_one_cell(result: Result) -> list[str]:
    changes = result.tables["changes"]
    return changes.sentence[changes.period == changes.period.iloc[-1]].tolist() if len(changes) else []


def _sentences(result: Result, shown: Measure) -> Iterator[str]:
    """The clearest change, and whether one cell changed more than another."""
    changes, contrasts = (
        table[table.measure == shown] for table in (result.tables["changes"], result.tables["contrasts"])
    )
    if changes.empty:
        return
    yield _clearest(changes).sentence
    if len(contrasts := contrasts[contrasts.status == OK]):
        clear = contrasts[stands_out(contrasts, len(contrasts))]
        yield (
            _clearest(clear if len(clear) else contrasts).sentence
            if len(clear) or len(contrasts) == 1
            else f"Among so many rows, {MEASURES[shown]} did not clearly change more in one than in another."
        )


def _clearest(rows: pd.DataFrame) -> pd.Series:
    return rows.iloc[int((clearness(rows) + (rows.verdict != UNTOLD)).argmax())]


def _in_words(result: Result) -> Iterator[Block]:
    for name, title in (("changes", "Each change"), ("contrasts", "One change against another")):
        table = result.tables[name]
        if len(told := table[table.verdict != UNTOLD]):
            yield Table(title, told[["measure", "verdict", "strength", "sentence"]].reset_index(drop=True))
