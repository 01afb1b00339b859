"""A study's pictures: prices before and after conversion, and outside series."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from components.figures import charts
from components.figures.theme import MUTED, PALETTE, Figure, Trace
from engine.panel import Panel

MARKETS_DRAWN = len(PALETTE)
_SERIES = "#6b4e16"


def prices(panel: Panel, towns: Sequence[str], title: str, typical: Panel | None = None) -> Figure:
    """A town has one colour, whatever the units by which its series are named. `typical` is for
    comparison.
    """
    traces: list[Trace] = []
    if typical is not None:
        priced = typical.observed.any(axis=1)
        middle = np.full(len(typical.prices), np.nan)
        middle[priced] = np.nanmedian(typical.prices[priced], axis=1)
        traces.append(charts.line(typical.dates, middle, "Others", MUTED, width=1.5, dash="dot"))
    for town, colour in zip(towns, PALETTE, strict=False):
        own = [
            m for m in panel.markets if m == town or (town not in panel.markets and m.startswith(f"{town} ("))
        ]
        for market, dash in zip(own, ("solid", "dash", "dashdot", "longdash"), strict=False):
            traces.append(
                charts.line(
                    panel.dates, panel.prices[:, panel.column(market)], market, colour, width=1.5, dash=dash
                )
            )
    x = charts.time_axis(panel.calendar, range=[panel.dates[0], panel.dates[-1]])
    return charts.figure(traces, x, charts.axis(title, log=True), height=320, showlegend=True)


def series(panel: Panel, values: ArrayLike, name: str) -> Figure:
    known = np.flatnonzero(np.isfinite(values))
    rows = slice(known[0], known[-1] + 1) if len(known) else slice(None)
    line = charts.line(panel.dates[rows], np.asarray(values)[rows], name, _SERIES)
    return charts.figure(
        [line], charts.time_axis(panel.calendar), charts.axis(name), height=240, showlegend=False
    )


def with_series_beside(figure: Figure, dates: Sequence[str], values: ArrayLike, name: str) -> Figure:
    """On an axis of its own, at the right."""
    axis = charts.axis(
        f"{name} (dashed)",
        overlaying="y",
        side="right",
        showgrid=False,
        zeroline=False,
        tickmode="auto",
        automargin=True,
    )
    axis["title"]["font"] = axis["tickfont"] = {"color": _SERIES}
    line = charts.line(dates, values, name, _SERIES, width=1.5, dash="dash", yaxis="y99", showlegend=False)
    return {**figure, "data": [*figure["data"], line], "layout": {**figure["layout"], "yaxis99": axis}}
