"""The Answer's opening tab: the paragraph, the map and the four findings; then each in a graded sentence."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from components.figures import findings as figures
from components.figures.maps import can_map
from components.figures.theme import Figure
from components.frame.blocks import Beside, Block, Caution, Chart, Finding, Link, Row, Text
from components.frame.view import View
from engine.core.result import OK, Result
from engine.core.wording import listed
from engine.errors import SettingError
from engine.methods.answer import ANSWER
from engine.methods.answer.verdicts import AnswerSettings
from engine.models.grading import MOST_NAMED

AnswerView = View[AnswerSettings]
QUESTIONS = {"gaps": "Gaps", "pull": "Pull", "speed": "Speed", "speed_change": "Change of speed"}
_TITLES = {
    "gaps": {
        "narrowed": "Gaps narrowed",
        "widened": "Gaps widened",
        "no clear change": "No clear change in gaps",
    },
    "pull": {
        "neighbours": "Pull from neighbours",
        "shared level": "A shared price level",
        "none found": "No pull found",
    },
    "speed": {"estimated": "Gaps closed"},
    "speed_change": {
        "faster": "Closing grew faster",
        "slower": "Closing grew slower",
        "no clear change": "No clear change of speed",
    },
}


def graded(view: AnswerView) -> Result | None:
    """The Answer with its grades, if they are wanted and ready. If not ready, they are on their way."""
    wanted = view.settings.grade and not view.settings.without
    return view.soon("Grading the verdicts", ANSWER) if wanted else None


def verdicts(view: AnswerView) -> Result:
    """As it stands, without waiting for the grades."""
    return view.quietly(ANSWER, grade=False)


def row_of(result: Result, question: str) -> pd.Series:
    return result.table.set_index("question").loc[question]


def opening(view: AnswerView) -> Iterator[Block]:
    back = Link("Back to the answer itself", {"without": None})
    try:
        result = graded(view) or view.run(ANSWER, grade=False)
    except SettingError as refusal:
        yield Caution(str(refusal), "grave")
        yield back
        return
    yield Finding(f"{result.summary['under']} {result.summary['paragraph']}".strip())
    cards, markets = Row(*_cards(view, result), style="findings"), result.tables["markets"]
    placed = markets.market.isin(view.panel.geography.places) | markets.market.isin(
        view.panel.geography.boundaries
    )
    if can_map(view.panel) and markets.ratio[placed].count() > 2:
        verdict = row_of(result, "gaps").verdict
        title = f"Where gaps {verdict if verdict in ('narrowed', 'widened') else 'narrowed or widened'}"
        markets = markets.assign(change_per_cent=100 * (markets.ratio - 1))
        reading = "Each market's late years against its early ones."
        yield Beside(Chart(title, figures.where_narrowed(view.panel, markets), markets, reading), cards)
    else:
        yield cards
    if result.summary["under"]:
        yield back
    for question in QUESTIONS:
        yield from _in_words(view, result, question)
    if result.summary["limits"]:
        yield Caution(" ".join(result.summary["limits"]))
    if view.panel.about.same_unit is False:
        yield Link("Convert the prices to one unit", {}, "/health")


def _cards(view: AnswerView, result: Result) -> Iterator[Chart]:
    for question, name in QUESTIONS.items():
        row = row_of(result, question)
        figure, table, reading = _picture(view, result, question)
        title = _TITLES[question].get(row.verdict, f"{name}: cannot tell")
        why = row.sentence.partition("cannot be told: ")[2] or row.sentence
        figure = figure or figures.nothing(why[0].upper() + why[1:])
        pending = "grading" if view.expected and row.verdict != "cannot tell" else ""
        yield Chart(title, figure, table, reading, grade=row.strength or pending)


def _picture(view: AnswerView, result: Result, question: str) -> tuple[Figure | None, pd.DataFrame, str]:
    """None if there is nothing to draw; the numbers; and what they are."""
    panel, tables, row = view.panel, result.tables, row_of(result, question)
    if question == "gaps":
        index, sides = tables["index"], result.summary["gap_periods"]
        figure = figures.gaps(panel, index, sides, tables["episodes"]) if (index.gap > 0).any() else None
        return figure, index, "The usual gap between two markets"
    if question == "pull":
        test = tables["pull"][tables["pull"].deciding].iloc[0]
        figure = figures.pull(test) if test.status == OK else None
        return figure, tables["pull"], f"Share of a town's gap closed each {panel.calendar.period_name}"
    if question == "speed":
        curve = tables["curve"]
        figure = figures.closing_curve(panel, curve, row.estimate, small=True) if len(curve) else None
        return figure, curve, "How much of a gap was left"
    periods = tables["periods"]
    drawn = row.verdict != "cannot tell" and np.isfinite(periods.half_life).any()
    return figures.two_periods(panel, periods) if drawn else None, periods, "The same markets, early and late"


def _in_words(view: AnswerView, result: Result, question: str) -> Iterator[Block]:
    row = row_of(result, question)
    names = result.summary.get("overturned_by", {}).get(question, [])
    turns = f" It turns on {listed(names, MOST_NAMED)}." if names else ""
    yield Text(f"{row.strength.capitalize()}. {row.sentence}{turns}" if row.strength else row.sentence)
    links = [result.summary["links"][name] for name in names if name in result.summary["links"]]
    if links:
        yield Row(
            *(Link(f"See it {change}", _added(view, settings)) for change, settings in links[:MOST_NAMED])
        )


def _added(view: AnswerView, settings: dict[str, Any]) -> dict[str, Any]:
    """Markets that are left out already stay out."""
    if "exclude" in settings:
        return {"exclude": (*view.settings.exclude, *settings["exclude"])}
    return settings
