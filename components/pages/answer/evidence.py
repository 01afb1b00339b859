"""The Answer's other tabs: each finding at full size, and what would change it."""

import math
from collections.abc import Iterator

import pandas as pd

from components.figures import answer as figures
from components.figures.findings import closing_curve
from components.figures.speed.pair_measures import LOG_PER_CENT
from components.figures.windows import years
from components.frame.blocks import Beside, Block, Chart, Finding, Fold, Link, Row, Table, Text
from components.pages.answer.overview import QUESTIONS, AnswerView, graded, row_of, verdicts
from engine.core.result import Result
from engine.core.wording import duration, number, time_unit
from engine.methods.gaps import GAP_INDEX
from engine.models.adjustment.cross_check import AVERAGED
from engine.panel import Panel

_INTERVAL = {"low": "95% interval, from", "high": "to"}


def _table(title: str, table: pd.DataFrame, names: dict[str, str], subtitle: str = "") -> Table:
    return Table(title, table[list(names)].rename(columns=names), subtitle)


def gaps(view: AnswerView) -> Iterator[Block]:
    result, panel = verdicts(view), view.panel
    row, index, phases = row_of(result, "gaps"), result.tables["index"], result.tables["phases"]
    yield Finding(row.sentence)
    if not (index.gap > 0).any():
        return
    dated = len(phases) > (row.verdict not in ("narrowed", "widened"))
    reading = "Markets that enter or leave the record do not move this line. " + LOG_PER_CENT
    yield Beside(
        Chart(
            "The gap between two markets' prices, like for like",
            figures.gap_index(panel, index, phases),
            index,
            reading,
        ),
        *([Text(phase_sentence(phases, panel))] if dated else []),
        Link("See the prices themselves", {}, "/prices"),
    )
    groups = None if view.settings.without else view.attempt(GAP_INDEX)
    if groups:
        yield from _groups(groups, panel)
    names = {
        "start": "From", "end": "To", "trend": "Trend", "gap_start": "Gap at first (%)",
        "gap_end": "Gap at last (%)", "per_decade": "Change in a decade (%)", **_INTERVAL,
    }  # fmt: skip
    yield Fold(
        "Group by group, and phase by phase",
        [*([_changes(groups)] if groups else []), _table("Phases", phases, names)],
    )


def phase_sentence(phases: pd.DataFrame, panel: Panel) -> str:
    """A phase shorter than a decade is given its whole change, and no rate."""
    clauses, before = list[str](), math.nan
    for phase in phases.itertuples():
        short = math.isnan(phase.per_decade)
        change = phase.change if short else phase.per_decade
        rate = f"{'fell' if change < 0 else 'rose'} by {number(abs(change))}%{'' if short else ' a decade'}"
        trend = "had no clear trend" if phase.trend == "no clear trend" else rate
        if abs(step := math.log(phase.gap_start / before)) > 0.2:
            trend = f"began {'lower' if step < 0 else 'higher'}, at {number(phase.gap_start)}%, and {trend}"
        clauses.append(f"in {years(phase, panel)} {'it' if clauses else 'the gap'} {trend}")
        before = phase.gap_end
    text = "; ".join(clauses) + ("." if len(clauses) > 1 else ", with no dated turn.")
    return text[0].upper() + text[1:]


def _groups(index: Result, panel: Panel) -> Iterator[Block]:
    groups, titles = (
        index.tables["groups"],
        {"region": "Gaps within the largest regions", "distance": "Gaps by distance"},
    )
    drawn = [
        Chart(title, figures.gap_groups(panel, lines), lines)
        for kind, title in titles.items()
        if len(lines := groups[groups.kind == kind])
    ]
    if drawn:
        yield Row(*drawn)


def _changes(index: Result) -> Table:
    changes = index.tables["changes"]
    changes = changes.assign(
        first=changes.early_start + " to " + changes.early_end,
        last=changes.late_start + " to " + changes.late_end,
    )
    names = {
        "group": "Pairs", "verdict": "Verdict", "first": "Early", "early": "Gap then (%)", "last": "Late",
        "late": "Gap later (%)", "ratio": "Ratio", **_INTERVAL,
    }  # fmt: skip
    return _table("The change in each group", changes, names, "Each on its own dates.")


def pull(view: AnswerView) -> Iterator[Block]:
    result = verdicts(view)
    yield Finding(row_of(result, "pull").sentence)
    why = "A local glut passes even without trade, so a gap that closes proves little by itself."
    yield Text(f"{why} {result.summary['isolation']}".strip())
    names = {
        "pull_from": "Pull from", "share": f"Share closed in a {view.panel.calendar.period_name}",
        **_INTERVAL, "markets": "Markets", "status": "Status",
    }  # fmt: skip
    yield _table("Tests of pull", result.tables["pull"], names)
    yield Row(
        Link("See each market's ties", {"layer": "ties"}, "/explore"),
        Link("See which markets led", {}, "/leadership"),
    )


def speed(view: AnswerView) -> Iterator[Block]:
    result, panel = verdicts(view), view.panel
    row, curve = row_of(result, "speed"), result.tables["curve"]
    yield Finding(row.sentence)
    said: list[Block] = [
        Text(text) for text in (*_why_they_differ(result, panel), result.summary["records"]) if text
    ]
    said.append(Link("See it pair by pair", {"pairs": "all"}, "/pairs"))
    if len(curve):
        reading = "The half-life is that of the part that passes. Recording error is taken out."
        yield Beside(
            Chart("The closing curve", closing_curve(panel, curve, row.estimate), curve, reading), *said
        )
    else:
        yield from said
    names = {
        "estimator": "Estimator",
        "half_life": f"Half-life ({time_unit(panel)})",
        **_INTERVAL,
        "status": "Status",
    }
    yield Fold(
        "The estimates side by side", [_table("Half-lives", result.tables["speed"], names, "Over all pairs.")]
    )


def _why_they_differ(result: Result, panel: Panel) -> Iterator[str]:
    robust, drifting, papers = (row for _, row in result.tables["speed"].iterrows())
    if robust.noise_low > 0:
        yield (
            f"A recorded price was typically out by {number(robust.noise)}%, against true shocks of "
            f"{number(robust.shocks)}%. Least squares takes an error's vanishing for a gap closing."
        )
    if panel.about.averaged:
        yield AVERAGED
    elif papers.half_life > robust.high:
        yield "Least squares gives longer when prices are averages, or when the usual gaps drift."
    if robust.high < drifting.half_life < math.inf:
        yield (
            "A slow drift in a market's premium changes the size of its gaps, not their speed. Counted as a "
            f"gap that has yet to close, it would make the half-life {duration(drifting.half_life, panel)}."
        )


def speed_change(view: AnswerView) -> Iterator[Block]:
    result, panel = verdicts(view), view.panel
    row, windows = row_of(result, "speed_change"), result.tables["windows"]
    yield Finding(row.sentence)
    if row_of(result, "gaps").verdict == "narrowed" and row.verdict in ("slower", "no clear change"):
        yield Text(
            "Size and speed are different things. Cheaper carriage narrows the usual gap, and a gap smaller "
            "than the cost of carriage is not worth closing."
        )
    charts = []
    if windows.half_life.between(0, math.inf, "neither").any():
        figure = figures.speed_through_time(panel, windows, result.tables["periods"].head(0))
        reading = "Lower is faster. Each short window is much less certain than the periods compared."
        charts.append(Chart("The half-life through time", figure, windows, reading))
    if windows.noise.notna().any():
        reading = "Error is whatever vanishes by the next price. Shading is its 95% interval."
        charts.append(
            Chart(
                "Recording error beside true shocks",
                figures.recording_error(panel, windows),
                windows,
                reading,
            )
        )
    if charts:
        yield Row(*charts)
    yield Row(
        Link("See it window by window", {"pairs": "all"}, "/over-time"),
        Link("Try other methods", {"pairs": "all"}, "/robustness"),
    )


def checks(view: AnswerView) -> Iterator[Block]:
    if (result := graded(view)) is None:
        yield Text(
            "Each verdict is found afresh with one thing changed: a market, a region, a step, the frequency."
        )
        if not view.awaited:
            yield Link("Grade the answer itself", {"without": None, "grade": None})
        return
    yield Finding(result.summary["checks"])
    table = result.tables["checks"]
    cells = table.verdict.where(
        table.estimate.isna(), table.verdict + " (" + table.estimate.map(number) + ")"
    )
    cells = table.assign(cell=cells + table.overturns.map({True: " ✗", False: ""}))
    wide = cells.pivot_table("cell", "change", "question", "first", "", sort=False)
    wide = (
        wide.reindex(columns=list(QUESTIONS))
        .rename(columns=QUESTIONS)
        .rename_axis(index="The answer", columns=None)
    )
    reading = (
        "✗ marks what overturns a verdict; lost precision does not. Pull is for one period of that frequency."
    )
    against = wide.index.isin(["as it stands", *table.change[table.overturns]])
    yield Table(
        "What overturns a verdict" if table.overturns.any() else "The verdicts",
        wide[against].head(7).reset_index(),
        reading,
    )
    yield Fold("Every check", [Table("The verdicts under every check", wide.reset_index(), reading)])
    yield Link("See the prices that Data health doubts", {}, "/health")
