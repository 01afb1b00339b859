"""The Panel of one good, and what the file says about it."""

import re
from collections.abc import Sequence
from dataclasses import replace
from pathlib import PurePosixPath

import numpy as np
import pandas as pd

from engine.errors import InputError
from engine.panel import About, Calendar, Panel
from engine.panel.quotes import Unit, quoted_runs, split_unit
from engine.reading import limits
from engine.reading.assembly import geography
from engine.reading.layout.lines import Layout
from engine.reading.notation.words import is_coin, is_unit, says_average
from engine.reading.read_settings import CONVERT, ReadSettings
from engine.reading.report import Report, counted
from engine.reading.values.labels import unit_of
from engine.reading.values.observations import Observations, values_in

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
    if CONVERT in (report.settings.unit, report.settings.currency):
        about = _with_quotes(about, frame)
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
    unit, units, same_unit = unit_of(only("currency"), only("unit")), _units_by_market(frame), None
    if len({text.casefold() for _, text in units if text}) > 1:
        same_unit, unit = False, ""
    elif only("unit") and not _LOCAL.search(unit):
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


def _with_quotes(about: About, frame: pd.DataFrame) -> About:
    """Each price's own currency and measure."""
    facets = [facet for facet in ("currency", "unit") if facet in frame]
    if not facets:
        return about
    codes, stated = pd.MultiIndex.from_frame(frame[facets]).factorize()
    units = [_money_and_measure(**dict(zip(facets, labels, strict=True))) for labels in stated]
    currencies, measures = np.array(units, object)[codes].T
    about = replace(about, quoted=quoted_runs(frame["market"], frame["period"], currencies, measures))
    return replace(about, same_unit=False, unit="") if len({str(u).casefold() for u in units}) > 1 else about


def _money_and_measure(currency: str = "", unit: str = "") -> Unit:
    """A unit may name both, as `reales per fanega` does."""
    both = split_unit(f" {unit}")
    if not both.measure:
        return Unit(unit, "") if is_coin(unit) and not currency else Unit(currency, unit)
    return Unit(currency or both.currency, both.measure)


def _units_by_market(frame: pd.DataFrame) -> tuple[tuple[str, str], ...]:
    facets = [facet for facet in ("currency", "unit") if facet in frame]
    if not any(len(values_in(frame, facet)) > 1 for facet in facets):
        named = [(name, _UNIT_IN_NAME.search(name)) for name in values_in(frame, "market")]
        return tuple((name, found[1][:100]) for name, found in named if found and is_unit(found[1]))
    rows = frame[["market", *facets]].drop_duplicates("market").to_numpy()
    return tuple((market, unit_of(*parts)[:100]) for market, *parts in rows)
