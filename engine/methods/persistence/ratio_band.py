"""The 95% band of Cochrane's measure where shocks fade.

His standard error assumes a flat spectrum of changes, as in a random walk. When shocks fade it is far too
large, and the correction T/(T-k) overshoots, so the band is simulated from the series' own autoregression.
"""

from functools import lru_cache

import numpy as np
import scipy

from engine.methods.persistence.half_life import lag_polynomial, level_bias
from engine.models.autoregression.dickey_fuller import (
    autocovariances,
    choose_lags,
    deterministics,
    dickey_fuller_rows,
    usual_most_lags,
    without,
)
from engine.numerics.bootstrap import wild_signs
from engine.numerics.critical_values import Floats

SEED, DRAWS = 1988, 119
CLEARLY_FADES = -3.5  # the ADF t-ratio, with a trend


def ratios_of(gamma: Floats) -> Floats:
    """1 + 2 Σ_(j<k) (1 - j/k) ρ_j for every k, from the autocovariances of changes."""
    k = np.arange(1, gamma.shape[-1] + 1)
    return np.asarray(2 * gamma.cumsum(axis=-1).cumsum(axis=-1) / (k * gamma[..., :1]) - 1)


def estimated_ratios(y: Floats, longest: int) -> Floats:
    changes = np.diff(y)
    gamma, count = (
        autocovariances(changes - changes.mean(axis=-1, keepdims=True), longest - 1),
        changes.shape[-1],
    )
    return ratios_of(gamma) * count / (count - np.arange(1, longest + 1))


@lru_cache(maxsize=2)
def _signs(length: int) -> Floats:
    return wild_signs(np.random.default_rng(SEED), (DRAWS, length))


def _fading_model(y: Floats) -> tuple[Floats, Floats] | None:
    """The lag polynomial, corrected for bias, and the shocks; None unless shocks clearly fade."""
    lags = choose_lags(y, "ct", usual_most_lags(len(y)), "aic")
    rows = without(deterministics(len(y), "ct")[lags + 1 :], dickey_fuller_rows(y, lags))
    weights = np.linalg.pinv(rows[:-1].T)
    slopes = weights @ rows[-1]
    shocks = rows[-1] - slopes @ rows[:-1]
    if shocks.std() < 1e-6 * np.diff(y).std():
        return None
    error = np.sqrt(shocks @ shocks / (len(shocks) - lags - 3) * weights[-1] @ weights[-1])
    if slopes[-1] >= CLEARLY_FADES * error:
        return None
    slopes[-1] += level_bias(slopes, "ct", len(shocks))
    polynomial = lag_polynomial(slopes)
    return (polynomial, shocks) if np.abs(np.roots(polynomial)).max(initial=0) < 1 else None


def simulated_band(y: Floats, ratios: Floats) -> Floats | None:
    """The lower and upper limits at each horizon; None where Cochrane's own standard error holds."""
    if (model := _fading_model(y)) is None:
        return None
    (polynomial, shocks), longest = model, len(ratios)
    response = scipy.signal.lfilter([1, -1], polynomial, np.eye(1, 2 * len(y))[0])
    truth = ratios_of(autocovariances(response, longest - 1))
    total = len(y) + len(y) // 4  # the first periods only lead in
    signed = _signs(total) * np.resize(shocks[::-1], total)[::-1]
    draws = scipy.signal.lfilter([1], polynomial, signed)[:, -len(y) :]
    errors = np.log(np.maximum(estimated_ratios(draws, longest), 1e-12) / np.maximum(truth, 1e-12))
    centre, reach = ratios * np.exp(-errors.mean(axis=0)), np.exp(2 * errors.std(axis=0, ddof=1))
    return np.array([np.minimum(centre / reach, ratios), np.maximum(centre * reach, ratios)])
