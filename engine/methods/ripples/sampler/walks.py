"""Kernels for the random walks of the adjustment speeds' logits. Arrays are steps × links.

Each walk is approximated by a Gaussian: its prior, with step precision `stiffness` = 1/σ_γ², times
pseudo-observations `anchor` of precision `weight`. Its precision matrix M is tridiagonal. Loops run over
links innermost, so that the recursions in time vectorise.
"""

import math

import numpy as np

from engine.methods.ripples.model import FIRST_LOGIT_MEAN, FIRST_LOGIT_SD, Floats, Indices
from engine.methods.ripples.sampler.compiled import kernel

FIRST_PRECISION = FIRST_LOGIT_SD**-2


@kernel
def expit(logit: float) -> float:
    """1 / (1 + exp(-x)) to 12 digits, with exp(x) as exp(x/512)^512: a call to `exp` would not vectorise."""
    x = min(max(logit, -36.0), 36.0) * (-1 / 512)
    tail = 1 / 120 + x * (1 / 720 + x * (1 / 5040 + x * (1 / 40320)))
    power = 1 + x * (1 + x * (1 / 2 + x * (1 / 6 + x * (1 / 24 + x * tail))))
    for _ in range(9):
        power *= power
    return 1 / (1 + power)


@kernel
def logistic(logits: Floats, out: Floats) -> None:
    for t in range(len(logits)):
        for e in range(logits.shape[1]):
            out[t, e] = expit(logits[t, e])


@kernel
def gaps_and_weights(
    prices: Floats, market: Indices, neighbour: Indices, slopes: Floats, gaps: Floats, weight: Floats
) -> None:
    """Each link's price gap, and its information about the logit given a typical squared slope over σ_μ²."""
    for t in range(len(gaps)):
        for e in range(len(market)):
            gaps[t, e] = prices[t, market[e]] - prices[t, neighbour[e]]
        for e in range(len(market)):
            weight[t, e] = slopes[t, e] * gaps[t, e] * gaps[t, e]


@kernel
def shocks_after(
    shocks: Floats, speed: Floats, new_speed: Floats, gaps: Floats, starts: Indices, out: Floats
) -> None:
    for t in range(len(shocks)):
        e = 0
        for i in range(shocks.shape[1]):
            shock = shocks[t, i]
            while e < starts[i + 1]:
                shock += (new_speed[t, e] - speed[t, e]) * gaps[t, e]
                e += 1
            out[t, i] = shock


@kernel
def solve(pivots: Floats, stiffness: float, values: Floats) -> None:
    """Overwrite `values` with M⁻¹ values."""
    steps, links = values.shape
    for t in range(1, steps):
        row, before, pivot = values[t], values[t - 1], pivots[t - 1]
        for e in range(links):
            row[e] += stiffness * pivot[e] * before[e]
    for e in range(links):
        values[steps - 1, e] *= pivots[steps - 1, e]
    for t in range(steps - 2, -1, -1):
        row, after, pivot = values[t], values[t + 1], pivots[t]
        for e in range(links):
            row[e] = pivot[e] * (row[e] + stiffness * after[e])


@kernel
def approximate(weight: Floats, anchor: Floats, stiffness: float, pivots: Floats, mean: Floats) -> None:
    """The Gaussian's mean, and the reciprocal pivots of M's LDL' factorisation."""
    steps, links = weight.shape
    for e in range(links):
        pivots[0, e] = 1 / (FIRST_PRECISION + stiffness + weight[0, e])
        mean[0, e] = weight[0, e] * anchor[0, e] + FIRST_PRECISION * FIRST_LOGIT_MEAN
    for t in range(1, steps):
        prior = stiffness if t == steps - 1 else 2 * stiffness
        row, before = pivots[t], pivots[t - 1]
        for e in range(links):
            row[e] = 1 / (prior + weight[t, e] - stiffness * stiffness * before[e])
        for e in range(links):
            mean[t, e] = weight[t, e] * anchor[t, e]
    solve(pivots, stiffness, mean)


@kernel
def colour(pivots: Floats, stiffness: float, values: Floats) -> None:
    """Turn standard normal `values` into a draw from N(0, M⁻¹), in place."""
    steps, links = values.shape
    for e in range(links):
        values[steps - 1, e] *= math.sqrt(pivots[steps - 1, e])
    for t in range(steps - 2, -1, -1):
        row, after, pivot = values[t], values[t + 1], pivots[t]
        for e in range(links):
            row[e] = math.sqrt(pivot[e]) * row[e] + stiffness * pivot[e] * after[e]


@kernel
def whiten(pivots: Floats, stiffness: float, logits: Floats, mean: Floats, out: Floats) -> None:
    """The inverse of `colour`, applied to logits - mean."""
    steps, links = out.shape
    for t in range(steps):
        after, coupling = min(t + 1, steps - 1), stiffness if t < steps - 1 else 0.0
        for e in range(links):
            pulled = coupling * pivots[t, e] * (logits[after, e] - mean[after, e])
            out[t, e] = (logits[t, e] - mean[t, e] - pulled) / math.sqrt(pivots[t, e])


@kernel
def walk_energy(values: Floats, first_mean: float, stiffness: float) -> Floats:
    """Minus the log of each walk's prior density, without its constant."""
    steps, links = values.shape
    energy = np.empty(links)
    for e in range(links):
        energy[e] = 0.5 * FIRST_PRECISION * (values[0, e] - first_mean) ** 2
    for t in range(1, steps):
        for e in range(links):
            energy[e] += 0.5 * stiffness * (values[t, e] - values[t - 1, e]) ** 2
    return energy


@kernel
def residual_force(
    logits: Floats,
    speed: Floats,
    shocks: Floats,
    gaps: Floats,
    weight: Floats,
    anchor: Floats,
    market: Indices,
    precision: float,
    out: Floats,
) -> None:
    """The gradient of the log posterior less that of the Gaussian approximation; the prior cancels."""
    for t in range(len(out)):
        for e in range(len(market)):
            out[t, e] = shocks[t, market[e]]
        for e in range(len(market)):
            likelihood = -precision * out[t, e] * gaps[t, e] * speed[t, e] * (1 - speed[t, e])
            out[t, e] = likelihood + weight[t, e] * (logits[t, e] - anchor[t, e])


@kernel
def kick_and_turn(
    logits: Floats, velocity: Floats, push: Floats, mean: Floats, kick: Floats, cos: Floats, sin: Floats
) -> None:
    """Add `kick` × `push` to the velocity, then follow the Gaussian's own dynamics, which are a rotation."""
    for t in range(len(logits)):
        for e in range(len(kick)):
            offset, pace = logits[t, e] - mean[t, e], velocity[t, e] + kick[e] * push[t, e]
            logits[t, e] = mean[t, e] + cos[e] * offset + sin[e] * pace
            velocity[t, e] = cos[e] * pace - sin[e] * offset


@kernel
def lift_stretches(
    logits: Floats,
    speed: Floats,
    shocks: Floats,
    gaps: Floats,
    starts: Indices,
    reaches: Indices,
    stiffness: float,
    precision: float,
    rng: np.random.Generator,
) -> None:
    """Metropolis moves that raise or lower a walk by a tent, `reach` steps to either side of its peak.

    A link that has fallen silent can sink freely but meets a wall on the way up, which no Gaussian describes.
    These moves are sized by the prior alone, and switch stretches of a link on and off.
    """
    steps = len(logits)
    walk, pull, gap, own = np.empty(steps), np.empty(steps), np.empty(steps), np.empty(steps)
    trial, tent = np.empty(steps), np.empty((len(reaches), 2 * reaches.max()))
    for level, reach in enumerate(reaches):
        for k in range(2 * reach):
            tent[level, k] = 1 - abs(k - reach) / reach
    for i in range(shocks.shape[1]):
        for t in range(steps):
            own[t] = shocks[t, i]
        for e in range(starts[i], starts[i + 1]):
            for t in range(steps):
                walk[t], pull[t], gap[t] = logits[t, e], speed[t, e], gaps[t, e]
            for level, reach in enumerate(reaches):
                for foot in range(-int(2 * reach * rng.random()), steps - 1, 2 * reach):
                    low, high = max(foot, 0), min(foot + 2 * reach, steps)
                    peak, last = min(max(foot + reach, 0), steps - 1), min(high, steps - 1)
                    first_share = tent[level, low - foot]
                    slope = stiffness * (2 * walk[peak] - walk[low] - walk[last]) / reach
                    slope += FIRST_PRECISION * first_share * (walk[0] - FIRST_LOGIT_MEAN)
                    square = stiffness * (last - low) / reach**2 + FIRST_PRECISION * first_share**2
                    lift = (2 * rng.random() - 1) * 3 / math.sqrt(square + 0.05)
                    shares, old, new = tent[level, low - foot :], pull[low:high], trial[low:high]
                    walked, gapped, errors = walk[low:high], gap[low:high], own[low:high]
                    misfit = 0.0
                    for k in range(len(new)):
                        new[k] = expit(walked[k] + lift * shares[k])
                        change = (new[k] - old[k]) * gapped[k]
                        misfit += change * (errors[k] + 0.5 * change)
                    if precision * misfit + lift * (slope + 0.5 * lift * square) < rng.standard_exponential():
                        for k in range(len(new)):
                            walked[k] += lift * shares[k]
                            errors[k] += (new[k] - old[k]) * gapped[k]
                            old[k] = new[k]
            for t in range(steps):
                logits[t, e], speed[t, e] = walk[t], pull[t]
        for t in range(steps):
            shocks[t, i] = own[t]
