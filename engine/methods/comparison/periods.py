"""Named periods, from text such as `1814..1840,1841..1883:Railways`. The first is the base."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from engine.errors import InputError, SettingError
from engine.models.dearths import DearthSettings, dearths
from engine.models.findings import find
from engine.models.grouping import ALL, LONGEST_NAME, REST, Mask, split_unquoted, unquoted
from engine.models.pair_model.windows import spoken_years
from engine.panel import Calendar, Panel

DEARTHS, PHASES = "dearths", "phases"
MOST_PERIODS = 12
_EXAMPLE = "1814..1840,1841..1883:Railways"
_DASHED_YEARS = re.compile(r"([0-9]{3,4})\s*-\s*([0-9]{3,4})")
_FROM_TO = re.compile(r"\.{2,}|…|–|—|\sto\s")


@dataclass(frozen=True)
class Period:
    """Runs of the dataset's own periods, with both ends included."""

    name: str
    spans: tuple[tuple[int, int], ...]
    word: str = ""  # rest or dearths, if that gave the spans
    named: bool = False  # or `name` is what was typed for its dates

    def label(self, panel: Panel) -> str:
        """As a heading: its name, its (harvest) years, or its first and last dates."""
        if self.named or self.word:
            return self.name if self.named else {REST: "Other dates", DEARTHS: "Dearths"}[self.word]
        calendar, (first, last) = panel.own_calendar, self.spans[0]
        years = calendar.years([first - 1, first, last, last + 1])
        extent = _extent(panel) if years[2] - years[1] > 2 else (None, None)
        if (years[0] < years[1] or first == extent[0]) and (years[2] < years[3] or last == extent[1]):
            return spoken_years(calendar, first, last)
        dates = " to ".join(dict.fromkeys(map(calendar.spoken, (first, last))))
        return re.sub("(?<=[A-Z][a-z]{2})[a-z]+", "", dates)

    def rows(self, panel: Panel) -> Mask:
        """At a lower frequency, a row belongs where its middle lies."""
        own = panel.periods
        if panel.resampled_from:
            first, after = panel.calendar.days(own), panel.calendar.days(own + 1)
            own = panel.own_calendar.periods(first + (after - first) // 2)
        rows = np.zeros(len(own), bool)
        for start, end in self.spans:
            rows |= (own >= start) & (own <= end)
        return rows


def halves(panel: Panel) -> str:
    """The first and the second half of the years, as text."""
    first, last = panel.calendar.years([panel.first, panel.last]).tolist()
    if last - first >= 3:
        middle = (first + last + 1) // 2
        return f"{first}..{middle - 1},{middle}..{last}"
    dates, middle = panel.dates, len(panel.dates) // 2
    return f"{dates[0]}..{dates[middle - 1]},{dates[middle]}..{dates[-1]}" if middle else ALL


def periods_from(text: str, panel: Panel) -> list[Period]:
    """Runs with one name make one period. Raises SettingError, which names what cannot be used."""
    try:
        return _periods(text, panel)
    except InputError as refusal:
        raise SettingError("periods", str(refusal)) from None


def _periods(text: str, panel: Panel) -> list[Period]:
    items = [item for item in split_unquoted(text.replace("\n", ",").replace(";", ","), ",") if item.strip()]
    if len(items) == 1 and items[0].partition(":")[0].strip().casefold() == DEARTHS:
        items.insert(0, REST)
    calendar, (first, last) = panel.own_calendar, _extent(panel)
    spans: dict[str, list[tuple[int, int]]] = {}
    words: dict[str, str] = {}
    names, remainder = set(), None
    for item in items:
        dates, *named = split_unquoted(item, ":", 1)
        dates, name = dates.strip(), unquoted("".join(named))
        if len(name) > LONGEST_NAME:
            raise InputError(f"the name “{name[:40]}…” is longer than {LONGEST_NAME} letters.")
        if dates.casefold() == PHASES:
            spans |= {f"{start}..{end}": [_own_span(start, end, panel)] for start, end in _phases(panel)}
            continue
        names.add(name)
        own = spans.setdefault(name or dates, [])
        words[name or dates] = dates.casefold() * (dates.casefold() in (REST, DEARTHS) and not own)
        if dates.casefold() == REST:
            if remainder:
                raise InputError(f"only one period can be the {REST}.")
            remainder = name or dates
        elif dates.casefold() == DEARTHS:
            own += _dearths(panel)
        else:
            own.append((first, last) if dates.casefold() == ALL else _span(dates, panel))
    if not spans:
        raise InputError(f"name at least one period, as in {_EXAMPLE}.")
    if len(spans) > MOST_PERIODS:
        raise InputError(f"that makes {len(spans)} periods, and a table holds {MOST_PERIODS} at most.")
    _refuse_overlaps(spans, calendar)
    if remainder:
        left = list(_uncovered(sorted(span for own in spans.values() for span in own), first, last))
        if not left:
            raise InputError(f"the other periods cover every date, so there is no {REST}.")
        spans[remainder] += left
    return [
        Period(name, tuple(sorted(own)), words.get(name, ""), name in names) for name, own in spans.items()
    ]


def _extent(panel: Panel) -> tuple[int, int]:
    first, after = panel.calendar.days([panel.first, panel.last + 1])
    start, end = panel.own_calendar.periods([first, after - np.timedelta64(1, "D")]).tolist()
    return start, end


def _span(text: str, panel: Panel) -> tuple[int, int]:
    """An end that is left out is the record's own."""
    ends = years.groups() if (years := _DASHED_YEARS.fullmatch(text)) else _FROM_TO.split(text)
    calendar, (first, last) = panel.own_calendar, _extent(panel)
    try:
        if len(ends) > 2 or not any(ends):
            raise InputError("")
        start = calendar.span(ends[0])[0] if ends[0].strip() else min(first, calendar.span(ends[-1])[1])
        end = calendar.span(ends[-1])[1] if ends[-1].strip() else max(last, start)
    except InputError:
        raise InputError(
            f"“{text[:60]}” is not a period. Write {_EXAMPLE}, 1866-09..1868-08, rest, dearths or phases."
        ) from None
    if end < start:
        raise InputError(f"“{text}” ends before it starts.")
    if end < first or start > last:
        raise InputError(f"“{text}” is outside the prices in use, {panel.dates[0]} to {panel.dates[-1]}.")
    return max(start, first), min(end, last)


def _refuse_overlaps(spans: dict[str, list[tuple[int, int]]], calendar: Calendar) -> None:
    for (a, one), (b, other) in pairwise(sorted((span, name) for name, own in spans.items() for span in own)):
        if (start := max(a[0], b[0])) <= (end := min(a[1], b[1])):
            shared = " to ".join(dict.fromkeys(calendar.labels([start, end])))
            raise InputError(
                f"“{one}” and “{other}” overlap: both hold {shared}. A date can be in one period only."
            )


def _uncovered(spans: list[tuple[int, int]], first: int, last: int) -> Iterator[tuple[int, int]]:
    for start, end in [*spans, (last + 1, last + 1)]:
        if start > first:
            yield first, start - 1
        first = end + 1


def _own_span(start: str, end: str, panel: Panel) -> tuple[int, int]:
    """From the first day of one row, by its label, to the last day of another."""
    rows = [panel.first + panel.dates.index(start), panel.first + panel.dates.index(end) + 1]
    first, after = panel.calendar.days(rows)
    low, high = panel.own_calendar.periods([first, after - np.timedelta64(1, "D")]).tolist()
    return low, high


def _dearths(panel: Panel) -> list[tuple[int, int]]:
    found = dearths(panel, DearthSettings()).table
    if found.empty:
        raise InputError("these prices show no dearth. Type the bad years, as in rest,1866..1868:Famine.")
    return [_own_span(start, end, panel) for start, end in zip(found.start, found.end, strict=True)]


def _phases(panel: Panel) -> list[tuple[str, str]]:
    panel.require_same_unit("the phases of the gap")
    found = find(panel).phases
    if found.empty:
        raise InputError("these prices are too few to date any phases.")
    return list(zip(found.start, found.end, strict=True))
