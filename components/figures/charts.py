"""Building blocks for ordinary charts. Every name and title given here is escaped for you."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from components.figures.theme import AMOUNT, DIVERGING, MUTED, PALETTE, Figure, Trace, escape, translucent
from engine.panel import Calendar

Axis = dict[str, Any]


def values(numbers: ArrayLike) -> Any:
    """Numbers for a trace, in single precision, which is enough for a picture. Text passes through."""
    array = np.asarray(numbers)
    return np.ascontiguousarray(array, np.float32) if array.dtype.kind == "f" else array.tolist()


def figure(traces: Sequence[Trace], x: Axis, y: Axis, height: int = 380, **layout: Any) -> Figure:
    """The page adds the template, title, source line and the user's events."""
    return {"data": list(traces), "layout": {"xaxis": x, "yaxis": y, "height": height, **layout}}


def axis(title: str, *, log: bool = False, **options: Any) -> Axis:
    """`title` names the quantity and its unit."""
    scale = {"type": "log", "minorloglabels": "complete", "exponentformat": "none"} if log else {}
    return {"title": {"text": escape(title)}, **scale, **options}


def time_axis(calendar: Calendar, title: str = "", **options: Any) -> Axis:
    """An axis for date labels as text ("1650", "1861-07", "1770-11-03"). Users' events are drawn on it."""
    hover = {"annual": "%Y", "quarterly": "%b %Y", "monthly": "%b %Y"}.get(calendar.frequency, "%-d %b %Y")
    return axis(title, type="date", hoverformat=hover, **options)


def line(x: ArrayLike, y: ArrayLike, name: str, colour: str = PALETTE[0], *, width: float = 2,
         dash: str = "solid", **options: Any) -> Trace:  # fmt: skip
    """A line that breaks at gaps. A value with a gap on both sides gets a dot, so that it is not lost."""
    present = np.pad(np.isfinite(np.asarray(y, float)), 1)
    alone = present[1:-1] & ~present[:-2] & ~present[2:]
    dots = {"mode": "lines+markers", "marker": {"size": (alone * (width + 2)).tolist(), "color": colour,
            "line": {"width": 0}, "opacity": 1}} if alone.any() else {"mode": "lines"}  # fmt: skip
    return {
        "type": "scatter",
        "x": values(x),
        "y": values(y),
        "name": escape(name),
        "line": {"color": colour, "width": width, "dash": dash},
        "hovertemplate": f"{escape(name)}<br>%{{x}}: %{{y:.4~r}}<extra></extra>",
        **dots,
        **options,
    }


def band(x: ArrayLike, low: ArrayLike, high: ArrayLike, name: str, colour: str = PALETTE[0],
         **options: Any) -> Trace:  # fmt: skip
    """A shaded range that breaks at gaps."""
    xs, lows, highs = np.asarray(x).tolist(), np.asarray(low, float), np.asarray(high, float)
    edges = np.flatnonzero(np.diff(np.pad(np.isfinite(lows + highs), 1)))
    outline_x: list[Any] = []
    outline_y: list[float] = []
    for start, stop in zip(edges[::2], edges[1::2], strict=True):
        outline_x += [*xs[start:stop], *xs[start:stop][::-1], None]
        outline_y += [*highs[start:stop], *lows[start:stop][::-1], np.nan]
    return {
        "type": "scatter",
        "mode": "lines",
        "x": outline_x,
        "y": values(outline_y),
        "name": escape(name),
        "fill": "toself",
        "fillcolor": translucent(colour),
        "line": {"width": 0},
        "hoverinfo": "skip",
        **options,
    }


def points(x: ArrayLike, y: ArrayLike, name: str, colour: str = PALETTE[0], *, labels: Sequence[str] = (),
           selects: Sequence[Mapping[str, str]] = (), size: float = 7, **options: Any) -> Trace:  # fmt: skip
    """A scatter. `labels` show on hover; clicking a point puts its entry of `selects` into the link."""
    heading = "%{text}" if len(labels) else escape(name)
    return {
        "type": "scatter",
        "mode": "markers",
        "x": values(x),
        "y": values(y),
        "name": escape(name),
        "text": [escape(label) for label in labels],
        **({"customdata": list(selects)} if len(selects) else {}),
        "marker": {"color": colour, "size": size, "opacity": 0.75},
        "hovertemplate": f"{heading}<br>%{{x}}, %{{y:.4~r}}<extra></extra>",
        **options,
    }


def bars(labels: Sequence[str], lengths: ArrayLike, name: str, colour: str | Sequence[str] = PALETTE[0],
         **options: Any) -> Trace:  # fmt: skip
    """Horizontal bars. Pair them with `category_axis()` as the y axis."""
    return {
        "type": "bar",
        "orientation": "h",
        "y": [escape(label) for label in labels],
        "x": values(lengths),
        "name": escape(name),
        "marker": {"color": colour},
        "hovertemplate": f"%{{y}}<br>{escape(name)}: %{{x:.4~r}}<extra></extra>",
        **options,
    }


def category_axis(**options: Any) -> Axis:
    """Named rows, the first at the top."""
    return {"type": "category", "autorange": "reversed", "showgrid": False, **options}


def heatmap(x: Sequence[str], y: Sequence[str], z: ArrayLike, name: str, *, diverging: bool = False,
            **options: Any) -> Trace:  # fmt: skip
    return {
        "type": "heatmap",
        "x": [escape(label) for label in x],
        "y": [escape(label) for label in y],
        "z": values(z),
        "colorscale": DIVERGING if diverging else AMOUNT,
        **({"zmid": 0} if diverging else {}),
        "colorbar": {"title": {"text": escape(name), "side": "right"}, "thickness": 12, "outlinewidth": 0},
        "hoverongaps": False,
        "hovertemplate": f"%{{y}}, %{{x}}<br>{escape(name)}: %{{z:.3~r}}<extra></extra>",
        **options,
    }


def rule(*, x: Any = None, y: Any = None, label: str = "", colour: str = MUTED) -> dict[str, Any]:
    """A dashed reference line across the chart, for `figure(..., shapes=[...])`."""
    place = (
        {"xref": "paper", "x0": 0, "x1": 1, "y0": y, "y1": y}
        if x is None
        else {"yref": "paper", "y0": 0, "y1": 1, "x0": x, "x1": x}
    )
    text: dict[str, Any] = {
        "text": escape(label),
        "textposition": "end",
        "font": {"size": 12, "color": colour},
    }
    if x is not None:
        text |= {"textangle": 0, "xanchor": "left", "yanchor": "top"}
    return {"type": "line", "line": {"color": colour, "width": 1, "dash": "dash"}, "label": text, **place}
