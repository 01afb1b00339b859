"""Files to a Panel: choose the tables, gather their prices, put them on a calendar and on the map."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import PurePosixPath

import numpy as np
import pandas as pd

from engine.errors import InputError
from engine.panel import About, Calendar, Panel
from engine.reading import limits
from engine.reading.assembly import geography
from engine.reading.assembly.placing import add_geography
from engine.reading.checks import selection
from engine.reading.grid import File, column_letters
from engine.reading.layout.column_roles import DATE_ROLES, MEASURES
from engine.reading.layout.lines import Layout
from engine.reading.layout.sheets import choose_layouts
from engine.reading.notation.words import ditto_remark, fold
from engine.reading.report import Report, counted, listed
from engine.reading.settings import ReadSettings, assignments
from engine.reading.values.frequency import to_periods
from engine.reading.values.observations import Observations, observe

_UNIT_IN_TITLE = re.compile(r"\bin ((?:[^\W\d]+ ){1,3}per [^\W\d]+)")
_LAYOUTS_DESCRIBED = 5
_LONELY_YEARS = 25  # a few prices this far from all others may have a mistyped year


@dataclass(frozen=True)
class Reading:
    panel: Panel
    report: Report

    @property
    def notes(self) -> tuple[str, ...]:
        """What was understood, what deserves a check and what was set aside."""
        return self.report.notes


def read(
    files: Sequence[File],
    options: Mapping[str, str],
    markets: File | None = None,
    neighbours: File | None = None,
    boundaries: File | None = None,
) -> Reading:
    """Read one dataset from files given as (name, content). `options` are the fields of ReadSettings.

    Raises InputError if they cannot be read, and its subclass Question if they can be read in several ways.
    """
    report = Report(ReadSettings.parse(options))
    panel = read_prices(files, report)
    return Reading(add_geography(panel, [markets] if markets else [], neighbours, boundaries, report), report)


def read_prices(files: Sequence[File], report: Report) -> Panel:
    layouts, names = choose_layouts(files, report)
    _describe(layouts, report)
    observations = observe(layouts, names, report)
    named = list(observations.frame["market"].cat.categories)
    priced = set(selection.values_in(observations.frame, "market"))
    selection.choose_facets(observations, report)
    selection.leave_out_summaries(
        observations, {name for layout in layouts for name in layout.summaries}, report
    )
    if len(named) > limits.MAX_MARKETS:
        limits.check_markets(len(selection.values_in(observations.frame, "market")))
    titles = [title for layout in layouts for title in layout.table.titles()]
    calendar = to_periods(observations, titles, report)
    selection.settle_repeats(observations, calendar, report)
    selection.check_other_labels(observations, report)
    panel = _assemble(observations, calendar, report)
    if sum(len(group.rows) for group in report.set_aside) > panel.nobs:
        report.caution("More cells were set aside than read. Was the table understood rightly?")
    if empty := [name for name in named if name and name not in priced and ditto_remark(name) is None]:
        report.note(f"Left out for want of any price: {listed(empty)}.")
    _check_spellings(panel.markets, report)
    report.understood.insert(
        0,
        f"Read {counted(panel.nobs, 'price')} of {counted(len(panel.markets), 'market')}, "
        f"{calendar.frequency}, {calendar.spoken(panel.first)} to {calendar.spoken(panel.last)}.",
    )
    about = _about(observations, titles)
    return replace(panel, geography=geography.from_prices(observations.frame, report), about=about)


def _describe(layouts: list[Layout], report: Report) -> None:
    for name in assignments(report.settings.columns):
        if not any(column.is_called(name, layout.columns) for layout in layouts for column in layout.columns):
            raise InputError(f"columns: there is no column “{name}”.")
    for layout in layouts[:_LAYOUTS_DESCRIBED]:
        sources = [
            f"{line.role.replace('_', ' ')} from "
            + (f"column {column_letters(line.index)}" if line.down and not line.written_once else line.name)
            for line in sorted(layout.lines, key=lambda line: line.role not in DATE_ROLES)
            if line.role != "other" and line.index >= 0
        ]
        prices = [column_letters(column.index) for column in layout.columns if column.role in MEASURES]
        columns = f"column {prices[0]}" if len(prices) == 1 else f"columns {prices[0]} to {prices[-1]}"
        table = layout.table
        report.note(
            f"{table.grid.name} is {layout.description}. Prices from {columns}, rows {table.body[0] + 1} to "
            f"{table.body[-1] + 1}; {', '.join(sources)}."
        )
        if unused := [c.name for c in layout.columns if c.role in ("ignore", "other") and c.sample]:
            report.note(f"Columns of {table.grid.name} that were not used: {listed(unused, 12)}.")
    if len(layouts) > _LAYOUTS_DESCRIBED:
        report.note(f"{counted(len(layouts) - _LAYOUTS_DESCRIBED, 'more table')} were read as well.")


def _assemble(observations: Observations, calendar: Calendar, report: Report) -> Panel:
    frame = observations.frame
    names = tuple(selection.values_in(frame, "market"))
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
    _check_lonely_dates(observations, calendar, report)
    prices = np.full((last - first + 1, len(names)), np.nan)
    prices[periods - first, columns.take(frame["market"].array.codes)] = frame["price"].to_numpy()
    return Panel(calendar, first, prices, names)


def _check_lonely_dates(observations: Observations, calendar: Calendar, report: Report) -> None:
    periods = observations.frame["period"].to_numpy()
    used = np.flatnonzero(np.bincount(periods - periods.min())) + periods.min()
    gaps = np.diff(used)
    if len(used) < 4:
        return
    least = max(_LONELY_YEARS * calendar.periods_per_year, 10 * np.median(gaps))
    for position in np.flatnonzero(gaps > least):
        if min(position + 1, len(used) - position - 1) <= 2:
            lonely = used[position] if position + 1 < len(used) / 2 else used[position + 1]
            report.caution(
                f"{calendar.spoken(lonely)} lies {gaps[position] / calendar.periods_per_year:.0f} years "
                "from the other dates. Is the year mistyped for "
                f"{observations.quote(int(np.argmax(periods == lonely)))}?"
            )


def _check_spellings(markets: Sequence[str], report: Report) -> None:
    spellings: dict[str, list[str]] = {}
    for market in markets:
        spellings.setdefault(fold(market).replace(" ", "") or market, []).append(market)
    for names in [names for names in spellings.values() if len(names) > 1][:10]:
        report.caution(f"{listed(names)} are separate markets. If they are one, rename them alike.")


def _about(observations: Observations, titles: list[str]) -> About:
    def only(facet: str) -> str:
        values = selection.values_in(observations.frame, facet) if facet in observations.frame else []
        return values[0] if len({value.casefold() for value in values}) == 1 else ""

    in_title = next((found[1] for title in titles if (found := _UNIT_IN_TITLE.search(title))), "")
    unit = " per ".join(filter(None, (only("currency"), only("unit")))) or in_title
    grid = observations.grids[0]
    stem = PurePosixPath(grid.file.replace("\\", "/")).stem
    title = ", ".join(filter(None, (stem, only("commodity"), only("price_type"))))
    return About(title=title[:200] or About().title, unit=unit[:100], source=grid.file[:200])
