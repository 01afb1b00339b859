"""Cochrane's measure through time in one series, and across all series."""

from collections.abc import Iterable
from itertools import pairwise
from typing import Annotated, Any, Self

import numpy as np
import pandas as pd

from engine.core.analysis import Analysis
from engine.core.progress import report
from engine.core.result import OK, Result
from engine.core.settings import CommaSeparated, Settings, Text, setting
from engine.errors import InputError, SettingError
from engine.methods.persistence import cochrane
from engine.methods.persistence.references import COCHRANE
from engine.models.autoregression.references import SURVEY
from engine.models.autoregression.test_choices import SampleSettings, broken_warning, series_columns
from engine.models.series import EverySeries, OneSeries, Series
from engine.numerics.critical_values import NotEstimable
from engine.panel import Panel

MOST_WINDOWS = 2000
READING = (
    "Persistence is 1 for a random walk, in which every shock lasts, and nears 0 when shocks fade within the "
    "horizon. Figures can be compared only at the same horizon, which is in the dataset's own periods."
)
METHOD = (
    "Cochrane's measure is the variance of changes over k periods divided by k times that of one-period "
    "changes, estimated with a Bartlett window and multiplied by T/(T-k). Unless it is given, k is 2√T. The "
    "standard error is V·√(4k/3T), and the 95% band is drawn on the log scale. Where shocks clearly fade "
    "that error is too large, and the band comes from a wild bootstrap of the series' own autoregression. "
)


class HorizonSettings(SampleSettings):
    horizon: float | None = setting(
        None,
        "Horizon (years)",
        "How far ahead a shock is followed. Left empty, it grows with the length of the series.",
        gt=0,
        le=500,
    )

    def horizon_rows(self, panel: Panel, length: int) -> int:
        if self.horizon is None:
            return cochrane.usual_horizon(length)
        return max(2, round(self.horizon * panel.calendar.periods_per_year))

    def measure(self, series: Series, horizon: int, panel: Panel) -> dict[str, Any]:
        """A row for the longest unbroken stretch of the series."""
        try:
            cells = cochrane.at_horizon(self.sample(series).values, horizon)
        except NotEstimable as reason:
            cells = cochrane.unmeasured(reason)
        return {
            "nobs": len(series.longest_stretch()),
            "horizon": horizon * panel.own_periods_per_row,
            **cells,
        }


class EpochSettings(Settings):
    epochs: Annotated[tuple[Text, ...], CommaSeparated] = setting(
        (),
        "New epochs begin in",
        "Dates with commas between, such as 1834, 1856. Left empty, the series is cut into equal parts.",
        max_length=12,
    )
    window: int | None = setting(
        None,
        "Window (years)",
        "The length of each moving window. Left empty, about a quarter.",
        ge=1,
        le=1000,
    )
    step: int = setting(1, "Step (years)", "How far the window moves each time.", ge=1, le=200)

    def resolved(self, panel: Panel) -> Self:
        for date in self.epochs:
            try:
                panel.calendar.span(date)
            except InputError as refusal:
                raise SettingError("epochs", str(refusal)) from None
        return super().resolved(panel)


class OverTimeSettings(OneSeries, HorizonSettings, EpochSettings):
    pass


class AcrossSettings(EverySeries, HorizonSettings):
    pass


def _epochs(series: Series, dates: tuple[str, ...]) -> tuple[list[tuple[int, int]], list[str]]:
    """The slices of each epoch, and the dates that fall outside the series."""
    starts = {date: series.calendar.span(date)[0] - series.first for date in dates}
    outside = [date for date, row in starts.items() if not 0 <= row < len(series)]
    if dates:
        cuts = sorted({row for row in starts.values() if 0 < row < len(series)})
    else:
        parts = int(np.clip(len(series) // (2 * cochrane.MIN_OBSERVATIONS), 2, 3))
        years = series.calendar.years(series.periods)
        rough = [len(series) * part // parts for part in range(1, parts) if len(series)]
        cuts = sorted({int(np.searchsorted(years, years[row])) or row for row in rough} - {0})
    return list(pairwise([0, *cuts, len(series)])), outside


def _windows(series: Series, settings: EpochSettings) -> tuple[list[tuple[int, int]], int]:
    """The slices of the moving windows, and their length in years."""
    per_year = series.calendar.periods_per_year
    years = settings.window or max(1, int(np.ceil(max(len(series) / 4, 40) / per_year)))
    length = round(years * per_year)
    count = int((len(series) - length) // (settings.step * per_year)) + 1
    if count > MOST_WINDOWS:
        raise InputError(
            f"That gives {count:,} windows, and at most {MOST_WINDOWS:,} are allowed. Raise the step."
        )
    starts = [round(index * settings.step * per_year) for index in range(count)]
    return [(start, start + length) for start in starts] or [(0, len(series))], years


def _over_slices(
    series: Series, slices: list[tuple[int, int]], panel: Panel, settings: HorizonSettings
) -> pd.DataFrame:
    parts = [series.rows(*bounds) for bounds in slices]
    horizon = settings.horizon_rows(panel, _typical_length(parts))
    rows = []
    for part in parts:
        stretch = part.longest_stretch()
        dates = {"start": part.date(0), "end": part.date(-1), "middle": part.date(len(part) // 2)}
        used = {"used_from": stretch.date(0), "used_to": stretch.date(-1)}
        rows.append({"series": series.name, **dates, **used, **settings.measure(part, horizon, panel)})
    return pd.DataFrame(rows)


def _typical_length(every: Iterable[Series]) -> int:
    """The median length of the stretches that are long enough to measure. It sets their common horizon."""
    lengths = [len(series.longest_stretch()) for series in every]
    usable = [length for length in lengths if length >= cochrane.MIN_OBSERVATIONS]
    return int(np.median(usable or [cochrane.MIN_OBSERVATIONS]))


def persistence_over_time(panel: Panel, settings: OverTimeSettings) -> Result:
    """Cochrane's (1988) variance ratio, V = var(p_t − p_(t-k)) / (k · var(Δp)), in rolling windows."""
    series = settings.chosen(panel)
    (epochs, outside), (windows, years) = _epochs(series, settings.epochs), _windows(series, settings)
    warnings = (
        [f"These dates lie outside the series and begin no epoch: {', '.join(outside)}."] if outside else []
    )
    if series.nobs < len(series):
        warnings.append(
            "Some periods are missing. Within each epoch or window, only the longest unbroken stretch is "
            "used."
        )
    return Result(
        {
            "epochs": _over_slices(series, epochs, panel, settings),
            "rolling": _over_slices(series, windows, panel, settings),
        },
        series.nobs,
        notes=(READING,),
        warnings=tuple(warnings),
        summary={"window": years},
    )


def persistence_across(panel: Panel, settings: AcrossSettings) -> Result:
    """Cochrane's (1988) variance ratio of every series."""
    horizon = settings.horizon_rows(panel, _typical_length(settings.every(panel)))
    rows, broken, total = [], 0, settings.count(panel)
    for index, series in enumerate(settings.every(panel)):
        report(index / total, f"Measuring {series.name}")
        rows.append(
            {"series": series.name, **series_columns(series), **settings.measure(series, horizon, panel)}
        )
        broken += rows[-1]["nobs"] < series.nobs
    table = pd.DataFrame(rows)
    used = int(table.nobs[table.status == OK].sum())
    return Result({"persistence": table}, used, notes=(READING,), warnings=broken_warning(broken, total))


def _window_seconds(panel: Panel, settings: OverTimeSettings) -> float:
    windows, _ = _windows(settings.chosen(panel), settings)
    return sum(2e-3 + 6e-6 * (stop - start) for start, stop in windows)


PERSISTENCE_OVER_TIME = Analysis(
    "persistence-over-time",
    "Persistence by epoch and in moving windows",
    OverTimeSettings,
    persistence_over_time,
    METHOD
    + "Each epoch or window uses its longest stretch without a missing period. All epochs share one k, "
    "and so do all windows, set by their median length.",
    (COCHRANE, SURVEY),
    seconds=_window_seconds,
)
PERSISTENCE_MAP = Analysis(
    "persistence-map",
    "Persistence in every market",
    AcrossSettings,
    persistence_across,
    METHOD + "Each series uses its longest stretch without a missing period. All share one k, set by their "
    "median length.",
    (COCHRANE, SURVEY),
    seconds=lambda panel, settings: sum(
        1.5e-3 + 6e-6 * len(one.longest_stretch()) for one in settings.every(panel)
    ),
)
