"""The small pieces of Plotly from which a map's layers are made."""

from typing import Any

import numpy as np

from components.figures.maps.base import Path, Points, outline
from components.figures.theme import INK, MUTED, Trace, escape

CLEAR = "rgba(0,0,0,0)"
HALO = "1px 1px 1px white, -1px -1px 1px white, 1px -1px 1px white, -1px 1px 1px white"
INERT = {"itemclick": False, "itemdoubleclick": False}
POINTS = {
    "type": "scatter",
    "mode": "markers",
    "hoverinfo": "text",
    "hoverlabel": {"bgcolor": "white", "bordercolor": MUTED, "font": {"color": INK}},
    "showlegend": False,
}
CORNER = {
    "xref": "paper",
    "yref": "paper",
    "x": 0,
    "y": 1,
    "xanchor": "left",
    "yanchor": "top",
    "showarrow": False,
    "font": {"size": 18, "color": INK},
    "bgcolor": "rgba(255,255,255,0.85)",
    "borderpad": 6,
}


def hover_text(title: str, reading: str, note: Any) -> str:
    lines = f"<b>{title}</b>", reading, escape(note) if isinstance(note, str) else ""
    return "<br>".join(line for line in lines if line)


def legend_key(label: str, marker: dict[str, Any]) -> Trace:
    return {**POINTS, "x": [None], "y": [None], "marker": marker, "name": escape(label), "showlegend": True}


def side_by_side(ends: Points, pairs: list[tuple[str, str]]) -> Points:
    """Move each arrow that has an opposite a little to its own right."""
    present = set(pairs)
    opposed = np.array([(b, a) in present for a, b in pairs])
    along = ends[:, 1] - ends[:, 0]
    right = along[:, ::-1] * [1, -1] / np.maximum(np.hypot(*along.T), 1e-9)[:, None]
    return (ends + (5 * opposed[:, None] * right)[:, None]).round(1)


def segments(ends: Points, colour: str, width: float, head: float, gap: float, dash: str = "solid") -> Trace:
    lines: Path = [], []
    for axis, coordinates in enumerate(lines):
        coordinates += [value for start, end in ends[:, :, axis].tolist() for value in (start, end, None)]
    trace = outline(lines, colour, width)
    trace["line"]["dash"] = dash
    if head:
        marker = {"symbol": "arrow", "angleref": "previous", "standoff": gap, "color": colour, "opacity": 1}
        trace["mode"] = "lines+markers"
        trace["marker"] = {**marker, "size": [0, head, 0] * len(ends), "line": {"width": 0}}
    return trace
