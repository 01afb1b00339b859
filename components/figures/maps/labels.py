"""Placing market names so that they cover neither each other nor other markets."""

from collections.abc import Sequence

import numpy as np

from components.figures.maps.areas import Sites
from components.figures.maps.base import Points
from components.figures.maps.traces import CLEAR, HALO, POINTS
from components.figures.theme import INK, Trace, escape

# In map units, for a map about as small as a phone draws it.
LETTER, LINE, CLEARANCE = 16, 34, 16
SIDES = {
    "top center": (0, 1),
    "bottom center": (0, -1),
    "middle right": (1, 0),
    "middle left": (-1, 0),
    "top right": (1, 1),
    "bottom left": (-1, -1),
    "top left": (-1, 1),
    "bottom right": (1, -1),
}


def label_sides(
    points: Points, names: Sequence[str], wanted: Sequence[int], forced: int, half_width: float
) -> dict[int, str]:
    """Plotly's `textposition` for each of `wanted` that has room. The first `forced` are always placed."""
    centres, halves = points[list(wanted)], np.full((len(wanted), 2), CLEARANCE / 2)
    sides: dict[int, str] = {}
    for rank, index in enumerate(wanted):
        half = np.array([LETTER * len(names[index]), LINE]) / 2
        options = points[index] + np.array(list(SIDES.values())) * (half + CLEARANCE)
        clashes = (np.abs(options[:, None] - centres) < half + halves).all(axis=2).sum(axis=1)
        cut_off = np.abs(options[:, 0]) + half[0] > half_width
        best = int((clashes + 0.9 * cut_off).argmin())
        if rank < forced or not clashes[best]:
            sides[index] = list(SIDES)[best]
            centres, halves = np.vstack([centres, options[best]]), np.vstack([halves, half])
    return sides


def names_and_rings(sites: Sites, highlighted: Sequence[int], name_all: bool, size: float) -> list[Trace]:
    """Ring and name the highlighted markets and, with `name_all`, name the others that have room."""
    chosen = list(dict.fromkeys(highlighted))
    others = [i for i in range(len(sites.points)) if i not in chosen] if name_all else []
    if not chosen and not others:
        return []
    sides = label_sides(sites.points, sites.markets, chosen + others, len(chosen), sites.frame.shown[0] / 2)
    x, y = sites.points[list(sides)].reshape(-1, 2).T.tolist()
    marker = {
        "symbol": "circle-open",
        "size": [size + 7 if i in chosen else size * 0.7 for i in sides],
        "color": [INK if i in chosen else CLEAR for i in sides],
        "opacity": 1,
        "line": {"width": 2},
    }
    names = {
        "mode": "markers+text",
        "text": [("<b>{}</b>" if i in chosen else "{}").format(escape(sites.markets[i])) for i in sides],
        "textposition": list(sides.values()),
        "textfont": {"size": 12, "color": INK, "shadow": HALO},
        "hoverinfo": "skip",
    }
    return [{**POINTS, **names, "x": x, "y": y, "marker": marker}]
