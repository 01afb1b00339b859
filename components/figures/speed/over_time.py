"""Figures of the pair model through time. A window is drawn at its middle."""

from typing import Any

import numpy as np
import pandas as pd

from components.figures import charts
from components.figures.log_axis import log_axis
from components.figures.speed.pair_detail import OTHER_LAGS, labelled_bars
from components.figures.speed.pair_measures import MEASURES, PART_NAMES, SQUARED_GAP
from components.figures.theme import FAINT, INK, MUTED, PALETTE, Figure, Trace
from components.figures.windows import middles, window_axis
from engine.core.wording import count, time_unit
from engine.models.pair_model.products import Integers
from engine.panel import Panel

CAUSE_NAMES = {
    "permanent_gap": "Permanent gap",
    "shock_size": "Size of shocks",
    "shock_correlation": "Correlation of shocks",
    "speed": "Speed of closing",
    "unexplained": "Unexplained",
    "observed": "Observed change",
}
THREE = {"shock_size": PALETTE[1], "comovement": PALETTE[2], "half_life": PALETTE[3]}  # as in `causes`


def _placed(panel: Panel, table: pd.DataFrame) -> tuple[list[str], dict[str, Any]]:
    """Each window's middle date, and a hover label that names its span."""
    limits = zip(table.start, table.end, strict=True)
    hover = {
        "hovertext": [f"{start} to {end}" for start, end in limits],
        "hovertemplate": "%{hovertext}<br>%{fullData.name}: %{y:.3~r}<extra></extra>",
    }
    return middles(table, panel), hover


def through_time(panel: Panel, by_lags: pd.DataFrame, lags: int, measure: str, height: int = 320) -> Figure:
    """The median at each number of lags, over the middle half of pairs at the chosen one."""
    table = by_lags[by_lags.lags == lags]
    x, hover = _placed(panel, table)
    median, low, high = (table[measure + suffix].to_numpy() for suffix in ("", "_q25", "_q75"))
    finite = np.concatenate([median[np.isfinite(median)], high[np.isfinite(high)]])
    top = 1.1 * finite.max() if len(finite) else 1.0
    traces = []
    if table.pairs.max() > 1:
        traces.append(charts.band(x, np.minimum(low, top), np.minimum(high, top), "Middle half"))
    others = by_lags[by_lags.lags != lags] if measure not in ("abs_gap", "gap_sd") else by_lags[:0]
    for turn, (other, rows) in enumerate(others.groupby("lags")):
        y = rows[measure].replace(np.inf, np.nan)
        traces.append(
            charts.line(
                x, y, count(other, "lag"), PALETTE[turn + 1], width=1.3, dash=OTHER_LAGS[turn], **hover
            )
        )
    name = "Median" if table.pairs.max() > 1 else MEASURES[measure].name
    name += f", {count(lags, 'lag')}" if len(others) else ""
    traces.append(
        charts.line(x, np.where(np.isinf(median), np.nan, median), name, width=3, legendrank=1, **hover)
    )
    if (endless := np.isinf(median)).any():
        marker = {"symbol": "triangle-up", "size": 10, "color": PALETTE[1]}
        at = np.array(x)[endless]
        traces.append(
            charts.points(
                at,
                np.full(len(at), top),
                "Gaps do not close",
                marker=marker,
                hoverinfo="name+x",
                hovertemplate=None,
            )
        )
    scale: dict[str, Any] = {"range": [0, 1.04 * top]} if measure == "half_life" else {}
    if measure in ("shock_size", "abs_gap", "gap_sd"):
        scale = {"rangemode": "tozero"}
    return charts.figure(
        traces,
        window_axis(panel),
        charts.axis(MEASURES[measure].title(panel), **scale),
        height,
        showlegend=True,
    )


def pair_counts(panel: Panel, table: pd.DataFrame) -> Figure:
    x, hover = _placed(panel, table)
    hover["hovertemplate"] = "%{hovertext}<br>%{fullData.name}: %{y:,}<extra></extra>"
    names = {"pairs": "Estimated", "not_closing": "Gap does not close", "overshooting": "Gap overshoots"}
    traces = [
        charts.line(x, table[column], name, PALETTE[turn], **hover)
        for turn, (column, name) in enumerate(names.items())
    ]
    return charts.figure(traces, window_axis(panel), charts.axis("Pairs", rangemode="tozero"), 320)


def decomposition(panel: Panel, table: pd.DataFrame) -> Figure:
    x, hover = _placed(panel, table)
    traces = [
        {
            "type": "bar",
            "x": x,
            "y": charts.values(table[part]),
            "name": name,
            "marker": {"color": colour, "opacity": 0.75},
            **hover,
        }
        for (part, name), colour in zip(PART_NAMES.items(), PALETTE, strict=False)
    ]
    traces.append(charts.line(x, table.model_squared_gap, "Sum: the model", INK, dash="dot", **hover))
    traces.append(charts.line(x, table.observed_squared_gap, "Observed", INK, **hover))
    return charts.figure(
        traces, window_axis(panel), charts.axis(SQUARED_GAP), 420, barmode="relative", bargap=0.1
    )


def causes(changes: pd.Series, height: int) -> Figure:
    colours = [*PALETTE[:4], FAINT, INK]
    bars = labelled_bars(
        changes[list(CAUSE_NAMES)].rename(CAUSE_NAMES), colours, "Change in squared gap (%²)"
    )
    return {**bars, "layout": {**bars["layout"], "height": height}}


def three_measures(panel: Panel, windows: pd.DataFrame, cells: pd.DataFrame, periods: Integers) -> Figure:
    """One panel for each of THREE above one time axis, with its level in each of two periods from `cells`."""
    x, hover = _placed(panel, windows)
    titles = ("Size of shocks (%)", "Correlation of shocks", f"Half-life ({time_unit(panel)})")
    traces: list[Trace] = []
    axes, labels = {}, []
    for place, (measure, title) in enumerate(zip(THREE, titles, strict=True)):
        number, top, colour = str(place + 1) * bool(place), 1 - place / 3 - 0.045, THREE[measure]
        on: dict[str, Any] = {"yaxis": f"y{number}", "showlegend": False}
        values = windows[measure].where(np.isfinite(windows[measure]))
        levels = cells.estimate[cells.measure == measure].to_numpy()
        axis = charts.axis("", rangemode="tozero", nticks=5)
        if measure == "half_life":
            plain = windows.get("half_life_least_squares", values[:0]).replace(np.inf, np.nan)
            if len(plain):
                title += "; dotted, by least squares"
                traces.append(
                    charts.line(x, plain, "Least squares", MUTED, width=1.3, dash="dot", **on, **hover)
                )
            known = np.concatenate([values, levels, plain])
            known = known[np.isfinite(known) & (known > 0)]
            low, high = (known.min() / 1.6, known.max() * 1.6) if len(known) else (1, 10)
            axis = log_axis("", low, high, sparse=True)
            limits = (
                windows[f"half_life_{end}"].clip(low, high).where(values.notna()) for end in ("low", "high")
            )
            traces.append(charts.band(x, next(limits), next(limits), "95% interval", colour, **on))
        traces.append(charts.line(x, values, title, colour, width=2.5, **on, **hover))
        for (first, stop), level in zip(periods.tolist(), levels, strict=True):
            if np.isfinite(level):
                dates = [panel.dates[first], panel.dates[stop - 1]]
                traces.append(
                    charts.line(dates, [level] * 2, "The period", INK, width=1.3, dash="dash", **on)
                )
        axes[f"yaxis{number}"] = axis | {"domain": [max(top - 0.265, 0), top]}
        spot = {"xref": "paper", "yref": "paper", "x": 0, "y": top, "xanchor": "left", "yanchor": "bottom"}
        labels.append({"text": f"<b>{title}</b>", "font": {"color": colour}, "showarrow": False, **spot})
    time = charts.time_axis(panel.calendar, anchor="y3")
    return charts.figure(traces, time, axes.pop("yaxis"), 400, annotations=labels, **axes)
