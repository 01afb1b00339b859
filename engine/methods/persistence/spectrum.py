"""The spectrum of an unbroken series, and the cycle that stands out most from it."""

from dataclasses import dataclass

import numpy as np
import scipy

from engine.models.autoregression.dickey_fuller import autocovariances, check_series, deterministics, without
from engine.numerics.critical_values import Floats, Outcome

MIN_OBSERVATIONS = 40
DRAWS, CELLS_PER_BATCH = 499, 500_000
FEWEST_TURNS = 4  # a cycle must fit into the series this often


@dataclass(frozen=True, eq=False)
class Spectrum:
    """Variance per unit of frequency (cycles per row), with what a series without cycles would show."""

    frequencies: Floats
    power: Floats
    background: Floats
    threshold: Floats  # the power that such a series exceeds anywhere one time in twenty
    period: float  # of the dominant cycle, in rows
    outcome: Outcome


def _whitened_spectrum(y: Floats) -> tuple[Floats, Floats, Floats]:
    """The AR(1) coefficient of the detrended series, its residuals, and their smoothed periodogram."""
    x = without(deterministics(y.shape[-1], "ct"), y)
    root = (x[..., 1:] * x[..., :-1]).sum(axis=-1) / (x[..., :-1] ** 2).sum(axis=-1)
    residuals = x[..., 1:] - root[..., None] * x[..., :-1]
    residuals -= residuals.mean(axis=-1, keepdims=True)
    count = residuals.shape[-1]
    periodogram = np.abs(np.fft.rfft(residuals)[..., 1:]) ** 2 / count
    weights = scipy.signal.windows.triang(2 * max(1, round(np.sqrt(count) / 6)) + 1)
    return root, residuals, scipy.ndimage.convolve1d(periodogram, weights / weights.sum(), mode="reflect")


def _excess(residuals: Floats, smoothed: Floats) -> Floats:
    return smoothed[..., FEWEST_TURNS - 1 :] / residuals.var(axis=-1, keepdims=True)


def _sharpest_frequency(residuals: Floats, near: int) -> float:
    """The peak of the finely sampled periodogram within one Fourier frequency of number `near`."""
    fine = np.abs(np.fft.rfft(residuals, 32 * len(residuals)))
    first = 32 * max(near - 1, FEWEST_TURNS)
    return (first + int(fine[first : 32 * (near + 1) + 1].argmax())) / (32 * len(residuals))


def _without_cycles(y: Floats, root: float) -> tuple[float, float]:
    """The root of the null hypothesis, and the ratio of recording errors to its shocks.

    Errors lower the first autocorrelation but not the ratio of the second to the first. They are allowed for
    only where they show, as a clearly positive partial autocorrelation at two periods.
    """
    gamma = autocovariances(without(deterministics(len(y), "ct"), y), 2)
    first, second = gamma[1:] / gamma[0]
    if first <= 0 or second - first**2 < (1 - first**2) / np.sqrt(len(y)):
        return float(np.clip(root, -1, 1)), 0.0
    true = min(second / first + 6 / len(y), 1)
    shocks = 1 + true**2 - 2 * true * first  # the variance of y_t - ρ·y_(t-1)
    errors = np.clip((true * (1 + second) - first * (1 + true**2)) / true, 0, 0.95 * shocks / (1 + true**2))
    return float(true), float(np.sqrt(errors / (shocks - errors * (1 + true**2))))


def spectrum(y: Floats, rng: np.random.Generator) -> Spectrum:
    """The periodogram is prewhitened by an AR(1), smoothed with triangular weights and recoloured.

    The spectrum of a price always peaks at the longest periods, so the dominant cycle is the one with most
    power relative to the AR(1). Its p-value is simulated, and allows for the search over all periods and
    for recording errors.
    """
    check_series(y, MIN_OBSERVATIONS)
    root, residuals, smoothed = _whitened_spectrum(y)
    excess = _excess(residuals, smoothed)
    null, (null_root, errors) = [], _without_cycles(y, float(root))
    for draws in np.array_split(np.arange(DRAWS), -(-DRAWS * len(y) // CELLS_PER_BATCH)):
        shocks = rng.standard_normal((len(draws), len(y)))
        plain = scipy.signal.lfilter([1], [1, -null_root], shocks)
        if errors:
            plain += errors * rng.standard_normal(plain.shape)
        null.append(_excess(*_whitened_spectrum(plain)[1:]).max(axis=-1))
    facts = {"nobs": len(y), "null": "no cycle"}
    outcome = Outcome.from_draws("dominant_cycle", excess.max(), np.concatenate(null), "right", **facts)
    frequencies = np.arange(1, len(smoothed) + 1) / len(residuals)
    colour = 2 / np.abs(1 - root * np.exp(-2j * np.pi * frequencies)) ** 2
    background = residuals.var() * colour
    period = 1 / _sharpest_frequency(residuals, int(excess.argmax()) + FEWEST_TURNS)
    return Spectrum(
        frequencies, smoothed * colour, background, background * outcome.critical_5, period, outcome
    )
