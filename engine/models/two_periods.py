"""Settings that name two periods to compare."""

from typing import Self

import numpy as np

from engine.core.common_settings import PanelSettings
from engine.core.settings import Date, setting
from engine.errors import SettingError
from engine.panel import Panel
from engine.panel.calendar import Integers

_PERIODS = (("before_start", "before_end"), ("after_start", "after_end"))


class TwoPeriods(PanelSettings):
    """Two periods to compare: by default the first and the second half of the years."""

    before_start: Date = setting(None, "First period, from")
    before_end: Date = setting(None, "First period, to")
    after_start: Date = setting(None, "Second period, from")
    after_end: Date = setting(None, "Second period, to")

    def resolved(self, panel: Panel) -> Self:
        checked = super().resolved(panel)
        prepared = checked.prepare(panel)
        calendar = prepared.calendar
        given = {
            name: calendar.span(text) for names in _PERIODS for name in names if (text := getattr(self, name))
        }
        for name, (first, last) in given.items():
            if (first > prepared.last) if name.endswith("start") else (last < prepared.first):
                raise SettingError(name, f"that is outside {prepared.dates[0]} to {prepared.dates[-1]}.")
        for start, end in _PERIODS:
            if start in given and end in given and given[end][1] < given[start][0]:
                raise SettingError(end, "the period would end before it starts.")

        years = calendar.years(prepared.periods)
        middle = np.searchsorted(years, (years[0] + years[-1] + 1) // 2) or len(years) // 2
        split = prepared.first + int(middle)  # the first period of the second half
        if "before_end" in given:
            split = given["before_end"][1] + 1
        elif "after_start" in given:
            split = given["after_start"][0]
        defaults = {
            "before_start": prepared.first,
            "before_end": max(split - 1, given.get("before_start", (0, 0))[0]),
            "after_start": min(split, given.get("after_end", (split, split))[1]),
            "after_end": prepared.last,
        }
        return checked.replace(
            **{
                name: _date(prepared, at, name.endswith("end"))
                for name, at in defaults.items()
                if name not in given
            }
        )

    def periods(self, panel: Panel) -> Integers:
        """The two periods as windows of rows of the prepared panel."""
        span = panel.calendar.span
        limits = [[span(getattr(self, start))[0], span(getattr(self, end))[1] + 1] for start, end in _PERIODS]
        return np.clip(np.array(limits) - panel.first, 0, len(panel.prices))


def _date(panel: Panel, period: int, ends: bool) -> str:
    """A period as a bare year where that means the same, or else as its label."""
    period = min(max(period, panel.first), panel.last)
    year = int(panel.calendar.years(period))
    edge = min(max(panel.calendar.span(str(year))[ends], panel.first), panel.last) if year > 0 else None
    return str(year) if edge == period else panel.calendar.label(period)
