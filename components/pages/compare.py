"""Compare: two datasets, or two periods of one, read at a common frequency."""

from collections.abc import Iterator, Sequence
from typing import Any, Self

import numpy as np
import pandas as pd

from components.figures import robustness as figures
from components.frame.blocks import Block, Caution, Chart, Finding, Link, Table, Text
from components.frame.page import Page, Section
from components.frame.view import VERSION_LENGTH, NotDownloaded, NotReady, View, ready_dataset
from components.server.results import Request
from components.wording import number
from engine.core.common import PeriodSettings
from engine.core.result import OK, Result
from engine.core.settings import Dataset, setting
from engine.core.settings import Text as Words
from engine.errors import InputError, SettingError
from engine.methods.robustness import SUMMARY
from engine.methods.robustness.summary import obstacles_to_comparing
from engine.methods.robustness.variations import SummarySettings
from engine.models.pair_model.windows import spoken_years
from engine.panel import FREQUENCIES, Panel
from engine.panel.resampling import available_frequencies

_FACTS = {
    "half_life_months": "Half-life, bias-corrected (months)",
    "typical_gap": "Typical price gap (%)",
    "shock_size": "Size of shocks (%)",
    "shock_correlation": "Correlation of shocks",
    "markets": "Markets",
    "pairs": "Pairs",
    "observations_per_pair": "Observations in a typical pair",
    "median_km": "Distance within a typical pair (km)",
    "unchanged_share": "Share of prices that repeat the one before",
}
# What describes one dataset's markets and years is not imposed on another.
_OWN = ("exclude", "year_start", "neighbours")


class CompareSettings(SummarySettings):
    other: Dataset = setting(None, "Compare with")
    other_version: Words | None = setting(None, "Version of the second dataset")
    other_start: Words | None = setting(None, "From", "The first date of the second side.")
    other_end: Words | None = setting(None, "To", "The last date of the second side.")

    def second(self, panel: Panel) -> Panel:
        try:
            return panel if self.other in (None, panel.about.id) else ready_dataset(str(self.other))
        except NotDownloaded:
            raise
        except InputError as refusal:
            raise SettingError("other", str(refusal)) from None

    def choices(self, name: str, panel: Panel) -> Sequence[Any] | None:
        if name == "frequency":
            return [f for f in available_frequencies(panel) if f in available_frequencies(self.second(panel))]
        return super().choices(name, panel)

    def resolved(self, panel: Panel) -> Self:
        second = self.second(panel)
        version = second.fingerprint[:VERSION_LENGTH]
        if self.other_version not in (None, version):
            raise SettingError("other_version", "the link was made with another, so the numbers may differ.")
        common = max(panel.calendar.frequency, second.calendar.frequency, key=FREQUENCIES.index)
        if FREQUENCIES.index(self.frequency or common) < FREQUENCIES.index(common):
            raise SettingError("frequency", f"the finest that both sides share is {common}.")
        filled = {"frequency": self.frequency or common, "other": second.about.id, "other_version": version}
        years = panel.calendar.years([panel.first, panel.last])
        if second is panel and years[0] < years[1]:
            filled |= self._unchosen_side(panel, int(years.sum() + 1) // 2)
        checked = super(CompareSettings, self.replace(**filled)).resolved(panel)
        try:
            dates = PeriodSettings.parse({"start": checked.other_start, "end": checked.other_end}).resolved(
                second
            )
        except SettingError as refusal:
            raise SettingError(f"other_{refusal.name}", refusal.problem) from None
        return checked.replace(other_start=dates.start, other_end=dates.end)

    def _unchosen_side(self, panel: Panel, middle: int) -> dict[str, str]:
        """Within one dataset: the dates after the first side or else before it, or else the two halves."""
        filled = {} if self.start or self.end else {"end": str(middle - 1)}
        if self.other_start or self.other_end:
            return filled
        if not filled:
            dates = {name: getattr(self, name) for name in ("start", "end", "year_start")}
            chosen = PeriodSettings.parse(dates).resolved(panel).prepare(panel)
            if chosen.last < panel.last:
                return {"other_start": panel.calendar.label(chosen.last + 1)}
            if chosen.first > panel.first:
                return {"other_end": panel.calendar.label(chosen.first - 1)}
        return filled | {"other_start": str(middle)}


CompareView = View[CompareSettings]


def _requests(view: CompareView) -> tuple[Request, Request]:
    settings, first = view.settings, view.request(SUMMARY)
    second = settings.second(view.dataset)
    values = dict(first.settings) | {"start": settings.other_start, "end": settings.other_end}
    if second is not view.dataset:
        values = {name: value for name, value in values.items() if name not in _OWN}
    return first, Request(SUMMARY, second, SUMMARY.resolve(second, values))


def _names(requests: Sequence[Request]) -> list[str]:
    panels = [request.settings.prepare(request.dataset) for request in requests]
    spans = [spoken_years(panel.calendar, panel.first, panel.last) for panel in panels]
    if (
        any(len(panel.prices) < 5 * panel.calendar.periods_per_year for panel in panels)
        or spans[0] == spans[1]
    ):
        spans = [f"{panel.dates[0]} to {panel.dates[-1]}" for panel in panels]  # years alone are too rough
    if requests[0].dataset is requests[1].dataset:
        return spans if spans[0] != spans[1] else [f"{spans[0]} ({side})" for side in ("first", "second")]
    titles = [
        request.dataset.about.title + ("" if _is_whole(request) else f" ({span})")
        for request, span in zip(requests, spans, strict=True)
    ]
    return titles if titles[0] != titles[1] else [f"{titles[0]} ({side})" for side in ("first", "second")]


def _is_whole(request: Request) -> bool:
    dates, settings = request.dataset.dates, request.settings.as_text()
    return (settings["start"], settings["end"]) == (dates[0], dates[-1])


def _finding(sides: dict[str, Result], frequency: str, *, comparable: bool) -> str:
    ranked = sorted(
        ((result.table.iloc[-1], name) for name, result in sides.items()), key=lambda s: s[0].half_life_months
    )
    (fast, quicker), (slow, slower) = ranked

    def took(row: pd.Series) -> str:
        return (
            f"{number(row.half_life_months)} months" if row.status == OK else "endless (gaps did not close)"
        )

    if not comparable:
        verdict = "These figures are not like for like, so do not rank the two by them."
    elif fast.high < slow.low:
        verdict = "The difference is more than chance would explain."
    else:
        verdict = "Their 95% intervals overlap, so this does not settle which was better integrated."
    both = f"{took(fast)} for {quicker} and {took(slow)} for {slower}"
    return f"On {frequency} prices, the half-life was {both}. {verdict}"


def _overlap(requests: Sequence[Request]) -> list[str]:
    if requests[0].dataset is not requests[1].dataset:
        return []
    first, second = (
        request.settings.replace(frequency=None).prepare(request.dataset) for request in requests
    )
    overlap = max(first.first, second.first) <= min(first.last, second.last)
    return ["The two periods overlap, which makes them look more alike than they were."] if overlap else []


def _mismatches(requests: Sequence[Request]) -> list[str]:
    first, second = (request.dataset for request in requests)
    reasons = []
    if first.about.simulated != second.about.simulated:
        reasons.append("One side is simulated, so the comparison says nothing about the past.")
    if (first.calendar.frequency == "annual") != (second.calendar.frequency == "annual"):
        reasons.append(
            "One side was recorded by the year. Yearly prices are usually averages, which lengthen "
            "half-lives: if so, average the other side too, under “More settings”."
        )
    return reasons


def comparison(view: CompareView) -> Iterator[Block]:
    requests, frequency = _requests(view), str(view.settings.frequency)
    results = [view.attempt_request(request) for request in requests]
    sides = {name: result for name, result in zip(_names(requests), results, strict=True) if result}
    if len(sides) < 2:
        raise NotReady
    obstacles = obstacles_to_comparing({name: result.summary for name, result in sides.items()})
    yield Finding(_finding(sides, frequency, comparable=not obstacles))
    yield from map(Caution, [*obstacles, *_overlap(requests), *_mismatches(requests)])
    half_lives = {name: result.table for name, result in sides.items()}
    yield Chart(
        "Half-lives at a common frequency, with 95% intervals",
        figures.side_by_side(half_lives),
        pd.concat(half_lives, names=["side"]).reset_index(0),
        "The median over pairs. The sentence above uses the bias-corrected figure, since a short series "
        "otherwise looks better integrated than a long one.",
    )
    bands = {name: result.tables["by_distance"].query("status == @OK") for name, result in sides.items()}
    if all(len(table) for table in bands.values()):
        yield Chart(
            "Half-lives at equal distances",
            figures.by_distance(bands),
            pd.concat(
                {name: r.tables["by_distance"] for name, r in sides.items()}, names=["side"]
            ).reset_index(0),
            "The fairer comparison when one side covers more ground. Each point is the median of a band of "
            "distances.",
        )
    facts = {
        name: np.array([result.summary[fact] for fact in _FACTS], float) for name, result in sides.items()
    }
    yield Table(
        "Side by side", pd.DataFrame({"Measure": list(_FACTS.values()), **facts}), "Medians over pairs."
    )
    if requests[0].dataset is requests[1].dataset:
        settings = view.settings
        yield Text(
            "Markets enter and leave, so two periods may differ in their pairs as well as in their speed."
        )
        spans = [(settings.start, settings.end), (settings.other_start, settings.other_end)]
        before, after = sorted(spans, key=lambda span: view.dataset.calendar.span(str(span[0])))
        names = ("before_start", "before_end", "after_start", "after_end")
        periods = dict(zip(names, (*before, *after), strict=True))
        yield Link(
            "Test the change on the same pairs, under every method",
            periods | {"start": None, "end": None, "pairs": settings.pairs, "scope": "dataset"},
            "/robustness",
        )


PAGE = Page(
    "/compare",
    "Compare",
    "Was one place or period better integrated than another?",
    "trust",
    30,
    CompareSettings,
    (Section("", comparison),),
    rare=("pairs", "min_obs", "most_pairs", "draws"),
)
