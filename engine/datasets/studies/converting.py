"""Prices in local coin and measure, put in one unit: price × the currency's value ÷ the measure's size."""

import difflib
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from engine.core.edit_text import parse_factor
from engine.core.wording import listed
from engine.datasets.studies.study import Rate, Study
from engine.datasets.studies.tables import Kind, RowsRefused, rate_in_words, row_problems, unit_key
from engine.errors import InputError
from engine.panel import Panel
from engine.panel.dated import day_spans, on_periods
from engine.panel.editing import CONVERTED, named_prices
from engine.panel.quotes import Unit, quotations, split_unit
from engine.places.names import fold

KINDS: tuple[Kind, Kind] = ("money", "measures")  # in the order of a Unit's parts
_UNNAMED = Unit("converted money", "converted measure")


class Table:
    """The money table or the measures table, and the names by which the sources' prices look for its rows."""

    def __init__(self, kind: Kind, rates: Sequence[Rate], quoted: set[str]) -> None:
        if problems := row_problems(kind, rates):
            raise RowsRefused(kind, problems)
        self.kind, self.rates, self.quoted = kind, rates, {unit_key(name) for name in quoted if name}
        self.rows: dict[str, dict[str, list[Rate]]] = defaultdict(lambda: defaultdict(list))
        self._placed: dict[tuple[str, str, Panel], NDArray[np.float64]] = {}
        for rate in rates:
            self.rows[unit_key(rate.name)][rate.market and fold(rate.market)].append(rate)

    def key_for(self, name: str, market: str) -> str | None:
        """Prices that name no coin or measure are in the only one that could be theirs, if there is one."""
        if name:
            return unit_key(name) if unit_key(name) in self.rows else None
        free = [key for key in self.rows if key not in self.quoted]
        fitting = [key for key in free if fold(market) in self.rows[key]] or [
            key for key in free if "" in self.rows[key]
        ]
        return fitting[0] if len(fitting) == 1 else None

    def values(self, key: str, market: str, panel: Panel) -> NDArray[np.float64]:
        """For each period. A market's own row overrules."""
        general, own = (self._by_period(key, place, panel) for place in ("", fold(market)))
        return np.where(np.isnan(own), general, own)

    def _by_period(self, key: str, place: str, panel: Panel) -> NDArray[np.float64]:
        if (key, place, panel) not in self._placed:
            values = np.full(len(panel.prices), np.nan)
            if rates := self.rows[key].get(place):
                spans = day_spans([(rate.start, rate.end) for rate in rates], panel.calendar)
                numbers = np.array([parse_factor(rate.value) for rate in rates])
                values = on_periods(spans, numbers, panel.calendar, panel.periods, in_part=False)
            self._placed[key, place, panel] = values
        return self._placed[key, place, panel]


@dataclass(frozen=True)
class Converted:
    panel: Panel
    left_out: tuple[str, ...]  # sentences that name the prices which the tables do not cover


def units_of(panel: Panel) -> dict[Unit, list[str]]:
    """The markets that quote in each unit."""
    markets: dict[Unit, dict[str, None]] = defaultdict(dict)
    for market, stretches in quotations(panel).items():
        for _, unit in stretches:
            markets[unit][market] = None
    return {unit: list(names) for unit, names in markets.items()}


class Converter:
    """A study's two tables, for the given prices: one panel for each good of each source."""

    def __init__(self, study: Study, panels: Sequence[Panel]) -> None:
        self.panels = panels
        self.units = [units_of(panel) if study.money or study.measures else {} for panel in panels]
        named = {unit for units in self.units for unit in units}
        # A lone word, such as “Scheffel”, is a measure if the measures table says so.
        self.measures = {unit_key(rate.name) for rate in study.measures}
        named = set(map(self._sorted_out, named))
        self.tables = [
            Table(kind, getattr(study, kind), {unit[part] for unit in named})
            for part, kind in enumerate(KINDS)
        ]

    def _sorted_out(self, unit: Unit) -> Unit:
        return (
            Unit("", unit.currency) if not unit.measure and unit_key(unit.currency) in self.measures else unit
        )

    def _bearing(self, panel: Panel) -> list[bool]:
        """Which tables apply. A library dataset is in a known unit, and is changed only where it is named."""
        units = self.units[self.panels.index(panel)]
        named = [
            any(
                table.key_for(name, market)
                for unit, markets in units.items()
                if (name := self._sorted_out(unit)[part]) or not panel.about.library
                for market in markets
            )
            for part, table in enumerate(self.tables)
        ]
        return named if panel.about.library else [any(named) and bool(table.rates) for table in self.tables]

    def touches(self, panel: Panel) -> bool:
        return any(self._bearing(panel))

    def convert(self, original: Panel, panel: Panel, target: str) -> Converted:
        """`panel` is `original` with its corrections made. `target` names the unit that results, if known."""
        bearing, goal = self._bearing(original), split_unit(target)
        if not any(bearing):
            return Converted(panel, ())
        prices, runs = panel.prices.copy(), []
        lacking: dict[str, NDArray[np.bool_]] = defaultdict(lambda: np.zeros(prices.shape, bool))
        for column, (market, stretches) in enumerate(quotations(original).items()):
            for rows, quoted in stretches:
                unit, after = self._sorted_out(quoted), ["", ""]
                for part, table in enumerate(self.tables):
                    name = unit[part]
                    key = table.key_for(name, market) if bearing[part] else None
                    if key is None and (
                        not bearing[part] or (name and unit_key(name) == unit_key(goal[part]))
                    ):
                        after[part] = name
                        continue
                    values = np.full(rows.stop - rows.start, np.nan)
                    if key:
                        values = table.values(key, market, original)[rows]
                    what = f"the {table.kind} table does not cover " + (
                        f"“{name}”" if name else f"prices that name no {('currency', 'measure')[part]}"
                    )
                    lacking[what][rows, column] |= np.isnan(values) & panel.observed[rows, column]
                    prices[rows, column] *= 1 / values if part else values
                runs.append((market, panel.first + rows.start, *_named(Unit(*after), goal, target)))
        left_out = tuple(
            f"Left out, since {what} there: {named_prices(panel, cells)}."
            for what, cells in lacking.items()
            if cells.any()
        )
        if np.isnan(prices).all():
            raise InputError(
                f"No price of “{panel.about.title}” could be converted. {' '.join(left_out[:3])}"
            )
        converted = replace(panel, prices=prices, about=replace(panel.about, quoted=tuple(runs)))
        kept = [panel.markets[at] for at in np.flatnonzero(converted.observed.any(axis=0))]
        return Converted(converted.select(kept), left_out)

    def unused(self) -> dict[Kind, dict[int, str]]:
        """Rows that name a currency, a measure or a market which no price has, by position."""
        markets = {fold(market): market for panel in self.panels for market in panel.markets}
        found: dict[Kind, dict[int, str]] = {kind: {} for kind in KINDS}
        for part, table in enumerate(self.tables):
            names = sorted({self._sorted_out(u)[part] for units in self.units for u in units} - {""})
            noun = ("currency", "measure")[part]
            unnamed = (
                table.key_for("", market)
                for panel, units in zip(self.panels, self.units, strict=True)
                for unit, quoting in units.items()
                if not (self._sorted_out(unit)[part] or panel.about.library)
                for market in quoting
            )
            used = {*table.quoted, *unnamed}
            known = f"The prices name: {listed(names, 8)}." if names else f"The prices name no {noun}."
            for at, rate in enumerate(table.rates):
                if unit_key(rate.name) not in used:
                    found[table.kind][at] = f"no price is in the {noun} “{rate.name}”. {known}"
                elif rate.market and fold(rate.market) not in markets:
                    close = difflib.get_close_matches(fold(rate.market), markets, 1, 0.75)
                    hint = f" Did you mean “{markets[close[0]]}”?" if close else ""
                    found[table.kind][at] = f"there is no market “{rate.market}”.{hint}"
        return found


def _named(left: Unit, goal: Unit, target: str) -> Unit:
    """The unit after conversion. `left` has the parts that were stated and not converted."""
    if not any(left):
        return goal if target else Unit(CONVERTED, "")
    return Unit(*(own or aim or word for own, aim, word in zip(left, goal, _UNNAMED, strict=True)))


def rules(study: Study) -> Iterator[tuple[str, list[str]]]:
    """For each table that has rows: what it did, and its rows in words."""
    openings = ("multiplied by their currency's value", "divided by their measure's size")
    for kind, opening in zip(KINDS, openings, strict=True):
        if lines := list(map(rate_in_words, getattr(study, kind))):
            yield f"Prices were {opening}", lines
