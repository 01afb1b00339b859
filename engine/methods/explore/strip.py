"""The whole record date by date: the price level, the like-for-like gap and how many markets have a price."""

import numpy as np

from engine.models.common_level import CommonLevel
from engine.models.gap_index import gap_index
from engine.numerics.least_squares import Floats
from engine.panel import Panel

MOST_MARKETS = 600  # in the gap, whose cost grows with the square of their number


def log_level(panel: Panel) -> Floats:
    """The typical market's log price, which a dear market entering or leaving does not move."""
    recorded, dated = panel.observed.any(axis=0), panel.observed.any(axis=1)
    level = np.full(len(dated), np.nan)
    if dated.any():
        logs = panel.logs[np.ix_(dated, recorded)].T
        level[dated] = CommonLevel(~np.isnan(logs)).level(np.nan_to_num(logs)[..., None])[:, 0]
        level += np.nanmean(logs - level[dated])  # the fit leaves a constant open
    return level


def like_for_like_gap(panel: Panel) -> Floats:
    """`gap_index` of all the markets, or of an evenly spaced choice of `MOST_MARKETS` of them."""
    count = len(panel.markets)
    columns = np.linspace(0, count - 1, min(count, MOST_MARKETS)).round().astype(int)
    return gap_index(panel.logs[:, columns]).gap
