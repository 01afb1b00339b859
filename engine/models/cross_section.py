"""Statistics across markets, date by date, over whichever markets have a price."""

from typing import Self

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from engine.core.common_settings import PanelSettings
from engine.core.settings import Date, setting
from engine.errors import SettingError
from engine.numerics.least_squares import Floats
from engine.panel import Panel


def row_means(values: Floats, fewest: int = 1) -> Floats:
    """The mean of each row's numbers; NaN where it has fewer than `fewest`."""
    counts = (~np.isnan(values)).sum(axis=1)
    return np.nansum(values, axis=1) / np.where(counts >= fewest, counts, np.nan)


def relative(values: Floats) -> Floats:
    """Each number less the mean of its row. One that is alone in its row has nothing to be compared with."""
    # Starting from the row's own minimum makes equal prices differ from their mean by exactly zero.
    above = values - np.fmin.reduce(values, axis=1, keepdims=True)
    return above - row_means(above, fewest=2)[:, None]


def row_deviations(values: Floats) -> Floats:
    """Each row's standard deviation, with divisor n; NaN with fewer than two numbers."""
    return np.sqrt(row_means(relative(values) ** 2))


def turnover(observed: NDArray[np.bool_]) -> float:
    """How much the markets of the first and last thirds of the record differ, from 0 (same) to 1 (all)."""
    recorded = observed[observed.any(axis=1)]
    if len(recorded) < 2:
        return 0.0
    third = max(len(recorded) // 3, 1)
    early, late = recorded[:third].mean(axis=0), recorded[-third:].mean(axis=0)
    return float(np.abs(early - late).sum() / np.maximum(early, late).sum())


def premiums(panel: Panel) -> Floats:
    """Per cent above the geometric mean of the date's prices."""
    return 100 * np.expm1(relative(panel.logs))


def yearly_relative_prices(panel: Panel, logs: Floats) -> pd.DataFrame:
    """Each market's mean log price in each (harvest) year, relative to the other markets: years × markets.

    Without holes this is the yearly mean log price, less a constant for the year. With holes, comparing date
    by date first keeps a market that reported only in the dear months from looking dear.
    """
    return pd.DataFrame(relative(logs)).groupby(panel.calendar.years(panel.periods)).mean()


def year_labels(years: pd.Index) -> list[str]:
    return [f"{year:04d}" for year in years]


class DateChoice(PanelSettings):
    """One date of the chosen period; by default the first on which most markets have a price."""

    date: Date = setting(None, "Date", "The date to show, such as 1861 or 1861-07.")

    def resolved(self, panel: Panel) -> Self:
        checked = super().resolved(panel)
        prepared = checked.prepare(panel)
        return checked.replace(date=prepared.dates[checked.row(prepared)])

    def row(self, panel: Panel) -> int:
        """The date's row in the prepared panel."""
        if not self.date:
            counts = panel.observed.sum(axis=1)
            return int(np.argmax(counts >= 0.8 * counts.max()))
        first, last = panel.calendar.span(self.date)
        if last < panel.first or first > panel.last:
            period = f"{panel.dates[0]} to {panel.dates[-1]}"
            raise SettingError("date", f"{self.date} is outside the chosen period, {period}.")
        return max(first - panel.first, 0)
