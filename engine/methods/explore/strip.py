"""The time strip's like-for-like gap."""

import numpy as np

from engine.models.gap_index import gap_index
from engine.numerics.least_squares import Floats
from engine.panel import Panel

MOST_MARKETS = 600  # in the gap, whose cost grows with the square of their number


def like_for_like_gap(panel: Panel) -> Floats:
    """`gap_index` of all the markets, or of an evenly spaced choice of `MOST_MARKETS` of them."""
    count = len(panel.markets)
    columns = np.linspace(0, count - 1, min(count, MOST_MARKETS)).round().astype(int)
    return gap_index(panel.logs[:, columns]).gap
