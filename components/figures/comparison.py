"""A comparison's picture: each measure through the periods, with a line for each cell."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from components.figures import charts
from components.figures.log_axis import log_axis
from components.figures.theme import INK, PALETTE, Figure, escape

_PANELS = [(x, y) for y in ((0.59, 0.94), (0, 0.35)) for x in ((0, 0.45), (0.55, 1))]
_MORE_COLOURS = ("#8c2d04", "#1b9e9e")


def group_colour(place: int) -> str:
    colours = (*PALETTE, *_MORE_COLOURS)
    return colours[place % len(colours)]


def measures_by_period(cells: pd.DataFrame, titles: Mapping[Any, str]) -> Figure:
    """`cells` is the comparison's main table, with each cell's `name` and each period's `label`."""
    names, labels = list(dict.fromkeys(cells.name)), list(dict.fromkeys(cells.label))
    traces, layout = [], dict[str, Any](annotations=[], height=470)
    for panel, ((measure, title), (across, up)) in enumerate(zip(titles.items(), _PANELS, strict=True)):
        suffix, own = str(panel + 1) if panel else "", cells[cells.measure == measure]
        for place, name in enumerate(names):
            rows, colour = own[own.name == name], group_colour(place)
            between = rows.group_a.iloc[0] != rows.group_b.iloc[0]
            aside = (place - (len(names) - 1) / 2) * min(0.07, 0.45 / len(names))
            hover = [
                f"{escape(name)}, {escape(row.label)}<br>{escape(title)}: {row.estimate:.3g} "
                f"({row.low:.3g} to "
                f"{row.high:.3g})<br>{row.markets} markets, {row.observations:,} observations"
                for row in rows.itertuples()
            ]
            above, below = charts.values(rows.high - rows.estimate), charts.values(rows.estimate - rows.low)
            whiskers = {"array": above, "arrayminus": below, "width": 0, "thickness": 1.5, "color": colour}
            traces.append(
                charts.line(
                    np.arange(len(labels)) + aside, rows.estimate, name, colour, width=1.5,
                    dash="dash" if between else "solid", mode="lines+markers",
                    marker={"size": 8, "color": colour, "symbol": "diamond" if between else "circle"},
                    error_y=whiskers, xaxis=f"x{suffix}", yaxis=f"y{suffix}",
                    hovertext=hover, hovertemplate="%{hovertext}<extra></extra>", legendgroup=escape(name),
                    showlegend=len(names) > 1 and measure == _best_known(cells),
                )
            )  # fmt: skip
        known = own[own.estimate.notna()]
        y = charts.axis("", rangemode="tozero", visible=bool(len(known)))
        if measure == "half_life" and len(known):
            y = log_axis("", known.low.min() / 1.2, known.high.max() * 1.2)
        ticks: dict[str, Any] = {
            "tickvals": list(range(len(labels))),
            "ticktext": [_wrapped(label) for label in labels],
        }
        layout[f"xaxis{suffix}"] = charts.axis(
            "", domain=across, anchor=f"y{suffix}", range=[-0.5, len(labels) - 0.5], zeroline=False, **ticks
        )
        layout[f"yaxis{suffix}"] = y | {"domain": up, "anchor": f"x{suffix}"}
        place_of = {"xref": "paper", "yref": "paper", "showarrow": False}
        layout["annotations"].append(
            {
                "text": f"<b>{escape(title)}</b>",
                "x": across[0],
                "y": up[1],
                "xanchor": "left",
                "yanchor": "bottom",
                "font": {"color": INK, "size": 12},
            }
            | place_of
        )
        if not len(known):
            layout["annotations"].append(
                {
                    "text": "No estimate",
                    "x": np.mean(across),
                    "y": np.mean(up),
                    "xanchor": "center",
                    "yanchor": "middle",
                }
                | place_of
            )
    return {"data": traces, "layout": layout}


def _best_known(cells: pd.DataFrame) -> str:
    """The measure that the legend is drawn from, since a line with no points has no entry."""
    return str(cells.dropna(subset="estimate").groupby("measure", sort=False).name.nunique().idxmax())


def _wrapped(label: str) -> str:
    return escape(label if len(label) <= 24 else label[:23] + "…").replace(" to ", " to<br>")
