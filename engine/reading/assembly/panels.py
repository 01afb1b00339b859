"""The Panel of one good, and what the file says about it."""

import re
from collections.abc import Sequence
from dataclasses import replace
from pathlib import PurePosixPath

import numpy as np
import pandas as pd

from engine.errors import InputError
from engine.panel import About, Calendar, Panel
from engine.reading import limits
from engine.reading.assembly import geography
from engine.reading.layout.lines import Layout
from engine.reading.notation.words import is_unit, says_average
from engine.reading.read_settings import ReadSettings
from engine.reading.report import Report, counted
from engine.reading.values.observations import Observations, values_in

_UNIT_IN_TITLE = re.compile(r"\bin ((?:[^\W\d]+ ){1,3}per [^\W\d]+)")
_UNIT_IN_NAME = re.compile(r"\(([^()]+)\)$")
_LOCAL = re.compile(r"\b(local|own|original|various|different)\b", re.IGNORECASE)


def assemble(
    observations: Observations, calendar: Calendar, layouts: Sequence[Layout], good: str, report: Report
) -> Panel:
    frame = observations.frame
    names = tuple(values_in(frame, "market"))
    columns = pd.Index(names).get_indexer(frame["market"].cat.categories)
    limits.check_markets(len(names))
    if long := [name for name in names if len(name) > limits.MAX_NAME_LENGTH]:
        raise InputError(
            f"The market name “{long[0][:40]}…” is longer than {limits.MAX_NAME_LENGTH} letters."
        )
    periods = frame["period"].to_numpy()
    first, last = int(periods.min()), int(periods.max())
    if (last - first + 1) * len(names) > limits.MAX_PANEL_CELLS:
        farthest = int(np.argmax(np.abs(periods - np.median(periods))))
        raise InputError(
            f"The dates run from {calendar.label(first)} to {calendar.label(last)}: "
            f"{counted(last - first + 1, calendar.period_name)} for {counted(len(names), 'market')}, and "
            f"the limit is {limits.MAX_PANEL_CELLS:,} in all. Is the year mistyped for "
            f"{observations.quote(farthest)}? Correct it, or keep only some years, as in "
            "keep_years=1700-1850."
        )
    prices = np.full((last - first + 1, len(names)), np.nan)
    cells = (periods - first) * len(names)
    cells += columns.astype(np.int16)[frame["market"].array.codes]
    prices.ravel()[cells] = frame["price"].to_numpy()
    about = _about(observations, layouts, good)
    return Panel(calendar, first, prices, names, geography.from_prices(frame, report), about)


def as_described(panel: Panel, settings: ReadSettings) -> Panel:
    """The user's word on units and averages. One yes for many goods leaves alone those seen to differ."""

    def described(good: Panel) -> Panel:
        about = good.about
        if settings.same_unit is not None and not (panel.goods and about.same_unit is False):
            about = replace(about, same_unit=settings.same_unit)
        return replace(
            good, about=about if settings.averaged is None else replace(about, averaged=settings.averaged)
        )

    if settings.same_unit is None and settings.averaged is None:
        return panel
    return described(panel).with_goods({name: described(good) for name, good in panel.goods.items()})


def _about(observations: Observations, layouts: Sequence[Layout], good: str) -> About:
    frame = observations.frame

    def only(facet: str) -> str:
        values = values_in(frame, facet) if facet in frame else []
        return values[0] if len({value.casefold() for value in values}) == 1 else ""

    tables = [layouts[number] for number in (frame["table"].unique() if len(layouts) > 1 else [0])]
    in_titles = {_unit_in_title(layout) for layout in tables}
    unit = " per ".join(filter(None, (only("currency"), only("unit")))) or next(filter(None, in_titles), "")
    units = _units_by_market(frame)
    same_unit = None
    if len({text.casefold() for _, text in units if text}) > 1 or len(in_titles - {""}) > 1:
        same_unit, unit = False, ""
    elif not _LOCAL.search(unit) and (only("unit") or "" not in in_titles):
        same_unit = True
    averages = all(any(map(says_average, layout.table.titles())) for layout in tables)
    grid = observations.grids[0]
    stem = PurePosixPath(grid.file.replace("\\", "/")).stem
    title = stem if good else ", ".join(filter(None, (stem, only("commodity"), only("price_type"))))
    return About(
        title=title[:200] or About().title,
        unit=unit[:100],
        source=grid.file[:200],
        same_unit=same_unit,
        averaged=averages or None,
        commodity=good or only("commodity")[:200],
        units=units if same_unit is False else (),
    )


def _unit_in_title(layout: Layout) -> str:
    for title in layout.table.titles():
        if found := _UNIT_IN_TITLE.search(title):
            return found[1]
    table = layout.table
    notes = [
        text
        for row in table.head[-6:]
        if row not in layout.markup.rows
        for text in table.grid.texts(row, table.columns[:50])
    ]
    notes = [found[1] if (found := _UNIT_IN_TITLE.search(text)) else text for text in notes]
    units = {text for text in notes if " per " in text and len(text.split()) <= 4 and is_unit(text)}
    return units.pop() if len(units) == 1 else ""


def _units_by_market(frame: pd.DataFrame) -> tuple[tuple[str, str], ...]:
    facets = [facet for facet in ("currency", "unit") if facet in frame]
    if not any(len(values_in(frame, facet)) > 1 for facet in facets):
        named = [(name, _UNIT_IN_NAME.search(name)) for name in values_in(frame, "market")]
        return tuple((name, found[1][:100]) for name, found in named if found and is_unit(found[1]))
    rows = frame[["market", *facets]].drop_duplicates("market").to_numpy()
    return tuple((market, " per ".join(filter(None, parts))[:100]) for market, *parts in rows)
