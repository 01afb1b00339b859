"""Reading and checking the tables of money, of measures and of outside series."""

import hashlib
from collections import defaultdict
from collections.abc import Mapping, Sequence
from functools import lru_cache
from itertools import pairwise
from typing import Literal

import numpy as np
import pandas as pd

from engine.core.edit_text import parse_factor
from engine.datasets.studies.study import MAX_ROWS, Rate
from engine.errors import InputError
from engine.panel import Calendar
from engine.panel.dated import day_spans
from engine.panel.outside import Outside, Series
from engine.places.names import fold

Kind = Literal["money", "measures"]
NAMES: dict[Kind, tuple[str, str]] = {"money": ("currency", "value"), "measures": ("unit", "size")}
MAX_SERIES = 50
_DAYS = Calendar("daily")


class RowsRefused(InputError):
    """Some rows of a table cannot be used. `problems` has each one's, by its position from 0."""

    def __init__(self, kind: Kind, problems: dict[int, str], numbers: Sequence[int] = ()) -> None:
        self.kind, self.problems = kind, dict(sorted(problems.items()))
        shown = [f"Row {numbers[at] if numbers else at + 1}: {text}" for at, text in self.problems.items()]
        more = f" And {len(shown) - 5:,} more rows." if len(shown) > 5 else ""
        super().__init__(f"The {kind} table cannot be used. {' '.join(shown[:5])}{more}")


@lru_cache(maxsize=5000)
def unit_key(name: str) -> str:
    """`Shillings` and `shilling` are one coin."""
    words = fold(name.replace("/", " per ")).replace("liter", "litre").split()
    singular = (word.removesuffix("s") if len(word) > 3 else word for word in words if word != "of")
    return " ".join("gram" if word in ("g", "gramme") else word for word in singular) or name.strip()


def typed_date(text: str) -> str:
    """`Oct 1622` as the calendar takes it. What is no date, or could be two, stays for `row_problems`
    to name.
    """
    from engine.reading.notation.date_text import parse_date

    date = parse_date(text) if text else None
    if (
        not date
        or not date.year
        or date.short_year
        or date.week
        or date.quarter
        or date.half
        or date.two_years
    ):
        return text
    if date.unordered and date.day <= 12 and date.day != date.month:
        return text
    return "-".join(
        [f"{date.year:04d}", *(f"{part:02d}" for part in (date.month, date.month and date.day) if part)]
    )


def when(rate: Rate) -> str:
    if rate.start and rate.end:
        return f"in {rate.start}" if rate.start == rate.end else f"from {rate.start} to {rate.end}"
    return f"from {rate.start}" if rate.start else f"until {rate.end}" if rate.end else "throughout"


def rate_in_words(rate: Rate) -> str:
    where, note = f" in {rate.market}" if rate.market else "", f" ({rate.note})" if rate.note else ""
    return f"{rate.name}{where} {when(rate)}, {rate.value}{note}"


def row_problems(kind: Kind, rates: Sequence[Rate], own: Calendar = _DAYS) -> dict[int, str]:
    """What is wrong with rows whatever the prices are: their values, their dates, and any overlap."""
    problems, spans = {}, defaultdict(list)
    name, value = NAMES[kind]
    for at, rate in enumerate(rates):
        try:
            if not rate.name:
                raise InputError(f"it names no {name}")
            if not rate.value:
                raise InputError(f"it gives no {value} for “{rate.name}”")
            parse_factor(rate.value)
            first, last = day_spans([(rate.start, rate.end)], own)[0].tolist()
            if last < first:
                raise InputError(f"its end, {rate.end}, is before its start, {rate.start}")
            spans[unit_key(rate.name), rate.market and fold(rate.market)].append((first, last, at))
        except InputError as refusal:
            problems[at] = str(refusal).replace("the factor", f"the {value}").rstrip(".") + "."
    for rows in spans.values():
        for (_, last, earlier), (first, _, later) in pairwise(sorted(rows)):
            if first <= last:
                a, b = (rates[at] for at in sorted((earlier, later)))
                problems[max(earlier, later)] = (
                    f"its dates ({when(b)}) overlap those of another row for “{a.name}” ({when(a)}). "
                    "End one before the other starts."
                )
    return problems


def read_rates(kind: Kind, name: str, content: bytes) -> tuple[tuple[Rate, ...], list[int], tuple[str, ...]]:
    """A file's rows, unchecked; their numbers in the file; and notes on what was not understood."""
    from engine.reading import read_side_file

    optional = ("start", "end", "reason") if kind == "money" else ("market", "start", "end", "reason")
    words = {"currency": ("coin", "money"), "value": ("silver", "grams", "grams of silver", "rate")}
    words |= {"unit": ("measure",), "size": ("litres", "liters", "kg", "value")}
    file = read_side_file(name, content, NAMES[kind], optional, headings=words)
    if len(file.table) > MAX_ROWS:
        raise InputError(f"“{name}” has more than {MAX_ROWS:,} rows.")
    table = file.table.reindex(columns=[*NAMES[kind], "start", "end", "market", "reason"], fill_value="")
    rates = tuple(
        Rate(
            name=unit[:200],
            value="" if np.isnan(value) else repr(float(value)).removesuffix(".0"),
            start=start,
            end=end,
            market="" if market == "*" else market[:200],
            note=note[:500],
        )
        for unit, value, start, end, market, note in table.itertuples(index=False)
    )
    return rates, table.index.tolist(), file.notes


def read_outside(files: Sequence[tuple[str, bytes]], markets: Sequence[str]) -> tuple[Outside, list[str]]:
    """The series of these files, and notes. A later file's series replaces an earlier one of its name."""
    if not files:
        return Outside(), []
    series: dict[str, Mapping[str, Series]] = {}
    notes = []
    for name, content in files:
        found, said = _outside_file(name, content, tuple(markets))
        series |= found
        notes += said
    digest = hashlib.sha256(b"".join(hashlib.sha256(content).digest() for _, content in files))
    return Outside(digest.hexdigest(), series), notes


@lru_cache(maxsize=8)
def _outside_file(
    name: str, content: bytes, markets: tuple[str, ...]
) -> tuple[dict[str, dict[str, dict[tuple[str, str], float]]], list[str]]:
    from engine.reading import read_side_file

    file = read_side_file(name, content, ("date",), ("market",), keep_others=True, markets=markets)
    table = file.table if "market" in file.table else file.table.assign(market="")
    table = table.assign(market=table["market"].replace("*", ""))
    others = [str(column) for column in table if column not in ("date", "market")]
    numeric = [
        column for column in others if table[column].dtype.kind in "if" and table[column].notna().any()
    ]
    if not 0 < len(numeric) <= MAX_SERIES:
        raise InputError(
            f"“{name}” needs from 1 to {MAX_SERIES} columns that hold nothing but numbers, each headed by "
            f"its series' name. It has {len(numeric)}."
        )
    notes = list(file.notes)
    notes += [
        f"In {name}, “{c}” was not used: it holds more than numbers." for c in others if c not in numeric
    ]
    if strangers := sorted(set(table["market"]) - {"", *markets}):
        notes.append(f"In {name}, these names match no market: {', '.join(strangers[:8])}.")
    series = {}
    for column in numeric:
        given = table[table[column].notna()]
        series[column] = {
            str(m): _held(name, rows, column) for m, rows in given.groupby("market", sort=False)
        }
    return series, notes


def _held(name: str, rows: pd.DataFrame, column: str) -> dict[tuple[str, str], float]:
    """Each value with the first and last date of its period, whose length the dates' spacing shows."""
    dates = rows["date"].tolist()
    if "" in dates:
        raise InputError(f"Row {rows.index[dates.index('')]} of “{name}” has no date.")
    firsts, lasts = day_spans([(date, date) for date in dates]).T
    order = np.argsort(firsts, kind="stable")
    if (clash := np.flatnonzero(firsts[order][1:] <= lasts[order][:-1])).size:
        a, b = rows.index[order[clash[0] : clash[0] + 2]]
        raise InputError(
            f"Rows {a} and {b} of “{name}” both give “{column}” for {dates[order[clash[0] + 1]]}."
        )
    spans = [(date, date) for date in dates]
    step = np.diff(firsts[order]).min() if len(dates) > 2 else 0
    if len(dates[0]) > 4 and step > (lasts - firsts).max() + 1:
        for calendar in _calendars(firsts, int(step), monthly=len(dates[0]) == 7):
            periods = calendar.periods(_DAYS.days(firsts))
            if len(set(periods)) == len(periods):
                ends = _DAYS.labels(_DAYS.periods(calendar.days(periods + 1)) - 1)
                spans = list(zip(_DAYS.labels(_DAYS.periods(calendar.days(periods))), ends, strict=True))
                break
    return dict(zip(spans, rows[column].astype(float), strict=True))


def _calendars(days: np.ndarray, step: int, monthly: bool) -> list[Calendar]:
    """The calendar whose periods are as long as the shortest step between dates, if there is one."""
    if step == 7:
        return [Calendar("weekly", weekday=int(days[0] % 7))]
    month = int(_DAYS.label(days[0])[5:7])
    lengths = {
        (13, 16): Calendar("twice-monthly"),
        (28, 31): Calendar("monthly"),
        (89, 92): Calendar("quarterly"),
        (365, 366): Calendar("annual", 1 if month == 12 else month),
    }
    return [
        calendar
        for (low, high), calendar in lengths.items()
        if low <= step <= high and not (monthly and high < 89)
    ]
