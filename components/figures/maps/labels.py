"""Placing market names so that they cover neither each other nor other markets."""

from collections.abc import Sequence

import numpy as np

from components.figures.maps.base import Points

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
