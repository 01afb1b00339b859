"""Each town's own trend before its connection, for lines that were laid to towns already converging."""

from dataclasses import replace

import numpy as np
import scipy

from engine.methods.events.sample import Sample
from engine.numerics.least_squares import Floats
from engine.numerics.like_for_like import ratio, table_levels
from engine.numerics.overlaps import Mask

TREND_YEARS = 30  # before the first connection
WIDEST_TREND = 0.05  # a year; it restrains only a town with hardly any earlier prices
YEARLY_VARIANCE = 0.06  # of a town's log gap, roughly; with the above it sets a ridge
STEPS = 6


def own_trends(sample: Sample, markets: int, start: Floats | None = None) -> Floats:
    """Layers × (markets + 1): the b and the c of a fit on untouched years. From a `start`, one step is taken.

    The fit is PPML with unit-specific trends: E y_ijt = a_ij · d_t · exp((b_i + b_j + c·J_ij) t), where
    J marks pairs that are later joined. Two converging towns gain more than twice what one of them does.
    """
    untouched, design = sample.untouched, _design(sample, markets)
    starts = np.zeros((len(sample.outcomes), markets + 1)) if start is None else start
    return np.array(
        [
            _newton(design, np.where(untouched, layer, 0), untouched, own, STEPS if start is None else 1)
            for layer, own in zip(sample.outcomes, starts, strict=True)
        ]
    )


def without_trends(sample: Sample, trends: Floats) -> Sample:
    """The measures divided by their trends, which are carried forward through the connected years."""
    slopes = (_design(sample, trends.shape[1] - 1) @ trends.T).T
    return replace(sample, outcomes=sample.outcomes * np.exp(-np.multiply.outer(slopes, _time(sample.years))))


def _time(years: int) -> Floats:
    return np.arange(years, dtype=np.float64) - years / 2


def _design(sample: Sample, markets: int) -> "scipy.sparse.csr_array":
    pairs = len(sample.a)
    columns = np.concatenate([sample.a, sample.b, np.full(pairs, markets)])
    marks = np.concatenate([np.ones(2 * pairs), sample.second < sample.years])
    return scipy.sparse.csr_array((marks, (np.tile(np.arange(pairs), 3), columns)), (pairs, markets + 1))


def _newton(
    design: "scipy.sparse.csr_array", sizes: Floats, seen: Mask, trends: Floats, steps: int
) -> Floats:
    """With the pair and year effects partialled out."""
    time, sizes = _time(sizes.shape[1]), np.maximum(sizes, 0)  # the terms of speed may be negative
    counts = 1.0 * seen * (sizes.sum(axis=1, keepdims=True) > 0) * (sizes.sum(axis=0) > 0)
    # A town's pairs share its ups and downs, so they count for little more than one.
    partners = 2 * len(sizes) / max((design.sum(axis=0)[:-1] > 0).sum(), 1)
    ridge = YEARLY_VARIANCE * partners * sizes.sum() / max(counts.sum(), 1) / WIDEST_TREND**2 + 1e-300
    for _ in range(steps):
        exposure = counts * np.exp(np.outer(design @ trends, time))
        fitted = exposure * np.outer(*table_levels(sizes, exposure, sweeps=8))
        totals = fitted.sum(axis=1)
        centred = time - ratio(fitted @ time, totals)[:, None]
        own = (design.T @ design.multiply((fitted * centred**2).sum(axis=1)[:, None])).toarray()
        across = design.T @ (fitted * centred)
        of_years = np.diag(fitted.sum(axis=0)) - fitted.T @ ratio(fitted, totals[:, None])
        information = own - across @ np.linalg.pinv(of_years, 1e-9, hermitian=True) @ across.T
        score = design.T @ ((sizes - fitted) * centred).sum(axis=1) - ridge * trends
        information[:-1, :-1] += own.diagonal().mean() / len(own)  # a trend that all share is the years'
        step = np.linalg.solve(information + ridge * np.eye(len(trends)), score)
        trends = trends + step / max(np.abs(step).max() / WIDEST_TREND, 1)
        if np.abs(step).max() < 1e-4:
            break
    return trends
