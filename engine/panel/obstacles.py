"""Why a whole panel can show nothing about price changes, and the way out."""

from dataclasses import dataclass

import numpy as np

from engine.panel.calendar import Frequency
from engine.panel.panel import Panel
from engine.panel.resampling import available_frequencies, resample

ENOUGH_CHANGES = 30  # the usual least number of observations for a pair


@dataclass(frozen=True)
class Obstacle:
    reason: str
    frequency: Frequency | None = None  # one at which it is gone


def _most_changes(panel: Panel) -> int:
    """The most prices that follow a price in the period before, in any one market."""
    return int((panel.observed[1:] & panel.observed[:-1]).sum(axis=0).max(initial=0))


def obstacle(panel: Panel) -> Obstacle | None:
    """None for nearly every panel, and then it is quick."""
    dates = int(panel.observed.sum(axis=0).max(initial=0))
    if dates > 2 and not (np.fmax.reduce(panel.prices) > np.fmin.reduce(panel.prices)).any():
        return Obstacle(
            "No market's price ever changes in this period, so nothing can be said of shocks, seasons or how "
            "gaps closed. Choose other dates or markets, or check that the right cells were read as prices."
        )
    if dates <= ENOUGH_CHANGES or _most_changes(panel) >= ENOUGH_CHANGES:
        return None
    for frequency in available_frequencies(panel)[1:]:
        if _most_changes(resample(panel, frequency)) >= ENOUGH_CHANGES:
            period = panel.calendar.period_name
            return Obstacle(
                f"There are prices for {dates:,} {period}s, but seldom for two {period}s running, so changes "
                f"from one to the next cannot be measured. At the frequency “{frequency}” they can.",
                frequency,
            )
    return None
