"""Series from outside the price record, for all markets or for each: wages, an index, rainfall, freight."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Protocol

import numpy as np
from numpy.typing import NDArray

from engine.errors import InputError
from engine.panel.calendar import Calendar
from engine.panel.dated import day_spans, on_periods

Series = Mapping[tuple[str, str], float]  # by the first and last date for which each value holds


class _Dated(Protocol):
    """As much of a Panel, which holds these series, as places them."""

    @property
    def calendar(self) -> Calendar: ...
    @property
    def own_calendar(self) -> Calendar: ...
    @property
    def periods(self) -> NDArray[np.int64]: ...
    @property
    def markets(self) -> tuple[str, ...]: ...


@dataclass(frozen=True)
class Outside:
    digest: str = ""
    # By name, then by market. The market "" stands for all that have no series of their own.
    series: Mapping[str, Mapping[str, Series]] = field(default_factory=dict, compare=False, repr=False)

    @property
    def names(self) -> tuple[str, ...]:
        return tuple(self.series)

    def named(self, name: str) -> str:
        """A series' name as it is spelled. Capitals do not matter."""
        alike = [known for known in self.series if known.casefold() == name.strip().casefold()]
        if name not in self.series and not alike:
            known = f"There are: {', '.join(self.series)}." if self.series else "None has been given."
            raise InputError(f"There is no outside series “{name[:60]}”. {known}")
        return name if name in self.series else alike[0]

    def by_market(self, name: str) -> bool:
        return any(self.series[self.named(name)])

    def values(self, name: str, panel: _Dated) -> NDArray[np.float64]:
        """Periods × markets. A coarser series holds through its period, and a finer one is averaged."""
        series = self.series[self.named(name)]
        table = np.full((len(panel.periods), len(panel.markets)), np.nan)
        for market in sorted(series.keys() & {"", *panel.markets}):
            spans = day_spans(list(series[market]), panel.own_calendar)
            numbers = np.array(list(series[market].values()), float)
            placed = on_periods(spans, numbers, panel.calendar, panel.periods, in_part=True)
            table[:, [panel.markets.index(market)] if market else slice(None)] = placed[:, None]
        return table
