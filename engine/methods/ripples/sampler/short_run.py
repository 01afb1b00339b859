"""The kernel for the short-run effects β."""

import math

import numpy as np

from engine.methods.ripples.model import BETA_RATE, Floats, Indices
from engine.methods.ripples.sampler.compiled import kernel


@kernel
def draw_short_run(
    beta: Floats,
    multiplier: Floats,
    shocks: Floats,
    changes: Floats,
    starts: Indices,
    neighbour: Indices,
    sigma_mu: float,
    rng: np.random.Generator,
) -> None:
    """Slice-sample each β (Neal 2003), and keep `multiplier` = (I - B)⁻¹ and `shocks` in step.

    `changes` is markets × periods. The slice is taken on √β, whose prior is normal and so has no pole at
    zero. det(I - B) is linear in one market's row, so the Jacobian costs one logarithm per trial and one
    Sherman–Morrison update per market. The determinant stays positive, which keeps B's spectral radius
    below 1.
    """
    markets, steps = changes.shape
    precision = 1 / (sigma_mu * sigma_mu)
    own, row = np.empty(steps), np.empty(markets)
    for i in range(markets):
        for t in range(steps):
            own[t] = shocks[t, i]
        for k in range(markets):
            row[k] = 0.0
        determinant = 1.0  # relative to its value before this market's row changed
        for e in range(starts[i], starts[i + 1]):
            j = neighbour[e]
            square, slope = 0.0, 0.0
            for t in range(steps):
                square += changes[j, t] * changes[j, t]
                slope += changes[j, t] * own[t]
            root, level = math.sqrt(beta[e]), math.log(1 - rng.random())
            low = root - rng.random()
            high, move = low + 1, 0.0
            while high - low > 1e-12:
                trial = low + (high - low) * rng.random()
                step = trial * trial - beta[e]
                ratio = 1 - step * multiplier[j, i] / determinant
                fit = step * (precision * (slope - 0.5 * step * square) - BETA_RATE)
                if ratio > 0 and fit + steps * math.log(ratio) >= level:
                    move, beta[e] = step, trial * trial
                    break
                if trial < root:
                    low = trial
                else:
                    high = trial
            determinant -= move * multiplier[j, i]
            for t in range(steps):
                own[t] -= move * changes[j, t]
            for k in range(markets):
                row[k] += move * multiplier[j, k]
        for t in range(steps):
            shocks[t, i] = own[t]
        for m in range(markets):
            weight = multiplier[m, i] / determinant
            for k in range(markets):
                multiplier[m, k] += weight * row[k]
