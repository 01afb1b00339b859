"""Prices, pair gaps and relative prices as named series, and what may be done about their missing periods."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any, Literal, Self

import numpy as np
from numpy.typing import NDArray

from engine.core.common_settings import NeighbourSettings, PairChoice, PanelSettings
from engine.core.settings import Market, setting
from engine.errors import InputError, SettingError
from engine.numerics.least_squares import Floats
from engine.panel import Calendar, Panel
from engine.panel.neighbours import available_rules

SeriesKind = Literal["prices", "gaps", "relative"]
MANY_PAIRS = 500  # above this, the default is neighbouring pairs


def runs(flags: NDArray[np.bool_]) -> list[tuple[int, int]]:
    """The `start, stop` slice bounds of each run of True."""
    edges = np.flatnonzero(np.diff(flags, prepend=False, append=False)).tolist()
    return list(zip(edges[::2], edges[1::2], strict=True))


def longest_run(flags: NDArray[np.bool_]) -> tuple[int, int]:
    """The slice bounds of the longest run of True: the earliest of equals, and (0, 0) if there is none."""
    return max(runs(flags), key=lambda run: run[1] - run[0], default=(0, 0))


def bridged(values: Floats, longest: int) -> Floats:
    """`values` with each inner run of at most `longest` NaN filled in along a straight line."""
    filled = values.copy()
    for start, stop in runs(np.isnan(values)) if longest else ():
        if start > 0 and stop < len(values) and stop - start <= longest:
            filled[start:stop] = np.linspace(values[start - 1], values[stop], stop - start + 2)[1:-1]
    return filled


@dataclass(frozen=True, eq=False)
class Series:
    """Log values over consecutive periods from `first`, with NaN where one is missing."""

    name: str
    kind: SeriesKind
    markets: tuple[str, ...]
    calendar: Calendar
    first: int
    values: Floats

    def __len__(self) -> int:
        return len(self.values)

    @property
    def nobs(self) -> int:
        return int(np.isfinite(self.values).sum())

    @property
    def periods(self) -> NDArray[np.int64]:
        return np.arange(self.first, self.first + len(self), dtype=np.int64)

    @property
    def dates(self) -> list[str]:
        return self.calendar.labels(self.periods) if len(self) else []

    def date(self, row: int) -> str:
        """The label of a row (-1 is the last); empty for an empty series."""
        return self.calendar.label(self.first + row % len(self)) if len(self) else ""

    @property
    def description(self) -> str:
        """Words for the middle of a sentence."""
        if self.kind == "gaps":
            return f"the price gap between {self.markets[0]} and {self.markets[1]}"
        return f"the {'relative ' if self.kind == 'relative' else ''}price in {self.markets[0]}"

    def rows(self, start: int, stop: int) -> "Series":
        return replace(self, first=self.first + start, values=self.values[start:stop])

    def trimmed(self) -> "Series":
        """From the first observed period to the last."""
        seen = np.flatnonzero(np.isfinite(self.values))
        return self.rows(int(seen[0]), int(seen[-1]) + 1) if len(seen) else self.rows(0, 0)

    def longest_stretch(self) -> "Series":
        """The longest stretch without a missing period, for methods that cannot skip one."""
        return self.rows(*longest_run(np.isfinite(self.values)))

    def stretch_note(self) -> str | None:
        """What `longest_stretch` leaves out, in words; None if it leaves out nothing."""
        stretch = self.longest_stretch()
        if len(stretch) == self.nobs:
            return None
        return (
            f"Some periods are missing, so this uses only the longest unbroken stretch, {stretch.date(0)} to "
            f"{stretch.date(-1)}: {len(stretch):,} of {self.nobs:,} observations."
        )


def relative_logs(logs: Floats) -> Floats:
    """Each log price less the level common to all markets in its period.

    The level is the period effect in a regression on period and market effects, so a dear market that drops
    out does not move it; without missing prices it is the period's mean. A lone price has no relative price.
    """
    seen = np.isfinite(logs)
    seen &= seen.sum(axis=1, keepdims=True) > 1
    present, values = seen.astype(float), np.where(seen, logs, 0.0)
    count = np.maximum(present.sum(axis=1), 1)
    mean = values.sum(axis=1) / count
    normal = np.diag(present.sum(axis=0)) - (present / count[:, None]).T @ present
    premium = np.linalg.lstsq(normal, values.sum(axis=0) - mean @ present, rcond=1e-10)[0]
    return np.where(seen, logs - (mean - present @ premium / count)[:, None], np.nan)


def price_series(panel: Panel, market: str) -> Series:
    return Series(
        market, "prices", (market,), panel.calendar, panel.first, panel.logs[:, panel.column(market)]
    )


def comparable(differences: Floats, panel: Panel) -> Floats:
    """In unlike units, a difference between markets has no meaningful level, so it is taken from its mean."""
    if panel.about.same_unit is not False:
        return differences
    seen = np.isfinite(differences).sum(axis=-1, keepdims=True)
    return differences - np.nansum(differences, axis=-1, keepdims=True) / np.maximum(seen, 1)


def gap_series(panel: Panel, a: str, b: str) -> Series:
    """The log price in `a` less that in `b`."""
    gap = comparable(panel.logs[:, panel.column(a)] - panel.logs[:, panel.column(b)], panel)
    return Series(f"{a} - {b}", "gaps", (a, b), panel.calendar, panel.first, gap)


def relative_series(panel: Panel) -> list[Series]:
    relative = comparable(relative_logs(panel.logs).T, panel).T
    return [
        Series(market, "relative", (market,), panel.calendar, panel.first, relative[:, column])
        for column, market in enumerate(panel.markets)
    ]


class SeriesSettings(PanelSettings):
    """Which kind of series to study."""

    series: SeriesKind = setting(
        "prices",
        "Study",
        "Prices show how long harvests and wars were felt; gaps show how well markets were connected.",
        labels={
            "prices": "prices",
            "gaps": "gaps between two markets",
            "relative": "prices relative to all markets",
        },
    )
    bridge: int = setting(
        0,
        "Fill in missing runs of up to",
        "Draws a straight line across this many missing periods, which makes shocks look longer-lived.",
        ge=0,
        le=24,
    )

    def resolved(self, panel: Panel) -> Self:
        checked = super().resolved(panel)
        if self.series != "prices" and len(self.included(panel).markets) < 2:
            raise SettingError("series", "gaps and relative prices need at least two markets.")
        return checked

    def prepare(self, panel: Panel) -> Panel:
        panel = super().prepare(panel)
        if not self.bridge:
            return panel
        filled = np.exp(np.column_stack([bridged(column, self.bridge) for column in panel.logs.T]))
        return replace(panel, prices=np.where(panel.observed, panel.prices, filled))

    def cautions(self, panel: Panel) -> tuple[str, ...]:
        cautions = super().cautions(panel)
        if self.bridge and (added := self.prepare(panel).nobs - self.replace(bridge=0).prepare(panel).nobs):
            return (
                *cautions,
                f"{added:,} missing prices were filled in along straight lines, which makes shocks look "
                "longer-lived than they were.",
            )
        return cautions


class OneSeries(SeriesSettings):
    """The price or relative price of market `a`, or the gap between `a` and `b`."""

    a: Market = setting(None, "Market")
    b: Market = setting(None, "Second market", "Used for the gap between two markets.")

    def resolved(self, panel: Panel) -> Self:
        checked = super().resolved(panel)
        if self.series == "gaps":
            pair = PairChoice(a=self.a, b=self.b).resolved(checked.prepare(panel))
            return checked.replace(a=pair.a, b=pair.b)
        return checked if self.a else checked.replace(a=_most_informative(checked.prepare(panel)))

    def chosen(self, panel: Panel) -> Series:
        """The series in the prepared panel, from its first observation to its last."""
        if self.a is None or (self.series == "gaps" and self.b is None):
            raise InputError("Choose a market first.")
        if self.series == "gaps":
            return gap_series(panel, self.a, str(self.b)).trimmed()
        if self.series == "relative":
            return relative_series(panel)[panel.column(self.a)].trimmed()
        return price_series(panel, self.a).trimmed()


def _most_informative(panel: Panel) -> str:
    """The market whose longest unbroken stretch holds the most price changes."""
    stretches = (column[slice(*longest_run(np.isfinite(column)))] for column in panel.logs.T)
    return panel.markets[int(np.argmax([np.count_nonzero(np.diff(stretch)) for stretch in stretches]))]


class EverySeries(SeriesSettings, NeighbourSettings):
    """The price or relative price of every market, or the gap of every pair."""

    pairs: Literal["all", "neighbours"] | None = setting(
        None,
        "Pairs",
        "Used for gaps. By default all pairs, or neighbours when there are very many.",
        labels={"all": "all pairs", "neighbours": "neighbouring markets"},
    )

    def resolved(self, panel: Panel) -> Self:
        checked = super().resolved(panel)
        if self.pairs == "neighbours" and checked.neighbours is None:
            raise SettingError("pairs", "neighbours need coordinates or a neighbours file.")
        markets = len(self.included(panel).markets)
        many = checked.neighbours is not None and markets * (markets - 1) // 2 > MANY_PAIRS
        return checked.replace(pairs=self.pairs or ("neighbours" if many else "all"))

    def choices(self, name: str, panel: Panel) -> Sequence[Any] | None:
        if name == "pairs" and not available_rules(self.included(panel)):
            return ["all"]
        return super().choices(name, panel)

    def pair_columns(self, panel: Panel) -> NDArray[np.intp]:
        """One row of two columns of the prepared panel for each pair."""
        chosen = self.adjacency(panel) if self.pairs == "neighbours" else np.ones((len(panel.markets),) * 2)
        columns = np.argwhere(np.triu(chosen, 1))
        if not len(columns):
            raise InputError("No two markets are neighbours under these settings.")
        return columns

    def count(self, panel: Panel) -> int:
        return len(self.pair_columns(panel)) if self.series == "gaps" else len(panel.markets)

    def every(self, panel: Panel) -> Iterator[Series]:
        """The series in the prepared panel, one at a time, each as long as the panel."""
        if self.series == "gaps":
            for a, b in self.pair_columns(panel):
                yield gap_series(panel, panel.markets[a], panel.markets[b])
        elif self.series == "relative":
            yield from relative_series(panel)
        else:
            yield from (price_series(panel, market) for market in panel.markets)
