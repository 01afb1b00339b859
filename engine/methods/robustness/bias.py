"""The small-sample bias of the pair model's coefficients, to first order (Pope 1990).

The regressors z = (gap, lagged changes) follow z_t = A z_{t-1} + G ε_t. Least squares then has the bias

    −Ω G' f(A') (X'X)⁻¹,    f(x) = S·x^(S−1) / (1 − x^S) + x / (1 − x²) + Σ_j λ_j / (1 − λ_j x),

with λ the eigenvalues of A and S the number of seasonal constants (1 without seasons). Without lags or
seasons the gap's ρ has Kendall's bias, −(1 + 3ρ)/n.
"""

import numpy as np

from engine.models.pair_model.estimates import Estimates
from engine.numerics.least_squares import Floats

_TO_GAP = np.array([1.0, -1.0])


def coefficient_bias(fit: Estimates, seasons: int = 1) -> Floats:
    """Laid out like `fit.coefficients`. It is 0 for a model that is not stable, where the formula fails."""
    slopes = fit.coefficients.transpose(2, 1, 0)  # cases × equations × regressors
    cases, _, width = slopes.shape
    impact = np.zeros((width, 2))
    impact[0], impact[1:3] = _TO_GAP, np.eye(2)[: width - 1]
    transition = impact @ slopes
    transition[:, 0, 0] += 1
    transition[:, 3:, 1:-2] += np.eye(max(width - 3, 0))

    roots, vectors = np.linalg.eig(transition)
    stable = np.abs(roots).max(axis=1) < 1 - 1e-9
    stable &= np.abs(np.linalg.det(vectors)) > 0
    roots, vectors = roots[stable], vectors[stable]
    weights = seasons * roots ** (seasons - 1) / (1 - roots**seasons) + roots / (1 - roots**2)
    weights = weights + (roots[:, None] / (1 - roots[:, :, None] * roots[:, None])).sum(axis=2)
    shaped = (vectors @ (weights[..., None] * np.linalg.solve(vectors, impact[None]))).real  # f(A) G

    factor = fit.factor.transpose(2, 0, 1)[stable]
    bias = np.zeros((cases, width, 2))
    bias[stable] = -np.linalg.solve(factor @ factor.mT, shaped @ fit.omega.transpose(2, 0, 1)[stable])
    return bias.transpose(1, 2, 0)
