"""How long half of a shock lasts in one series' own autoregression."""

import numpy as np

from engine.models.autoregression.dickey_fuller import Trend, deterministics, dickey_fuller_rows, without
from engine.numerics.bootstrap import percentile_interval
from engine.numerics.critical_values import Floats

DRAWS = 2000


def halving_times(slopes: Floats, longest: int) -> Floats:
    """When each response to a unit shock first falls to a half, by linear interpolation; inf if it does not.

    A row of `slopes` holds the coefficients of an ADF regression: the lagged changes, then the level.
    """
    level, times = np.ones(len(slopes)), np.full(len(slopes), np.inf)
    changes = np.zeros((len(slopes), slopes.shape[1] - 1))
    changes[:, :1] = 1
    for step in range(longest):
        change = slopes[:, -1] * level + (slopes[:, :-1] * changes).sum(axis=1)
        crossing = np.isinf(times) & (level + change <= 0.5)
        times[crossing] = step + (0.5 - level[crossing]) / change[crossing]
        if np.isfinite(times).all():
            break
        level = np.clip(level + change, -1e6, 1e6)
        changes = np.column_stack([np.clip(change, -1e6, 1e6), changes])[:, :-1]
    return times


def half_life(y: Floats, trend: Trend, lags: int, rng: np.random.Generator) -> tuple[float, float, float]:
    """The half-life in rows and its 95% interval, for a series whose ADF regression could be fitted.

    The interval draws coefficients from their heteroskedasticity-robust normal approximation.
    """
    rows = without(deterministics(len(y), trend)[lags + 1 :], dickey_fuller_rows(y, lags))
    weights = np.linalg.pinv(rows[:-1].T)
    slopes = weights @ rows[-1]
    scores = weights * (rows[-1] - slopes @ rows[:-1])
    covariance = scores @ scores.T * rows.shape[1] / (rows.shape[1] - len(slopes) - len(trend))
    draws = rng.multivariate_normal(slopes, covariance, DRAWS, method="eigh")
    times = halving_times(np.vstack([slopes, draws]), min(len(y), 2000))
    low, high = percentile_interval(times[1:])
    return float(times[0]), float(low), float(high)
