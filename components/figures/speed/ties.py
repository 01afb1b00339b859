"""Each market's half-life and interval, beside the usual market's."""

from typing import Any

import numpy as np
import pandas as pd

from components.figures import charts
from components.figures.log_axis import log_axis
from components.figures.theme import FAINT, PALETTE, TIES, Figure, escape
from engine.core.wording import number
from engine.methods.ties.sentences import CANNOT_TELL, CLOSELY, LIKE_THE_REST, LOOSELY

VERDICT_COLOURS = {CLOSELY: TIES[-1][1], LIKE_THE_REST: TIES[2][1], LOOSELY: PALETTE[1]}
TIES_READING = (
    "A market is loosely tied if its gap from its four nearest clearly closed more slowly than the usual "
    "market’s. Being dear, volatile or carelessly recorded does not count."
)


def intervals(table: pd.DataFrame, unit: str, chosen: str | None, most: int) -> Figure | None:
    """Of the `most` markets that stand out, the chosen one included. An open interval runs off the chart."""
    known = table[table.half_life.notna()]
    figures = known[["half_life", "usual"]].to_numpy().ravel()
    if not len(figures := figures[np.isfinite(figures) & (figures > 0)]):
        return None
    first = (
        4 * (known.market == chosen)
        + 2 * known.verdict.isin([LOOSELY, CLOSELY])
        + (known.verdict != CANNOT_TELL)
    )
    rows = known.assign(first=first).sort_values(["first", "prices"], ascending=False).head(most)
    rows = rows.sort_values(["half_life", "low"], ascending=False)
    low, high = np.quantile(figures, [0.05, 0.95]) * [0.4, 3]
    middle = rows.half_life.clip(1.05 * low, high / 1.05)
    traces = []
    for verdict, colour in (VERDICT_COLOURS | {CANNOT_TELL: FAINT}).items():
        if len(part := rows[rows.verdict == verdict]):
            x, names = middle[part.index], part.market.tolist()
            above, below = part.high.clip(x, 2 * high) - x, x - part.low.clip(low / 2, x)
            whiskers = {"array": charts.values(above), "arrayminus": charts.values(below), "width": 0}
            texts = [
                f"{escape(r.market)}: {number(r.half_life)} ({number(r.low)} to {number(r.high)})"
                for r in part.itertuples()
            ]
            hover: dict[str, Any] = {"hovertext": texts, "hovertemplate": "%{hovertext}<extra></extra>"}
            look: dict[str, Any] = {
                "marker": {"color": colour, "size": 9},
                "error_x": whiskers | {"color": colour},
            }
            selects = [{"a": name} for name in names]
            traces.append(charts.points(x, [*map(escape, names)], verdict, selects=selects, **look, **hover))
    usual = known.usual.mode().max()
    shapes = [charts.rule(x=usual, label=" usual")] if low < usual < high else []
    y = charts.category_axis(categoryorder="array", categoryarray=[*map(escape, rows.market)], dtick=1)
    x_axis = log_axis(f"Half-life ({unit})", low, high)
    return charts.figure(traces, x_axis, y, 130 + 22 * len(rows), shapes=shapes, showlegend=True)
