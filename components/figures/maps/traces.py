"""The small pieces of Plotly from which a map's layers are made."""

from typing import Any

from components.figures.theme import INK, MUTED, Trace, escape

NO_VALUE = "#8d949b"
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
CAPTION = {  # over the map's left corner, where it hides no market
    "xref": "x domain",
    "yref": "y domain",
    "x": 0,
    "y": 1,
    "xanchor": "left",
    "yanchor": "bottom",
    "showarrow": False,
    "font": {"size": 18, "color": INK},
    "borderpad": 1,
}


def hover_text(title: str, reading: str, note: Any) -> str:
    lines = f"<b>{title}</b>", reading, escape(note) if isinstance(note, str) else ""
    return "<br>".join(line for line in lines if line)


def legend_key(label: str, marker: dict[str, Any]) -> Trace:
    return {**POINTS, "x": [None], "y": [None], "marker": marker, "name": escape(label), "showlegend": True}
