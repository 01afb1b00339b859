"""The four answers for each good, side by side."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from components.figures.levels import goods as figures
from components.frame.blocks import (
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
from components.pages.goods.choices import GoodsView, in_colour_order, named
from components.pages.goods.comparison import comparison
from engine.core.wording import count, listed, time_unit
from engine.errors import InputError, SettingError
from engine.methods.answer import ANSWER
from engine.panel import FREQUENCIES, Panel

SHOWN_AT_FIRST = 6
QUESTIONS = {  # the chart's title, its axis, and the value that means "nothing"
    "gaps": ("Did prices draw together?", "Late gaps over early ones", 1.0),
    "pull": ("Did the markets pull on each other?", "Gap closed each period (%)", 0.0),
    "speed": ("How fast did gaps close?", "Half-life", None),
    "speed_change": ("Did that speed change?", "Late half-life over the early one", 1.0),
}


def traded_goods(dataset: Panel) -> list[str]:
    """The goods that two markets or more quote, the best recorded first."""
    goods = {name: good.nobs for name, good in dataset.goods.items() if len(good.markets) > 1}
    return sorted(goods, key=lambda name: -goods[name])


def _own_settings(view: GoodsView, names: list[str]) -> dict[str, dict[str, Any]]:
    """For each good, what the link asks for, at a frequency that all of them allow."""
    calendars = {name: view.dataset.goods[name].calendar for name in names}
    frequencies = [view.panel.calendar.frequency, *(calendar.frequency for calendar in calendars.values())]
    return {
        name: {
            "commodity": name,
            "frequency": max(frequencies, key=FREQUENCIES.index),
            "year_start": None if calendar.frequency == "annual" else view.settings.year_start,
        }
        for name, calendar in calendars.items()
    }


def _prepared(view: GoodsView, settings: dict[str, Any]) -> Panel:
    request = view.request(ANSWER, **settings)
    return request.settings.prepare(request.dataset)


def _extent(panel: Panel) -> tuple[set[str], int, int]:
    """The markets with prices, and the first and last year in which two of them have one."""
    years = panel.calendar.years(panel.periods[panel.observed.sum(axis=1) > 1])
    if not len(years):
        raise InputError("no two markets have a price on the same date.")
    return set(np.array(panel.markets)[panel.observed.any(axis=0)].tolist()), int(years[0]), int(years[-1])


def _shared(view: GoodsView, asked: dict[str, dict[str, Any]]) -> dict[str, Any]:
    """The settings that keep to the markets that all these goods have, in the years that they all have."""
    markets = sorted(set.intersection(*(_extent(_prepared(view, own))[0] for own in asked.values())))
    if len(markets) < 2:
        raise InputError(
            f"Fewer than two markets quote all of {listed([*map(named, asked)], 8)}. Compare fewer goods."
        )
    kept: dict[str, Any] = {"only": tuple(markets), "coverage": None}
    _, firsts, lasts = zip(*(_extent(_prepared(view, own | kept)) for own in asked.values()), strict=True)
    if max(firsts) > min(lasts):
        raise InputError("These goods have no years in common. Compare fewer goods.")
    # Where the link's own date already falls in that year, it is the finer bound.
    start, end = f"{max(firsts):04d}", f"{min(lasts):04d}"
    own_start, own_end = view.settings.start or "", view.settings.end or ""
    return kept | {"start": max(start, own_start), "end": own_end if own_end[:4] == end else end}


def _charts(view: GoodsView, table: pd.DataFrame) -> Iterator[Block]:
    colour = figures.colours(in_colour_order(view, table["good"].unique().tolist()))
    drawn, unanswered = [], []
    for question, (title, axis, reference) in QUESTIONS.items():
        rows = table[table["question"] == question]
        if not np.isfinite(rows["estimate"]).any():
            same = rows["sentence"].nunique() == 1
            unanswered.append(
                Text(rows["sentence"].iloc[0] if same else f"{title} We cannot tell for any good.")
            )
            continue
        scaled = rows.assign(
            **{c: rows[c] * (100 if question == "pull" else 1) for c in ("estimate", "low", "high")}
        )
        axis = f"{axis} ({time_unit(view.panel)})" if question == "speed" else axis
        figure = figures.estimates(scaled, axis, colour, log=question != "pull", reference=reference)
        unlike = " Compare only those with the same verdict." * (question == "pull")
        drawn.append(Chart(title, figure, rows, f"Bars are 95% intervals.{unlike}"))
    for first in range(0, len(drawn), 2):
        yield Row(*drawn[first : first + 2])
    yield from unanswered


def side_by_side(view: GoodsView) -> Iterator[Block]:
    names = list(view.settings.goods) or traded_goods(view.dataset)[:SHOWN_AT_FIRST]
    asked, skipped = _own_settings(view, names), []
    for name in names:
        try:
            _extent(_prepared(view, asked[name]))
        except InputError as refusal:
            why = refusal.problem if isinstance(refusal, SettingError) else str(refusal)
            skipped.append(Text(f"There is no answer for {name}: {why[0].lower()}{why[1:]}"))
            del asked[name]
    controls = Controls("goods", "same_markets")
    try:
        shared = _shared(view, asked) if view.settings.same_markets and asked else {}
    except InputError as refusal:
        yield from (Finding(str(refusal)), controls)
        return
    answers, extents = [], {}
    for name, own in asked.items():
        if (result := view.attempt(ANSWER, grade=False, **own | shared)) is not None:
            panel = _prepared(view, own | shared)
            extents[name] = _extent(panel)
            rows = result.table.assign(good=name)[["good", *result.table]]
            to_one_unit = view.panel.own_calendar.periods_per_year / panel.own_calendar.periods_per_year
            rows.loc[rows["question"] == "speed", ["estimate", "low", "high"]] *= to_one_unit
            answers.append(rows)
    if view.awaited or not answers:
        yield controls
        yield from skipped
        return
    table = pd.concat(answers, ignore_index=True)
    yield Finding(comparison(table, time_unit(view.panel)))
    yield controls
    if (frequency := panel.calendar.frequency) != view.panel.calendar.frequency:
        coarse = [named(name) for name in names if view.dataset.goods[name].calendar.frequency == frequency]
        yield Caution(
            f"All are compared as {frequency} prices, since no finer ones exist for {listed(coarse, 4)}."
        )
    if not shared and any(extent != extents[next(iter(extents))] for extent in extents.values()):
        yield Caution(
            "These goods have different markets or years, which may explain a difference between them."
        )
    if shared:
        kept = f"{count(len(shared['only']), 'market')} that these goods share ({listed(shared['only'], 4)})"
        yield Text(f"This keeps to the {kept}, from {shared['start']} to {shared['end']}.")
    yield from _charts(view, table)
    yield Text("Where two goods get different verdicts but their bars overlap, they may not differ at all.")
    yield from skipped
    if not view.settings.goods and len(traded := traded_goods(view.dataset)) > len(names):
        yield Text(f"These are the {len(names)} best recorded of {len(traded)} goods.")
    yield Row(*(Link(f"Answer for {name}", {"commodity": name, **shared}, "/answer") for name in extents))
    said: list[Block] = []
    for name, (markets, first, last) in extents.items():
        said.append(
            Heading(f"{name[0].upper()}{name[1:]}: {count(len(markets), 'market')}, {first} to {last}")
        )
        said += map(Text, table.loc[table["good"] == name, "sentence"])
    yield Fold(
        "Each good's answers in words",
        [*said, Table("The answers for each good", table.drop(columns="sentence"))],
    )
