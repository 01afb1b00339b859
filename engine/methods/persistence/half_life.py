"""How long half of a shock lasts in one series' own autoregression."""

import numpy as np
import scipy

from engine.models.autoregression.dickey_fuller import Trend, deterministics, dickey_fuller_rows, without
from engine.numerics.bootstrap import percentile_interval
from engine.numerics.critical_values import Floats, NotEstimable

DRAWS = 2000
OVERSHOOTS = "overshoots: a rise is followed by a fall past the usual level, so there is no half-life"
SLIGHT_BIAS = 0.25  # standard errors; less hardly moves an interval's coverage


def halving_times(slopes: Floats, longest: int, ignored: float = 0) -> Floats:
    """When each response to a unit shock first falls to a half, by linear interpolation; inf if it does not.

    A row of `slopes` holds the coefficients of an ADF regression: the lagged changes, then the level. The
    slowest share `ignored` of the rows, other than the first, may be left at inf.
    """
    times, waiting = np.full(len(slopes), np.inf), np.arange(len(slopes))
    level, changes = np.ones(len(slopes)), np.zeros((len(slopes), slopes.shape[1] - 1))
    changes[:, :1] = 1
    for step in range(longest):
        change = slopes[:, -1] * level + (slopes[:, :-1] * changes).sum(axis=1)
        if (crossing := level + change <= 0.5).any():
            times[waiting[crossing]] = step + (0.5 - level[crossing]) / change[crossing]
            parts = waiting, slopes, level, change, changes
            waiting, slopes, level, change, changes = (part[~crossing] for part in parts)
        if not len(waiting) or (len(waiting) < ignored * len(times) and waiting[0]):
            break
        level = np.clip(level + change, -1e6, 1e6)
        changes = np.column_stack([np.clip(change, -1e6, 1e6), changes])[:, :-1]
    return times


def lag_polynomial(slopes: Floats) -> Floats:
    """The autoregression in levels that the coefficients of an ADF regression imply."""
    polynomial = np.convolve([1, -1], np.append(1, -slopes[:-1]))
    polynomial[1] -= slopes[-1]
    return polynomial


def level_bias(slopes: Floats, trend: Trend, rows: int) -> float:
    """By about how much least squares understates the level's coefficient.

    Without lags it is the usual (1 + 3ρ)/T, or (2 + 4ρ)/T with a trend. Momentum dilutes it.
    """
    root = 1 + slopes[-1]
    return float((len(trend) * (1 + root) + 2 * root) * max(1 - slopes[:-1].sum(), 0) / rows)


def _overshoots(slopes: Floats, draws: Floats) -> bool:
    """The response is clearly negative a period later, or swings back by more than half of the shock."""
    next_period = 1 + draws[:, -1] + draws[:, :-1][:, :1].sum(axis=1)
    response = scipy.signal.lfilter([1], lag_polynomial(slopes), np.eye(1, 4 * len(slopes))[0])
    return bool(np.mean(next_period < 0) > 0.995 or response.min() < -0.5)


def half_life(y: Floats, trend: Trend, lags: int, rng: np.random.Generator) -> tuple[float, float, float]:
    """The half-life in rows and its 95% interval, for a series whose ADF regression could be fitted.

    The interval draws coefficients from their heteroskedasticity-robust normal approximation, less the bias
    of least squares. Raises NotEstimable if the series overshoots.
    """
    rows = without(deterministics(len(y), trend)[lags + 1 :], dickey_fuller_rows(y, lags))
    weights, count = np.linalg.pinv(rows[:-1].T), rows.shape[1]
    slopes = weights @ rows[-1]
    scores = weights * (rows[-1] - slopes @ rows[:-1])
    covariance = scores @ scores.T * count / (count - len(slopes) - len(trend))
    draws = rng.multivariate_normal(slopes, covariance, DRAWS, method="eigh")
    bias = level_bias(slopes, trend, count)
    if bias > SLIGHT_BIAS * np.sqrt(covariance[-1, -1]):
        draws += bias * covariance[-1] / covariance[-1, -1]
    if _overshoots(slopes, draws):
        raise NotEstimable(OVERSHOOTS)
    times = halving_times(np.vstack([slopes, draws]), min(len(y), 2000), 0.02)  # beyond the interval
    low, high = percentile_interval(times[1:])
    return float(times[0]), float(min(low, times[0])), float(high)
