"""Compare: two datasets, or two periods of one, read at a common frequency."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any, Self

import numpy as np
import pandas as pd

from components.figures.speed import robustness as figures
from components.frame.blocks import Block, Caution, Chart, Finding, Link, Table, Text
from components.frame.page import Page, Section
from components.frame.view import VERSION_LENGTH, NotDownloaded, NotReady, View, ready_dataset
from components.pages.speed_lines import WHY_THEY_DIFFER, allowing_for_error, between_periods
from components.server.results import Request
from engine.core.common_settings import PeriodSettings
from engine.core.dataset_settings import ABOUT_ONE_DATASET
from engine.core.result import OK, Result
from engine.core.settings import Dataset, setting
from engine.core.settings import Text as Words
from engine.core.wording import listed, number
from engine.errors import InputError, SettingError
from engine.methods.closing import CLOSING_SPEED
from engine.methods.robustness import SUMMARY
from engine.methods.robustness.summary import obstacles_to_comparing
from engine.methods.robustness.variations import SummarySettings
from engine.models.pair_model.windows import spoken_years
from engine.panel import FREQUENCIES, Panel
from engine.panel.resampling import available_frequencies

_FACTS = {
    "half_life_months": "Least-squares half-life, bias-corrected (months)",
    "typical_gap": "Typical price gap (%)",
    "shock_size": "Size of shocks (%)",
    "shock_correlation": "Correlation of shocks",
    "markets": "Markets",
    "pairs": "Pairs",
    "observations_per_pair": "Observations in a typical pair",
    "median_km": "Distance within a typical pair (km)",
    "unchanged_share": "Share of prices that repeat the one before",
}
_OWN = (*ABOUT_ONE_DATASET, "year_start", "neighbours")  # not imposed on another dataset
ROBUST = "allowing for error"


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


def _robust(view: View[Any], side: Request) -> Result:
    return replace(view, dataset=side.dataset, settings=side.settings).run(CLOSING_SPEED)


def _in_months(robust: Result, request: Request) -> pd.DataFrame:
    months = 12 / request.dataset.calendar.periods_per_year
    speed = robust.table.rename(columns={"half_life": "half_life_months"})
    return (months * speed[["half_life_months", "low", "high"]]).assign(estimator=ROBUST, status=speed.status)


def _finding(speeds: dict[str, pd.Series], *, comparable: bool) -> str:
    """From each side's half-life that allows for recording error."""
    if untold := [name for name, row in speeds.items() if row.status != OK]:
        reason = speeds[untold[0]].status
        return f"Allowing for recording error, the two cannot be ranked. For {listed(untold)}, {reason}."
    (quicker, fast), (slower, slow) = sorted(speeds.items(), key=lambda side: side[1].half_life_months)
    if not comparable:
        verdict = "These figures are not like for like, so do not rank the two by them."
    elif fast.high < slow.low:
        verdict = "The difference is more than chance would explain."
    else:
        verdict = "Their 95% intervals overlap, so this does not settle whose gaps closed faster."
    return (
        f"Allowing for recording error, the half-life was {number(fast.half_life_months)} months for "
        f"{quicker} and {number(slow.half_life_months)} for {slower}. {verdict}"
    )


def _periods(view: CompareView) -> dict[str, str | None]:
    """The two sides of one dataset, the earlier first."""
    settings = view.settings
    spans = [(settings.start, settings.end), (settings.other_start, settings.other_end)]
    before, after = sorted(spans, key=lambda span: view.dataset.calendar.span(str(span[0])))
    names = ("before_start", "before_end", "after_start", "after_end")
    return dict(zip(names, (*before, *after), strict=True)) | {"start": None, "end": None}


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
            "least-squares half-lives. The one that allows for recording error is not affected."
        )
    return reasons


def comparison(view: CompareView) -> Iterator[Block]:
    requests, frequency = _requests(view), str(view.settings.frequency)
    results = [view.attempt_request(request) for request in requests]
    sides = {name: result for name, result in zip(_names(requests), results, strict=True) if result}
    if len(sides) < 2:
        raise NotReady
    robust = {name: _robust(view, request) for name, request in zip(sides, requests, strict=True)}
    half_lives = {
        name: pd.concat([_in_months(robust[name], request), sides[name].table], ignore_index=True)
        for name, request in zip(sides, requests, strict=True)
    }
    speeds = {name: table.iloc[0] for name, table in half_lives.items()}
    obstacles = obstacles_to_comparing(
        {
            name: {**sides[name].summary, "half_life_months": row.half_life_months}
            for name, row in speeds.items()
        }
    )
    obstacles += [
        f"For {name}, no pull between markets was found, so its half-life is no measure of trade."
        for name, result in robust.items()
        if result.summary["pull"] == "none found"
    ]
    one_dataset = requests[0].dataset is requests[1].dataset
    if one_dataset and (change := between_periods(view, **_periods(view))):
        yield Finding(allowing_for_error(change))
    else:
        yield Finding(_finding(speeds, comparable=not obstacles))
    yield from map(Caution, [*obstacles, *_overlap(requests), *_mismatches(requests)])
    yield Chart(
        f"Half-lives from {frequency} prices, with 95% intervals",
        figures.side_by_side(half_lives),
        pd.concat(half_lives, names=["side"]).reset_index(0),
        "Each side with all its own markets. The last three rows are medians over pairs, by least squares.",
    )
    yield Text(WHY_THEY_DIFFER)
    bands = {name: result.tables["by_distance"].query("status == @OK") for name, result in sides.items()}
    if all(len(table) for table in bands.values()):
        yield Chart(
            "Least-squares half-lives at equal distances",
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
    if one_dataset:
        changes = _periods(view) | {"pairs": view.settings.pairs, "scope": "dataset"}
        yield Link("Test the change on the same pairs, under every method", changes, "/robustness")


PAGE = Page(
    "/compare",
    "Compare",
    "Did gaps close faster in one place or period than in another?",
    "trust",
    30,
    CompareSettings,
    (Section("", comparison),),
    rare=("pairs", "min_obs", "most_pairs", "draws"),
)
