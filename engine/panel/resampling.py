"""Lowering a panel's frequency."""

from dataclasses import replace
from typing import Literal

import pandas as pd

from engine.errors import InputError
from engine.panel.calendar import FREQUENCIES, Frequency
from engine.panel.panel import Panel

Sampling = Literal["last", "mean"]


def available_frequencies(panel: Panel) -> tuple[Frequency, ...]:
    return FREQUENCIES[FREQUENCIES.index(panel.calendar.frequency) :]


def resample(panel: Panel, frequency: Frequency, sampling: Sampling = "last") -> Panel:
    """Each longer period's last recorded price, or the arithmetic mean of its recorded prices.

    A longer period with no price stays a gap.
    """
    if frequency == panel.calendar.frequency:
        return panel
    if frequency not in available_frequencies(panel):
        raise InputError(f"These prices are {panel.calendar.frequency}, so they cannot be made {frequency}.")
    calendar = replace(panel.calendar, frequency=frequency)
    periods = calendar.periods(panel.calendar.days(panel.periods))
    grouped = pd.DataFrame(panel.prices).groupby(periods)
    prices = (grouped.last() if sampling == "last" else grouped.mean()).to_numpy()
    return replace(
        panel, calendar=calendar, first=int(periods[0]), prices=prices, resampled_from=panel.own_calendar
    )
