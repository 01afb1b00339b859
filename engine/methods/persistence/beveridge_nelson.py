"""The Beveridge-Nelson (1981) split of a series into a lasting and a passing part."""

from dataclasses import dataclass

import numpy as np

from engine.models.autoregression.dickey_fuller import (
    ROUNDING,
    check_series,
    dickey_fuller_rows,
    usual_most_lags,
)
from engine.numerics.critical_values import Floats, NotEstimable, need


@dataclass(frozen=True, eq=False)
class Split:
    lasting: Floats  # the long-run forecast less its drift; NaN for the first `lags` observations
    multiplier: float  # how much of a unit shock lasts for good, A(1)
    lags: int


def _autoregression(y: Floats, lags: int, skip: int = 0) -> tuple[Floats, float]:
    """The changes on a constant and their lags: coefficients, and AIC."""
    rows = dickey_fuller_rows(y, lags)[:, skip:]
    design = np.column_stack([np.ones(rows.shape[1]), rows[:lags].T])
    slopes = np.linalg.lstsq(design, rows[-1])[0]
    variance = max(np.mean((rows[-1] - design @ slopes) ** 2), ROUNDING**2)
    return slopes, len(design) * np.log(variance) + 2 * lags


def beveridge_nelson(y: Floats, lags: int | None) -> Split:
    """From an AR(p) in changes, with p chosen by AIC unless given.

    With x the changes less their mean, lasting_t = y_t + Σ_j (φ_j + ... + φ_p) x_(t-j+1) / (1 - Σφ).
    """
    check_series(y)
    if lags is None:
        most = usual_most_lags(len(y))
        lags = min(range(1, most + 1), key=lambda p: _autoregression(y, p, most - p)[1])
    need(len(y), 3 * lags + 10, f"for {lags} lags")
    constant, *phi = _autoregression(y, lags)[0]
    if lags and np.abs(np.roots([1, *np.negative(phi)])).max() > 1 - 1e-8:
        raise NotEstimable("the changes themselves do not settle down, so there is no long-run forecast")
    multiplier = 1 / (1 - sum(phi))
    lasting = y.copy()
    if lags:
        weights = np.cumsum(phi[::-1])[::-1] * multiplier
        lasting[:lags] = np.nan
        lasting[lags:] += np.convolve(np.diff(y) - constant * multiplier, weights, "valid")
    return Split(lasting, float(multiplier), lags)
