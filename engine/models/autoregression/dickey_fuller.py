"""The Dickey-Fuller regression on unbroken series. Time is the last axis, so that draws can be batched."""

from typing import Literal

import numpy as np
import scipy

from engine.numerics.critical_values import Floats, NotEstimable, need

Trend = Literal["c", "ct"]
Criterion = Literal["aic", "bic", "maic"]
MIN_OBSERVATIONS = 20
MIN_CHANGES = 5
ROUNDING = 1e-10  # a smaller change in a log price is no change


def check_series(y: Floats, required: int = MIN_OBSERVATIONS) -> None:
    """Refuse a series that is too short, or too still, to say anything about."""
    need(len(y), required)
    changes = np.diff(y)
    if np.count_nonzero(np.abs(changes - np.median(changes)) > ROUNDING) < MIN_CHANGES:
        raise NotEstimable("prices change too seldom or too regularly")


def deterministics(length: int, trend: Trend | Literal["n"]) -> Floats:
    """Columns for no terms, a constant, or a constant and a trend."""
    return np.vander(np.arange(length) / length, {"n": 0, "c": 1, "ct": 2}[trend], increasing=True)


def without(terms: Floats, y: Floats) -> Floats:
    """The residuals of `y` on the columns of `terms`."""
    basis = np.linalg.qr(terms)[0]
    return y - (y @ basis) @ basis.T


def dickey_fuller_rows(y: Floats, lags: int) -> Floats:
    """The variables (..., lags + 2, rows): changes lagged 1 to `lags`, the lagged level, the change."""
    changes, stop = np.diff(y), y.shape[-1] - 1
    lagged = [changes[..., lags - j : stop - j] for j in range(1, lags + 1)]
    return np.stack([*lagged, y[..., lags:-1], changes[..., lags:]], axis=-2)


def level_t_ratio(y: Floats, lags: int, terms: Floats) -> Floats:
    """The t-ratio of the lagged level. `terms` holds the deterministic columns, a row for each of `y`."""
    rows = without(terms[lags + 1 :], dickey_fuller_rows(y, lags))
    try:
        factor = np.linalg.cholesky(rows @ rows.swapaxes(-1, -2))
    except np.linalg.LinAlgError:
        raise NotEstimable("prices change too seldom or too regularly") from None
    if (np.diagonal(factor, axis1=-2, axis2=-1) < max(1e-6 * np.diff(y).std(), ROUNDING)).any():
        raise NotEstimable("prices change too seldom or too regularly")
    return factor[..., -1, -2] / factor[..., -1, -1] * np.sqrt(rows.shape[-1] - lags - 1 - terms.shape[1])


def check_regression(y: Floats, trend: Trend, lags: int) -> None:
    """Refuse an exact fit or collinear lags, where a statistic would be a ratio of rounding errors."""
    level_t_ratio(y, lags, deterministics(len(y), trend))


def usual_most_lags(length: int) -> int:
    """Schwert's rule, held to a tenth of the observations."""
    return min(int(np.ceil(12 * (length / 100) ** 0.25)), length // 10)


def choose_lags(y: Floats, trend: Trend | Literal["n"], most: int, criterion: Criterion) -> int:
    """The lags that minimise an information criterion, all compared on the same rows.

    `maic` is the modified criterion of Ng and Perron (2001).
    """
    rows = without(deterministics(len(y), trend)[most + 1 :], dickey_fuller_rows(y, most))
    count = rows.shape[1]
    factor = np.asarray(np.linalg.qr(rows[[most, *range(most), most + 1]].T, mode="r"))
    negligible = max(1e-8 * np.diff(y).std(), ROUNDING)  # so that rounding errors never choose
    # Lags from the first that adds nothing new cannot be estimated.
    usable = int(np.argmin(np.append(np.abs(np.diag(factor)[:-1]) > negligible, False)))
    variance = np.maximum(np.cumsum(factor[::-1, -1] ** 2)[::-1][1 : usable + 1] / count, negligible**2)
    penalty = np.arange(usable, dtype=float)
    if criterion == "maic":
        slopes = [np.linalg.solve(factor[:k, :k], factor[:k, -1])[0] for k in range(1, usable + 1)]
        penalty += np.square(slopes) * factor[0, 0] ** 2 / variance
    weight = np.log(count) if criterion == "bic" else 2
    return int(np.argmin(np.log(variance) + weight * penalty / count)) if usable else 0


def autocovariances(x: Floats, most: int) -> Floats:
    """Σ x_t x_(t-j) / T for j from 0 to `most`, about zero."""
    length = x.shape[-1]
    size = scipy.fft.next_fast_len(length + most, True)
    return np.asarray(np.fft.irfft(np.abs(np.fft.rfft(x, size)) ** 2, size)[..., : most + 1] / length)


def long_run_variance(x: Floats, lags: int) -> Floats:
    """The Newey-West estimate, about zero."""
    gamma = autocovariances(x, min(lags, x.shape[-1] - 1))
    return np.asarray(2 * gamma @ (1 - np.arange(gamma.shape[-1]) / (lags + 1)) - gamma[..., 0])
