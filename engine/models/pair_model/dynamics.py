"""What fitted pair models imply: responses to shocks, the persistence profile, its sum and its half-life.

`coefficients` is (1 + 2·lags) × 2 equations × models: the loadings α, then both markets' changes at each lag.
`omega` is the 2 × 2 × models covariance of shocks. Horizons and half-lives are in rows of the panel.
"""

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from engine.models.pair_model.products import BATCH_NUMBERS, Integers
from engine.numerics.least_squares import Floats

HORIZONS = (8, 16, 32, 128, 512, 2048)  # a gap not halved by the last of these counts as not closing


def gap_shock_variance(omega: Floats) -> Floats:
    """v = ω_aa + ω_bb − 2ω_ab."""
    return omega[0, 0] + omega[1, 1] - 2 * omega[0, 1]


def responses(coefficients: Floats, horizon: int) -> tuple[Floats, Floats]:
    """Responses to a unit shock in each market, from 0 to `horizon` rows later.

    Returns the price changes (horizons × markets × shocks × models), whose running sum is Brunt and
    Cannon's B_s (A5.12), and the gap γB_s (horizons × shocks × models).
    """
    terms, count = len(coefficients) - 1, coefficients.shape[2]
    newest_first = np.zeros((2 * horizon + 2, 2, count))
    gap = np.empty((horizon + 1, 2, count))
    newest_first[2 * horizon :] = np.eye(2)[..., None]
    gap[0] = [[1.0], [-1.0]]
    for step in range(1, horizon + 1):
        at = 2 * (horizon - step)
        change = newest_first[at : at + 2]
        past = newest_first[at + 2 : at + 2 + terms]
        np.einsum("kic,kec->iec", coefficients[1 : 1 + len(past)], past, out=change)
        change += coefficients[0][:, None] * gap[step - 1]
        gap[step] = gap[step - 1] + change[0] - change[1]
    return newest_first.reshape(horizon + 1, 2, 2, count)[::-1], gap


def profile(gap: Floats, omega: Floats) -> Floats:
    """Pesaran and Shin's persistence profile √(γB_sΩB_s'γ' / γΩγ') (A5.13), as horizons × models."""
    a, b = gap[:, 0], gap[:, 1]
    variance = a * (a * omega[0, 0] + 2 * b * omega[0, 1]) + b * b * omega[1, 1]
    return np.sqrt(np.maximum(variance, 0) / gap_shock_variance(omega))


def profile_sum(coefficients: Floats, omega: Floats) -> Floats:
    """S = Σ profile(s)² over all horizons, exactly; infinite where the model is not stable.

    With A(L) = I − Σπ_k L^k the gap follows d(L)·gap = n(L)'ε, where n' = γ·adj A and
    d = (1 − L)·det A − L·n'α. Åström's recursion (Introduction to Stochastic Control Theory, 1970, ch. 5)
    gives its variance and tests the roots of d without computing them.
    """
    lags, count = len(coefficients) // 2, coefficients.shape[2]
    poly = np.empty((lags + 1, 2, 2, count))  # power × variable × equation
    poly[0], poly[1:] = np.eye(2)[..., None], -coefficients[1:].reshape(lags, 2, 2, count)
    n = np.zeros((2 * lags + 2, 2, count))
    n[: lags + 1, 0], n[: lags + 1, 1] = poly[:, 1, 1] + poly[:, 0, 1], -poly[:, 1, 0] - poly[:, 0, 0]
    d = np.zeros((2 * lags + 2, count))
    for power, term in enumerate(poly):
        d[power : power + lags + 1] += term[0, 0] * poly[:, 1, 1] - term[0, 1] * poly[:, 1, 0]
    d[1:] -= d[:-1] + n[:-1, 0] * coefficients[0, 0] + n[:-1, 1] * coefficients[0, 1]

    variance, stable = np.zeros(count), np.ones(count, bool)
    for k in reversed(range(2 * lags + 2)):
        if k <= lags:  # n has no higher powers
            top = n[k] / d[0]
            variance += np.einsum("ic,ijc,jc->c", top, omega, n[k])
            n[:k] -= top * d[k:0:-1, None]
        if k:
            reflection = d[k] / d[0]
            stable &= np.abs(reflection) < 1 - 1e-12
            d[:k] -= np.where(stable, reflection, 0) * d[k:0:-1]
    return np.where(stable, variance / gap_shock_variance(omega), np.inf)


def geometric_half_life(rho: Floats) -> Floats:
    """Where the profile |ρ|^s of a model without lags falls to 0.5, by linear interpolation."""
    closes = np.abs(rho) <= 0.5 ** (1 / HORIZONS[-1])
    decay = np.where(closes, np.maximum(np.abs(rho), 1e-300), 0.5)
    whole = np.floor(np.log(0.5) / (log_decay := np.log(decay)))
    before = np.exp(whole * log_decay)
    return np.where(closes, whole + (before - 0.5) / (before * (1 - decay)), np.inf)


def crossings(
    coefficients: Floats, omega: Floats, stable: NDArray[np.bool_], levels: Floats | None = None
) -> Iterator[tuple[Integers, Floats, Floats, Floats]]:
    """Batches of (models, half-lives, responses of changes, responses of the gap) for stable models.

    `levels` asks when each profile falls to a height other than 0.5.
    Most gaps halve within a few rows, so only the rest are followed further.
    """
    waiting = np.flatnonzero(stable)
    levels = np.full(len(stable), 0.5) if levels is None else levels
    for horizon in HORIZONS:
        size = BATCH_NUMBERS // (4 * horizon + 2 * len(coefficients))
        batches, waiting = [waiting[i : i + size] for i in range(0, len(waiting), size)], waiting[:0]
        for models in batches:
            changes, gap = responses(coefficients[: 2 * horizon + 1].take(models, 2), horizon)
            path = profile(gap, omega.take(models, 2))
            after = (path <= levels[models]).argmax(axis=0)
            waiting, found = np.append(waiting, models[after == 0]), np.flatnonzero(after)
            if len(found):
                after = after[found]
                above, below, end = path[after - 1, found], path[after, found], after.max() + 1
                half_life = after - 1 + (above - levels[models[found]]) / (above - below)
                yield models[found], half_life, changes[:end].take(found, 3), gap[:end].take(found, 2)


def half_lives(coefficients: Floats, omega: Floats, stable: NDArray[np.bool_] | None = None) -> Floats:
    """Where each profile first falls to 0.5; infinite where the gap does not close."""
    if len(coefficients) == 1:
        return geometric_half_life(1 + coefficients[0, 0] - coefficients[0, 1])
    if stable is None:
        stable = np.isfinite(profile_sum(coefficients, omega))
    result = np.full(len(stable), np.inf)
    for models, half_life, _, _ in crossings(coefficients, omega, stable):
        result[models] = half_life
    return result
