"""Approximate 95% intervals for half-lives, cheap enough for every pair at once."""

import numpy as np
from numpy.typing import NDArray

from engine.models.pair_model import dynamics
from engine.models.pair_model.estimates import Estimates
from engine.numerics.least_squares import Floats, inverse_form
from engine.numerics.significance import Z_95

DICKEY_FULLER_5 = -2.86  # the 5% point of the t-ratio with a constant
NORMAL_ENOUGH = -5.5
DICKEY_FULLER_POINTS = (0.24, 3.12)  # the 97.5% point of that t-ratio, and minus its 2.5% point
FAST_FADING, SLOW_FADING = 1.5, 3.3  # see fit_constants.py


def closing_t_ratio(fit: Estimates) -> tuple[Floats, Floats]:
    """The t-ratio and the standard error of α_a − α_b."""
    first = np.zeros((len(fit.factor), 1, len(fit.nobs)))
    first[0] = 1
    error = np.sqrt(inverse_form(fit.factor, first)[0, 0] * dynamics.gap_shock_variance(fit.omega))
    return (fit.rho - 1) / error, error


def reaches(t_ratio: Floats) -> tuple[Floats, Floats]:
    """How many standard errors the interval runs towards faster and towards slower closing.

    For slow gaps the t-ratio is not normal: as c = n(1 − ρ) falls to 0, its 2.5% and 97.5% points move to
    Dickey and Fuller's −3.12 and 0.24. Below a t-ratio of −5.5 the normal points serve.
    """
    size, (upper, lower) = np.maximum(-t_ratio, 1), DICKEY_FULLER_POINTS
    fast = slow = np.full(len(size), Z_95)
    for _ in range(3):  # c is that of the limit, not of the estimate
        fast = Z_95 - (Z_95 - upper) / np.sqrt(1 + 2 * size * np.maximum(fast - t_ratio, 0) / FAST_FADING)
        slow = Z_95 + (lower - Z_95) / np.sqrt(1 + 2 * size * np.maximum(-t_ratio - slow, 0) / SLOW_FADING)
    share = np.clip(t_ratio - NORMAL_ENOUGH, 0, 1)
    return Z_95 + share * (fast - Z_95), Z_95 + share * (slow - Z_95)


def half_lives_with_limits(fit: Estimates, stable: NDArray[np.bool_]) -> dict[str, Floats]:
    """Half-lives in rows, with limits that are worked out for the speed of closing.

    There is no upper limit unless a Dickey–Fuller test rejects a gap that never closes.
    """
    t_ratio, error = closing_t_ratio(fit)
    fast, slow = reaches(t_ratio)
    if len(fit.coefficients) == 1:
        decay = np.abs(fit.rho)
        half_life = dynamics.geometric_half_life(decay)
        low = dynamics.geometric_half_life(np.maximum(decay - fast * error, 0))
        high = dynamics.geometric_half_life(decay + slow * error)
    else:
        half_life = np.full(len(stable), np.inf)
        margin, slope = np.full((2, len(stable)), np.nan)
        for models, found, changes, gap in dynamics.crossings(fit.coefficients, fit.omega, stable):
            height_error, slope[models] = _profile_error(fit.take(models), found, changes, gap)
            half_life[models], margin[models] = found, height_error
        speed_margin = margin / (slope * half_life**2)
        with np.errstate(divide="ignore"):
            low = 1 / (1 / half_life + fast * speed_margin)
            high = 1 / np.maximum(1 / half_life - slow * speed_margin, 0)
        # The slope misleads where the profile bends near 0.5, so the limits also take in every horizon at
        # which the profile is within the margin of 0.5.
        high = np.fmax(high, _time_to_reach(fit, 0.5 - slow * margin, slow * margin < 0.5))
        low = np.maximum(np.minimum(low, _time_to_reach(fit, 0.5 + fast * margin, fast * margin < 0.5)), 0.5)
    high[t_ratio > DICKEY_FULLER_5] = np.inf
    return {"half_life": half_life, "half_life_low": low, "half_life_high": high, "t_ratio": t_ratio}


def _time_to_reach(fit: Estimates, levels: Floats, wanted: NDArray[np.bool_]) -> Floats:
    times = np.full(len(levels), np.inf)
    for models, found, _, _ in dynamics.crossings(fit.coefficients, fit.omega, wanted, levels):
        times[models] = found
    return times


def _profile_error(fit: Estimates, half_life: Floats, changes: Floats, gap: Floats) -> tuple[Floats, Floats]:
    """Delta method: the profile's standard error where it crosses 0.5, and its downward slope there.

    With h_s the gap's response and x_t the regressors', dh_s = Σ_t h_{s−t}'·dΘ'·x_t for t from 1 to s.
    """
    omega, models = fit.omega, np.arange(len(half_life))
    v = dynamics.gap_shock_variance(omega)
    after = np.ceil(half_life).astype(int)
    by_coefficients, by_omega = np.zeros_like(fit.coefficients), np.zeros_like(omega)
    slope = np.zeros(len(models))
    steps = len(gap) - 1
    for sign, step, weight in [(1, after - 1, after - half_life), (-1, after, half_life - after + 1)]:
        h = gap[step, :, models].T
        height = np.maximum(dynamics.profile(h[None], omega)[0], 1e-12)
        slope += sign * height
        pull = np.einsum("ijc,jc->ic", omega, h) * (weight / (v * height))
        remaining = step - np.arange(1, steps + 1)[:, None]
        onward = np.take_along_axis(gap, np.maximum(remaining, 0)[:, None], 0) * (remaining >= 0)[:, None]
        by_coefficients[0] += np.einsum("tc,tic->ic", np.einsum("tec,ec->tc", gap[:-1], pull), onward)
        moved = np.einsum("tjec,ec->tjc", changes[:-1], pull)
        for lag in range(min(len(by_coefficients) // 2, steps)):
            by_coefficients[2 * lag + 1 : 2 * lag + 3] += np.einsum(
                "tjc,tic->jic", moved[: steps - lag], onward[lag:]
            )
        by_omega += weight / (2 * v) * (h[:, None] * h / height - height * gap[0][:, None] * gap[0])
    variance = np.einsum("ijc,ijc->c", inverse_form(fit.factor, by_coefficients), omega)
    weighted = np.einsum("ijc,jkc->ikc", by_omega, omega)
    variance += 2 * np.einsum("ijc,jic->c", weighted, weighted) / fit.nobs
    return np.sqrt(np.maximum(variance, 0)), slope
