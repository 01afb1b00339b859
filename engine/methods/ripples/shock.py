"""Where and when the shock strikes, and what to show when the user has not said."""

from collections.abc import Sequence
from typing import Any, Self

import numpy as np

from engine.core.result import OK
from engine.core.settings import Date, Market, setting
from engine.errors import InputError, SettingError
from engine.methods.ripples.fit_choices import FitSettings
from engine.methods.ripples.sample import Sample, choose_sample
from engine.panel import Panel

MOST_DATES_IN_A_MENU = 900


class ShockSettings(FitSettings):
    a: Market = setting(None, "Shock in", "The market whose price rises by 1%.")
    date: Date = setting(None, "As markets worked in", "The date whose adjustment speeds are used.")
    compare: Date = setting(None, "Compared with", "A second date, to see whether ripples changed.")
    horizon: int = setting(
        12, "Periods to follow", "How long after the shock prices are followed.", ge=1, le=104
    )

    def resolved(self, panel: Panel) -> Self:
        checked = super().resolved(panel)
        sample = checked._sample(panel)
        if sample is None:
            return checked
        if checked.a and sample.statuses[checked.a] != OK:
            raise SettingError("a", f"{checked.a} is left out of the model: {sample.statuses[checked.a]}.")
        fitted = sample.panel
        early, dear = _default_rows(fitted)
        first = _row(fitted, "date", checked.date) if checked.date else early
        second = (
            _row(fitted, "compare", checked.compare) if checked.compare else early if first == dear else dear
        )
        best_connected = fitted.markets[np.diff(sample.network.starts).argmax()]
        return checked.replace(
            a=checked.a or best_connected, date=fitted.dates[first], compare=fitted.dates[second]
        )

    def choices(self, name: str, panel: Panel) -> Sequence[Any] | None:
        if name in ("a", "b", "date", "compare") and (sample := self._sample(panel)):
            if name in ("a", "b"):
                return sorted(sample.panel.markets, key=str.casefold)
            return sample.panel.dates if len(sample.panel.dates) <= MOST_DATES_IN_A_MENU else None
        return super().choices(name, panel)

    def _sample(self, dataset: Panel) -> Sample | None:
        """None where there can be no fit: the fit itself then gives the reason."""
        try:
            sample = choose_sample(FitSettings.prepare(self, dataset), self)
        except InputError:
            return None
        return None if sample.too_large else sample


def _row(panel: Panel, name: str, date: str) -> int:
    low, high = panel.calendar.span(date)
    if high < panel.first or low > panel.last:
        raise SettingError(
            name, f"{date} is outside the fitted period, {panel.dates[0]} to {panel.dates[-1]}."
        )
    return max(low - panel.first, 0)


def _default_rows(panel: Panel) -> tuple[int, int]:
    """The first July and the dearest later one. The paper takes July, the last month before the harvest."""
    years = np.unique(panel.calendar.years(panel.periods))
    julys = panel.calendar.periods(
        [f"{year:04d}-07-15" for year in (*years, years[-1] + 1) if 0 < year < 10_000]
    )
    rows = julys[(julys >= panel.first) & (julys <= panel.last)] - panel.first
    if len(rows) < 2:
        return 0, len(panel.prices) - 1
    relative = (panel.logs - np.nanmean(panel.logs, axis=0))[rows[1:]]
    counts = np.isfinite(relative).sum(axis=1)
    dearness = np.where(counts > 0, np.nansum(relative, axis=1) / np.maximum(counts, 1), -np.inf)
    return int(rows[0]), int(rows[1:][dearness.argmax()])
