"""The Panel: one price per market and period, with NaN for a gap."""

import difflib
import hashlib
import json
from collections.abc import Sequence
from dataclasses import astuple, dataclass, field, replace
from functools import cached_property

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from engine.errors import InputError
from engine.panel.calendar import Calendar, Integers
from engine.panel.geography import Geography


@dataclass(frozen=True)
class About:
    """What a reader must be told about a dataset."""

    id: str = ""
    title: str = "Untitled prices"
    unit: str = ""
    source: str = ""  # short: it stands under every chart
    citation: str = ""
    caveats: tuple[str, ...] = ()
    simulated: bool = False


@dataclass(frozen=True, eq=False)
class Panel:
    """Prices of `markets` (columns) over consecutive periods (rows) from period `first`.

    Every period has a row, so shifting by a row is a lag and a gap propagates as NaN.
    """

    calendar: Calendar
    first: int
    prices: NDArray[np.float64]
    markets: tuple[str, ...]
    geography: Geography = field(default_factory=Geography)
    about: About = field(default_factory=About)
    resampled_from: Calendar | None = None

    def __post_init__(self) -> None:
        prices = np.array(self.prices, dtype=np.float64, order="C")
        if prices.ndim != 2 or prices.shape[1] != len(self.markets) or not prices.size:
            raise InputError("Prices need at least one period, and one column for each market.")
        if len(set(self.markets)) != len(self.markets):
            raise InputError("Two markets have the same name.")
        if (prices <= 0).any() or np.isinf(prices).any():
            raise InputError("Prices must be positive and finite, because they are analysed in logs.")
        prices[np.isnan(prices)] = np.nan  # one bit pattern, for the fingerprint
        prices.flags.writeable = False
        object.__setattr__(self, "prices", prices)
        object.__setattr__(self, "markets", tuple(self.markets))
        object.__setattr__(self, "first", int(self.first))

    @cached_property
    def logs(self) -> NDArray[np.float64]:
        logs = np.log(self.prices)
        logs.flags.writeable = False
        return logs

    @property
    def observed(self) -> NDArray[np.bool_]:
        return ~np.isnan(self.prices)

    @property
    def nobs(self) -> int:
        return int(self.observed.sum())

    @property
    def last(self) -> int:
        return self.first + len(self.prices) - 1

    @property
    def periods(self) -> Integers:
        return np.arange(self.first, self.last + 1, dtype=np.int64)

    @cached_property
    def dates(self) -> list[str]:
        return self.calendar.labels(self.periods)

    @property
    def own_calendar(self) -> Calendar:
        """The dataset's calendar before any change of frequency. Half-lives are given in its periods."""
        return self.resampled_from or self.calendar

    @property
    def own_periods_per_row(self) -> float:
        """Multiply a duration in rows by this to have it in the dataset's own periods."""
        return self.own_calendar.periods_per_year / self.calendar.periods_per_year

    @cached_property
    def fingerprint(self) -> str:
        """A digest of everything that can change a number: prices, dates, markets and geography."""
        facts = [astuple(self.calendar), astuple(self.own_calendar), self.first, self.markets]
        digest = hashlib.sha256(json.dumps([*facts, self.geography.to_json()], sort_keys=True).encode())
        digest.update(self.prices.astype("<f8").tobytes())
        return digest.hexdigest()

    def column(self, market: str) -> int:
        if market not in self.markets:
            close = difflib.get_close_matches(market, self.markets, 1)
            hint = f" Did you mean “{close[0]}”?" if close else ""
            raise InputError(f"There is no market “{market}” among those in use.{hint}")
        return self.markets.index(market)

    def select(self, markets: Sequence[str]) -> "Panel":
        columns = [self.column(market) for market in markets]
        return replace(self, prices=self.prices[:, columns], markets=tuple(markets))

    def between(self, first: int, last: int) -> "Panel":
        """The periods from `first` to `last`, both included."""
        first, last = max(first, self.first), min(last, self.last)
        if first > last:
            raise InputError(f"That period is outside the data, {self.dates[0]} to {self.dates[-1]}.")
        return replace(self, first=first, prices=self.prices[first - self.first : last - self.first + 1])

    def to_long(self) -> pd.DataFrame:
        """The observed prices as date, market, price."""
        rows, columns = np.nonzero(self.observed)
        return pd.DataFrame(
            {
                "date": np.array(self.dates, object)[rows],
                "market": np.array(self.markets, object)[columns],
                "price": self.prices[rows, columns],
            }
        )
