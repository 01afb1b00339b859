"""The pictures of the Prices page."""

from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd

from components.figures import charts
from components.figures.theme import DIVERGING, INK, MUTED, PALETTE, Figure, Trace, escape, translucent
from engine.methods.prices.coverage import STATE_NAMES
from engine.panel import Panel

STATE_COLOURS = ("#ffffff", "#f3c567", "#4b93c3")
MOST_NAMED_ROWS = 90
MOST_NAMED_LINES = 21  # seven colours in three kinds of line
EXTREMES = 10


def price_title(panel: Panel) -> str:
    return f"Price ({panel.about.stated_unit})" if panel.about.stated_unit else "Price"


def _thin_lines(panel: Panel, markets: Sequence[str], step: int) -> list[Trace]:
    dates, colour = panel.dates[::step], translucent(MUTED, float(np.clip(20 / len(markets), 0.2, 0.5)))
    return [
        {
            "type": "scatter",
            "mode": "lines",
            "x": dates,
            "y": charts.values(panel.prices[::step, panel.column(market)]),
            "line": {"color": colour, "width": 0.8},
            "showlegend": False,
            "hovertemplate": f"{escape(market)}<br>%{{x}}: %{{y:.4~r}}<extra></extra>",
            "meta": {"select": {"a": market}},
        }
        for market in markets
    ]


def price_series(panel: Panel, level: pd.Series, named: Sequence[str], crowd: Sequence[str] = (),
                 step: int = 1, *, log: bool = False, height: int = 420) -> Figure:  # fmt: skip
    """The markets `named` have a line of their own kind. Those of the `crowd` are thin, at every `step`."""
    dates, width = panel.dates, 2 if len(level) < 400 and len(named) < 6 else 1.2
    ends = np.fmin.reduce(panel.prices, axis=1), np.fmax.reduce(panel.prices, axis=1)
    traces = [
        *(
            _thin_lines(panel, crowd, step)
            if crowd
            else [charts.band(dates, *ends, "Lowest to highest", MUTED)]
        ),
        charts.line(dates, level, "Price level", INK, width=width),
    ]
    styles = [(colour, dash) for dash in ("solid", "dash", "dot") for colour in PALETTE[:-1]]
    for market, (colour, dash) in zip(named, styles, strict=False):
        prices = panel.prices[:, panel.column(market)]
        traces.append(charts.line(dates, prices, market, colour, width=width, dash=dash))
    y = charts.axis(price_title(panel), log=log, **({} if log else {"rangemode": "tozero"}))
    return charts.figure(traces, _whole_period(panel, pd.Series(dates)), y, height, showlegend=True)


def premium_bars(ranked: pd.DataFrame) -> Figure:
    """`ranked` runs from the dearest market to the cheapest. The middle of a long list is left out."""
    shown = ranked if len(ranked) <= 2 * EXTREMES else pd.concat([ranked[:EXTREMES], ranked[-EXTREMES:]])
    colours = [DIVERGING[-1 if premium > 0 else 0][1] for premium in shown.premium]
    selects = [{"a": market} for market in shown.market]
    bars = charts.bars(shown.market.tolist(), shown.premium, "Premium (%)", colours, customdata=selects)
    x = charts.axis("Usual premium over the average (%)", showgrid=True)
    return charts.figure([bars], x, charts.category_axis(dtick=1), 90 + 22 * len(shown))


def _whole_period(panel: Panel, dates: pd.Series, **axis: str) -> charts.Axis:
    """Without padding, so that charts above one another line up."""
    ends = {"range": dates.iloc[[0, -1]].tolist()} if len(dates) > 1 else {}
    return charts.time_axis(panel.calendar, **ends) | axis


def dispersion_lines(
    panel: Panel, dates: pd.Series, lines: Mapping[str, pd.Series], title: str, **x: str
) -> Figure:
    width = 2 if len(dates) < 400 else 1.2
    traces = [
        charts.line(dates, 100 * shares, name, colour, width=width)
        for (name, shares), colour in zip(lines.items(), PALETTE, strict=False)
    ]
    y = charts.axis(title, rangemode="tozero")
    return charts.figure(traces, _whole_period(panel, dates, **x), y, showlegend=True)


def market_counts(panel: Panel, table: pd.DataFrame) -> Figure:
    line = charts.line(table.date, table.markets, "Markets with a price", MUTED, width=1.2, fill="tozeroy")
    line["fillcolor"] = "#eef0f2"
    y = charts.axis("Markets", rangemode="tozero", tickformat="d", nticks=4)
    return charts.figure([line], _whole_period(panel, table.date), y, 170)


def coverage_picture(panel: Panel, states: np.ndarray, block: int) -> Figure:
    """A row per market, earliest first. A column of `block` dates shows the poorest state among them."""
    order = np.lexsort(
        (np.array(panel.markets), np.where(panel.observed.any(axis=0), panel.observed.argmax(axis=0), np.inf))
    )
    names = [panel.markets[column] for column in order]
    starts = np.arange(0, len(states), block)
    named = len(names) <= MOST_NAMED_ROWS
    picture = {
        "type": "heatmap",
        "x": [panel.dates[row] for row in starts],
        "y": [escape(name) for name in names],
        "z": np.ascontiguousarray(np.minimum.reduceat(states, starts)[:, order].T),
        "zmin": 0,
        "zmax": 2,
        "colorscale": [[state / 2, colour] for state, colour in enumerate(STATE_COLOURS)],
        "showscale": False,
        "ygap": int(named),
        "hovertemplate": "%{y}<br>%{x}<extra></extra>",
    }
    keys = [
        {
            "type": "scatter",
            "mode": "markers",
            "x": [None],
            "y": [None],
            "name": name.capitalize(),
            "marker": {"symbol": "square", "size": 12, "color": colour, "line": {"color": MUTED, "width": 1}},
        }
        for name, colour in zip(STATE_NAMES[::-1], STATE_COLOURS[::-1], strict=True)
    ]
    labels = {"dtick": 1, "tickfont": {"size": 10}}
    unlabelled = {"showticklabels": False, "title": {"text": "Markets, in order of their first price"}}
    return charts.figure(
        [picture, *keys],
        charts.time_axis(panel.calendar),
        charts.category_axis(**(labels if named else unlabelled)),
        max(180, 90 + 12 * len(names)) if named else 680,
        legend={"itemclick": False, "itemdoubleclick": False},
        meta={"cells": {"x": ["date", picture["x"]], "y": ["a", names]}},
    )
