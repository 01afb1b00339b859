"""All the pairs: the map of neighbours, the matrix, and distance."""

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np
import pandas as pd

from components.figures.maps import can_map, unplaced_note
from components.figures.speed import pairs as figures
from components.figures.speed.pair_measures import MEASURES
from components.frame.blocks import Beside, Block, Caution, Chart, Controls, Finding, Text
from components.frame.view import View
from components.pages.pairs.chosen import selected
from components.pages.pairs.link import PairsPageSettings
from components.pages.speed_lines import as_in_the_answer, isolation, on_least_squares
from engine.core.result import Result
from engine.core.wording import count, duration, listed, number
from engine.errors import InputError
from engine.methods.closing import CLOSING_SPEED
from engine.methods.pairs import PAIRS
from engine.panel import Panel
from engine.wording.sentences import least_squares_sentence

MOST_LINKS = 4000


def overview(view: View[PairsPageSettings]) -> Iterator[Block]:
    settings, panel = view.settings, view.panel
    try:
        result = view.attempt(PAIRS)
    except InputError:
        yield Controls("pairs")  # the way out of most refusals
        raise
    if result is None or not result.summary["estimated"]:
        if result is not None:
            yield Finding(headline(result.summary, True, panel))
        yield Controls("measure", "pairs")
        return
    robust = view.run(CLOSING_SPEED)
    papers = least_squares_sentence(
        result.summary["half_life"] or np.inf, panel, result.summary["estimated"] > 1
    )
    yield Finding(f"{robust.summary['sentence']} {papers}")
    yield from isolation(robust)
    yield Controls("measure", "pairs")
    if settings.measure == "abs_gap" and panel.about.same_unit is False:
        yield Caution(panel.about.withheld("permanent gaps"), "grave")
        return
    remarks = [headline(result.summary, settings.pairs == "all", panel), accounting(result.summary)]
    said = [Text(" ".join(filter(None, remarks))), *on_least_squares(result), *as_in_the_answer(view)]
    measure, table = MEASURES[settings.measure], _measured(view, result)
    links = table[table.neighbours] if "neighbours" in table else table[:0]
    if can_map(panel) and 0 < len(links) <= MOST_LINKS:
        islands = [market for market in result.summary["islands"] if market in panel.geography.places]
        remarks = [
            measure.reading,
            "Darker is more closely tied." if measure.closer else "",
            unplaced_note(panel),
        ]
        remarks.append(f"Without a neighbour: {listed(islands)}." if islands else "")
        figure = figures.link_map(panel, links, settings.measure, settings.a, settings.b)
        reading, hint = " ".join(filter(None, remarks)), "Click a link to choose that pair."
        picture = Chart(f"{measure.name} between neighbours", figure, links, reading, hint)
    else:
        linkless = f"There is no map: this rule for neighbours gives {count(len(links), 'link')}."
        said.append(Text(linkless if can_map(panel) else unplaced_note(panel)))
        picture = _matrix(view, table)
    pair = selected(view)
    yield from [Beside(picture, *pair)] if len(panel.markets) > 2 else pair[2:]
    yield from said


def _measured(view: View[PairsPageSettings], result: Result) -> pd.DataFrame:
    settings = view.settings
    kept = ["market_a", "market_b", "distance_km", "neighbours", "nobs", settings.measure, "status"]
    table = result.table.assign(abs_gap=result.table.mean_gap.abs()).filter(kept)
    table.loc[table.nobs < settings.min_obs, settings.measure] = np.nan  # a mean gap exists from one date
    return table


def _matrix(view: View[PairsPageSettings], table: pd.DataFrame) -> Chart:
    settings, panel = view.settings, view.panel
    order = "Markets run from north to south. " if panel.geography.places else ""
    crosses = ", and a cross is a gap that did not close" if np.isinf(table[settings.measure]).any() else ""
    return Chart(
        f"{MEASURES[settings.measure].name}, pair by pair",
        figures.matrix(panel, table, settings.measure, settings.a, settings.b),
        table,
        f"{order}A blank has no estimate{crosses}. The most extreme 2% at each end share a colour.",
        hint="Click a cell to choose that pair.",
    )


def by_distance(view: View[PairsPageSettings]) -> Iterator[Block]:
    settings, panel, controls = view.settings, view.panel, Controls("measure", "pairs")
    result = yield from view.under(controls, PAIRS)
    if not result.summary["estimated"]:
        yield from (Finding(headline(result.summary, True, panel)), controls)
        return
    if settings.measure == "abs_gap" and panel.about.same_unit is False:
        yield from (Caution(panel.about.withheld("permanent gaps"), "grave"), controls)
        return
    table, name = _measured(view, result), MEASURES[settings.measure].name
    placed = table.dropna(subset=["distance_km", settings.measure])
    yield Finding(_distance_finding(placed, view))
    yield controls
    if len(placed) > 2:
        figure = figures.against_distance(panel, placed, settings.measure, settings.a, settings.b)
        reading = _distance_reading(placed, view)
        yield Chart(f"{name} against distance", figure, placed, reading, "Click a pair to choose it.")
    yield Beside(_matrix(view, table), *selected(view))


def headline(summary: Mapping[str, Any], every_pair: bool, panel: Panel) -> str:
    if not summary["estimated"]:
        return f"No pair could be estimated: {summary['obstacle']}."
    if summary["asked"] == 1:
        return _closing(summary, "between these two markets", panel) + "."
    everywhere = f"the median of {count(summary['estimated'], 'pair')}"
    near = summary.get("neighbours")
    if not near or not near["estimated"]:
        return f"{_closing(summary, 'between two markets', panel)} ({everywhere})."
    first = (
        f"{_closing(near, 'between neighbours', panel)} (the median of {count(near['estimated'], 'pair')})."
    )
    if not every_pair or near["asked"] == summary["asked"]:
        return first
    if summary["half_life"] is None:
        return f"{first} Among all {summary['estimated']:,} pairs, half or more of the gaps did not close."
    overall = duration(summary["half_life"], panel)
    return f"{first} Over all {summary['estimated']:,} estimated pairs it took {overall}."


def _closing(summary: Mapping[str, Any], where: str, panel: Panel) -> str:
    if summary["half_life"] is None:
        return f"By least squares, a price gap {where} did not close"
    return (
        f"By least squares, half of a price gap {where} closed within {duration(summary['half_life'], panel)}"
    )


def accounting(summary: Mapping[str, Any]) -> str:
    """What became of the pairs that have no ordinary half-life."""
    sentences = []
    if summary["not_closing"]:
        sentences.append(
            f"In {count(summary['not_closing'], 'pair')} the gap did not close: the median counts that as "
            "slowest."
        )
    if summary["overshooting"]:
        sentences.append(f"In {count(summary['overshooting'], 'pair')} the gap overshot; those count too.")
    if missing := summary["asked"] - summary["estimated"]:
        sentences.append(
            f"There is no estimate for {missing:,} of the {summary['asked']:,} pairs. The commonest reason: "
            f"{summary['obstacle']}."
        )
    return " ".join(sentences)


def _distance_finding(table: pd.DataFrame, view: View[PairsPageSettings]) -> str:
    name, measure = view.settings.measure, MEASURES[view.settings.measure]
    if len(table) < 2 or len(bands := figures.distance_bands(table, name)) < 2:
        return f"Only {count(len(table), 'pair')} on the map can be measured: too few to compare distances."
    near, far = bands.iloc[0], bands.iloc[-1]
    first, last = (measure.worded(band[name], view.panel) for band in (near, far))
    return (
        f"{'By least squares, the' if measure.unit == 'time' else 'The'} median {measure.name.lower()} was "
        f"{first} between markets about {number(near.distance_km)} km apart, and {last} at about "
        f"{number(far.distance_km)} km."
    )


def _distance_reading(table: pd.DataFrame, view: View[PairsPageSettings]) -> str:
    measure, sentences = view.settings.measure, []
    bands = figures.distance_bands(table, measure)
    if (finite := int(np.isfinite(table[measure]).sum())) > figures.MOST_POINTS:
        sentences.append(
            f"A random {figures.MOST_POINTS:,} of {finite:,} pairs are drawn; the line uses all."
        )
    if measure == "half_life" and len(bands) > 1 and bands[measure].iloc[-1] < bands[measure].max() / 1.1:
        sentences.append("The farthest pairs look faster than nearer ones: local gluts pass without trade.")
    if measure == "half_life_loadings":
        sentences.append("Gaps that overshot have no half-life from the first step, and are left out.")
    if finite < len(table):
        sentences.append(f"The line also counts {count(len(table) - finite, 'gap')} that did not close.")
    return " ".join(sentences)
