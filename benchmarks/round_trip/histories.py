"""A random panel, and the many ways in which its dates and prices can be written."""

import datetime
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import TypeVar

import numpy as np

from engine.panel.calendar import MONTH_NAMES

Item = TypeVar("Item")
Day = datetime.date
_PLACES = (
    "Norwich", "Ipswich", "Köln", "Åbo", "St Albans", "La Coruña", "Bury St Edmunds", "Market Harborough",
    "High Wycombe", "Rye", "March", "Bath", "Deal", "Tours", "Port Louis", "Salt Lake", "Oxwell", "Brindle",
    "Carrow", "Dunlow", "Hexley", "Quarn", "Zell am See", "Łódź", "New Ross", "Newport", "Ely", "Sale",
)  # fmt: skip
_FRENCH = "janvier février mars avril mai juin juillet août septembre octobre novembre décembre"
_FEASTS = {3: "Lady Day", 6: "Midsummer", 9: "Michaelmas", 12: "Christmas"}
_REPUBLICAN = (
    "nivôse pluviôse ventôse germinal floréal prairial messidor thermidor fructidor vendémiaire brumaire "
    "frimaire"
)


def pick(rng: np.random.Generator, items: Sequence[Item]) -> Item:
    return items[int(rng.integers(len(items)))]


def _month(day: Day) -> str:
    return MONTH_NAMES[day.month - 1]


def _republican(day: Day) -> str:
    return f"{_REPUBLICAN.split()[day.month - 1]} an {day.year - 1791 - (day.month < 10)}"


# For each frequency and style: the headings of the date's columns, and its cells.
DATE_STYLES: dict[str, dict[str, tuple[tuple[str, ...], Callable[[Day], tuple[object, ...]]]]] = {
    "annual": {
        "year": (("Year",), lambda d: (d.year,)),
        "marked year": (("Year",), lambda d: (f"{d.year}'",)),
        "footnoted year": (("Anno",), lambda d: (f"{d.year}{['', ' (?)', ' a)'][d.year % 3]}",)),
        "harvest year": (("Season",), lambda d: (f"{d.year}/{(d.year + 1) % 100:02d}",)),
        "two years": (("Jahr",), lambda d: (f"{d.year}-{d.year + 1}.",)),
    },
    "quarterly": {
        "quarter": (("Date",), lambda d: (f"{d.year}Q{d.month // 3 + 1}",)),
        "year, quarter": (("Year", "Quarter"), lambda d: (d.year, d.month // 3 + 1)),
        "quarter in words": (("Year", "Part"), lambda d: (d.year, f"{d.month // 3 + 1}. Quartal")),
        "quarter days": (("Year", "Term"), lambda d: (d.year, _FEASTS[d.month + 2])),
    },
    "monthly": {
        "iso month": (("Date",), lambda d: (f"{d.year}-{d.month:02d}",)),
        "month/year": (("Period",), lambda d: (f"{d.month}/{d.year}",)),
        "month name": (("Month",), lambda d: (f"{_month(d)[:3]} {d.year}",)),
        "french": (("Date",), lambda d: (f"{_FRENCH.split()[d.month - 1]} {d.year}",)),
        "year, month": (("Year", "Month"), lambda d: (d.year, d.month)),
        "year, month name": (("Year", "Month"), lambda d: (d.year, _month(d))),
        "filler year": (("Year", "Date"), lambda d: (d.year, f"2001-{d.month:02d}-{3 + d.year % 5:02d}")),
        "republican": (("Date",), lambda d: (_republican(d),)),
    },
    "twice-monthly": {
        "24 half-months": (("Year", "Period"), lambda d: (d.year, 2 * d.month - (d.day == 1))),
        "year, month, half": (("Year", "Month", "Half"), lambda d: (d.year, d.month, 1 + (d.day > 1))),
    },
    "weekly": {
        "iso day": (("Date",), lambda d: (d.isoformat(),)),
        "day first": (("Date",), lambda d: (f"{d.day:02d}/{d.month:02d}/{d.year}",)),
        "month first": (("Week ending",), lambda d: (f"{d.month}/{d.day}/{d.year}",)),
        "year, day/month": (("Year", "Date"), lambda d: (d.year, f"{d.day}/{d.month}")),
        "day in words": (("Date",), lambda d: (f"{d.day} {_month(d)[:3]} {d.year}",)),
        "week year": (("year", "week", "day", "month"), lambda d: (*d.isocalendar()[:2], d.day, d.month)),
        "calendar year": (
            ("year", "week", "day", "month"),
            lambda d: (d.year, d.isocalendar()[1], d.day, d.month),
        ),
    },
    "daily": {
        "iso day": (("Date",), lambda d: (d.isoformat(),)),
        "year, month, day": (("Year", "Month", "Day"), lambda d: (d.year, d.month, d.day)),
    },
}
PRICE_STYLES: dict[str, Callable[[float], object]] = {
    "number": lambda price: price,
    "decimal comma": lambda price: f"{price:.2f}".replace(".", ","),
    "thousands": lambda price: f"{price:,.2f}",
    "with unit": lambda price: f"{price:.2f}/Kg",
    "with money and measure": lambda price: f"{price:.2f} KES/90kg",
    "shillings": lambda price: f"{int(price)}s {round(price % 1 * 12)}d",
    "footnotes": lambda price: f"{price}*" if price % 3 == 0 else price,
}


@dataclass(frozen=True)
class History:
    frequency: str
    date_style: str
    days: list[Day]
    markets: list[str]
    prices: np.ndarray  # dates × markets, in quarters of a unit so that every style holds them exactly

    def as_read(self) -> dict[tuple[str, str], float]:
        width = {"annual": 4, "quarterly": 7, "monthly": 7}.get(self.frequency, 10)
        return {
            (self.days[row].isoformat()[:width], self.markets[column]): float(self.prices[row, column])
            for row, column in np.argwhere(~np.isnan(self.prices))
        }


def random_history(rng: np.random.Generator) -> History:
    frequency = pick(rng, ["annual", "annual", "monthly", "monthly", *DATE_STYLES])
    style = pick(rng, list(DATE_STYLES[frequency]))
    first = Day(1794 if style == "republican" else rng.integers(1450, 1990), 1, 1)
    steps = range(rng.integers(14, 40) + 30 * (frequency in ("weekly", "twice-monthly")))
    if frequency in ("daily", "weekly"):
        start, length = rng.integers(365), 7 if frequency == "weekly" else 1
        days = [first + datetime.timedelta(int(start + length * step)) for step in steps]
    else:
        halves = {"annual": 24, "quarterly": 6, "monthly": 2, "twice-monthly": 1}[frequency]
        counts = [step * halves for step in steps]
        days = [Day(first.year + n // 24, n % 24 // 2 + 1, 1 + 15 * (n % 2)) for n in counts]
    markets = [str(name) for name in rng.choice(_PLACES, rng.integers(2, 7), replace=False)]
    logs = rng.normal(0, 0.06, (len(days), 1)).cumsum(axis=0) + rng.normal(0, 0.08, (len(days), len(markets)))
    prices = pick(rng, [12, 45, 300, 1700]) * np.exp(logs + rng.normal(0, 0.15, len(markets)))
    prices = np.round(prices) if rng.random() < 0.3 else np.round(4 * prices) / 4
    prices[rng.random(prices.shape) < pick(rng, [0, 0.1, 0.3])] = np.nan
    return History(frequency, style, days, markets, prices)
