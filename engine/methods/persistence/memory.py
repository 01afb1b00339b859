"""The fractional order of integration d: 0 if shocks fade quickly, 1 if they last for good."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import scipy

from engine.models.autoregression.dickey_fuller import (
    Trend,
    check_regression,
    check_series,
    deterministics,
    without,
)
from engine.models.autoregression.stationarity import DETECTABLE
from engine.numerics.critical_values import Floats, NotEstimable

MIN_OBSERVATIONS = 50
SEARCH_RANGE = (-1.5, 2.0)
PLAUSIBLE = 4.8  # the likelihood ratio's 95% point, where χ²'s 3.84 covers only 91%; see fit_constants.py
TRIED = np.linspace(-0.5, 2, 251)


@dataclass(frozen=True)
class Memory:
    d: float
    standard_error: float
    frequencies: int
    differenced: bool


def _lowest_frequencies(x: Floats, count: int) -> tuple[Floats, Floats]:
    """log(2 sin(λ/2)) about its mean, and the periodogram, at the first `count` Fourier frequencies."""
    logs = np.log(2 * np.sin(np.pi * np.arange(1, count + 1) / len(x)))
    periodogram = np.abs(np.fft.rfft(x)[1 : count + 1]) ** 2
    if periodogram.min() <= 1e-20 * (x @ x):
        raise NotEstimable("prices change too seldom or too regularly")
    return logs - logs.mean(), periodogram


def local_whittle(x: Floats, count: int) -> tuple[float, float]:
    """Robinson's (1995) estimate, with the finite-sample error of Hurvich and Chen (2000)."""
    logs, periodogram = _lowest_frequencies(x, count)
    best = scipy.optimize.minimize_scalar(
        lambda d: np.log(periodogram @ np.exp(2 * d * logs)), bounds=SEARCH_RANGE, options={"xatol": 1e-8}
    )
    return float(best.x), float(0.5 / np.sqrt(logs @ logs))


def log_periodogram(x: Floats, count: int) -> tuple[float, float]:
    """The regression of Geweke and Porter-Hudak (1983), whose errors have variance π²/6."""
    logs, periodogram = _lowest_frequencies(x, count)
    return float(-0.5 * logs @ np.log(periodogram) / (logs @ logs)), float(np.pi / np.sqrt(24 * logs @ logs))


ESTIMATORS: dict[str, Callable[[Floats, int], tuple[float, float]]] = {
    "local_whittle": local_whittle,
    "log_periodogram": log_periodogram,
}


def memory(estimator: str, y: Floats, trend: Trend, exponent: float) -> Memory:
    """Estimated on T^exponent frequencies. Both estimators fail as d nears 1, so an estimate above a half
    is replaced by 1 plus that of the changes."""
    check_series(y, MIN_OBSERVATIONS)
    count = int(len(y) ** exponent)
    d, error = ESTIMATORS[estimator](without(deterministics(len(y), trend), y), count)
    if d <= 0.5:
        return Memory(d, error, count, False)
    d, error = ESTIMATORS[estimator](np.diff(y), count)
    return Memory(d + 1, error, count, True)


def profile_misfit(y: Floats, trend: Trend) -> Floats:
    """For each d in TRIED, -2 log restricted likelihood of ARFIMA(1, d, 0) at the best root.

    The root is held below those that cannot be told from a unit root, which would mimic d + 1.
    """
    columns, time = np.vstack([deterministics(len(y), trend).T, y - y.mean()]), np.arange(len(y) - 1)
    size = scipy.fft.next_fast_len(2 * len(y), True)
    transformed, products = np.fft.rfft(columns, size), []
    for d in TRIED:
        weights = np.cumprod(np.append(1, (time - d) / (time + 1)))
        filtered = np.fft.irfft(transformed * np.fft.rfft(weights, size), size)[:, : len(y)]
        both = np.vstack([filtered, np.pad(filtered, ((0, 0), (1, 0)))[:, :-1]])
        products.append(both @ both.T)
    roots = np.linspace(-0.95, max(1 - DETECTABLE["c"] / len(y), 0), 120 + len(y) // 20)
    filters = np.kron(np.column_stack([np.ones(len(roots)), -roots])[:, None], np.eye(len(columns)))
    sums = filters @ np.array(products)[:, None] @ filters.swapaxes(1, 2)
    of_trend = np.linalg.slogdet(sums[..., :-1, :-1])[1]
    squares = np.linalg.slogdet(sums)[1] - of_trend
    return np.asarray(((len(y) - len(trend)) * squares + of_trend).min(axis=1))


def beside_fading(y: Floats, trend: Trend) -> tuple[float, float, float]:
    """d and its 95% profile-likelihood interval, when part of each shock may also fade geometrically.

    The fit is by conditional least squares (Beran 1995), which holds for any d. Estimating the level
    and trend as well would bias d down, so the likelihood is the restricted one.
    """
    check_series(y, MIN_OBSERVATIONS)
    check_regression(y, trend, 1)
    misfit = profile_misfit(y, trend)
    plausible = TRIED[misfit - misfit.min() <= PLAUSIBLE]
    half_step = (TRIED[1] - TRIED[0]) / 2
    return float(TRIED[misfit.argmin()]), float(plausible[0] - half_step), float(plausible[-1] + half_step)
