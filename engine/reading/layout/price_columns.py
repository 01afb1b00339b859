"""Which columns are prices, which of them make one price together, and what their headings name."""

import re
from collections import Counter
from dataclasses import replace
from itertools import pairwise

import numpy as np
import pyarrow as pa

from engine.places import known_places
from engine.reading.grid import column_letters
from engine.reading.layout.column_roles import DATE_ROLES, FACETS, Column
from engine.reading.layout.headings import (
    join_split_names,
    name_kinds_by_their_place,
    split_crossed,
)
from engine.reading.layout.lines import HeadingRow, Layout, Line
from engine.reading.layout.other_numbers import check_for_small_change, other_coins
from engine.reading.layout.splitting import are_places, is_list
from engine.reading.notation import goods, words
from engine.reading.notation.kinds import Sample
from engine.reading.read_settings import ALL, MEASURES, Role, assignments
from engine.reading.report import Choice, Report, listed

_UNIT_IN_HEADING = re.compile(r"[(\[](.+)[)\]]|\bin (.+ per .+)|(\S+ per .+)")
_LOGARITHM = re.compile(r"\b(log|ln) ?(p|price)?\b")
_NO_PRICE = re.compile(rf"{_LOGARITHM.pattern}|\b(wages?|change|growth|inflation|ratio|error|deviation)\b")
_UNIT_PRICE = re.compile(
    r"unit (value|price|cost)|(price|value) per .+|prix unitaire|precio unitario|stuckpreis"
)
_VALUE = re.compile(r"(total )?(value|valor|valeur|wert)")
_COORDINATES = ("latitude", "longitude")


def _says_price(heading: str) -> bool:
    return words.heading_role(heading)[0] == "price"


def _heads_summaries(text: str) -> bool:
    """`Indices`, but not the title `Average prices in guilders`."""
    short = len(text.split()) <= 2 and not _says_price(text)
    return words.is_summary(text) and (short or bool(re.search(r"\bind(ex|ic)", words.fold(text))))


class PriceColumns:
    """The lists `columns`, `measures`, `used` and each heading row's cells run in step."""

    def __init__(
        self, layout: Layout, columns: list[Column], headings: list[HeadingRow], report: Report
    ) -> None:
        self.layout, self.columns, self.headings, self.report = layout, columns, headings, report
        self.measures = [column.role for column in columns]
        self.used = [True] * len(columns)

    def add_to_layout(self) -> None:
        lower = [heading for heading in self.headings if heading.row >= (self.layout.main or 0)]
        headed = [
            not self.headings or column.given or any(heading.cells[position] for heading in lower)
            for position, column in enumerate(self.columns)
        ]
        lowest = [cell for heading in self.headings[-1:] for cell in heading.cells if cell]
        self._split_measures()
        if not self._composed and not self.report.settings.price_column:
            self._add_up_coins()
        merged = len(set(lowest)) < len(lowest) or self._composed
        self._join_broken_names()
        for upper, names in pairwise(self._names):
            if names.row == self.layout.main:
                name_kinds_by_their_place(upper, names, [h for h in self.headings if h.row > names.row])
        for heading in self.headings[:-1]:
            if heading.row > (self.layout.main or 0) and not heading.cells[0]:
                continue  # a remark under some of the names
            if heading.role in ("year", "date", *FACETS) or (merged and heading.role not in _COORDINATES):
                heading.spread_right()
        for heading in self.headings[-1:]:  # one unit under the first name is that of all
            if heading.role == "unit" and not any(heading.cells[1:]):
                heading.spread_right()
        self._leave_out_quantities()
        self._choose()
        for position, column in enumerate(self.columns):
            if self.used[position] and not headed[position]:
                self.used[position] = False
                self._report_unheaded(column)
            elif not self.used[position]:
                column.reason = column.reason or "another column holds the prices"
            column.role = self.measures[position] if self.used[position] else "ignore"
        for column in self.columns:
            if column.role != "ignore" and _LOGARITHM.search(words.fold(column.heading)):
                self.report.caution(
                    f"“{column.heading}” may hold logarithms. One Price expects the prices themselves."
                )
        if not any(self.used):
            raise self.layout.no_prices()
        if not self._composed:
            check_for_small_change(
                self.layout.table, [c for c in self.columns if c.role == "price"], self.report
            )
        self._drop_price_words()
        self._find_market_row()
        self._form_series()

    @property
    def _names(self) -> list[HeadingRow]:
        """The rows of headings whose meaning is still open."""
        return [heading for heading in self.headings if heading.role is None and any(heading.cells)]

    @property
    def _composed(self) -> bool:
        return any(measure != "price" for measure in self.measures)

    def _has(self, role: Role) -> bool:
        return role in [column.role for column in self.layout.columns] + [h.role for h in self.headings]

    def _in_use(self, heading: HeadingRow) -> list[str]:
        return [cell for cell, used in zip(heading.cells, self.used, strict=True) if used]

    def _split_measures(self) -> None:
        """Find min and max, or £, s and d, and take those words out of the headings."""
        for heading in reversed(self._names):
            split = [words.split_measure(cell) for cell in heading.cells]
            rests = Counter(rest for measure, rest in split if measure)  # High Wycombe has no Low Wycombe
            split = [(measure if rests[rest] > 1 else None, rest) for measure, rest in split]
            found = [measure for measure, _ in split]
            valid: set[Role] = {"min", "max"} if {"min", "max"} <= set(found) else set()
            if valid and "price" in found:
                valid.add("price")  # their average
            if set(pairwise(found)) & {("shillings", "pence"), ("pounds", "shillings")}:
                valid |= {"pounds", "shillings", "pence"}
            bare = any(measure in valid and not rest for measure, rest in split)
            markets = sum(
                m not in valid and c.rank > words.LOOSE for c, m in zip(self.columns, found, strict=True)
            )
            if valid and not (bare and markets > 1 and len(self._names) == 1):  # those would be summaries
                for position, (measure, rest) in enumerate(split):
                    if measure in valid and not self.columns[position].given:
                        self.measures[position], heading.cells[position] = measure, rest
                if len(set(heading.cells)) == 1 and words.is_unit(heading.cells[0]):
                    heading.role, heading.cells = "unit", [cell.strip("()[]") for cell in heading.cells]
                return

    def _add_up_coins(self) -> None:
        """Other coins take the parts of pounds, shillings and pence, at their own worth."""
        for heading in self.headings:
            if worth := other_coins(self.layout.table, self.columns, heading.cells, self.report):
                parts = dict(zip(worth, MEASURES[-len(worth) :], strict=True))
                self.layout.coins = {parts[coin]: (coin, value) for coin, value in worth.items()}
                for position, cell in enumerate(heading.cells):
                    if cell in parts:
                        self.measures[position], heading.cells[position] = parts[cell], ""
                return

    def _join_broken_names(self) -> None:
        """`Deventer/` in one row and `Zwolle` in the next."""
        for upper, lower in pairwise(self._names):
            for position, cell in enumerate(upper.cells):
                if len(cell) > 2 and cell[-1] in "/-" and lower.row == upper.row + 1:
                    upper.cells[position], lower.cells[position] = cell + lower.cells[position], ""
            join_split_names(upper, lower)

    def _leave_out_quantities(self) -> None:
        for heading in self._names:
            for position, (column, cell) in enumerate(zip(self.columns, heading.cells, strict=True)):
                if not column.given and (heading.row >= (self.layout.main or 0)) and goods.is_quantity(cell):
                    self.used[position] = False
                    column.reason = "their heading says that they are not prices"

    def _covers_every_name(self, heading: HeadingRow, is_price: list[bool]) -> bool:
        """Leaving out the other columns must lose no market: “prices” may stand under only some names."""
        for other in self._names:
            if other.row < heading.row:
                names = HeadingRow(other.row, list(other.cells))
                names.spread_right()
                kept = {name for name, keep in zip(names.cells, is_price, strict=True) if keep}
                if len(kept) < 0.8 * len(set(names.cells)):
                    return False
        return all(
            cell or not column.sample for cell, column in zip(heading.cells, self.columns, strict=True)
        )

    def _choose(self) -> None:
        if any(heading.role in DATE_ROLES for heading in self.headings):
            return
        varied = [heading for heading in self.headings if len(set(heading.cells)) > 1]
        for heading in self._names:  # Paris: price, quantity; Lyon: price, quantity
            is_price = [words.exact_role(cell) == "price" for cell in heading.cells]
            if sum(is_price) > 1 and any(other is not heading for other in varied):
                if not self._covers_every_name(heading, is_price):
                    heading.role = "ignore"
                    continue
                self.used = is_price
                return
        several = any(heading.role not in (None, "unit", "ignore", "other") for heading in varied)
        several |= max(self.measures.count("min"), self.measures.count("shillings")) > 1
        is_long = any(column.role == "market" for column in self.layout.columns)
        is_long |= any(not column.given and column.rank < words.LOOSE for column in self.columns)
        if self.report.settings.price_column == ALL and not self._has("market"):
            self.report.decide(Choice("price_column", "Which columns hold the prices?", {ALL: "all of them"}))
        elif self.report.settings.price_column or (is_long and not several):
            self._choose_one()

    def _choose_one(self) -> None:
        """In a long table only one column, or one set of parts, is the price."""
        settings = self.report.settings
        candidates = zip(self.columns, self.measures, self.used, strict=True)
        plain = [
            column for column, measure, used in candidates if measure == "price" and used and column.sample
        ]
        if not settings.price_column:
            plain = [c for c in plain if not _NO_PRICE.search(words.fold(c.heading))] or plain
            if per_unit := [c for c in plain if _UNIT_PRICE.fullmatch(words.fold(c.heading))]:
                plain = [c for c in plain if c in per_unit or not _VALUE.fullmatch(words.fold(c.heading))]
        best_rank = min([words.LOOSE, *(column.rank for column in plain)])
        best = [column for column in plain if column.rank == best_rank]
        if self._composed and not settings.price_column and (not best or settings.price_range):
            self.used = [
                measure != "price" or (words.split_measure(column.heading)[0] == "price" and not best)
                for column, measure in zip(self.columns, self.measures, strict=True)
            ]
            return
        chosen = next(iter(best or plain), None)
        if len(plain) > 1 or settings.price_column:
            headings = [column.heading for column in plain]
            names = {
                c.name if headings.count(c.heading) == 1 else f"@{column_letters(c.index)}": c for c in plain
            }
            choice = Choice(
                "price_column",
                f"Which column of “{self.layout.table.grid.name}” holds the prices?",
                {
                    name: f"{column.name}: {', '.join(column.sample.texts[:3])}"
                    for name, column in names.items()
                },
            )
            guess = next(name for name in names if names[name] is chosen) if len(best) == 1 else None
            if chosen and re.search(r"\bind(ex|ice)", words.fold(chosen.heading)):
                guess = None
            unknown = [
                c for c in plain if c.rank > words.LOOSE and c.heading and not words.is_summary(c.heading)
            ]
            if len(unknown) > 1 and not self._has("market"):  # they may well be markets
                choice, guess = (
                    replace(choice, answers={ALL: "all: each is a series", **choice.answers}),
                    None,
                )
            answer = self.report.decide(choice, guess)
            chosen = next((c for c in self.columns if c.is_called(answer, self.layout.columns)), None)
            if chosen is None:
                raise self.report.reject(choice, f"There is no column of numbers “{answer}”.")
        self.used = [column is chosen for column in self.columns]

    def _report_unheaded(self, column: Column) -> None:
        grid, body = self.layout.table.grid, self.layout.table.body
        rows = body[grid.filled[body, column.index]]
        dates = [c.index for c in self.layout.columns if c.role in DATE_ROLES]  # often repeated at the right
        if not any(grid.take(rows, column.index).equals(grid.take(rows, index)) for index in dates):
            self.report.put_aside(grid, "its column has no heading", rows, column.index)
        else:
            column.reason = "they repeat the date"

    def _drop_price_words(self) -> None:
        """`Price (marks)` gives a unit, and `Price in Paris` a market."""
        for heading in self._names:
            cells = self._in_use(heading)
            if not all(map(_says_price, cells)):
                continue
            if len(cells) > 1 and all(map(is_list, cells)):
                continue  # split later
            if len(cells) > 1:
                heading.cells = [words.without_price_word(cell) for cell in heading.cells]
            elif (unit := _UNIT_IN_HEADING.search(cells[0])) and not self._has("unit"):
                heading.role, heading.cells = "unit", [unit[unit.lastindex or 0]] * len(self.columns)

    def _find_market_row(self) -> None:
        """Decide which row of names holds the markets. Other rows group them, or tell series apart."""
        names = [
            h
            for h in self._names
            if any(cell and (is_list(cell) or not _says_price(cell)) for cell in self._in_use(h))
        ]
        market = None if self._has("market") else self._likeliest_market_row(names)
        if market and self._describes_goods(market):
            market = None
        if market:
            market.role = "market"
            if kinds := split_crossed(market, self.used):
                self.headings.append(kinds)
        if sum(self.used) == 1:
            return
        one_price = self._composed and len(set(self.measures)) == len(self.measures)
        if not self.headings and not self._has("market") and not one_price:
            self._look_for_missed_headings()
            letters = [f"Column {column_letters(column.index)}" for column in self.columns]
            for position in range(1, len(letters)):  # the parts of one price go by the first one's letter
                if self.measures[position] != self.measures[0] and self._composed:
                    letters[position] = letters[position - 1]
            self.headings.append(HeadingRow(-1, letters, "market"))
        for heading in names:
            heading.role = heading.role or "other"
            if market and heading.row < market.row:
                heading.spread_right()
                groups = zip(heading.cells, market.cells, strict=True)
                self.layout.summaries |= {name for group, name in groups if _heads_summaries(group)}

    def _describes_goods(self, names: HeadingRow) -> bool:
        """One name to each good, such as its measure, is no market unless it is known as a place."""
        named = next((heading for heading in self.headings if heading.role == "commodity"), None)
        if named is None or len(set(self._in_use(named))) < 2:
            return False
        pairs = set(zip(self._in_use(named), self._in_use(names), strict=True))
        return len(pairs) == len(dict(pairs)) and not are_places(list({name for _, name in pairs if name}))

    def _look_for_missed_headings(self) -> None:
        """Before markets are named by their columns' letters: is there a row of names among the first?"""
        table, indices = self.layout.table, [column.index for column in self.columns]
        rows = {int(row) + 1: Sample(table.grid.texts(row, indices)) for row in table.body[:10]}
        answers = {
            str(number): f"row {number}: {listed(sample.texts, 3)}"
            for number, sample in rows.items()
            if sample.mostly("text") and len(set(sample.texts)) > max(1, len(indices) / 2)
        }
        if answers:
            question = f"Which row of “{table.grid.name}” names the markets?"
            self.report.decide(Choice("header_row", question, answers | {"0": "none"}))

    def _likeliest_market_row(self, names: list[HeadingRow]) -> HeadingRow | None:
        def different(heading: HeadingRow) -> int:
            return len(set(self._in_use(heading)))

        full = [heading for heading in names if all(self._in_use(heading))]
        partial = [h for h in names[-1:] if sum(self.used) > 1 and h.row >= (self.layout.main or 0)]
        partial = [
            h for h in partial if h.row == self.layout.main or 2 * sum(map(bool, h.cells)) >= len(h.cells)
        ]
        partial = [
            h for h in names if h.row == self.layout.main and 2 * different(h) > sum(self.used) > 1
        ] or partial
        candidates = [heading for heading in full if different(heading) > 1] or full or partial
        if any(heading.role in DATE_ROLES for heading in self.headings):  # not a title over the months
            candidates = [heading for heading in candidates if different(heading) > 1]
        unique = [heading for heading in candidates if different(heading) == sum(self.used)]
        unique = [
            h for h in unique if not all(re.fullmatch(r"\S*\d\S*", cell) for cell in self._in_use(h))
        ] or unique
        if not unique and len(candidates) > 1:  # towns under currencies, or currencies under towns?
            candidates.sort(key=lambda h: len(known_places(h.cells[:100])) < different(h) / 2)
        return next(iter([h for h in unique if h.row == self.layout.main] or unique or candidates), None)

    def _form_series(self) -> None:
        """Columns under the same headings make one series, until one of its parts comes again."""
        lines = [heading for heading in self.headings if heading.role not in (None, "ignore", *MEASURES)]
        telling = [heading for heading in lines if heading.role not in (*_COORDINATES, "unit")]
        series: dict[int, dict[Role, int]] = {}  # by the position of its first column
        latest: dict[tuple[str, ...], dict[Role, int]] = {}
        for position in np.flatnonzero(self.used).tolist():
            key, measure = tuple(heading.cells[position] for heading in telling), self.measures[position]
            if key not in latest or measure in latest[key]:
                latest[key] = series[position] = {}
            latest[key][measure] = self.columns[position].index
        self.layout.series = np.array([self.columns[position].index for position in series])
        for measure in MEASURES:
            if any(measure in parts for parts in series.values()):
                self.layout.parts[measure] = np.array([parts.get(measure, -1) for parts in series.values()])
        for heading in lines:
            cells = pa.array([heading.cells[position] for position in series], pa.string())
            given = str(heading.row + 1) in assignments(self.report.settings.rows)
            self.layout.lines.append(
                Line(
                    heading.role or "other",
                    f"row {heading.row + 1}",
                    False,
                    heading.row,
                    cells,
                    part=heading.part,
                    given=given,
                )
            )
