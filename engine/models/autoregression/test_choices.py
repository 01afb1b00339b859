"""Settings shared by the tests and measures of persistence."""

from dataclasses import replace

import numpy as np

from engine.core.common_settings import SeedSettings
from engine.core.settings import Settings, setting
from engine.models.autoregression.dickey_fuller import Trend, check_series
from engine.models.autoregression.wild import Simulation, without_seasons
from engine.models.series import EverySeries, OneSeries, Series
from engine.numerics.critical_values import need

YEARS_FOR_SEASONS = 3
STILL_SHARE = 0.3  # unchanged prices above this share of periods earn a warning


def seasonally_adjusted(series: Series) -> Series:
    """The series less a fixed level for each time of year, estimated from its changes."""
    return replace(series, values=without_seasons(series.values, series.calendar.seasons(series.periods)))


class SampleSettings(Settings):
    seasonal: bool = setting(False, "Allow for seasons", "Removes the usual pattern within the year first.")

    def sample(self, series: Series) -> Series:
        """The longest unbroken stretch, adjusted for seasons if asked. May raise NotEstimable."""
        stretch, per_year = series.longest_stretch(), series.calendar.periods_per_year
        if not self.seasonal or per_year == 1:
            return stretch
        need(len(stretch), round(YEARS_FOR_SEASONS * per_year), "to allow for seasons")
        check_series(stretch.values)  # before the adjustment makes a still series move
        return seasonally_adjusted(stretch)


class LagChoice(SampleSettings, SeedSettings):
    lags: int | None = setting(
        None,
        "Lags",
        "How many earlier changes the tests allow for. Left empty, the data decide.",
        ge=0,
        le=60,
    )

    def simulation(self, sample: Series) -> Simulation:
        adjusted = self.seasonal and sample.calendar.periods_per_year > 1
        return Simulation(self.seed, sample.calendar.seasons(sample.periods) if adjusted else None)


class TrendChoice(Settings):
    trend: Trend = setting(
        "c",
        "Prices may return to",
        "What the series would come back to if shocks faded.",
        labels={"c": "a constant level", "ct": "a steady trend"},
    )


class EverySeriesTests(EverySeries, LagChoice, TrendChoice):
    pass


class OneSeriesTests(OneSeries, LagChoice, TrendChoice):
    pass


def series_columns(series: Series) -> dict[str, str]:
    """What a table says of a series besides its name: its markets and the stretch that is used."""
    stretch = series.longest_stretch()
    second = {"market_b": series.markets[1]} if series.kind == "gaps" else {}
    return {"market_a": series.markets[0], **second, "start": stretch.date(0), "end": stretch.date(-1)}


def sample_warnings(series: Series) -> tuple[str, ...]:
    """What weakens every number drawn from the longest unbroken stretch of one series."""
    warnings = [note] if (note := series.stretch_note()) else []
    unchanged = np.abs(np.diff(series.longest_stretch().values)) < 1e-12
    if len(unchanged) and unchanged.mean() > STILL_SHARE:
        warnings.append(
            f"The series did not change in {unchanged.mean():.0%} of periods. Prices that were copied "
            "forward or rounded make shocks look longer-lived; try a lower frequency."
        )
    return tuple(warnings)


def broken_warning(broken: int, total: int) -> tuple[str, ...]:
    if not broken:
        return ()
    return (
        f"{broken:,} of {total:,} series have missing periods. For each, only the longest unbroken stretch "
        "is used; its dates are in the table.",
    )
