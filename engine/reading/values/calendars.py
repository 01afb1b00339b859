"""Dates whose parts mean something else than they seem to: half-months, week years, feasts, the Republic."""

import numpy as np

from engine.errors import InputError
from engine.reading.layout.lines import Layout
from engine.reading.notation.calendars import REPUBLICAN_YEARS, YEAR_BEFORE_REPUBLIC
from engine.reading.notation.date_text import FEAST, NUMERAL, REPUBLICAN
from engine.reading.report import Choice, Report, counted, listed
from engine.reading.values.years import Numbers, YearStart

Parts = dict[str, Numbers]
_HALF_MONTHS = 24
_OCTOBER = 10  # holds most of Vendémiaire


def settle_numbered_parts(
    parts: Parts, has_months: bool, dated: Parts, layout: Layout, report: Report
) -> None:
    """Weeks that never pass 24 are probably half-months, and half-months may be numbered through the year."""
    name = layout.table.grid.name
    if "week" in parts and not has_months and parts["week"].max() == 4 and len(set(dated["year"]) - {0}) > 1:
        question = f"In {name}, the numbers within a year stop at 4. Are they quarters?"
        answers = {"quarters": "quarters, as the Dutch KW1 to KW4 are", "weeks": "the weeks of January"}
        if report.decide(Choice("numbered", question, answers)) == "quarters":
            parts["quarter"] = parts.pop("week")
    if "week" in parts and not has_months and 4 < (highest := int(parts["week"].max())) <= _HALF_MONTHS:
        years = np.ptp(dated["year"][dated["year"] > 0])
        if highest == _HALF_MONTHS or (years and highest > 20) or report.settings.numbered:
            question = f"In {name}, the numbers within a year stop at {highest}. Are they half-months?"
            answers = {
                "half-months": "half-months: 1 is early January and 24 is late December",
                "weeks": "weeks: there are no prices from July to December",
            }
            if report.decide(Choice("numbered", question, answers)) == "half-months":
                parts["half"] = parts.pop("week")
    if "half" in parts and parts["half"].max() > 2:
        numbers = parts["half"]
        if not has_months:
            parts["month"] = (numbers + 1) // 2
            report.note("Half-months are numbered through the year: 1 is early January, 24 late December.")
        parts["half"] = np.where(numbers > 0, 2 - numbers % 2, 0).astype(np.int16)


def settle_week_years(parts: Parts, report: Report) -> None:
    """31 December in week 1 of 1732 lies in 1731 if the year goes with the week. Both readings are tried."""
    if not {"year", "week", "month"} <= parts.keys() or parts["week"].max() <= 5:
        return
    year, week, month = (parts[name].astype(np.int64) for name in ("year", "week", "month"))
    shift = ((week >= 52) & (month == 1)).astype(np.int64) - ((week == 1) & (month == 12))
    if not shift.any():
        return
    if "day" not in parts:  # such prices are dated by their week, so it is the week's year that is wanted
        place, shift = 7 * week, -shift
        rivals = [366 * (year + moved) + place for moved in (0 * shift, shift)]
    else:
        months = [
            (12 * (year + moved - 1970) + month - 1).astype("datetime64[M]") for moved in (0 * shift, shift)
        ]
        rivals = [first.astype("datetime64[D]").astype(np.int64) + parts["day"] for first in months]
    dated, edge = year > 0, shift != 0
    weekdays = np.bincount(rivals[0][dated & ~edge] % 7, minlength=7)
    one_weekday = "day" in parts and weekdays.max() > 0.8 * weekdays.sum()

    def misfit(days: Numbers) -> tuple[int, int]:
        off_day = (days[edge] % 7 != weekdays.argmax()).sum() if one_weekday else 0
        return int(off_day), int(np.abs(np.diff(days[dated])).sum())

    if misfit(rivals[1]) < misfit(rivals[0]):
        parts["year"] = (year + shift * dated).astype(np.int16)
        report.note(
            f"At the turn of the year, the year and the week disagree in {counted(edge.sum(), 'row')}. They "
            "were dated so as to follow the rows around them."
        )


def settle_origins(dated: Parts, other: Parts, layout: Layout, report: Report) -> YearStart | None:
    """Notes feasts and Republican dates. Where Republican months stand apart from their years, joins them."""
    origins = {
        origin for parts in (dated, other) if "origin" in parts for origin in np.unique(parts["origin"])
    }
    name, line = layout.table.grid.name, layout.line("month")
    if FEAST in origins:
        names = (
            listed([text for text in line.cells.unique().to_pylist() if text], 6) if line else "The feasts"
        )
        report.note(
            f"{names} are times of year, not markets, and were dated by their month. Easter counts as April, "
            "Whitsun as May, and a season as its middle month."
        )
    if REPUBLICAN not in origins:
        if NUMERAL in origins:
            raise InputError(
                f"The years of “{name}” are Roman numerals. If they are French Republican years, write them "
                "like “an IV”; if they count from something else, give our years instead."
            )
        return None
    report.note(
        "French Republican dates were converted: a day exactly, a month to the one that holds most of its "
        "days (Vendémiaire is October), and a year to the one in whose September it began."
    )
    stating = dated if "month" in dated else other
    if line is None or not (stating.get("origin", np.zeros(1)) == REPUBLICAN).any():
        return None
    year = dated["year"]
    numbered = year <= REPUBLICAN_YEARS
    all_republican = (stating["origin"][stating["month"] > 0] == REPUBLICAN).all()
    if "day" in dated | other or not all_republican or not (numbered | (dated.get("two_years", 0) > 0)).all():
        raise InputError(
            f"“{name}” has French Republican months apart from their days, or beside our months or years. "
            "Write each date in one cell, like “12 germinal an IV” or “germinal an 4”."
        )
    dated["year"] = np.where(numbered & (year > 0), year + YEAR_BEFORE_REPUBLIC, year).astype(np.int16)
    return YearStart(_OCTOBER, "first")
