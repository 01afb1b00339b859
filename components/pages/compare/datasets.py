"""The tab of Compare that sets two datasets side by side, read at a common frequency."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from components.figures.speed import robustness as figures
from components.frame.blocks import Block, Caution, Chart, Finding, Table, Text
from components.frame.view import NotReady, View
from components.pages.compare.link import CompareView
from components.pages.speed_lines import WHY_THEY_DIFFER
from components.server.results import Request
from engine.core.dataset_settings import ABOUT_ONE_DATASET
from engine.core.result import OK, Result
from engine.core.wording import listed, number
from engine.methods.closing import CLOSING_SPEED
from engine.methods.robustness import SUMMARY
from engine.methods.robustness.summary import obstacles_to_comparing
from engine.models.pair_model.windows import spoken_years
from engine.panel import FREQUENCIES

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


def _requests(view: CompareView) -> tuple[Request, Request]:
    settings = view.settings
    second = settings.second(view.dataset)
    common = max(str(settings.frequency), second.calendar.frequency, key=FREQUENCIES.index)
    first = view.request(SUMMARY, frequency=common)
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


def two_datasets(view: CompareView) -> Iterator[Block]:
    if not view.settings.other:
        yield Finding(
            "Choose a second dataset, to see whose gaps closed faster at the frequency that both share."
        )
        return
    requests = _requests(view)
    frequency = requests[0].settings.as_text()["frequency"]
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
