"""The Answer's sections: each finding with its sentence, its picture and a link to its evidence."""

import math
from collections.abc import Iterator

import pandas as pd

from components.figures import answer as figures
from components.figures.speed.pair_measures import LOG_PER_CENT
from components.figures.windows import years
from components.frame.blocks import (
    Beside,
    Block,
    Caution,
    Chart,
    Finding,
    Fold,
    Heading,
    Link,
    Row,
    Table,
    Text,
)
from components.frame.view import View
from engine.core.result import OK, Result
from engine.core.wording import duration, number, time_unit
from engine.methods.answer import ANSWER, ANSWER_CHECKS
from engine.methods.answer.verdicts import AnswerSettings
from engine.methods.gaps import GAP_INDEX
from engine.models.adjustment.cross_check import AVERAGED
from engine.panel import Panel

AnswerView = View[AnswerSettings]
_QUESTIONS = {"gaps": "Gaps", "pull": "Pull", "speed": "Speed", "speed_change": "Change of speed"}


def _row(result: Result, question: str) -> pd.Series:
    return result.table.set_index("question").loc[question]


def gaps(view: AnswerView) -> Iterator[Block]:
    result, panel = view.run(ANSWER), view.panel
    yield Finding(result.summary["paragraph"])
    if result.summary["limits"]:
        yield Caution(" ".join(result.summary["limits"]))
    said: list[Block] = [Heading("Did prices draw together?"), Text(_row(result, "gaps").sentence)]
    if panel.about.same_unit is False:
        yield from said
        yield Link("Convert the prices to one unit", {}, "/health")
        return
    index = view.attempt(GAP_INDEX)
    if index is None or not (index.table.gap > 0).any():
        yield from said
        return
    phases, steady = index.tables["phases"], index.summary["verdict"] not in ("narrowed", "widened")
    yield Beside(
        Chart(
            "The gap between two markets' prices, like for like",
            figures.gap_index(panel, index.table, phases),
            index.table,
            "Markets that enter or leave the record do not move this line. " + LOG_PER_CENT,
        ),
        *said,
        *([Text(phase_sentence(phases, panel))] if len(phases) > steady else []),
        Link("See the prices themselves", {}, "/prices"),
    )
    yield Fold("By region, by distance, and phase by phase", list(_gap_details(index, panel)))


def phase_sentence(phases: pd.DataFrame, panel: Panel) -> str:
    clauses, before = list[str](), math.nan
    for phase in phases.itertuples():
        rate = f"{'fell' if phase.per_decade < 0 else 'rose'} by {number(abs(phase.per_decade))}% a decade"
        trend = "had no clear trend" if phase.trend == "no clear trend" else rate
        if abs(step := math.log(phase.gap_start / before)) > 0.2:
            trend = f"began {'lower' if step < 0 else 'higher'}, at {number(phase.gap_start)}%, and {trend}"
        clauses.append(f"in {years(phase, panel)} {'it' if clauses else 'the gap'} {trend}")
        before = phase.gap_end
    text = "; ".join(clauses) + ("." if len(clauses) > 1 else ", with no dated turn.")
    return text[0].upper() + text[1:]


def _gap_details(index: Result, panel: Panel) -> Iterator[Block]:
    groups = index.tables["groups"]
    drawn = [
        Chart(title, figures.gap_groups(panel, lines), lines)
        for kind, title in {
            "region": "Gaps within the largest regions",
            "distance": "Gaps by distance",
        }.items()
        if len(lines := groups[groups.kind == kind])
    ]
    if drawn:
        yield Row(*drawn)
    changes = index.tables["changes"]
    changes = changes.assign(
        first=changes.early_start + " to " + changes.early_end,
        last=changes.late_start + " to " + changes.late_end,
    )
    names = {
        "group": "Pairs", "verdict": "Verdict", "first": "Early", "early": "Gap then (%)", "last": "Late",
        "late": "Gap later (%)", "ratio": "Ratio", "low": "95% interval, from", "high": "to",
    }  # fmt: skip
    yield Table(
        "The change in each group", changes[list(names)].rename(columns=names), "Each on its own dates."
    )
    names = {
        "start": "From", "end": "To", "trend": "Trend", "gap_start": "Gap at first (%)",
        "gap_end": "Gap at last (%)", "per_decade": "Change in a decade (%)", "low": "95% interval, from",
        "high": "to",
    }  # fmt: skip
    yield Table("Phases", index.tables["phases"][list(names)].rename(columns=names))


def pull(view: AnswerView) -> Iterator[Block]:
    result = view.recall(ANSWER)
    yield Finding(_row(result, "pull").sentence)
    tests, speed = result.tables["pull"], result.tables["speed"].iloc[0]
    deciding = tests[tests.deciding].iloc[0]
    said: list[Block] = [
        Text("A local glut passes even without trade, so a gap that closes proves little by itself."),
        *([Text(result.summary["isolation"])] if result.summary["isolation"] else []),
        Link("See which markets led", {}, "/leadership"),
    ]
    if deciding.status == OK == speed.status and deciding.closing > 0:
        figure, table = figures.fading(view.panel, deciding, speed.half_life)
        reading = "The space between the lines is the other markets' doing. Shading is the 95% interval."
        yield Beside(Chart("What became of a gap of 10%", figure, table, reading), *said)
    else:
        yield from said
    names = {
        "pull_from": "Pull from", "share": f"Share closed in a {view.panel.calendar.period_name}",
        "low": "95% interval, from", "high": "to", "markets": "Markets", "status": "Status",
    }  # fmt: skip
    yield Fold("Both tests", [Table("Tests of pull", tests[list(names)].rename(columns=names))])


def speed(view: AnswerView) -> Iterator[Block]:
    result, panel = view.recall(ANSWER), view.panel
    yield Finding(_row(result, "speed").sentence)
    windows = result.tables["windows"]
    said: list[Block] = [
        Text(text) for text in (*_why_they_differ(result, panel), result.summary["records"]) if text
    ]
    said.append(Link("See it pair by pair", {}, "/pairs"))
    if windows.noise.notna().any():
        figure = figures.recording_error(panel, windows)
        reading = "Error is whatever vanishes by the next price. Shading is its 95% interval."
        yield Beside(Chart("Recording error beside true shocks", figure, windows, reading), *said)
    else:
        yield from said
    names = {
        "estimator": "Estimator", "half_life": f"Half-life ({time_unit(panel)})", "low": "95% interval, from",
        "high": "to", "status": "Status",
    }  # fmt: skip
    yield Fold(
        "The estimates side by side",
        [Table("Half-lives", result.tables["speed"][list(names)].rename(columns=names))],
    )


def _why_they_differ(result: Result, panel: Panel) -> Iterator[str]:
    robust, drifting, papers = (row for _, row in result.tables["speed"].iterrows())
    if robust.noise_low > 0:
        yield (
            f"A recorded price was typically out by {number(robust.noise)}%, against true shocks of "
            f"{number(robust.shocks)}%. Least squares takes an error's vanishing for a gap closing."
        )
    elif not math.isnan(robust.noise):
        yield "No recording error shows in these prices as a whole."
    if panel.about.averaged:
        yield AVERAGED
    elif papers.half_life > robust.high:
        yield "Least squares gives longer when prices are averages, or when the usual gaps drift."
    if robust.high < drifting.half_life < math.inf:
        yield (
            "A slow drift in the usual gap is a change in its size, not in its speed. Counted as a gap that "
            f"has yet to close, it would make the half-life {duration(drifting.half_life, panel)}."
        )


def speed_change(view: AnswerView) -> Iterator[Block]:
    result = view.recall(ANSWER)
    row, windows = _row(result, "speed_change"), result.tables["windows"]
    yield Finding(row.sentence)
    said: list[Block] = [
        Link("See it window by window", {}, "/over-time"),
        Link("Try other methods", {}, "/robustness"),
    ]
    if (_row(result, "gaps").verdict, row.verdict) in (
        ("narrowed", "slower"),
        ("narrowed", "no clear change"),
    ):
        said.insert(
            0,
            Text(
                "Size and speed are different things. Cheaper carriage narrows the usual gap, and a gap "
                "smaller than the cost of carriage is not worth closing."
            ),
        )
    if windows.half_life.between(0, math.inf, "neither").any():
        figure = figures.speed_through_time(view.panel, windows, result.tables["periods"])
        reading = (
            "Lower is faster. Each dot allows for which markets were recorded, and has its 95% interval."
        )
        yield Beside(Chart("The half-life through time", figure, windows, reading), *said)
    else:
        yield from said


def checks(view: AnswerView) -> Iterator[Block]:
    result = view.attempt(ANSWER_CHECKS)
    if result is None:
        yield Text(
            "This works out the whole answer again without each region or market, and doubtful prices."
        )
        return
    yield Finding(result.summary["sentence"])
    table = result.table
    cells = table.verdict.where(
        table.estimate.isna(), table.verdict + " (" + table.estimate.map(number) + ")"
    )
    wide = pd.DataFrame({"Without": table.left_out[::4].to_numpy()})
    wide[list(_QUESTIONS.values())] = cells.to_numpy().reshape(-1, 4)
    yield Fold("Every check", [Table("The verdicts and estimates, with something left out", wide)])
    yield Link("See the prices that Data health doubts", {}, "/health")
