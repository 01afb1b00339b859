"""A region's common price level, built so that a dear market dropping out does not move it."""

from typing import Any

import numpy as np
import scipy
from numpy.typing import NDArray

Floats = NDArray[np.floating[Any]]
Mask = NDArray[np.bool_]


class CommonLevel:
    """Cross-section averages for one pattern of gaps (markets × periods).

    The level is the period effect `c_t` of the least-squares fit `p_it = a_i + c_t`. The change is the mean
    change of the markets priced in both periods. Without holes these are the mean log price and its
    difference. With holes neither is derived from the other: cumulated changes would drift away from markets
    that are integrated, and a differenced level would jump with every gap among markets that are not.
    """

    def __init__(self, observed: Mask, dtype: type = np.float64) -> None:
        paired = observed[:, 1:] & observed[:, :-1]
        self._observed: Floats = observed.astype(dtype)
        self._change_weights: Floats = (paired / np.maximum(paired.sum(axis=0), 1)).astype(dtype)
        self._per_market = np.maximum(observed.sum(axis=1), 1)[:, None]
        self._per_period = np.maximum(observed.sum(axis=0), 1)[:, None]
        self._solve_for_markets = len(observed) <= observed.shape[1]  # the smaller system
        self._links = observed.astype(float)
        self._factor = _factor_effects(self._links if self._solve_for_markets else self._links.T)

    def level(self, logs: Floats) -> Floats:
        """From markets × periods × draws, with any finite number in a gap, to periods × draws."""
        by_period = _weighted_sum(logs.transpose(1, 0, 2), self._observed.T)
        by_market = _weighted_sum(logs, self._observed)
        if self._solve_for_markets:
            effects = self._solve(by_market - self._links @ (by_period / self._per_period))
            level = (by_period - self._links.T @ effects) / self._per_period
        else:
            level = self._solve(by_period - self._links.T @ (by_market / self._per_market))
        return np.ascontiguousarray(level, logs.dtype)

    def change(self, changes: Floats) -> Floats:
        return _weighted_sum(changes.transpose(1, 0, 2), self._change_weights.T)

    def _solve(self, sums: Floats) -> Floats:
        return scipy.linalg.cho_solve(self._factor, sums, check_finite=False)


def _weighted_sum(values: Floats, weights: Floats) -> Floats:
    return (weights[:, None] @ values)[:, 0]


def _factor_effects(links: Floats) -> tuple[Floats, bool]:
    """Cholesky factor of the normal equations for row effects, with column effects taken out."""
    scaled = links / np.sqrt(np.maximum(links.sum(axis=0), 1))
    overlap = scaled @ scaled.T
    # Effects are made to sum to zero within each set of rows that overlap one another.
    if overlap.all(axis=1).any():
        same_set: Any = 1.0
    else:
        _, sets = scipy.sparse.csgraph.connected_components(overlap > 0, directed=False)
        same_set = sets[:, None] == sets
    equations = same_set - overlap
    equations[np.diag_indices(len(links))] += links.sum(axis=1)
    return scipy.linalg.cho_factor(equations.T, overwrite_a=True, check_finite=False)
