"""Speeds, pulls and changes as tidy tables."""

from dataclasses import asdict

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from engine.models.adjustment.pull import Pulls
from engine.models.adjustment.speed import Speed
from engine.models.adjustment.speed_change import Comparison
from engine.panel import Panel


def speed_note(panel: Panel) -> str:
    return (
        f"Half-lives are in {panel.own_calendar.period_name}s, with 95% limits low and high. root, share "
        f"and closing are for one {panel.calendar.period_name}. noise and shocks are standard deviations for "
        "one market, in per cent."
    )


def windows_table(panel: Panel, windows: NDArray[np.int64], speeds: list[Speed]) -> pd.DataFrame:
    last = len(panel.dates) - 1
    return pd.DataFrame(
        {"start": panel.dates[min(first, last)], "end": panel.dates[max(stop - 1, 0)], **asdict(speed)}
        for (first, stop), speed in zip(windows.tolist(), speeds, strict=True)
    )


def periods_table(panel: Panel, comparison: Comparison) -> pd.DataFrame:
    windows = np.array([(rows.start, rows.stop) for rows in comparison.periods])
    return windows_table(panel, windows, [comparison.before, comparison.after])


def pull_table(pulls: Pulls) -> pd.DataFrame:
    """`anyway` is the part of a gap's closing that owes nothing to that pull."""
    tests = {"neighbours": pulls.neighbours, "shared level": pulls.level}
    table = pd.DataFrame(
        {"pull_from": name, "anyway": pull.anyway, "deciding": pull is pulls.deciding, **asdict(pull)}
        for name, pull in tests.items()
    )
    return table[["pull_from", "share", "low", "high", "closing", "anyway", "markets", "deciding", "status"]]
