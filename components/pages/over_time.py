"""The Over time page: when pairs of markets drew together or apart, and why."""

import math
from collections.abc import Iterator
from typing import Self

import pandas as pd

from components.figures.answer import gap_index, speed_through_time
from components.figures.speed import over_time as figures
from components.figures.speed.pair_measures import LOG_PER_CENT, MEASURES, PARTS_READING, SQUARED_GAP
from components.figures.windows import years
from components.frame.blocks import (
    Beside,
    Block,
    Caution,
    Chart,
    Controls,
    Finding,
    Fold,
    Heading,
    Link,
    Row,
    Table,
    Text,
)
from components.frame.page import Page, Section
from components.frame.view import View
from components.pages.pairs.chosen import shares
from components.pages.speed_lines import allowing_for_error, between_periods, isolation, on_least_squares
from engine.core.result import OK
from engine.core.settings import setting
from engine.core.wording import count, duration, number, time_unit
from engine.errors import InputError
from engine.methods.closing import CLOSING_SPEED, CLOSING_WINDOWS
from engine.methods.gaps import GAP_INDEX
from engine.methods.pairs import GAP_CHANGE, PAIR_YEARS, ROLLING
from engine.methods.pairs.change import ChangeSettings
from engine.models.pair_model.fits import PairModel, expected_seconds
from engine.models.pair_model.pair_choice import NeighboursFirst, Pairs, WindowSettings
from engine.panel import Panel
from engine.panel.neighbours import available_rules

OVERLAID_LAGS = (0, 1, 2, 3)
QUICK_SECONDS = 0.15  # for the slowest of the overlaid fits


class OverTimeSettings(NeighboursFirst, WindowSettings, ChangeSettings):
    overlay: bool | None = setting(
        None, "Compare 0 to 3 lags", "Overlays the least-squares fits with each number of lags."
    )
    list_pairs: bool = setting(False, "List every pair in every window")

    def usual_pairs(self, panel: Panel) -> Pairs:
        """Neighbours, as in the paper, where the data says who they are: guessed ones may share no years."""
        return "neighbours" if {"given", "borders"} & set(available_rules(self.included(panel))) else "all"

    def resolved(self, panel: Panel) -> Self:
        checked = super().resolved(panel)
        if checked.overlay is not None:
            return checked
        prepared = checked.prepare(panel)
        slowest = PairModel(max(*OVERLAID_LAGS, self.lags), self.seasonal, self.min_obs)
        seconds = expected_seconds(prepared, checked.pair_count(prepared), slowest, checked.windows(prepared))
        return checked.replace(overlay=seconds < QUICK_SECONDS)


def through_time(view: View[OverTimeSettings]) -> Iterator[Block]:
    settings, panel = view.settings, view.panel
    controls = ["window", "step", "pairs", *["skip_harvest"] * (panel.calendar.periods_per_year > 4)]
    try:
        result = view.attempt(ROLLING, compare_lags=OVERLAID_LAGS if settings.overlay else ())
    except InputError:
        yield Controls(*controls)  # the way out of most refusals
        raise
    if result is None or not result.table.pairs.any():
        if result is not None:
            reason = result.table.status.mode()[0]
            yield Finding(f"No window could be estimated: {reason}. A longer window may help.")
        yield Controls(*controls)
        return
    overall, robust = view.run(CLOSING_WINDOWS, pairs="all"), view.run(CLOSING_WINDOWS)
    agree = overall.summary["verdict"] == robust.summary["verdict"] != "cannot tell"
    yield Finding((robust if agree else overall).summary["sentence"])
    yield from (
        block for block in isolation(view.run(CLOSING_SPEED, pairs="all")) if isinstance(block, Caution)
    )
    yield Controls(*controls)
    who = "neighbours" if settings.pairs == "neighbours" else "all pairs"
    yield Chart(
        f"The half-life between {who}, in windows of {count(settings.window or 1, 'year')}",
        speed_through_time(panel, robust.table, robust.tables["periods"], result.table),
        robust.table.assign(least_squares=result.table.half_life),
        "Lower is faster. Where the lines part, least squares is following the quality of the record, or "
        "which markets were in it.",
    )
    if settings.pairs == "neighbours":
        yield Text(
            f"The Answer uses all markets. {overall.summary['sentence']}"
            if agree
            else f"That is the Answer. The chart is of neighbours. {robust.summary['sentence']}"
        )
    yield from _size_of_gaps(view)
    yield Heading("The papers' measures, by least squares")
    yield Text(first_and_last(result.table, panel))
    yield from on_least_squares(result)
    table = result.table
    by_lags = result.tables.get("by_lags", table.assign(lags=settings.lags))

    def chart(measure: str, height: int = 340) -> Chart:
        about = MEASURES[measure]
        columns = ["start", "end", "lags", "pairs", *(measure + end for end in ("", "_q25", "_q75", "_mean"))]
        figure = figures.through_time(panel, by_lags, settings.lags, measure, height)
        title = f"{about.name}, in windows of {count(settings.window or 1, 'year')}"
        return Chart(title, figure, by_lags.filter([*columns, "status"]), about.reading)

    yield Controls("overlay")
    yield Row(chart("half_life"), chart("shock_correlation"))
    if panel.calendar.periods_per_year > 50 and settings.window != 1:
        changes = {"window": 1, "step": 1, "skip_harvest": True}
        yield Link("Fit each harvest year on its own, as Brunt and Cannon do", changes)
    counts = table[["start", "end", "pairs", "not_closing", "overshooting", "not_estimated"]]
    reading = "The medians count gaps that overshoot, and count those that do not close as the slowest."
    one_unit = panel.about.same_unit is not False
    more: list[Block] = [
        Row(chart("shock_size"), chart("shock_ratio")),
        Row(chart("abs_gap") if one_unit else Text(panel.about.withheld("permanent gaps")), chart("gap_sd")),
        Chart("Pairs behind each figure", figures.pair_counts(panel, table), counts, reading),
    ]
    yield Fold("The size of shocks and gaps, and the pairs behind each figure", more)
    if one_unit:
        yield from _decomposition(result.tables["decomposition"], panel)


def _size_of_gaps(view: View[OverTimeSettings]) -> Iterator[Block]:
    if view.panel.about.same_unit is False or (index := view.attempt(GAP_INDEX)) is None:
        return
    if (index.table.gap > 0).any():
        figure = gap_index(view.panel, index.table, index.tables["phases"])
        yield Beside(
            Chart("The size of gaps, like for like", figure, index.table, LOG_PER_CENT),
            Heading("Size is another question"),
            Text(index.summary["sentence"]),
            Text("Gaps can narrow without closing any faster, as when carriage gets cheaper."),
        )


def first_and_last(table: pd.DataFrame, panel: Panel) -> str:
    ends = table[table.pairs > 0].iloc[[0, -1]].iterrows()
    return _closing("price gap", {f"in {years(row, panel)}": row.half_life for _, row in ends}, panel)


def _closing(gap: str, half_lives: dict[str, float], panel: Panel) -> str:
    if all(map(math.isfinite, half_lives.values())):
        clauses = [f"within {duration(time, panel)} {when}" for when, time in half_lives.items()]
        return f"Half of a {gap} closed {', and '.join(clauses)}."
    clauses = [
        f"halved within {duration(time, panel)} {when}" if math.isfinite(time) else f"did not close {when}"
        for when, time in half_lives.items()
    ]
    return f"A typical {gap} {', and '.join(clauses)}."


def _decomposition(table: pd.DataFrame, panel: Panel) -> Iterator[Block]:
    yield Heading("What kept prices apart?")
    if not table.pairs.any():
        yield Text("No gap halved within a window, so none can be split into parts.")
        return
    yield Finding(f"{shares(table.mean(numeric_only=True))} That is the average of the windows.")
    reading = PARTS_READING
    if table.too_slow.any():
        slow = count(int(table.too_slow.max()), "pair")
        reading += f" Gaps that did not halve within their window are left out (at most {slow})."
    yield Chart("The parts of the gap through time", figures.decomposition(panel, table), table, reading)


def why_it_changed(view: View[OverTimeSettings]) -> Iterator[Block]:
    yield Controls("before_start", "before_end", "after_start", "after_end")
    panel, result = view.panel, view.run(GAP_CHANGE)
    if result.summary["status"] != OK:
        yield Finding(f"No pair can be compared between these periods: {result.summary['status']}.")
        return
    periods, changes = result.tables["periods"], result.table.set_index("cause").change
    robust = between_periods(view)
    verdict = robust.summary["verdict"] if robust else "cannot tell"
    yield Finding(explanation(periods, changes, panel, view.settings.pairs == "neighbours", verdict))
    if robust:
        yield Text(allowing_for_error(robust))
    used, asked = result.summary["pairs"], result.summary["asked"]
    sample = count(used, "pair") + (f" (of {asked:,})" if used < asked else "")
    yield Chart(
        "What widened or narrowed the gaps",
        figures.causes(changes),
        result.table,
        f"Bars to the left drew prices together. Both periods use the same {sample}. This is an accounting "
        f"by least squares, not a test of cause, and it counts recording error as shocks. {LOG_PER_CENT}",
    )
    columns = {
        "start": "From",
        "end": "To",
        "observed_squared_gap": SQUARED_GAP,
        "model_squared_gap": "The model's (%²)",
        "abs_gap": "Permanent gap (%)",
        "shock_size": "Size of shocks (%)",
        "shock_correlation": "Correlation of shocks",
        "half_life": f"Half-life ({time_unit(panel)})",
    }
    yield Table(
        "The two periods",
        periods[list(columns)].rename(columns=columns),
        "The last four are medians over pairs. Least-squares half-lives over long periods can exceed "
        "those of windows, because a gap's usual level drifts: compare them only with each other.",
    )


_CAUSES = {  # as it reads when it narrowed the gaps, and when it widened them
    "permanent_gap": ("smaller permanent differences in price", "larger permanent differences in price"),
    "shock_size": ("smaller shocks", "larger shocks"),
    "shock_correlation": ("shocks that were more widely shared", "shocks that were less widely shared"),
    "speed": ("gaps that closed faster", "gaps that closed more slowly"),
}


def explanation(
    periods: pd.DataFrame, changes: pd.Series, panel: Panel, neighbours: bool, verdict: str
) -> str:
    """`verdict` is that on the change of speed, allowing for recording error."""
    who = "Neighbours'" if neighbours else "Two markets'"
    before, after = (f"{number(math.sqrt(square), 3)}%" for square in periods.observed_squared_gap)
    first, second = (years(row, panel) for _, row in periods.iterrows())
    text = f"{who} prices typically lay {before} apart in {first} and {after} apart in {second}."
    widened = bool(changes.observed > 0)
    towards = changes[list(_CAUSES)] * (1 if widened else -1)
    if before == after or towards.max() <= 0:
        return text
    main = _CAUSES[towards.idxmax()][widened]
    if towards.idxmax() == "speed" and verdict != ("slower" if widened else "faster"):
        return f"{text} Least squares credits {main}, but that does not survive allowing for recording error."
    text += f" The largest part of the {'rise' if widened else 'fall'} came from {main}"
    doubted = towards.idxmin() == "speed" and verdict != ("faster" if widened else "slower")
    if -towards.min() > towards.max() / 4 and not doubted:
        text += f", while {_CAUSES[towards.idxmin()][not widened]} worked the other way"
    return text + "."


def every_fit(view: View[OverTimeSettings]) -> Iterator[Block]:
    yield Controls("list_pairs")
    if view.settings.list_pairs:
        result = view.run(PAIR_YEARS)
        limits = result.tables["intervals"][["half_life_low", "half_life_high"]]
        table = pd.concat([result.table.drop(columns="status"), limits, result.table.status], axis=1)
        yield Table("Every pair in every window", table, result.notes[-1])


PAGE = Page(
    "/over-time",
    "Over time",
    "Did price gaps close faster as time went on?",
    "speed",
    20,
    OverTimeSettings,
    (
        Section("", through_time, "Through time"),
        Section("Why did dispersion change between two periods?", why_it_changed, "Two periods"),
        Section("The fits one by one", every_fit),
    ),
    rare=("min_obs", "harvest_from", "harvest_to"),
    inline_seconds=6,
)
