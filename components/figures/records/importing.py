"""The series as they were read, drawn before they are saved."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from components.figures import charts
from components.figures.log_axis import log_axis
from components.figures.theme import MUTED, PALETTE, Figure
from engine.panel import Panel

GOODS_DRAWN = 16
_POINTS = 40_000
_DATES = 5_000


def drawn_markets(panel: Panel) -> int:
    return min(len(panel.markets), max(len(PALETTE), _POINTS // min(len(panel.prices), _DATES)), 80)


def _rows_drawn(panel: Panel) -> NDArray[np.int64]:
    """A line joins dates at their usual spacing, as from one feast day to the next, and no longer gap."""
    rows = np.flatnonzero(panel.observed.any(axis=1))
    rows = rows[:: len(rows) // _DATES + 1]
    steps = np.diff(rows)
    if not len(steps):
        return rows
    before_gap = rows[:-1][steps > np.quantile(steps, 0.9, method="lower")]
    return np.union1d(rows, (before_gap + 1)[~panel.observed[before_gap + 1].any(axis=1)])


def series_as_read(panel: Panel) -> Figure:
    """On a log scale, where a series in another unit, or of another good, stands apart at a glance."""
    rows, count = _rows_drawn(panel), drawn_markets(panel)
    dates = panel.calendar.labels(panel.periods[rows])
    lines = [(name, dates, panel.prices[rows, column]) for column, name in enumerate(panel.markets[:count])]
    return _figure(lines, panel, panel.about.unit or "unit not stated")


def goods_as_read(panel: Panel) -> Figure:
    """The goods of one market, which share a calendar."""
    lines = [
        (name, good.calendar.labels(good.periods[rows]), good.prices[rows, 0])
        for name, good in list(panel.goods.items())[:GOODS_DRAWN]
        for rows in [_rows_drawn(good)]
    ]
    return _figure(lines, panel, "each good in its own unit")


def _figure(lines: list[tuple[str, Any, NDArray[np.float64]]], panel: Panel, unit: str) -> Figure:
    named = [
        charts.line(dates, prices, name, colour, width=1.5)
        for (name, dates, prices), colour in zip(lines, PALETTE, strict=False)
    ]
    others = [
        charts.line(dates, prices, name, MUTED, width=0.6, showlegend=False, opacity=0.5)
        for name, dates, prices in lines[len(PALETTE) :]
    ]
    shown = np.concatenate([prices for _, _, prices in lines])
    y = log_axis(f"Price ({unit})", np.nanmin(shown) / 1.08, np.nanmax(shown) * 1.08)
    return charts.figure(others + named, charts.time_axis(panel.calendar), y, 300, showlegend=True)
