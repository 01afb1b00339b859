"""Whether chains agree: rank-normalised split R-hat and bulk effective sample size (Vehtari et al. 2021).

Draws are chains × draws × anything; each function returns one value for each of the anything.
"""

import numpy as np
import scipy

from engine.methods.ripples.model import Floats


def _split(draws: Floats) -> Floats:
    half = draws.shape[1] // 2
    return np.concatenate([draws[:, :half], draws[:, -half:]])


def _normal_scores(draws: Floats) -> Floats:
    pooled = draws.reshape(-1, *draws.shape[2:])
    ranks = scipy.stats.rankdata(pooled, axis=0)
    return scipy.special.ndtri((ranks - 3 / 8) / (len(pooled) + 1 / 4)).reshape(draws.shape)


def _variances(draws: Floats) -> tuple[Floats, Floats]:
    """The variance within chains, and the estimate of the posterior's that also counts their disagreement."""
    length = draws.shape[1]
    within = draws.var(axis=1, ddof=1).mean(axis=0)
    return within, within * (length - 1) / length + draws.mean(axis=1).var(axis=0, ddof=1)


def r_hat(draws: Floats) -> Floats:
    """The larger of the values for location and for spread. NaN for a quantity that never varies."""
    halves = _split(draws)
    ratios = []
    for values in (halves, np.abs(halves - np.median(halves, axis=(0, 1)))):
        within, overall = _variances(_normal_scores(values))
        with np.errstate(divide="ignore", invalid="ignore"):
            ratios.append(np.sqrt(overall / within))
    return np.fmax(*ratios)


def effective_size(draws: Floats) -> Floats:
    """Autocorrelations are summed by Geyer's initial monotone sequence."""
    scores = _normal_scores(_split(draws))
    chains, length = scores.shape[:2]
    within, overall = _variances(scores)
    spectrum = np.fft.rfft(scores - scores.mean(axis=1, keepdims=True), 2 * length, axis=1)
    covariances = np.fft.irfft(np.abs(spectrum) ** 2, axis=1)[:, : length // 2 * 2].mean(axis=0) / length
    with np.errstate(divide="ignore", invalid="ignore"):
        correlations = 1 - (within - covariances) / overall
    correlations[0] = 1
    pairs = np.minimum.accumulate(np.maximum(correlations[::2] + correlations[1::2], 0))
    return chains * length / np.maximum(2 * pairs.sum(axis=0) - 1, 1 / np.log10(chains * length))
