"""Unit-root tests that search for their break dates.

A break is given as the index of the first observation of the new regime.
"""

from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from engine.models.autoregression.dickey_fuller import (
    Trend,
    check_series,
    choose_lags,
    deterministics,
    dickey_fuller_rows,
)
from engine.numerics.critical_values import Floats, NotEstimable, Outcome, need, surface_values

Shift = Literal["level", "slope", "both"]
Rows = NDArray[np.int64]
SURFACES = Path(__file__).with_name("surfaces.json")  # written by engine.methods.breaks.tabulate
RAMPS = {"level": (0,), "slope": (1,), "both": (0, 1)}  # a break's dummies: 0 is a step, 1 a ramp
MIN_OBSERVATIONS, MAX_OBSERVATIONS = 40, 20_000
MOST_LAGS, MOST_CHOSEN_LAGS = 24, 12
MOST_DATES = 1000  # longer series are searched at every second date, every third...
# Each test's number of breaks, and the least share of the series that a regime holds.
SEARCHES = {
    "zivot_andrews": (1, 0.15),
    "lumsdaine_papell": (2, 0.10),
    "lee_strazicich_1": (1, 0.10),
    "lee_strazicich_2": (2, 0.10),
}


@dataclass(frozen=True)
class BreakTest:
    outcome: Outcome
    breaks: tuple[int, ...] = ()


def search_lags(y: Floats, trend: Trend, lags: int | None, observations_per_lag: int) -> int:
    """Check that a series can be searched. Lags not given are chosen once, by BIC and without breaks."""
    check_series(y, MIN_OBSERVATIONS)
    if len(y) > MAX_OBSERVATIONS:
        raise NotEstimable(f"takes at most {MAX_OBSERVATIONS:,} observations: choose a lower frequency")
    if lags is None:
        return choose_lags(y, trend, min(MOST_CHOSEN_LAGS, len(y) // observations_per_lag), "bic")
    if lags > MOST_LAGS:
        raise NotEstimable(f"takes at most {MOST_LAGS} lags")
    need(len(y), observations_per_lag * lags, f"for {lags} lags")
    return lags


def standardised(y: Floats) -> Floats:
    """No t-ratio depends on level or scale, but the kernels' rounding error and its threshold do."""
    return (y - y.mean()) / np.diff(y).std()


def date_step(length: int) -> int:
    return -(-length // MOST_DATES)


@lru_cache(maxsize=4)
def candidate_breaks(length: int, lags: int, breaks: int, share: float) -> Rows:
    """Every admissible date, or pair of dates, one to a row."""
    shortest = max(int(length * share), lags + 3)
    dates = np.arange(shortest + 1, length - shortest + 1, date_step(length) if breaks == 2 else 1)
    if breaks == 1:
        return dates[:, None]
    return np.ascontiguousarray(dates[np.argwhere(dates - dates[:, None] >= shortest)])


def dummy_t_ratios(y: Floats, lags: int, shift: Shift, candidates: Rows) -> Floats:
    """The ADF t-ratio with a constant, a trend and break dummies at each row of `candidates`."""
    from engine.methods.breaks import kernels

    rows = dickey_fuller_rows(standardised(y), lags).T
    basis, factor = np.linalg.qr(np.hstack([deterministics(len(rows), "ct"), rows[:, :lags]]))
    if np.abs(np.diag(factor)).min() < 1e-6:
        return np.full(len(candidates), np.nan)
    net = rows[:, lags:] - basis @ (basis.T @ rows[:, lags:])
    # A step's product with a column is the column's sum from there on; a ramp's is the sum of those sums.
    steps = np.hstack([basis, net])[::-1].cumsum(axis=0)
    products = np.stack([steps[::-1], steps.cumsum(axis=0)[::-1]], axis=1)[:, RAMPS[shift]]
    fitted, crossed = np.ascontiguousarray(products[..., :-2]), np.ascontiguousarray(products[..., -2:])
    return kernels.dummy_search(fitted, crossed, net.T @ net, np.array(RAMPS[shift]), candidates - lags - 1)


def lm_t_ratios(y: Floats, lags: int, shift: Shift, candidates: Rows) -> Floats:
    """Lee and Strazicich's (2003) t-ratio of φ in Δy = δ'ΔZ + φ·S_(t-1) + Σ γ_j·ΔS_(t-j).

    S is y detrended with coefficients from the regression of Δy on ΔZ, and Z holds the trend and the breaks.
    """
    from engine.methods.breaks import kernels

    if shift == "slope":
        raise NotEstimable("has no form for a change of slope alone")
    y = standardised(y)
    return kernels.lm_search(y, kernels.running_sums(y, lags), candidates - 1, shift == "both")


def lowest(ratios: Floats, candidates: Rows) -> tuple[float, tuple[int, ...]]:
    if np.isnan(ratios).all():
        raise NotEstimable("prices change too seldom or too regularly")
    best = np.nanargmin(ratios)
    return float(ratios[best]), tuple(candidates[best].tolist())


def search(test: str, y: Floats, lags: int, shift: Shift) -> tuple[float, tuple[int, ...]]:
    """The lowest t-ratio over all admissible breaks, and the breaks that give it."""
    candidates = candidate_breaks(len(y), lags, *SEARCHES[test])
    t_ratios = lm_t_ratios if test.startswith("lee_strazicich") else dummy_t_ratios
    return lowest(t_ratios(y, lags, shift, candidates), candidates)


def break_test(test: str, y: Floats, shift: Shift, lags: int | None) -> BreakTest:
    """One of SEARCHES on an unbroken series."""
    try:
        lags = search_lags(y, "ct", lags, 10)
        statistic, breaks = search(test, y, lags, shift)
    except NotEstimable as reason:
        return BreakTest(Outcome(test, status=str(reason)))
    quantiles = surface_values(SURFACES, f"{test} {shift}", len(y), lags)
    return BreakTest(
        Outcome.from_quantiles(test, statistic, quantiles, nobs=len(y) - 1 - lags, lags=lags), breaks
    )


def break_terms(length: int, breaks: tuple[int, ...], shift: Shift) -> Floats:
    """Columns: a constant, a trend in periods, then each break's step or ramp or both."""
    time = np.arange(length, dtype=float)
    dummies = [np.maximum(time - at + 1, 0) if ramp else time >= at for at in breaks for ramp in RAMPS[shift]]
    return np.column_stack([np.ones(length), time, *dummies])
