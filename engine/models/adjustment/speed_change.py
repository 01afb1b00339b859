"""Did gaps close at another speed in one period than in another, among the same markets, and from when?"""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from engine.cleaning.packed import Mask
from engine.cleaning.record import Gaps
from engine.core.result import OK
from engine.models.adjustment.cells import Cells
from engine.models.adjustment.changes import Rows, lags_for
from engine.models.adjustment.curve import INSEPARABLE, MAY_NOT_CLOSE, TOO_FEW, Curve, fit_curves
from engine.models.adjustment.ratio import Ratio, ratio_of
from engine.models.adjustment.speed import Speed, as_speed, changes_of, whole_curve
from engine.numerics.least_squares import Floats
from engine.numerics.significance import Z_95

NO_OVERLAP = "too few markets are recorded in both periods"
NO_LIMITS = "neither period alone pins the half-life down"
SEARCHED = 3.5  # the score asked of the best of all dates, which chance gives about one time in a hundred
DATE_MARGIN = 7.35  # the 95% point of the likelihood ratio for a date
TRIM = 0.15
FEWEST_EACH = 10  # consecutive prices of a series in each period
VAGUE = 6  # a ratio that may be this far from 1 either way says nothing


@dataclass(frozen=True)
class Comparison:
    """Two periods. `ratio` is the second's half-life over the first's, with its 95% interval."""

    periods: tuple[slice, slice]  # from the first row of each to its last
    before: Speed
    after: Speed
    series: int  # markets, or pairs, that are in both
    ratio: float
    low: float
    high: float
    score: float  # against an unchanged speed
    status: str
    weights: Sequence[Floats]
    curves: Sequence[Curve]

    @property
    def clear(self) -> bool:
        return self.status == OK and (self.high < 1 or self.low > 1)


@dataclass(frozen=True)
class Change:
    """The two halves or, if the speed changed, the periods before and from the likeliest row."""

    comparison: Comparison
    rows: tuple[int, int, int] | None = None  # earliest, likeliest, latest

    @property
    def verdict(self) -> str:
        if self.comparison.status != OK:
            return "cannot tell"
        if self.comparison.clear:
            return "faster" if self.comparison.high < 1 else "slower"
        return "no clear change"


def like_for_like(
    gaps: Gaps, periods: Sequence[Rows], other: Mask | None = None
) -> tuple[list[Curve], list[Floats]]:
    """Each period's curve, on the same lags, and the weights that make each series count alike in all."""
    seen = [~np.isnan(gaps.values[rows]) for rows in periods]
    runs = np.array([(part[1:] & part[:-1]).sum(axis=0) for part in seen])
    shared = np.where(runs.min(axis=0) >= FEWEST_EACH, runs.min(axis=0), 0) * gaps.weights
    weights = list(shared / np.maximum(runs, 1))
    lags = lags_for(
        min(int(part[:, shared > 0].any(axis=1).sum()) for part in seen), gaps.rows_per_year, gaps.reach
    )
    changes = [
        changes_of(gaps, rows, weight, lags, other) for rows, weight in zip(periods, weights, strict=True)
    ]
    curves = fit_curves(changes, gaps.rows_per_year)
    if (shared > 0).sum() < (1 if gaps.level is None else 2) and (runs.max(axis=1) >= FEWEST_EACH).all():
        curves = [Curve(NO_OVERLAP)] * len(periods)
    return curves, weights


def speed_ratio(first: Curve, second: Curve) -> tuple[Ratio, str]:
    """The second half-life over the first, and OK or why there is none."""
    found, statuses = ratio_of(first, second), (first.status, second.status)
    clear = found.high < 1 or found.low > 1
    # A premium blurs each half-life more than it blurs their ratio.
    reasons = [
        word for word in statuses if word not in (OK, MAY_NOT_CLOSE) and not (clear and word == INSEPARABLE)
    ]
    if reasons:
        return Ratio(), TOO_FEW if TOO_FEW in reasons else reasons[0]
    return (Ratio(), NO_LIMITS) if found.low < 1 / VAGUE and found.high > VAGUE else (found, OK)


def compare(gaps: Gaps, first: Rows, second: Rows) -> Comparison:
    curves, weights = like_for_like(gaps, (first, second))
    found, status = speed_ratio(*curves)
    periods = _bounds(first, len(gaps.values)), _bounds(second, len(gaps.values))
    before, after = (
        as_speed(replace(curve, status=OK) if (status, curve.status) == (OK, INSEPARABLE) else curve, gaps)
        for curve in curves
    )
    figures = found.ratio, found.low, found.high, found.score
    return Comparison(periods, before, after, int((weights[0] > 0).sum()), *figures, status, weights, curves)


def _bounds(rows: Rows, count: int) -> slice:
    if isinstance(rows, slice):
        return slice(*rows.indices(count)[:2])
    inside = np.flatnonzero(rows)
    return slice(int(inside[0]), int(inside[-1]) + 1) if len(inside) else slice(0, 0)


def speed_change(gaps: Gaps, passed: Mask | None = None) -> Change:
    """The halves are compared at the 5% level, and the best date at a stricter one. Rows of an episode that
    `passed` belong to neither period."""
    used = ((~np.isnan(gaps.values)).sum(axis=1) > 0) & (True if passed is None else ~passed)
    dates, rows = np.flatnonzero(used), np.arange(len(used))

    def split_at(row: int) -> Comparison:
        return compare(gaps, used & (rows < row), used & (rows >= row))

    halves = split_at(dates[len(dates) // 2] if len(dates) else 0)
    if any(curve.fit is None for curve in halves.curves) or not (found := _likeliest_rows(gaps, used)):
        return Change(halves)
    earliest, likeliest, latest, score = found
    if halves.clear or score > Z_95:
        dated = split_at(likeliest)
        agree = halves.clear and (dated.high < 1) == (halves.high < 1)
        if dated.clear and (dated.score > SEARCHED or agree):
            return Change(dated, (earliest, likeliest, latest))
    return Change(halves)


def slowness(gaps: Gaps, used: Mask) -> tuple[Floats, Floats]:
    """By date, a weight times how far the log half-life lay above that of the whole record, and the weight.

    These are the whole curve's influences, scaled so that calm and stormy years count alike.
    """
    curve = whole_curve(gaps)
    if curve.fit is None:
        return np.zeros(len(used)), np.zeros(len(used))
    changes = curve.fit.changes
    mass = changes.mass[:, :1] * used[:, None]
    cells = Cells.of(mass, changes.sums[:, :1])
    at = min(
        int(np.searchsorted(changes.lags, np.nan_to_num(curve.half_life, posinf=0))), len(changes.lags) // 2
    )
    sums, masses = (
        np.add.reduceat(values[:, at] * used, cells.starts) for values in (changes.sums, changes.mass)
    )
    sizes = np.where(sums > 0, sums / np.maximum(masses, 1e-300), changes.means[at]) / changes.means[at]
    middles = (cells.starts + np.r_[cells.starts[1:], len(used)]) / 2
    scale = np.interp(np.arange(len(used)), middles, np.maximum(sizes, 0.01))
    return used * curve.influence / scale, mass[:, 0] / changes.totals[0]


def _likeliest_rows(gaps: Gaps, used: Mask) -> tuple[int, int, int, float] | None:
    """The row from which a second speed fits best, those nearly as good on either side, and its rough
    score."""
    values, mass = slowness(gaps, used)
    if not mass.any():
        return None
    share, dated = mass.cumsum() / mass.sum(), (mass > 0).cumsum() / (mass > 0).sum()
    possible = (np.minimum(dated, 1 - dated) >= TRIM) & (share > 0) & (share < 1 - 1e-9)
    if not possible.any():
        return None
    left = values.cumsum() - share * values.sum()
    gain = np.where(possible, left**2 / np.maximum(share * (1 - share), 1e-9), -np.inf)
    best = int(gain.argmax())
    step = left[best] / np.where(np.arange(len(mass)) <= best, share[best], share[best] - 1)
    cells = Cells.of(mass[:, None], mass[:, None])
    variance = max((cells.errors((values - step * mass / mass.sum())[:, None]) ** 2).sum(), 1e-300)
    near = np.flatnonzero(gain >= gain[best] - DATE_MARGIN * variance)
    return int(near[0]) + 1, best + 1, int(near[-1]) + 1, float(np.sqrt(gain[best] / variance))
