"""Windows of whole (harvest) years, and leaving out the harvest weeks."""

from dataclasses import replace

import numpy as np

from engine.models.pair_model.products import Integers
from engine.panel import Calendar, Panel

HARVEST_WEEKS = (34, 44)  # Brunt and Cannon keep week 45 to week 33


def years_spanned(panel: Panel) -> int:
    first, last = panel.calendar.years([panel.first, panel.last])
    return int(last - first + 1)


def spoken_years(calendar: Calendar, first: int, last: int) -> str:
    """The (harvest) years from one period to another: `1861–1869`, `1770/71–1789/90`."""
    annual = Calendar("annual", calendar.year_start)
    return "–".join(dict.fromkeys(annual.spoken(year) for year in calendar.years([first, last])))


def in_windows(affected: int, windows: int) -> str:
    """The opening of a warning about some of the windows."""
    if windows == 1:
        return "Here"
    return "In every window" if affected == windows else f"In {affected} of {windows} windows"


def year_windows(panel: Panel, window: int = 1, step: int = 1) -> Integers:
    """Windows × (first row, row after the last) of `window` years, every `step` years.

    Years begin in the calendar's `year_start`. A first or last year that the panel covers in part counts.
    """
    years = panel.calendar.years(panel.periods)
    firsts = np.arange(years[0], max(years[-1] - window + 1, years[0]) + 1, step)
    return np.searchsorted(years, np.column_stack([firsts, firsts + window]))


def without_harvest(panel: Panel, first: int = HARVEST_WEEKS[0], last: int = HARVEST_WEEKS[1]) -> Panel:
    """The panel with holes from week `first` to week `last` of each calendar year, which may span New Year.

    A day or a week goes by its date, and a longer period by its middle day.
    """
    days = panel.calendar.days(panel.periods)
    if panel.calendar.frequency != "weekly":
        days = days + (panel.calendar.days(panel.periods + 1) - days) // 2
    week = np.minimum((days - days.astype("datetime64[Y]")).astype(np.int64) // 7, 51) + 1
    harvest = (week - first) % 52 <= (last - first) % 52
    return replace(panel, prices=np.where(harvest[:, None], np.nan, panel.prices))
