"""The Answer's first screen: where gaps narrowed, and one small picture for each finding."""

import textwrap
from typing import Any

import numpy as np
import pandas as pd

from components.figures import answer, charts
from components.figures.maps import Map, Scale
from components.figures.theme import FAINT, INK, MUTED, PALETTE, Figure, escape, translucent
from components.figures.windows import years
from engine.core.wording import duration, number, percent, time_unit
from engine.panel import Panel

SMALL, MAP_HEIGHT = 160, 430
_FONT = {"size": 12, "color": INK}


def _small(figure: Figure, unit: str = "") -> Figure:
    """Without a legend or an upright title, for which there is no room: the subtitle names the quantity."""
    layout = figure["layout"]
    layout["yaxis"] |= {"title": {"text": ""}, "ticksuffix": unit, "nticks": 4, "fixedrange": True}
    layout["xaxis"] |= {"nticks": 5, "tickangle": 0, "fixedrange": True}
    layout |= {"height": SMALL, "showlegend": False, "margin": {"l": 4, "r": 10, "t": 6, "b": 4}}
    return figure


def _label(x: Any, y: float, text: str, **place: Any) -> dict[str, Any]:
    return {"x": x, "y": y, "text": text, "showarrow": False, "font": _FONT, "yanchor": "bottom", **place}


def where_narrowed(panel: Panel, markets: pd.DataFrame) -> Figure:
    change = markets.set_index("market").change_per_cent
    reach = float(np.clip(np.ceil(change.abs().quantile(0.9) / 10) * 10, 20, 80))
    scale = Scale("Change in a market's gaps to the others", "diverging", "%", -reach, reach, decimals=0)
    notes = dict(
        zip(
            markets.market, (markets.start + " to " + markets.end).where(markets.start != "", ""), strict=True
        )
    )
    return (
        Map(panel, select=None)
        .values(change, scale, notes=notes, missing="Too few prices")
        .figure(MAP_HEIGHT)
    )


def gaps(panel: Panel, index: pd.DataFrame, sides: list[dict[str, Any]], episodes: pd.DataFrame) -> Figure:
    """The index, with the two means that the verdict compares and any episode that it leaves aside."""
    shown = answer.thinned(index, panel, ["gap"], 150)
    traces = [charts.line(shown.date, shown.gap, "Gap (%)", width=1.5)]
    traces += [
        charts.line([side["start"], side["end"]], [side["gap"]] * 2, "Mean (%)", INK, width=2.5)
        for side in sides
    ]
    labels = [
        _label(
            side[end],
            side["gap"],
            f"<b>{number(side['gap'])}%</b>",
            xanchor=anchor,
            bgcolor="rgba(255,255,255,0.75)",
            yshift=2,
        )
        for side, end, anchor in zip(sides, ("start", "end"), ("left", "right"), strict=False)
    ]
    shading = [
        {
            "type": "rect",
            "x0": spell.start,
            "x1": spell.end,
            "yref": "paper",
            "y0": 0,
            "y1": 1,
            "line": {"width": 0},
            "fillcolor": translucent(PALETTE[1]),
            "layer": "below",
        }
        for spell in episodes[episodes.question == "gaps"].itertuples()
    ]
    top = max(
        [min(1.05 * shown.gap.max(), 1.4 * shown.gap.quantile(0.98)), *(1.3 * side["gap"] for side in sides)]
    )
    y = charts.axis("", range=[0, top])
    return _small(
        charts.figure(traces, charts.time_axis(panel.calendar), y, annotations=labels, shapes=shading), "%"
    )


def pull(test: pd.Series) -> Figure:
    """The share of a gap closed in a period: by the others' pull, with its interval, and in all."""
    names = ["By neighbours" if test.pull_from == "neighbours" else "By the others", "In all"]
    shares = np.array([test.share, test.closing])
    whiskers = {
        "array": [100 * (test.high - test.share)],
        "arrayminus": [100 * (test.share - test.low)],
        "color": INK,
        "width": 4,
        "thickness": 1.5,
    }
    bars = charts.bars(names, 100 * shares, "Closed (%)", [PALETTE[0], FAINT], error_x=whiskers, width=0.55)
    labels = [
        _label(100 * max(end, 0), row, f"<b>{percent(share)}</b>", xanchor="left", xshift=5, yanchor="middle")
        for row, (share, end) in enumerate(zip(shares, (test.high, test.closing), strict=True))
    ]
    reach = [min(105 * test.low, 0), 125 * max(test.high, test.closing, 0.01)]
    x = charts.axis("", ticksuffix="%", range=reach, zeroline=True, zerolinecolor=MUTED)
    return _small(charts.figure([bars], x, charts.category_axis(), annotations=labels))


def closing_curve(panel: Panel, curve: pd.DataFrame, half_life: float, small: bool = False) -> Figure:
    """How much of a gap is left, its band, the part that never closes, and the half-life of the rest."""
    x, lasting = curve.periods, 100 * float(curve.lasting.iloc[0])
    half, at = (100 + lasting) / 2, int(x.searchsorted(half_life))
    hover: dict[str, Any] = {
        "hovertemplate": f"After %{{x:.3~r}} {time_unit(panel)}: %{{y:.0f}}% left<extra></extra>"
    }
    traces = [
        charts.band(x, 100 * curve.low, 100 * curve.high, "95% band"),
        charts.line(
            np.insert(x.to_numpy(), at, half_life),
            np.insert(100 * curve.left.to_numpy(), at, half),
            "Fitted",
            width=2.5,
            **hover,
        ),
        charts.line(
            [0, half_life, half_life],
            [half, half, 0],
            "Half-life",
            MUTED,
            width=1,
            dash="dot",
            showlegend=False,
            hoverinfo="skip",
            hovertemplate=None,
        ),
    ]
    labels = [_label(half_life, half, f"<b>{duration(half_life, panel)}</b>", xanchor="left", xshift=6)]
    if lasting >= 0.5:
        traces.insert(0, charts.band(x, 0 * x, 0 * x + lasting, "Never closes", PALETTE[1]))
        labels.append(_label(x.iloc[-1], 0, f"{lasting:.0f}% never closes", xanchor="right"))
    if not small:
        traces.append(charts.points(x, 100 * curve.observed, "In the prices", INK, **hover))
    later = charts.axis(f"{time_unit(panel).capitalize()} later", range=[0, x.iloc[-1]])
    later["title"] |= {"standoff": 2, "font": {"size": 12}} if small else {}
    y = charts.axis(
        "Share of a gap left (%)", range=[0 if small else min(0, 105 * curve.observed.min()), 104]
    )
    figure = charts.figure(traces, later, y, answer.HEIGHT, annotations=labels, showlegend=True)
    return _small(figure, "%") if small else figure


def two_periods(panel: Panel, periods: pd.DataFrame) -> Figure:
    """The half-life in the two periods that the verdict compares."""
    rows = {
        years(row, panel) + " " * turn: periods.iloc[turn] for turn, row in enumerate(periods.itertuples())
    }
    figure = answer.half_lives_compared(rows, f"Half-life ({time_unit(panel)}, log scale)")
    figure["layout"]["xaxis"]["title"] |= {"standoff": 2, "font": {"size": 12}}
    figure["layout"]["yaxis"] |= {"range": [1.5, -0.7], "autorange": False}
    figure["layout"]["annotations"] = [
        _label(np.log10(half_life), row, f"<b>{number(half_life)}</b>", yshift=5)
        for row, half_life in enumerate(periods.half_life[np.isfinite(periods.half_life)])
    ]
    return _small(figure)


def nothing(why: str) -> Figure:
    """In the place of a finding that these prices cannot give."""
    lines = map(escape, textwrap.wrap(why, 44))
    note = _label(0.5, 0.5, "<br>".join(lines), xref="paper", yref="paper", yanchor="middle") | {
        "font": {"size": 13, "color": MUTED}
    }
    return _small(
        charts.figure([], {"visible": False}, {"visible": False}, annotations=[note], plot_bgcolor="#f4f6f8")
    )
