"""The half-life of each of many single gaps, by the likelihood of the closing curve's model.

A gap is a constant, recording noise, a passing part with root ρ, and a premium that wanders for years:

    g_t = c + n_t + f_t + s_t,   f_t = ρ·f_{t−1} + e_t,   s_t = r·s_{t−1} + w_t.

One series is too short to read ρ off its closing curve, so this unobserved-components model is fitted by
restricted maximum likelihood, through a Kalman filter that steps over missing prices. Each gap has its own ρ,
shocks and noise; how fast premiums wander is common to all. The 95% interval is a profile of the likelihood,
widened by a sandwich correction where shocks were uneven.
"""

from dataclasses import dataclass

import numpy as np
import scipy
from numpy.typing import NDArray

from engine.core.progress import report
from engine.numerics.least_squares import Floats
from engine.numerics.significance import Z_95

# Each is tried at a few values, evenly spaced in the log of itself plus an offset, with splines between.
HALF_LIVES = (0.25, 250.0, 0.0)  # in rows; the ends stand for 0 and never
NOISE = (0.0, 30.0, 0.3)  # its part of a squared change, over the passing gap's
WANDERING = (0.0, 1.5, 0.01)  # likewise, for the usual market
FINE = (240, 50)
PREMIUM_YEARS, USUAL_YEARS = 10, 3  # a premium's half-life, and the longest of the usual passing gap
SLOW_YEARS, QUICK_ROWS, MOSTLY_NOISE = 2, 2, 8  # see `HalfLives.inseparable`
ODD_ONE = 6  # the most that one gap's own half-life may count against the usual one, in −2 log likelihood
ANY_NOISE = 0.2  # the weight given to a market being recorded unlike all the others
BORROWED_PRICES = 200  # a shorter record's correction leans on the others'
SAMPLED_PRICES = 10_000  # that settle the wandering
CACHED_NUMBERS = 6_000
Model = tuple[Floats, Floats, Floats]


@dataclass(frozen=True)
class HalfLives:
    """In rows: 0 or infinite beyond what the dates can show."""

    half_life: Floats
    low: Floats
    high: Floats
    # The gap lasts for years, but nearly all of each change is taken for noise, or most of it where the usual
    # gap is quick enough to pass for noise. A premium that wandered more than the others' would fit as well.
    inseparable: NDArray[np.bool_]


def _tried(limits: tuple[float, float, float], count: int) -> Floats:
    low, high, offset = limits
    return np.maximum(np.geomspace(low + offset, high + offset, count) - offset, 0)


def _between(count: int, fine: int) -> Floats:
    """The matrix that takes values at `count` even steps to their cubic spline at `fine` steps."""
    return scipy.interpolate.CubicSpline(np.linspace(0, 1, count), np.eye(count))(np.linspace(0, 1, fine))


def _variances(half_life: Floats, noise: Floats) -> Model:
    """ρ, and the variances of the passing part and the noise, for which a change has variance 1.

    No noise at all stands for averaged prices, whose variance is less than their later covariances imply.
    """
    rate = np.log(2) / half_life
    root, kept = np.exp(-rate), (rate + np.expm1(-rate)) / (2 * np.sinh(rate / 2) ** 2)
    passing = 1 / (2 * (kept - root) * (1 + noise))
    return root, passing, passing * (kept - 1) + noise / (2 * (1 + noise))


def filtered(gaps: Floats, model: Model, wandering: Floats, slow_root: float, each: bool = False) -> Floats:
    """−2 log restricted likelihood as series × models, with the scale free; or each date's part, if `each`.

    The model's arrays and `wandering` broadcast to series × models. The constant is fitted by filtering a
    column of ones beside the values (de Jong's augmented filter).
    """
    root, passing, noise = model
    shape = np.broadcast_shapes((gaps.shape[1], 1), root.shape, wandering.shape)
    seen = 1.0 * ~np.isnan(gaps)[..., None]
    values = np.stack([np.nan_to_num(gaps - np.nanmean(gaps, axis=0))[..., None], seen], axis=1)
    part, premium, products = np.zeros((3, 2, *shape))
    squares, logs, shared = np.zeros((3, *shape))
    own, lasting = shared + passing, shared + wandering / (1 - slow_root**2)  # the two parts' variances
    kept, crossed, shock, dated = root**2, root * slow_root, passing * (1 - root**2), []
    for value, present in zip(values, seen, strict=True):
        first, second = own + shared, shared + lasting
        variance = first + second + noise
        error, precision = value - part - premium, present / variance
        surprise, log = error * precision, present * np.log(variance)
        squares += error[0] * surprise[0]
        products += error[1] * surprise
        logs += log
        if each:
            dated.append((*error, precision, log))
        part = (part + first * surprise) * root
        premium = (premium + second * surprise) * slow_root
        gain = first * precision
        own = (own - gain * first) * kept + shock
        shared = (shared - gain * second) * crossed
        lasting = (lasting - second * second * precision) * slow_root**2 + wandering
    count, constant = seen.sum(axis=0) - 1, products[0] / products[1]
    scale = np.maximum((squares - constant * products[0]) / count, 1e-300)
    if each:
        errors, ones, precisions, logs = np.array(dated).swapaxes(0, 1)
        return (errors - constant * ones) ** 2 * precisions / scale + logs + seen * np.log(scale)
    return count * np.log(scale) + logs + np.log(products[1])


def _from_first(gaps: Floats) -> tuple[Floats, NDArray[np.intp]]:
    """Each column moved up to start at its first value, and how many rows it then spans."""
    seen = ~np.isnan(gaps)
    first, stop = seen.argmax(axis=0), len(gaps) - seen[::-1].argmax(axis=0)
    rows = first + np.arange((stop - first).max())[:, None]
    return np.where(rows < stop, np.take_along_axis(gaps, rows % len(gaps), 0), np.nan), stop - first


def _surfaces(gaps: Floats, wandering: Floats, slow_root: float, counts: tuple[int, int]) -> Floats:
    """The cost, as series × `counts[0]` half-lives × fine steps of noise."""
    gaps, spans = _from_first(gaps)
    grid = np.meshgrid(_tried(HALF_LIVES, counts[0]), _tried(NOISE, counts[1]), indexing="ij")
    models = _variances(grid[0].ravel(), grid[1].ravel())
    order, size = np.argsort(-spans, kind="stable"), CACHED_NUMBERS // grid[0].size
    costs = np.empty((len(spans), grid[0].size))
    for start in range(0, len(order), size):
        report(start / len(order), "Following each market's gap")
        some = order[start : start + size]
        costs[some] = filtered(gaps[: spans[some[0]], some], models, wandering[some, None], slow_root)
    return costs.reshape(-1, *counts) @ _between(counts[1], FINE[1]).T


def _profiles(surfaces: Floats) -> tuple[Floats, Floats]:
    """Series × fine half-lives: the least cost over the noise, and that noise."""
    down, costs, places = _between(surfaces.shape[1], FINE[0]), [], []
    for surface in surfaces:
        fine = down @ surface
        costs.append(fine.min(axis=1))
        places.append(fine.argmin(axis=1))
    return np.array(costs), _tried(NOISE, FINE[1])[np.array(places)]


def _unusual_noise(surfaces: Floats) -> Floats:
    """The cost of each step of noise, by how rare it is among all the series (empirical Bayes, by EM).

    It counts for half, since a volatile market's noise is a smaller part of its changes than the others'.
    """
    costs = surfaces.min(axis=1)
    likelihoods, shares = scipy.special.softmax(-costs / 2, axis=1), np.ones(FINE[1])
    for _ in range(5):
        weights = likelihoods * shares
        shares = (weights / weights.sum(axis=1, keepdims=True)).mean(axis=0) + ANY_NOISE / FINE[1]
    return -np.log(shares)


def _wandering(gaps: Floats, slow_root: float, rows_per_year: float) -> Floats:
    """For each series, the variance of its premium's steps over that of its changes.

    Most gaps are taken to share one half-life. Were each left its own, it would soak up the wandering.
    """
    steps = np.array([np.diff(gap[~np.isnan(gap)]).var() for gap in gaps.T])
    counts = (~np.isnan(gaps)).sum(axis=0)
    best = np.lexsort([steps, -counts])
    some = best[: max(int(np.searchsorted(counts[best].cumsum(), SAMPLED_PRICES)), 6)]
    shares, tried = np.median(steps) / steps, _tried(WANDERING, 6)
    each = np.outer(tried, shares[some]).ravel()
    costs = _profiles(_surfaces(np.tile(gaps[:, some], len(tried)), each, slow_root, (10, 6)))[0]
    costs = np.tensordot(_between(len(tried), 40), costs.reshape(len(tried), len(some), -1), 1)
    totals = np.minimum(costs, costs.min(axis=2, keepdims=True) + ODD_ONE).sum(axis=1)
    total = totals[:, _tried(HALF_LIVES, FINE[0]) <= USUAL_YEARS * rows_per_year].min(axis=1)
    return shares * (_tried(WANDERING, 40)[total.argmin()] if total[0] - total.min() > Z_95**2 else 0)


def _ends(costs: Floats, bar: Floats | float) -> tuple[NDArray[np.intp], NDArray[np.intp]]:
    inside = costs <= np.reshape(bar, (-1, 1))
    return inside.argmax(axis=1), FINE[0] - 1 - inside[:, ::-1].argmax(axis=1)


def _inflation(gaps: Floats, costs: Floats, noises: Floats, wandering: Floats, slow_root: float) -> Floats:
    """How far the variance of each likelihood's slope exceeds its curvature (White 1982), and at least 1.

    Between the two half-lives one standard error either side, the cost should differ with variance 16.
    """
    ends = np.column_stack(_ends(costs, 1))
    models = _variances(_tried(HALF_LIVES, FINE[0])[ends], np.take_along_axis(noises, ends, 1))
    dated = filtered(_from_first(gaps)[0], models, wandering[:, None], slow_root, each=True)
    expected = 4 * np.sqrt(np.take_along_axis(costs, ends, 1)).sum(axis=1) ** 2
    ratio = (np.diff(dated)[..., 0] ** 2).sum(axis=0) / np.maximum(expected, 1e-9)
    regular = (ends[:, 0] > 0) & (ends[:, 1] < FINE[0] - 1) & (expected > 4)
    usual, counts = np.median(ratio[regular]) if regular.any() else 1, regular * (~np.isnan(gaps)).sum(axis=0)
    return np.maximum(usual + (ratio - usual) * counts / (counts + BORROWED_PRICES), 1)


def half_lives(gaps: Floats, rows_per_year: float) -> HalfLives:
    """Of periods × series, each of which has several values and moves."""
    slow_root = 0.5 ** (1 / (PREMIUM_YEARS * rows_per_year))
    wandering = _wandering(gaps, slow_root, rows_per_year)
    surfaces = _surfaces(gaps, wandering, slow_root, (18, 8))
    costs, noises = _profiles(surfaces + _unusual_noise(surfaces))
    costs -= costs.min(axis=1, keepdims=True)
    scores = np.sqrt(costs / _inflation(gaps, costs, noises, wandering, slow_root)[:, None])
    best, (low, high), each = costs.argmin(axis=1), _ends(scores, Z_95), np.arange(len(costs))

    def beside(values: Floats, places: NDArray[np.intp], way: int) -> Floats:
        return values[each, np.clip(places + way, 0, FINE[0] - 1)]

    def in_rows(places: NDArray[np.intp], shift: Floats) -> Floats:
        found = HALF_LIVES[0] * (HALF_LIVES[1] / HALF_LIVES[0]) ** ((places + shift) / (FINE[0] - 1))
        return np.select([places == 0, places == FINE[0] - 1], [0, np.inf], found)

    def limit(places: NDArray[np.intp], way: int) -> Floats:
        inner, outer = scores[each, places], beside(scores, places, way)
        return in_rows(places, way * np.minimum((Z_95 - inner) / np.maximum(outer - inner, 1e-9), 1))

    before, after = beside(costs, best, -1), beside(costs, best, 1)  # a parabola through three steps
    found = in_rows(best, (before - after) / (2 * (before + after) + 1e-300))
    quick = np.sort(found)[len(found) // 2] < QUICK_ROWS
    long = (~np.isnan(gaps)).sum(axis=0) > 2 * PREMIUM_YEARS * rows_per_year
    inseparable = (found > SLOW_YEARS * rows_per_year) & (
        noises[each, best] > np.where(quick & long, 1, MOSTLY_NOISE)
    )
    return HalfLives(found, limit(low, -1), limit(high, 1), inseparable)
