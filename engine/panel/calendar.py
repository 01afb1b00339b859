"""Time as a count of periods, good from year 1 (proleptic Gregorian)."""

import re
from dataclasses import dataclass
from datetime import date
from functools import lru_cache
from typing import Literal, get_args

import numpy as np
from numpy.typing import ArrayLike, NDArray

from engine.errors import InputError

Frequency = Literal["daily", "weekly", "twice-monthly", "monthly", "quarterly", "annual"]
FREQUENCIES: tuple[Frequency, ...] = get_args(Frequency)  # finest first
PERIODS_PER_YEAR: dict[str, float] = dict(
    zip(FREQUENCIES, (365.2425, 365.2425 / 7, 24, 12, 4, 1), strict=True)
)
PERIOD_NAMES: dict[str, str] = dict(
    zip(FREQUENCIES, ("day", "week", "half-month", "month", "quarter", "year"), strict=True)
)
MONTH_NAMES = (
    "January", "February", "March", "April", "May", "June",
    "July", "August", "September", "October", "November", "December",
)  # fmt: skip

Integers = NDArray[np.int64]
_FIRST_MONDAY = np.datetime64("0001-01-01", "D")
_MONTHS_TO_1970 = 1970 * 12
_DATE = re.compile(r"([0-9]{1,4})(?:-([0-9]{1,2})(?:-([0-9]{1,2}))?)?")


def _first_of_month(months: ArrayLike) -> NDArray[np.datetime64]:
    return (np.asarray(months, np.int64) - _MONTHS_TO_1970).astype("datetime64[M]").astype("datetime64[D]")


def _months(days: NDArray[np.datetime64]) -> Integers:
    return days.astype("datetime64[M]").astype(np.int64) + _MONTHS_TO_1970


@dataclass(frozen=True)
class Calendar:
    """Maps period numbers to dates. Consecutive periods have consecutive numbers.

    A period is dated by its first day. An annual period's number is the year in which it starts.
    """

    frequency: Frequency
    year_start: int = 1  # the month in which a (harvest) year begins
    weekday: int = 0  # the day by which weeks are dated; Monday is 0

    def __post_init__(self) -> None:
        if self.frequency not in FREQUENCIES or not 1 <= self.year_start <= 12 or not 0 <= self.weekday <= 6:
            raise InputError(f"{self} is not a calendar that One Price knows.")

    @property
    def periods_per_year(self) -> float:
        return PERIODS_PER_YEAR[self.frequency]

    @property
    def period_name(self) -> str:
        return PERIOD_NAMES[self.frequency]

    def days(self, periods: ArrayLike) -> NDArray[np.datetime64]:
        """The first day of each period."""
        numbers = np.asarray(periods, np.int64)
        match self.frequency:
            case "daily":
                return _FIRST_MONDAY + numbers.astype("timedelta64[D]")
            case "weekly":
                return _FIRST_MONDAY + (7 * numbers + self.weekday).astype("timedelta64[D]")
            case "twice-monthly":
                return _first_of_month(numbers // 2) + (15 * (numbers % 2)).astype("timedelta64[D]")
            case "monthly":
                return _first_of_month(numbers)
            case "quarterly":
                return _first_of_month(3 * numbers)
        return _first_of_month(12 * numbers + self.year_start - 1)

    def periods(self, days: ArrayLike) -> Integers:
        """The period that holds each day (`datetime64` values or ISO text)."""
        dates = np.asarray(days, "datetime64[D]")
        match self.frequency:
            case "daily":
                return (dates - _FIRST_MONDAY).astype(np.int64)
            case "weekly":
                return ((dates - _FIRST_MONDAY).astype(np.int64) - self.weekday) // 7
            case "twice-monthly":
                months = _months(dates)
                return 2 * months + ((dates - _first_of_month(months)).astype(np.int64) >= 15)
            case "monthly":
                return _months(dates)
            case "quarterly":
                return _months(dates) // 3
        return (_months(dates) - self.year_start + 1) // 12

    def years(self, periods: ArrayLike) -> Integers:
        """The (harvest) year of each period, named by the calendar year in which it starts."""
        return (_months(self.days(periods)) - self.year_start + 1) // 12

    def seasons(self, periods: ArrayLike) -> Integers:
        """Each period's place in the calendar year, from 0: the index of its seasonal dummy.

        Days are grouped by month. A 53rd week counts with the 52nd.
        """
        if self.frequency == "daily":
            return _months(self.days(periods)) % 12
        if self.frequency == "weekly":
            days = self.days(periods)
            return np.minimum((days - days.astype("datetime64[Y]")).astype(np.int64) // 7, 51)
        return np.asarray(periods, np.int64) % int(self.periods_per_year)

    def labels(self, periods: ArrayLike) -> list[str]:
        """Dates as they print: `1650`, `1861-07` or `1770-11-03`."""
        width = {"annual": 4, "quarterly": 7, "monthly": 7}.get(self.frequency, 10)
        return np.atleast_1d(self.days(periods)).astype("U10").astype(f"U{width}").tolist()

    def label(self, period: int) -> str:
        return self.labels([period])[0]

    def spoken(self, period: int) -> str:
        """A date for a sentence: `July 1861`, `3 November 1770`, `1770/71`."""
        year, month, day = (int(part) for part in str(self.days(period)).split("-"))
        if self.frequency == "annual":
            return str(year) if self.year_start == 1 else f"{year}/{(year + 1) % 100:02d}"
        if self.frequency == "quarterly":
            return f"{MONTH_NAMES[month - 1]}–{MONTH_NAMES[month + 1]} {year}"
        in_month = f"{MONTH_NAMES[month - 1]} {year}"
        return in_month if self.frequency == "monthly" else f"{day} {in_month}"

    @lru_cache(maxsize=20_000)  # noqa: B019 (there are few calendars, and a study has thousands of dates)
    def span(self, text: str) -> tuple[int, int]:
        """The first and last period meant by `1861`, `1861-07` or `1861-07-15`.

        A bare year is a year of this calendar, so it follows `year_start`. A week belongs to the month and
        year of its date.
        """
        parts = _DATE.fullmatch(text.strip())
        year, month, day = (p and int(p) for p in parts.groups()) if parts else (0, None, None)
        try:
            date(int(year), 1 if month is None else int(month), 1 if day is None else int(day))
        except ValueError:
            raise InputError(f"“{text}” is not a date; write it like 1861, 1861-07 or 1861-07-15.") from None
        months = 12 * int(year) + int(month or self.year_start) - 1
        if day:
            return (period := self._period(months, int(day))), period
        low, high = self._period(months, 1), self._period(months + (1 if month else 12), 0)
        return (low + 1 if low < high and self._period(months, 0) == low else low), high

    def _period(self, months: int, day: int) -> int:
        """As `periods`, for one day of a month; day 0 is the eve of the first. A study asks this of
        thousands.
        """
        if self.frequency in ("daily", "weekly"):
            cycles, year = divmod(months // 12 - 1, 400)  # the calendar repeats, and `date` ends with 9999
            days = 146_097 * cycles + date(year + 1, months % 12 + 1, 1).toordinal() + day - 2
            return days if self.frequency == "daily" else (days - self.weekday) // 7
        if self.frequency == "twice-monthly":
            return 2 * months + (day > 15) - (day == 0)
        months -= day == 0
        if self.frequency == "annual":
            return (months - self.year_start + 1) // 12
        return months if self.frequency == "monthly" else months // 3
