"""Estimates as dots with their 95% intervals, from tables with the columns `low` and `high`."""

from collections.abc import Sequence
from typing import Any

import pandas as pd

from components.figures import charts
from components.figures.theme import MUTED, PALETTE, Figure, Trace, escape

ZERO: dict[str, Any] = {"rangemode": "tozero", "zeroline": True, "zerolinecolor": MUTED}


def _whiskers(centre: pd.Series, table: pd.DataFrame, colour: str) -> dict[str, Any]:
    above, below = charts.values(table.high - centre), charts.values(centre - table.low)
    return {"array": above, "arrayminus": below, "width": 0, "color": colour}


def _hover(names: Sequence[str], centre: pd.Series, table: pd.DataFrame) -> dict[str, Any]:
    texts = [
        f"{escape(name)}<br>{value:.1f}% ({low:.1f} to {high:.1f})"
        for name, value, low, high in zip(names, centre, table.low, table.high, strict=True)
    ]
    return {"hovertext": texts, "hovertemplate": "%{hovertext}<extra></extra>"}


def dots(x: Any, centre: pd.Series, table: pd.DataFrame, names: Sequence[str], name: str,
         colour: str = PALETTE[0]) -> Trace:  # fmt: skip
    """Percentages along an axis of dates or years. `names` are what hovering calls each."""
    marker = {"color": colour, "size": 9}
    whiskers = _whiskers(centre, table, colour)
    return charts.points(x, centre, name, marker=marker, error_y=whiskers, **_hover(names, centre, table))


def rows(names: Sequence[str], centre: pd.Series, table: pd.DataFrame, title: str) -> Figure:
    """Percentages, one named row each."""
    trace = charts.points(
        centre,
        [escape(name) for name in names],
        title,
        marker={"color": PALETTE[0], "size": 10},
        error_x=_whiskers(centre, table, PALETTE[0]),
        **_hover(names, centre, table),
    )
    x = charts.axis(title, showgrid=True, **ZERO)
    return charts.figure([trace], x, charts.category_axis(), 100 + 42 * len(names), showlegend=False)
