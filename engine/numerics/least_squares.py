"""Many small least-squares problems at once, from their cross-products.

The problems run along the last axis of every array, so that each step is one long vector operation.
A problem whose regressors are collinear is flagged and does not disturb the others.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]

# A sum of squares below this share of the terms that it was computed from is rounding error.
NEGLIGIBLE = 1e-11


@dataclass(frozen=True)
class Solution:
    """Where `full_rank` is false, the other fields are finite but meaningless."""

    coefficients: Floats  # regressors × responses × problems
    residual_products: Floats  # responses × responses × problems: E'E
    factor: Floats  # regressors × regressors × problems: the lower Cholesky factor of X'X
    full_rank: NDArray[np.bool_]


def solve_products(products: Floats, regressors: int, scale: Floats | None = None) -> Solution:
    """Regress the last variables on the first `regressors`, given [X Y]'[X Y] for each problem.

    `scale` (variables × problems) is the size against which a variable's remaining sum of squares is
    judged to be nothing. Pass the sums of squares before centring if the products were centred afterwards.
    """
    if scale is None:
        scale = np.einsum("iic->ic", products)
    lower = np.zeros((len(products), regressors, products.shape[2]))
    full_rank = np.ones(products.shape[2], bool)
    for j in range(regressors):
        column = products[j:, j] - np.einsum("ikc,kc->ic", lower[j:, :j], lower[j, :j])
        usable = column[0] > NEGLIGIBLE * scale[j]
        full_rank &= usable
        root = np.sqrt(np.where(usable, column[0], 1.0))
        lower[j:, j] = column * (usable / root)
        lower[j, j] = root
    factor, explained = lower[:regressors], lower[regressors:]
    coefficients = np.empty((regressors, *explained.shape[::2]))
    for j in reversed(range(regressors)):
        known = np.einsum("kc,kyc->yc", factor[j + 1 :, j], coefficients[j + 1 :])
        coefficients[j] = (explained[:, j] - known) / factor[j, j]
    residual = products[regressors:, regressors:] - np.einsum("ikc,jkc->ijc", explained, explained)
    return Solution(coefficients, residual, factor, full_rank)


def inverse_form(factor: Floats, vectors: Floats) -> Floats:
    """V'(X'X)⁻¹V for each problem, where `vectors` is regressors × columns × problems."""
    solved = np.empty_like(vectors)
    for j in range(len(factor)):
        solved[j] = (vectors[j] - np.einsum("kc,kyc->yc", factor[j, :j], solved[:j])) / factor[j, j]
    return np.einsum("kic,kjc->ijc", solved, solved)
