"""Many small least-squares problems at once, from their cross-products.

The problems run along the last axis of every array, so that each step is one long vector operation.
A problem whose regressors are collinear is flagged and does not disturb the others.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]

# A sum of squares below this share of the terms that it was computed from is rounding error.
NEGLIGIBLE = 1e-11


@dataclass(frozen=True)
class Solution:
    """A regressor that earlier ones explain is left out, with a coefficient of 0, and lowers the `rank`."""

    residual_products: Floats  # responses × responses × problems: E'E
    factor: Floats  # regressors × regressors × problems: the lower Cholesky factor of X'X
    explained: Floats  # responses × regressors × problems: Y'X, times the factor's inverse
    rank: NDArray[np.int64]

    @property
    def full_rank(self) -> NDArray[np.bool_]:
        return self.rank == len(self.factor)

    @cached_property
    def coefficients(self) -> Floats:
        """Regressors × responses × problems."""
        factor, solved = self.factor, np.empty((len(self.factor), *self.explained.shape[::2]))
        for j in reversed(range(len(factor))):
            known = np.einsum("kc,kyc->yc", factor[j + 1 :, j], solved[j + 1 :])
            solved[j] = (self.explained[:, j] - known) / factor[j, j]
        return solved


def solve_products(products: Floats, regressors: int, scale: Floats | None = None) -> Solution:
    """Ordinary least squares by Cholesky factors: regress the last variables on the first `regressors`.

    `products` is [X Y]'[X Y] for each problem, of which the lower triangle is enough.
    `scale` (variables × problems) is the size against which a variable's remaining sum of squares is
    judged to be nothing. Pass the sums of squares before centring if the products were centred afterwards.
    """
    if scale is None:
        scale = np.einsum("iic->ic", products)
    lower = np.zeros((len(products), regressors, products.shape[2]))
    rank = np.zeros(products.shape[2], np.int64)
    for j in range(regressors):
        column = products[j:, j] - np.einsum("ikc,kc->ic", lower[j:, :j], lower[j, :j])
        usable = column[0] > NEGLIGIBLE * scale[j]
        rank += usable
        root = np.sqrt(np.where(usable, column[0], 1.0))
        lower[j:, j] = column * (usable / root)
        lower[j, j] = root
    factor, explained = lower[:regressors], lower[regressors:]
    residual = products[regressors:, regressors:] - np.einsum("ikc,jkc->ijc", explained, explained)
    return Solution(residual, factor, explained, rank)


def inverse_form(factor: Floats, vectors: Floats) -> Floats:
    """V'(X'X)⁻¹V for each problem, where `vectors` is regressors × columns × problems."""
    solved = np.empty_like(vectors)
    for j in range(len(factor)):
        solved[j] = (vectors[j] - np.einsum("kc,kyc->yc", factor[j, :j], solved[:j])) / factor[j, j]
    return np.einsum("kic,kjc->ijc", solved, solved)
