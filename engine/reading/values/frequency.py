"""From dates to the periods of a calendar, whose frequency is inferred from the spacing of the dates."""

import re

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from engine.errors import InputError
from engine.panel import FREQUENCIES, Calendar, Frequency
from engine.panel.calendar import MONTH_NAMES
from engine.reading.grid import Indices, Mask
from engine.reading.notation.words import MONTHS, fold
from engine.reading.report import Choice, Report, counted
from engine.reading.values.dates import DAY, HALF_MONTH, HALF_YEAR, MONTH, QUARTER, TWO_YEARS, WEEK, YEAR
from engine.reading.values.observations import Observations

Days = NDArray[np.datetime64]
_WEEKDAYS = ("Monday", "Tuesday", "Wednesday", "Thursday", "Friday", "Saturday", "Sunday")
_COARSEST_DATE = dict(zip(FREQUENCIES, (DAY, WEEK, HALF_MONTH, MONTH, QUARTER, TWO_YEARS), strict=True))
_DAILY, _MONTHLY = Calendar("daily"), Calendar("monthly")
_PRICES_SAMPLED = 200_000  # beyond this many, the spacing of dates is judged on every few markets
_FEW_STEPS = 4
_STRAYS = 0.02  # the share of dates that may double up in a period before a finer frequency is taken


def to_periods(
    observations: Observations, titles: list[str], report: Report, usual: Frequency | None = None
) -> Calendar:
    """Give the observations a `period` column, setting aside dates that do not fit the calendar.

    `usual` is the frequency of the file's fullest good, which one with few dates follows.
    """
    _keep_years(observations, report)
    _check_days(observations, report)
    frame = observations.frame
    key = frame["year"].to_numpy(np.int32) << 13  # a date as one number that sorts as dates do
    for name, shift in (("month", 9), ("day", 3), ("precision", 0)):
        key |= frame[name].to_numpy(np.int32) << shift
    codes, keys = _sorted_codes(key)
    year, month, day, precision = (
        part.astype(np.int64) for part in (keys >> 13, keys >> 9 & 15, keys >> 3 & 63, keys & 7)
    )
    days, counts = _days(year, month, day, precision), np.bincount(codes)
    steps = _Steps(frame["market"].array.codes, codes, len(keys))

    guess = _infer(days, precision, counts, steps)
    finest = next(f for f in FREQUENCIES if _COARSEST_DATE[f] >= precision.min())
    offered = FREQUENCIES[FREQUENCIES.index(finest) :]
    choice = Choice("recorded", "How often were prices recorded?", {name: name for name in offered})
    if usual in offered and (
        steps.count < _FEW_STEPS
        or (FREQUENCIES.index(guess) > FREQUENCIES.index(usual) and len(keys) < _FEW_STEPS)
    ):
        guess = usual
    frequency: Frequency = report.settings.recorded or guess if usual else report.decide(choice, guess)  # type: ignore[assignment]
    if frequency not in offered:
        raise report.reject(choice, f"These dates are not exact enough to be {frequency}.")

    year_start = report.settings.year_start or 1
    if frequency in ("daily", "weekly"):
        days = _to_gregorian(days, year, month, day, precision, report)
    calendar = Calendar(frequency, year_start)
    fits = (precision <= _COARSEST_DATE[frequency]) & (precision != HALF_YEAR)
    if frequency == "weekly":
        calendar, periods = _weeks(days, counts * fits, steps, year_start, report)
    elif frequency == "twice-monthly":
        cut = min(
            (16, 15, 14, 17), key=lambda cut: steps.share_within(2 * (12 * year + month) + (day >= cut))
        )
        periods = 2 * _MONTHLY.periods(days) + (day >= cut)
    elif frequency == "annual":
        calendar = Calendar("annual", _annual_start(precision, titles, report))
        periods = np.where(precision >= YEAR, year, calendar.periods(days))
        if report.settings.recorded is None and (precision >= YEAR).any():
            fits &= (precision >= YEAR) | ((month == 1) & (day == 1))
    else:
        periods = calendar.periods(days)
    observations.frame = frame.assign(period=pd.Series(periods.take(codes), frame.index, copy=False))
    if not fits.all():
        half = (precision == HALF_YEAR)[codes]
        observations.put_aside(half, "its date covers half a year only", report, explained=True)
        covered = ~fits & (precision != HALF_YEAR) & np.isin(year, year[fits]) & (precision > MONTH)
        covered &= precision > _COARSEST_DATE[frequency]
        codes = codes[~half]
        observations.put_aside(covered[codes], f"it sums up several {calendar.period_name}s", report, True)
        codes = codes[~covered[codes]]
        reason = f"its date does not name one {calendar.period_name}, as the others do"
        observations.put_aside(~fits[codes], reason, report, report.settings.recorded is not None)
    if not usual and steps.count > 2 and steps.share_within(periods, apart=1) < 0.2:
        report.caution(
            f"Few prices are one {calendar.period_name} apart, so most {calendar.period_name}s have none."
            + ("" if frequency == "annual" else " A lower frequency may suit these dates better.")
        )
    return calendar


def _sorted_codes(keys: NDArray[np.int32]) -> tuple[Indices, NDArray[np.int32]]:
    """As pd.factorize. The prices of one row share a date, and such a run is looked up once."""
    starts = np.r_[0, np.flatnonzero(keys[1:] != keys[:-1]) + 1]
    if len(starts) > len(keys) / 4:
        return pd.factorize(keys, sort=True)
    codes, distinct = pd.factorize(keys[starts], sort=True)
    return codes.repeat(np.diff(starts, append=len(keys))), distinct


class _Steps:
    """Pairs of dates that follow each other in some market. With one date a market, the dates themselves."""

    def __init__(self, markets: Indices, codes: Indices, dates: int) -> None:
        every = len(codes) // _PRICES_SAMPLED + 1
        sampled = np.flatnonzero(
            (np.arange(int(markets.max()) + 1) % every == int(markets[0]) % every).take(markets)
        )
        market, date = np.divmod(np.sort(markets[sampled].astype(np.int64) * dates + codes[sampled]), dates)
        successive = (np.diff(market) == 0) & (np.diff(date) > 0)
        before, after = date[:-1][successive], date[1:][successive]
        if not len(before):
            before, after = np.arange(dates - 1), np.arange(1, dates)
        codes, pairs = pd.factorize(before * dates + after)
        self.before, self.after, self.weights = pairs // dates, pairs % dates, np.bincount(codes)
        self.count = len(before)

    def share_within(self, periods: Indices, apart: int = 0) -> float:
        within = periods[self.after] - periods[self.before] == apart
        return float(self.weights[within].sum() / max(self.count, 1))

    def usual_length(self, days: Days, among: Mask) -> float:
        """The lower quartile, because gaps only ever lengthen a step."""
        lengths = (days[self.after] - days[self.before]).astype(np.int64)
        use = among[self.before] & among[self.after] & (lengths > 0)
        if not use.any():
            return np.inf
        return float(np.quantile(lengths[use], 0.25, weights=self.weights[use], method="inverted_cdf"))


def _days(year: Indices, month: Indices, day: Indices, precision: Indices) -> Days:
    days = _MONTHLY.days(12 * year + month - 1) + (day - 1)
    fourth = _DAILY.periods(_MONTHLY.days(12 * year) + 3)  # ISO week 1 is the week of 4 January
    return np.where(precision == WEEK, _DAILY.days(fourth - fourth % 7 + 7 * (day - 1)), days)


def _infer(days: Days, precision: Indices, counts: Indices, steps: _Steps) -> Frequency:
    # The precision of the median price decides, so that a stray year or day among months does not.
    usual = int(np.quantile(precision, 0.5, weights=counts, method="inverted_cdf"))
    if usual >= HALF_YEAR:
        return "annual"
    if usual in (WEEK, HALF_MONTH, QUARTER):
        return {WEEK: "weekly", HALF_MONTH: "twice-monthly", QUARTER: "quarterly"}[usual]  # type: ignore[return-value]
    exact = precision <= MONTH
    months = _MONTHLY.periods(days)
    if usual == DAY:
        length = steps.usual_length(days, precision == DAY)
        one_weekday = len(set(_DAILY.periods(days[precision == DAY]) % 7)) == 1
        if length <= 4 or (exact.sum() == 1 and str(days[exact][0])[-2:] != "01"):
            return "daily"
        if length <= 10 or (one_weekday and length <= 21):
            return "weekly"
        if length <= 20 and steps.share_within(months) > _STRAYS:
            return "twice-monthly"
        if 330 <= length <= 400 and not steps.share_within(months // 12):
            return "annual"
        if (
            80 <= length <= 100
            and not steps.share_within(months // 3)
            and steps.share_within(months // 3, 1) > 0.7
        ):
            return "quarterly"
    apart = np.gcd.reduce(np.diff(np.unique(months[exact])))
    if apart and apart % 12 == 0 and len(np.unique(months[exact])) > 2:
        return "annual"
    return "quarterly" if apart == 3 and len(np.unique(months[exact])) > 2 else "monthly"


def _weeks(
    days: Days, counts: Indices, steps: _Steps, year_start: int, report: Report
) -> tuple[Calendar, Indices]:
    """Weeks are dated by the usual market day, and cut where that keeps successive returns apart."""
    numbers = _DAILY.periods(days)
    usual = int(np.argmax(np.bincount(numbers % 7, counts, 7)))

    def weeks(days_before: int) -> Indices:
        return (numbers - usual + days_before) // 7

    def misfit(days_before: int) -> float:
        return steps.share_within(weeks(days_before)) - steps.share_within(weeks(days_before), 1) / 100

    periods = weeks(min((3, 2, 4, 1, 5, 0, 6), key=misfit))
    if moved := int(counts[numbers % 7 != usual].sum()):
        report.note(
            f"Weeks are dated by their {_WEEKDAYS[usual]}, the usual day; {counted(moved, 'price')} of other "
            "weekdays went to the same week."
        )
    return Calendar("weekly", year_start, usual), periods


def _annual_start(precision: Indices, titles: list[str], report: Report) -> int:
    if not (precision == TWO_YEARS).any():
        return report.settings.year_start or 1
    stated = [
        MONTHS[first]
        for title in titles
        for first, last in re.findall(r"(?=\b(\w+) (?:to |bis |a |tot )?(\w+))", fold(title))
        if first in MONTHS and MONTHS.get(last, -1) % 12 + 1 == MONTHS[first] and last in MONTHS
    ]
    answers = {str(number): month for number, month in enumerate(MONTH_NAMES, 1)}
    choice = Choice("year_start", "In which month do the harvest years begin?", answers)
    start = int(report.decide(choice, str(stated[0] if stated else 1)))
    month = f"They begin in {MONTH_NAMES[start - 1]}." if start > 1 else "Their first month is not stated."
    report.note(f"Harvest years such as 1770/71 go by their first year. {month}")
    return start


def _keep_years(observations: Observations, report: Report) -> None:
    if report.settings.keep_years:
        first, last = map(int, report.settings.keep_years.split("-"))
        outside = ~observations.frame["year"].between(first, last).to_numpy()
        observations.put_aside(outside, f"outside the years {first} to {last}", report, explained=True)


def _check_days(observations: Observations, report: Report) -> None:
    frame, settings = observations.frame, report.settings
    years = frame["year"].to_numpy()
    late = np.flatnonzero((frame["day"].to_numpy() > 28) | (years < 1) | (years > 9998))
    year, month, day, precision = (
        frame[n].to_numpy()[late].astype(np.int64) for n in ("year", "month", "day", "precision")
    )
    days = _days(year, month, day, precision)
    wrong = (precision == DAY) & (_MONTHLY.periods(days) != 12 * year + month - 1)
    julian_leap = wrong & (month == 2) & (day == 29) & (year % 4 == 0)
    if julian_leap.any() or settings.calendar:
        where = observations.quote(late[julian_leap][0]) if julian_leap.any() else ""
        question = f"The price in {where} is dated a 29 February that only the Julian calendar has. "
        answers = {
            "julian": "Julian: convert days to the Gregorian calendar",
            "gregorian": "Gregorian: leave dates as they are",
        }
        choice = Choice(
            "calendar", (question if where else "") + "Which calendar do the dates follow?", answers
        )
        if report.decide(choice, "julian" if settings.julian_until else None) == "julian":
            wrong &= ~julian_leap
    wrong |= (precision == WEEK) & (_MONTHLY.periods(days + 3) // 12 != year)
    impossible = np.zeros(len(frame), bool)
    impossible[late[wrong | (year < 1) | (year > 9998)]] = True
    observations.put_aside(impossible, "its date does not exist", report)


def _to_gregorian(
    days: Days, year: Indices, month: Indices, day: Indices, precision: Indices, report: Report
) -> Days:
    settings = report.settings
    if settings.calendar != "julian" and not (settings.julian_until and settings.calendar is None):
        return days
    julian = precision == DAY
    if settings.julian_until:
        try:
            julian &= days <= np.datetime64(settings.julian_until)
        except ValueError:
            raise InputError(f"julian_until: “{settings.julian_until}” is not a date.") from None
    centuries = (year - (month <= 2)) // 100  # the calendars part further at the end of February
    converted = np.where(julian, days + (centuries - centuries // 4 - 2), days)
    until = f" up to {settings.julian_until}" if settings.julian_until else ""
    report.note(f"Julian dates{until} were converted to the Gregorian calendar, which keeps their weekdays.")
    return converted
