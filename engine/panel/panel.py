"""The Panel: one price per market and period, with NaN for a hole."""

import difflib
import hashlib
import json
from collections.abc import Mapping, Sequence
from dataclasses import astuple, dataclass, field, replace
from functools import cached_property

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from engine.errors import InputError
from engine.gis.layers import Ground
from engine.panel.about import About
from engine.panel.calendar import Calendar, Integers
from engine.panel.geography import Geography


class UnlikeUnits(InputError):
    """A result is withheld because it would compare prices that are in different units."""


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
    # Every good of a dataset that has several, this one included. A part cut from the panel has none.
    goods: Mapping[str, "Panel"] = field(default_factory=dict, repr=False)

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
    def markets_of_all_goods(self) -> tuple[str, ...]:
        return tuple(dict.fromkeys(name for good in (self, *self.goods.values()) for name in good.markets))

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
        facts: list[object] = [astuple(self.calendar), astuple(self.own_calendar), self.first, self.markets]
        facts += [self.geography.to_json(), *self.about.marks]
        facts += [(name, good.fingerprint) for name, good in self.goods.items()]
        digest = hashlib.sha256(json.dumps(facts, sort_keys=True).encode())
        digest.update(self.prices.astype("<f8").tobytes())
        return digest.hexdigest()

    @property
    def version(self) -> str:
        """The fingerprint of the dataset as it was opened, before any choice of good or edit."""
        return self.about.opened_as or self.fingerprint

    @property
    def ground(self) -> Ground:
        """What it takes to put a table of these markets on a map."""
        facts, routes = self.geography, self.geography.routes
        source = self.about.source + (f"; routes: {routes.author}" if routes and routes.author else "")
        return Ground(self.markets_of_all_goods, facts.places, facts.boundaries, source or self.about.title)

    def require_same_unit(self, what: str) -> None:
        """Withhold `what`, such as "The spread of prices", if the markets' units are known to differ."""
        if self.about.same_unit is False:
            raise UnlikeUnits(self.about.withheld(what))

    def with_goods(self, goods: Mapping[str, "Panel"]) -> "Panel":
        """This panel as the first shown of several goods, among which it must be."""
        if len(goods) < 2:
            return replace(self, goods={})
        if self.about.commodity not in goods:
            raise InputError(f"“{self.about.commodity}” is not among this dataset's goods.")
        every = {**goods, self.about.commodity: self}
        named = {n: replace(p, goods={}, about=replace(p.about, commodity=n)) for n, p in every.items()}
        return replace(self, goods=named)

    def good(self, name: str) -> "Panel":
        """The prices of one of the dataset's goods. Capitals do not matter."""
        known = list(self.goods) or [self.about.commodity]
        alike = [good for good in known if good.casefold() == name.strip().casefold()]
        if name not in known and not alike:
            has = f"It has: {', '.join(known)}." if any(known) else "It holds one good, which is not named."
            raise InputError(f"This dataset has no good “{name}”. {has}")
        name = name if name in known else alike[0]
        if name == self.about.commodity:
            return self
        other, own = self.goods[name], self.about
        about = replace(
            other.about,
            id=own.id,
            title=own.title,
            source=own.source,
            citation=own.citation,
            simulated=own.simulated,
            opened_as=self.version,
            drawn_from=own.drawn_from,
        )
        return replace(other, about=about, goods=self.goods)

    def column(self, market: str) -> int:
        if market not in self.markets:
            close = difflib.get_close_matches(market, self.markets, 1)
            hint = f" Did you mean “{close[0]}”?" if close else ""
            raise InputError(f"There is no market “{market}” among those in use.{hint}")
        return self.markets.index(market)

    def select(self, markets: Sequence[str]) -> "Panel":
        columns = [self.column(market) for market in markets]
        return replace(self, prices=self.prices[:, columns], markets=tuple(markets), goods={})

    def between(self, first: int, last: int) -> "Panel":
        """The periods from `first` to `last`, both included."""
        first, last = max(first, self.first), min(last, self.last)
        if first > last:
            raise InputError(f"That period is outside the data, {self.dates[0]} to {self.dates[-1]}.")
        prices = self.prices[first - self.first : last - self.first + 1]
        return replace(self, first=first, prices=prices, goods={})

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
