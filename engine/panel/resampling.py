"""Lowering a panel's frequency."""

from dataclasses import replace
from typing import Literal

import numpy as np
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
        panel,
        calendar=calendar,
        first=int(periods[0]),
        prices=prices,
        resampled_from=panel.own_calendar,
        goods={},
    )


def unaligned_share(panel: Panel, frequency: Frequency, sampling: Sampling) -> float:
    """The share of resampled prices that gaps leave resting on other dates than the other markets'.

    That is a last price from before the last quarter of the period's recorded dates, or a mean of under three
    quarters of them.
    """
    recorded = panel.observed.any(axis=1)
    seen = panel.observed[recorded]
    periods = replace(panel.calendar, frequency=frequency).periods(
        panel.calendar.days(panel.periods[recorded])
    )
    _, starts, sizes = np.unique(periods, return_index=True, return_counts=True)
    if not len(starts):
        return 0.0
    if sampling == "last":
        place = np.arange(len(seen), dtype=np.int32) - starts.repeat(sizes).astype(np.int32) + 1
        reach = np.maximum.reduceat(seen * place[:, None], starts)
    else:
        reach = np.add.reduceat(seen, starts, dtype=np.int32)
    return float(((reach > 0) & (reach < 0.75 * sizes[:, None])).sum() / (reach > 0).sum())
