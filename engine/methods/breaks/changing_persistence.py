"""Stretches in which shocks faded, by the M test of Leybourne, Kim and Taylor (2007)."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from engine.methods.breaks.searches import SURFACES, Rows, date_step, lowest, search_lags, standardised
from engine.models.autoregression.dickey_fuller import Trend
from engine.numerics.critical_values import Floats, NotEstimable, Outcome, surface_values

TEST = "leybourne_kim_taylor"
SHORTEST_SHARE = 0.2
LOCAL_ALTERNATIVE = -10.0
OBSERVATIONS_PER_LAG = 20


@dataclass(frozen=True)
class Step:
    """One application of the test to the slice `searched`; `found` is its most stationary slice."""

    searched: tuple[int, int]
    outcome: Outcome
    found: tuple[int, int] | None = None


@lru_cache(maxsize=2)
def candidate_windows(length: int) -> Rows:
    """The first and last observation of every window that holds a fifth of the series."""
    dates = np.unique([*range(0, length, date_step(length)), length - 1])
    return np.ascontiguousarray(dates[np.argwhere(dates - dates[:, None] >= int(SHORTEST_SHARE * length))])


def m_statistic(y: Floats, trend: Trend, lags: int) -> tuple[float, tuple[int, ...]]:
    """The lowest DF-GLS t-ratio over all windows, each detrended on its own at 1 - 10/T; and that window."""
    from engine.methods.breaks import kernels

    y, windows = standardised(y), candidate_windows(len(y))
    root = 1 + LOCAL_ALTERNATIVE / len(y)
    return lowest(kernels.gls_search(y, kernels.running_sums(y, lags), windows, root, trend == "ct"), windows)


def m_test(y: Floats, trend: Trend, lags: int | None, offset: int = 0) -> Step:
    searched = (offset, offset + len(y))
    try:
        lags = search_lags(y, trend, lags, OBSERVATIONS_PER_LAG)
        statistic, (first, last) = m_statistic(y, trend, lags)
    except NotEstimable as reason:
        return Step(searched, Outcome(TEST, status=str(reason)))
    quantiles = surface_values(SURFACES, f"{TEST} {trend}", len(y), lags)
    outcome = Outcome.from_quantiles(TEST, statistic, quantiles, nobs=len(y), lags=lags)
    return Step(searched, outcome, (offset + first, offset + last + 1))


def partition(y: Floats, trend: Trend, lags: int | None, offset: int = 0) -> list[Step]:
    """Test the series; after each rejection, test what lies on either side. Steps come in date order."""
    step = m_test(y, trend, lags, offset)
    if not step.outcome.rejects or step.found is None:
        return [step]
    start, stop = (index - offset for index in step.found)
    before = partition(y[:start], trend, lags, offset) if start else []
    after = partition(y[stop:], trend, lags, offset + stop) if stop < len(y) else []
    return [*before, step, *after]
