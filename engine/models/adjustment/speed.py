"""The half-life of passing gaps, allowing for recording error, averaged prices and wandering premiums."""

from dataclasses import dataclass
from weakref import WeakKeyDictionary

import numpy as np
from numpy.typing import NDArray

from engine.cleaning.packed import Indices, Mask
from engine.cleaning.record import Gaps, record_of
from engine.core.result import OK
from engine.models.adjustment.changes import Changes, Rows, lags_for, squared_changes
from engine.models.adjustment.curve import INSEPARABLE, MAY_NOT_CLOSE, Curve, fit_curve
from engine.numerics.least_squares import Floats
from engine.panel import Panel

__all__ = [
    "MAY_NOT_CLOSE",
    "Speed",
    "as_speed",
    "changes_of",
    "closing_speed",
    "curve_of",
    "pair_speeds",
    "speed_of",
    "sway",
    "whole_curve",
]

_whole_curves: WeakKeyDictionary[Gaps, Curve] = WeakKeyDictionary()


@dataclass(frozen=True)
class Speed:
    """Half-lives in the dataset's own periods. Without an upper limit, `status` is MAY_NOT_CLOSE."""

    half_life: float
    low: float
    high: float
    root: float  # the share of a passing gap that outlasts one row
    noise: float  # standard deviation of recording error in a market's prices, in per cent; 0 if none shows
    noise_low: float
    noise_high: float
    shocks: float  # likewise, of true shocks
    status: str


def changes_of(
    gaps: Gaps,
    rows: Rows = slice(None),
    weights: Floats | None = None,
    lags: Indices | None = None,
    other: Mask | None = None,
) -> Changes:
    if lags is None:
        dates = int((~np.isnan(gaps.values[rows])).any(axis=1).sum())
        lags = lags_for(dates, gaps.rows_per_year, gaps.reach)
    weights = gaps.weights if weights is None else weights
    return squared_changes(gaps.values, weights, lags, rows, gaps.level is not None, other)


def curve_of(gaps: Gaps, rows: Rows, weights: Floats | None = None) -> Curve:
    return fit_curve(changes_of(gaps, rows, weights), gaps.rows_per_year)


def whole_curve(gaps: Gaps) -> Curve:
    """Fitted once, for all the findings that draw on it."""
    if (curve := _whole_curves.get(gaps)) is None:
        curve = _whole_curves[gaps] = curve_of(gaps, slice(None))
    return curve


def as_speed(curve: Curve, gaps: Gaps) -> Speed:
    half_life, low, high = (gaps.periods_per_row * rows for rows in (curve.half_life, curve.low, curve.high))
    root = curve.root
    if curve.status not in (OK, MAY_NOT_CLOSE):
        half_life = root = np.nan
        low, high = (low, high) if curve.status == INSEPARABLE else (np.nan, np.nan)
    noise, least, most, shocks = (
        100 * np.r_[curve.noise, curve.shocks] / (1 if gaps.level is not None else 2**0.5)
    ).tolist()
    return Speed(half_life, low, high, root, noise, least, most, shocks, curve.status)


def speed_of(gaps: Gaps, rows: Rows | None = None, weights: Floats | None = None) -> Speed:
    whole = rows is None and weights is None
    return as_speed(
        whole_curve(gaps) if whole else curve_of(gaps, slice(None) if rows is None else rows, weights), gaps
    )


def closing_speed(panel: Panel, pairs: NDArray[np.int64] | None = None) -> Speed:
    """Pooled over all pairs of markets, or over the given ones (pairs × 2 columns)."""
    record = record_of(panel)
    return speed_of(record.gaps if pairs is None else record.pair_gaps(pairs))


def pair_speeds(panel: Panel, pairs: NDArray[np.int64]) -> list[Speed]:
    """Each pair on its own, over the whole period. One short or fast pair says little."""
    record = record_of(panel)
    return [speed_of(record.pair_gaps(pair[None])) for pair in pairs]


def sway(gaps: Gaps, curve: Curve, rows: Rows = slice(None), weights: Floats | None = None) -> Floats:
    """What each market adds to the log half-life of a curve fitted to these rows, to first order."""
    total = np.zeros(len(gaps.weights))
    if (fit := curve.fit) is None:
        return total
    values = np.full(gaps.values.shape, np.nan)
    values[rows] = gaps.values[rows]
    changes = fit.changes
    for lag, slope, mean in zip(
        changes.lags, fit.slopes(curve.at)[1] / changes.totals, changes.means, strict=True
    ):
        total += slope * np.nansum((values[lag:] - values[:-lag]) ** 2 / 2 - mean, axis=0)
    return total * (gaps.weights if weights is None else weights)
