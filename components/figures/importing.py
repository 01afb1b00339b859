"""The series as they were read, drawn before they are saved."""

import numpy as np

from components.figures import charts
from components.figures.log_axis import log_axis
from components.figures.theme import MUTED, PALETTE, Figure
from engine.panel import Panel

_POINTS = 40_000
_DATES = 5_000


def drawn_markets(panel: Panel) -> int:
    return min(len(panel.markets), max(len(PALETTE), _POINTS // min(len(panel.prices), _DATES)), 80)


def series_as_read(panel: Panel) -> Figure:
    """On a log scale, where a series in another unit, or of another good, stands apart at a glance."""
    count = drawn_markets(panel)
    rows = np.flatnonzero(panel.observed.any(axis=1))
    # Dates that no market has are skipped where they are the rule, as between feast days.
    rows = np.arange(len(panel.prices)) if len(rows) > 0.7 * len(panel.prices) else rows
    rows = rows[:: len(rows) // _DATES + 1]
    dates, prices = panel.calendar.labels(panel.periods[rows]), panel.prices[rows, :count]
    traces = [
        charts.line(dates, prices[:, column], panel.markets[column], PALETTE[column], width=1.5)
        if column < len(PALETTE)
        else charts.line(
            dates, prices[:, column], panel.markets[column], MUTED, width=0.6, showlegend=False, opacity=0.5
        )
        for column in range(count)
    ]
    shown = panel.prices[:, :count]
    y = log_axis(f"Price ({panel.about.unit or 'unit not stated'})", np.nanmin(shown), np.nanmax(shown))
    return charts.figure(
        traces[len(PALETTE) :] + traces[: len(PALETTE)],
        charts.time_axis(panel.calendar),
        y,
        300,
        showlegend=True,
    )
