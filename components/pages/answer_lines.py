"""What regions, borders, connections and dearths add to the Answer, where they have something to say."""

from collections.abc import Callable, Iterator
from typing import Any

from components.frame.blocks import Block, Caution, Link, Text
from components.frame.view import View
from components.pages import borders, connections, dearth, regions
from components.pages.event_sentences import is_measured, measures_sentence
from engine.core.analysis import Analysis
from engine.core.result import Result
from engine.errors import InputError
from engine.methods.borders import BORDERS
from engine.methods.borders.choices import ObstacleSettings
from engine.methods.dearth import DEARTHS, SEASONAL_RISE, VOLATILITY
from engine.methods.events import EVENT_STUDY
from engine.methods.events.choices import OUTCOMES, ConnectionSettings
from engine.methods.regions import FOUND_REGIONS


class MoreFindingsSettings(ObstacleSettings, ConnectionSettings):
    """The user's borders and dates, which follow from their own pages to the Answer."""


def _telling(
    view: View[Any], analysis: Analysis[Any], tells: Callable[[Result], Any], **overrides: Any
) -> Result | None:
    """The result, if it is quick or stored and has something to say. Only then does the page cite it."""
    try:
        result = view.fresh().attempt(analysis, **overrides)
    except InputError:
        return None
    return view.recall(analysis, **overrides) if result and tells(result) else None


def _line(sentence: str, result: Result) -> Iterator[Block]:
    yield Text(sentence)
    yield from map(Caution, result.warnings)


def _regions(view: View[Any]) -> Iterator[Block]:
    real = ("distinct", "beyond distance")
    if found := _telling(view, FOUND_REGIONS, lambda r: r.summary["verdict"] in real, resamples=0):
        yield from _line(regions.regions_sentence(found), found)
        yield Link("See the regions", {}, regions.PAGE.path)


def _borders(view: View[Any]) -> Iterator[Block]:
    def tells(result: Result) -> bool:
        return any(map(borders.is_clear, result.table.head(2).itertuples()))

    if effects := _telling(view, BORDERS, tells, window="all", **borders.comparable(view)):
        yield from _line(borders.borders_sentence(effects), effects)
        yield Link("See distance and borders", {}, borders.PAGE.path)


def _connections(view: View[Any]) -> Iterator[Block]:
    """The user asked this question by giving dates, so every measure is reported, clear or not."""
    if connections.has_dates(view):
        studies = [_telling(view, EVENT_STUDY, is_measured, measure=m) for m in OUTCOMES]
        if measured := [study for study in studies if study]:
            yield from _line(measures_sentence(measured), measured[0])
            yield Link("See before and after", {}, connections.PAGE.path)


def _dearth(view: View[Any]) -> Iterator[Block]:
    said = []
    if spikes := _telling(view, DEARTHS, lambda result: result.summary["dearths"]):
        said.append(dearth.dearth_sentence(spikes, view.panel))
    if swings := _telling(view, VOLATILITY, dearth.has_trend, window="all"):
        said.append(dearth.volatility_sentence(swings, view.panel))
    if season := _telling(view, SEASONAL_RISE, dearth.has_season, window="all"):
        said.append(dearth.season_sentence(season))
    if said:
        yield from map(Text, said)
        yield Link("See dearths and seasons", {}, dearth.PAGE.path)


def more_findings(view: View[Any]) -> Iterator[Block]:
    blocks = [block for lines in (_regions, _borders, _connections, _dearth) for block in lines(view)]
    yield from blocks or [Text("Nothing stands out here on regions, distance, borders, dearths or seasons.")]
