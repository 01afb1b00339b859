"""The one Plotly template, its colour-blind-safe colours, and escaping."""

import html
from typing import Any

Figure = dict[str, Any]
Trace = dict[str, Any]

INK = "#1d2b36"
MUTED = "#5b6770"
FAINT = "#c5ccd1"
GRID = "#e8ebed"
# Okabe and Ito's hues, darkened where needed so that direct labels can be read on white.
PALETTE = ("#0072b2", "#c4500a", "#00805e", "#a8487f", "#9a6a00", "#3d8fb8", "#5d4a9c", "#444444")
FONT = "system-ui, -apple-system, 'Segoe UI', Roboto, 'Helvetica Neue', Arial, sans-serif"


def _scale(*colours: str) -> list[list[Any]]:
    return [[index / (len(colours) - 1), colour] for index, colour in enumerate(colours)]


# ColorBrewer's YlGnBu, YlOrBr and RdBu (Cynthia Brewer), as Plotly colour scales. Each has one meaning:
# darker blue is more closely tied, darker brown is more of an amount, and red is dearer or wider than usual.
AMOUNT = _scale("#fff7bc", "#fee391", "#fec44f", "#fe9929", "#ec7014", "#cc4c02", "#8c2d04")
TIES = _scale("#edf8b1", "#c7e9b4", "#7fcdbb", "#41b6c4", "#1d91c0", "#225ea8", "#0c2c84")
DIVERGING = _scale("#2166ac", "#67a9cf", "#d1e5f0", "#f7f7f7", "#fddbc7", "#ef8a62", "#b2182b")

_AXIS = {
    "automargin": True,
    "gridcolor": GRID,
    "linecolor": FAINT,
    "zerolinecolor": FAINT,
    "tickfont": {"color": MUTED},
    "title": {"font": {"size": 13, "color": MUTED}, "standoff": 8},
}
TEMPLATE: dict[str, Any] = {
    "layout": {
        "font": {"family": FONT, "size": 13, "color": INK},
        "colorway": list(PALETTE),
        "paper_bgcolor": "#fff",
        "plot_bgcolor": "#fff",
        "margin": {"l": 8, "r": 12, "t": 12, "b": 8},
        "xaxis": {**_AXIS, "showgrid": False, "showline": True, "ticks": "outside", "tickcolor": FAINT},
        "yaxis": {**_AXIS, "ticklabelstandoff": 4},
        "legend": {"orientation": "h", "x": 0, "y": 1.01, "yanchor": "bottom"},
        "hovermode": "closest",
        "hoverlabel": {"bgcolor": "#fff", "bordercolor": FAINT, "font": {"color": INK}, "namelength": -1},
        "colorscale": {"sequential": AMOUNT, "diverging": DIVERGING},
    }
}


def escape(text: object) -> str:
    """Make a user's text inert in a chart, where Plotly would obey tags, `%{...}` and `$...$`."""
    return html.escape(str(text), quote=False).replace("%{", "&#37;{").replace("$", "&#36;")


def translucent(colour: str, opacity: float = 0.18) -> str:
    red, green, blue = bytes.fromhex(colour.removeprefix("#"))
    return f"rgba({red},{green},{blue},{opacity})"
