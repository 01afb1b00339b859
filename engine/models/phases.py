"""Dated phases of the like-for-like gap, each with its own level and rate of change."""

from itertools import pairwise

import numpy as np
import pandas as pd
import scipy

from engine.models.gap_change import FEWEST_DATES, index_root
from engine.numerics.breakpoints import best_breaks
from engine.numerics.least_squares import Floats
from engine.panel import Panel

MOST_BREAKS, MOST_POINTS = 5, 600
SHORTEST_SHARE, SHORTEST = 0.06, 8
YEARS_FOR_YEARLY = 40
PENALTY = 3  # times log n for each break: its level, trend and date
COLUMNS = ["start", "end", "gap_start", "gap_end", "per_decade", "low", "high", "trend", "change"]


def phases(panel: Panel, gap: Floats, root: float, changed: bool) -> pd.DataFrame:
    """`per_decade` is the change in the gap, in per cent of itself, with its 95% interval; it is blank for
    a phase under a decade long. `change` is that from the phase's start to its end.

    Unless gaps clearly `changed` overall, a break pays double: a turnover of markets can leave a small step.
    """
    dated = np.flatnonzero(np.isfinite(gap))
    if len(dated) < FEWEST_DATES or not (gap > 0).any():
        return pd.DataFrame(columns=COLUMNS)
    years = panel.calendar.years(panel.periods[dated])
    if len(np.unique(years)) >= YEARS_FOR_YEARLY:
        bins = (years - years[0]) // -(-(years[-1] - years[0] + 1) // MOST_POINTS)
    else:
        bins = np.arange(len(dated)) // -(-len(dated) // 120)
    points = pd.DataFrame({"gap": gap[dated], "row": dated}).groupby(bins)
    y = np.log(np.maximum(points.gap.mean().to_numpy(), np.nanmean(gap) / 50))
    rows = points.row.agg(["min", "mean", "max"]).to_numpy()
    per_decade = 10 * panel.calendar.periods_per_year
    time = (rows[:, 1] - rows[:, 1].mean()) / per_decade

    least = index_root(root) ** (len(dated) / len(y))
    scale = _precision(y)
    regressors, level = np.column_stack([scale, scale * time]), y.mean()
    y = scale * (y - level)
    edges, inflation = _chosen_breaks(y, regressors, least, PENALTY * (2 - changed))
    found = []
    for first, stop in pairwise(edges):
        x = regressors[first:stop]
        (start, slope), residuals = _fit(x, y[first:stop])
        error = np.sqrt(inflation * (residuals @ residuals) / (len(x) - 2) * np.linalg.pinv(x.T @ x)[1, 1])
        margin = scipy.special.stdtrit(max(len(x) / inflation - 2, 2), 0.975) * error
        rate, low, high = 100 * np.expm1(np.minimum(slope + np.array([0, -margin, margin]), 50))
        ends = np.exp(level + start + slope * time[[first, stop - 1]]) * np.exp(residuals / x[:, 0]).mean()
        dates = panel.dates[int(rows[first, 0])], panel.dates[int(rows[stop - 1, 2])]
        trend = "narrowing" if high < 0 else "widening" if low > 0 else "no clear trend"
        if rows[stop - 1, 2] - rows[first, 0] + 1 < per_decade:
            rate = low = high = np.nan
        found.append((*dates, *ends, rate, low, high, trend, 100 * (ends[1] / ends[0] - 1)))
    return pd.DataFrame(found, columns=COLUMNS)


def _precision(y: Floats) -> Floats:
    """One over how much the index jitters around each date: a few early towns make a noisier index."""
    steps = pd.Series(np.diff(y, prepend=y[1]) ** 2)
    local = steps.rolling(max(len(y) // 4, 60), center=True, min_periods=1).mean().to_numpy()
    return np.sqrt((steps.mean() + 1e-12) / (local + 0.05 * steps.mean() + 1e-12))


def _fit(x: Floats, y: Floats) -> tuple[Floats, Floats]:
    coefficients = np.asarray(np.linalg.lstsq(x, y)[0], np.float64)
    return coefficients, y - x @ coefficients


def _chosen_breaks(y: Floats, regressors: Floats, least: float, penalty: float) -> tuple[list[int], float]:
    """The edges of the phases, and the factor by which autocorrelation enlarges variances.

    More breaks are accepted if they pay Schwarz's penalty when the points count as so many fewer.
    """
    count = len(y)
    shortest = max(int(SHORTEST_SHARE * count), SHORTEST)
    chosen: tuple[list[int], float, float] | None = None
    for breaks, squares in best_breaks(y, regressors, shortest, MOST_BREAKS):
        edges, squares = [0, *breaks, count], max(squares, 1e-12)
        left = np.concatenate([_fit(regressors[a:b], y[a:b])[1] for a, b in pairwise(edges)])
        lasting = float(left[1:] @ left[:-1] / squares)
        # Each fitted line takes some of the persistence with it.
        lasting = np.clip(max(lasting + (2 + 4 * lasting) * (len(edges) - 1) / count, least), 0, 0.97)
        inflation = float((1 + lasting) / (1 - lasting))
        if chosen is None or (
            count * np.log(chosen[1] / squares) / inflation
            > penalty * np.log(count) * (len(edges) - len(chosen[0]))
        ):
            chosen = edges, squares, inflation
    assert chosen is not None
    return chosen[0], chosen[2]
