"""The finished panel against what else the file says, and against itself."""

import re
from collections.abc import Sequence

import numpy as np
import pandas as pd

from engine.panel import Calendar
from engine.reading.layout.lines import Layout
from engine.reading.notation.label_text import parse_label
from engine.reading.notation.words import fold, is_coin, is_unit
from engine.reading.report import Choice, Report, listed
from engine.reading.values.observations import OTHER, Observations, categorical, values_in

_LONELY_YEARS = 25  # a few prices this far from all others may have a mistyped year
_YEARS = re.compile(r"(?<![\d.])(1\d{3}|20\d\d) ?(?:[-–—]|to|bis|à|tot) ?(1\d{3}|20\d\d|\d\d)(?![\d-]| ?=)")
_CITATION = re.compile(r"\b(sources?|quelle|bron|pp?|vol|ms|fols?|author|see)\b")
_OTHER_CALENDAR = re.compile(r"\b(lunar|hijri|hijra|hegira|a ?h|b ?ce?|samvat|fasli)\b")
_FORECAST = re.compile(r"forecast(ed)?|project(ed|ion)|predict(ed|ion)")
_FOR_A_COIN = re.compile(r".*?(\w+) per (?:rupee|tael|dollar|piastre|gulden|shilling|ryo)")
_NINES = re.compile(r"9{2,}(\.9+)?")
_CHANGE = re.compile(r"\b(?:from|after|since|until|before|up to|ab|bis|vanaf|depuis) (\d{4})\b")


def check_years(observations: Observations, layouts: Sequence[Layout], report: Report) -> None:
    """Dates that lie wholly outside the years in the title, or in the future, were probably misread."""
    years = observations.frame["year"].to_numpy()
    first, last = int(years.min()), int(years.max())
    grid = layouts[0].table.grid
    titles = [text for layout in layouts for text in (*layout.table.titles(), layout.table.grid.name)]
    spans = [
        (int(start), int(start[: 4 - len(end)] + end), title)
        for title in titles
        if not _CITATION.search(fold(title))
        for start, end in _YEARS.findall(title)
    ]
    spans = [span for span in spans if span[1] - span[0] >= 2]
    doubt = ""
    if spans and not any(start - 1 <= last and first <= end + 1 for start, end, _ in spans):
        doubt = f"“{spans[0][2][:100]}” speaks of {spans[0][0]} to {spans[0][1]}"
    elif first > 2100:
        doubt = "those years are still to come"
    if doubt:
        report.confirm(
            "years",
            f"The dates of {grid.name} were read as {first} to {last}, but {doubt}. If the years stand in "
            "another column, say which, as in columns=A=year. Or are the dates right?",
            f"they are right: keep {first} to {last}",
        )


def check_other_calendars(layouts: Sequence[Layout], report: Report) -> None:
    for line in (line for layout in layouts for line in layout.lines if line.role in ("year", "month")):
        if _OTHER_CALENDAR.search(fold(line.name)):
            report.confirm(
                "calendar",
                f"“{line.name}” seems to count in another calendar, which is not converted. Give the years "
                "and months of ours in columns of their own. Or should the numbers be used as they stand?",
                "use them as they stand, though the dates shown will not be ours",
            )


def check_codes_for_gaps(observations: Observations, report: Report) -> None:
    """Statistical packages wrote 999 or 9999 where there was no price."""
    prices = observations.frame["price"].to_numpy()
    highest = prices.max()
    if report.settings.missing or not _NINES.fullmatch(f"{highest:.10g}"):
        return
    coded = prices == highest
    if coded.sum() < 3 or coded.all() or highest < 3 * prices[~coded].max():
        return
    answers = {"leave-out": "no price: leave gaps", "yes": "a price: keep it"}
    question = f"{highest:.10g} stands in {coded.sum():,} cells, far above every other number. Is it a price?"
    if report.decide(Choice("confirm", question, answers, key="nines")) != "yes":
        observations.put_aside(coded, "it is a code for no price", report, True)


def check_unit_changes(layouts: Sequence[Layout], report: Report) -> None:
    """`From 1861 in guilders per hectolitre`, above the prices."""
    for layout in layouts:
        table = layout.table
        for row in table.head[-12:]:
            for text in dict.fromkeys(table.grid.texts(row, table.columns[:50])):
                if text and (found := _CHANGE.search(fold(text))) and is_unit(text):
                    report.caution(
                        f"“{text[:100]}”: the unit seems to change in {found[1]}, and prices were read as "
                        "they stand. Convert them, or study the years on either side apart."
                    )


def check_inverse_prices(observations: Observations, layouts: Sequence[Layout], report: Report) -> None:
    """`Seers per rupee` rise when grain is cheap."""
    units = values_in(observations.frame, "unit") if "unit" in observations.frame else []
    stated = units or [parse_label(title).unit for title in layouts[0].table.titles()]
    inverse = [
        unit for unit in stated if (found := _FOR_A_COIN.fullmatch(fold(unit))) and not is_coin(found[1])
    ]
    if not inverse or len(inverse) < len(units):
        return
    question = f"“{inverse[0]}” is how much a coin buys, which falls when prices rise. Turn it into a price?"
    answers = {
        "invert": "yes: use 1 divided by each number",
        "yes": "no: the numbers are prices as they stand",
    }
    if report.decide(Choice("confirm", question, answers, key="inverse")) == "invert":
        frame, turned = observations.frame, [" per ".join(unit.split(" per ")[::-1]) for unit in inverse]
        codes = pd.Index(inverse).get_indexer(frame["unit"]) if units else np.zeros(len(frame), np.int64)
        observations.frame = frame.assign(price=1 / frame["price"], unit=categorical(codes, turned))
        report.note(f"The numbers were turned into {turned[0]}.")


def check_lonely_dates(observations: Observations, calendar: Calendar, report: Report) -> None:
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


def check_spellings(markets: Sequence[str], report: Report) -> None:
    spellings: dict[str, list[str]] = {}
    for market in markets:
        spellings.setdefault(fold(market).replace(" ", "") or market, []).append(market)
    for names in [names for names in spellings.values() if len(names) > 1][:10]:
        report.caution(f"{listed(names)} are separate markets. If they are one, rename them alike.")


def leave_out_forecasts(observations: Observations, report: Report) -> None:
    """Price portals continue each series with rows flagged as forecasts."""
    for column in [name for name in observations.frame if name.startswith(OTHER)]:
        labels = observations.frame[column]
        flags = [text for text in labels.cat.categories[:20] if _FORECAST.fullmatch(fold(text))]
        if flags and not (forecast := labels.isin(flags).to_numpy()).all():
            observations.put_aside(forecast, "it is a forecast", report, True)
