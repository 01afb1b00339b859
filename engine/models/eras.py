"""Successive stretches of round years, such as 1500-1549, that together cover a whole panel."""

from typing import Annotated, ClassVar, Literal, Self

import numpy as np
from numpy.typing import NDArray
from pydantic import Field

from engine.core.common_settings import PanelSettings
from engine.core.settings import setting
from engine.errors import SettingError
from engine.models.pair_model.windows import years_spanned
from engine.panel import Panel

MOST_ERAS = 120
_ROUND_YEARS = (1, 2, 3, 5, 10, 20, 25, 50, 100, 200, 500, 1000)


def era_rows(panel: Panel, window: int | Literal["all"] | None) -> list[slice]:
    """The rows of each era. A first or last era of under half the length joins its neighbour."""
    if not isinstance(window, int):
        return [slice(0, len(panel.prices))]
    years = panel.calendar.years(panel.periods)
    firsts = np.arange((years[0] // window + 1) * window, years[-1] + 1, window)
    firsts = firsts[(firsts - years[0] >= window / 2) & (years[-1] + 1 - firsts >= window / 2)]
    edges = [0, *np.searchsorted(years, firsts).tolist(), len(years)]
    return list(map(slice, edges[:-1], edges[1:]))


def era_dates(panel: Panel, rows: slice) -> dict[str, str]:
    return {"start": panel.dates[rows.start], "end": panel.dates[rows.stop - 1]}


def equally_recorded(observed: NDArray[np.bool_], parts: int) -> NDArray[np.int64]:
    """For each row, which of `parts` runs of dates it is in, when each holds about as many prices."""
    counts = observed.sum(axis=1)
    return np.minimum((np.cumsum(counts) - counts) * parts // max(counts.sum(), 1), parts - 1)


class EraSettings(PanelSettings):
    shortest_usual: ClassVar[int] = 1  # years, for the default window
    window: Annotated[int, Field(ge=1, le=2000)] | Literal["all"] | None = setting(
        None, "Years in each period", "Periods do not overlap. “all” makes a single one."
    )

    def resolved(self, panel: Panel) -> Self:
        checked = super().resolved(panel)
        prepared = checked.prepare(panel)
        span, per_year = years_spanned(prepared), prepared.calendar.periods_per_year
        if isinstance(self.window, int) and span / self.window > MOST_ERAS:
            raise SettingError("window", f"that makes over {MOST_ERAS} periods. Make them longer.")
        usual = next(years for years in _ROUND_YEARS if years * per_year >= 20 and span / years <= 12)
        return checked.replace(window=self.window or max(usual, self.shortest_usual))
