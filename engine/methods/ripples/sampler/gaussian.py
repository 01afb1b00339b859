"""Kernels for the latent prices and the common trend, which are Gaussian given everything else.

Arrays are periods × markets or periods × links. Row t of `shocks`, `speed` and `trend` belongs to the step
from period t to t + 1.
"""

import math

import numpy as np

from engine.methods.ripples.model import FIRST_PRICE_SD, Floats, Indices
from engine.methods.ripples.sampler.compiled import kernel


@kernel
def unexplained_changes(
    prices: Floats, beta: Floats, speed: Floats, starts: Indices, neighbour: Indices, out: Floats
) -> None:
    """(I - B) μ[t+1] - D[t] μ[t]: the changes that neighbours do not explain. Linear in the prices."""
    for t in range(len(out)):
        now, then = prices[t], prices[t + 1]
        for i in range(len(now)):
            change = then[i] - now[i]
            for e in range(starts[i], starts[i + 1]):
                j = neighbour[e]
                change += speed[t, e] * (now[i] - now[j]) - beta[e] * (then[j] - now[j])
            out[t, i] = change


@kernel
def draw_tridiagonal(diagonal: Floats, above: Floats, linear: Floats, noise: Floats) -> None:
    """Overwrite `linear` with a draw from N(P⁻¹ linear, P⁻¹), for tridiagonal P and standard normal noise."""
    last = len(diagonal) - 1
    for t in range(last):
        ratio = above[t] / diagonal[t]
        diagonal[t + 1] -= ratio * above[t]
        linear[t + 1] -= ratio * linear[t]
    following = 0.0
    for t in range(last, -1, -1):
        coupling = above[t] * following if t < last else 0.0
        following = (linear[t] + math.sqrt(diagonal[t]) * noise[t] - coupling) * (1 / diagonal[t])
        linear[t] = following


@kernel
def draw_prices(
    prices: Floats,
    shocks: Floats,
    logs: Floats,
    beta: Floats,
    speed: Floats,
    starts: Indices,
    neighbour: Indices,
    reverse: Indices,
    noise_ratio: float,
    sigma_mu: float,
    noise: Floats,
) -> None:
    """Draw each market's whole price path in turn, and keep `shocks` in step.

    The path enters the market's own equation and its neighbours', each through two consecutive periods.
    Precisions are in units of 1/σ_μ², so an observation has `noise_ratio` = σ_μ²/σ_y² and `noise` has
    standard deviation σ_μ. The logs are centred, so the first price has prior mean zero.
    """
    periods, markets = prices.shape
    diagonal, above, move, own = np.empty(periods), np.empty(periods), np.empty(periods), np.empty(periods)
    first_precision = (sigma_mu / FIRST_PRICE_SD) ** 2
    for i in range(markets):
        carried_diagonal, carried_move = first_precision, -first_precision * prices[0, i]
        for t in range(periods):
            diagonal[t], move[t] = carried_diagonal, carried_move
            if not math.isnan(logs[t, i]):
                diagonal[t] += noise_ratio
                move[t] += noise_ratio * (logs[t, i] - prices[t, i])
            if t == periods - 1:
                break
            own_lag, lag_square, lag_move, cross = -1.0, 0.0, 0.0, 0.0
            carried_diagonal, carried_move = 1.0, -shocks[t, i]
            for e in range(starts[i], starts[i + 1]):
                own_lag += speed[t, e]
                back, shock = reverse[e], shocks[t, neighbour[e]]
                lag = beta[back] - speed[t, back]
                lag_square += lag * lag
                lag_move -= lag * shock
                cross -= lag * beta[back]
                carried_diagonal += beta[back] * beta[back]
                carried_move += beta[back] * shock
            own[t], above[t] = own_lag, cross + own_lag
            diagonal[t] += lag_square + own_lag * own_lag
            move[t] += lag_move - own_lag * shocks[t, i]
        draw_tridiagonal(diagonal, above, move, noise[i])
        for t in range(periods):
            prices[t, i] += move[t]
        for t in range(periods - 1):
            shocks[t, i] += move[t + 1] + own[t] * move[t]
            for e in range(starts[i], starts[i + 1]):
                back = reverse[e]
                shocks[t, neighbour[e]] -= beta[back] * (move[t + 1] - move[t]) + speed[t, back] * move[t]


@kernel
def trend_log_likelihood(signal: Floats, variance: float, drift: float, phi: float, sigma: float) -> float:
    """Kalman filter for `signal` = a stationary AR(1) trend + N(0, variance), up to a constant."""
    mean, spread = drift / (1 - phi), sigma * sigma / (1 - phi * phi)
    total, inverse, log_variance, settled = 0.0, 0.0, 0.0, False
    for value in signal:
        if not settled:
            inverse, log_variance = 1 / (spread + variance), math.log(spread + variance)
            following = phi * phi * spread * variance * inverse + sigma * sigma
            settled, spread = abs(following - spread) < 1e-14 * spread, following
        error = value - mean
        total += log_variance + error * error * inverse
        mean = drift + phi * (value - variance * inverse * error)
    return -0.5 * total
