"""Pesaran's CD test of whether shocks are correlated across markets."""

import math
from dataclasses import dataclass

import numpy as np

from engine.convergence.common_level import Floats, Mask

MIN_OVERLAP = 4


@dataclass(frozen=True)
class Dependence:
    cd: float
    mean_absolute_correlation: float


class Overlap:
    """The rows that every two markets share. Pairs with fewer than four are left out."""

    def __init__(self, usable: Mask) -> None:
        self._usable = usable.astype(float)
        shared = self._usable @ self._usable.T
        self._inverse = 1 / np.maximum(shared, 1)
        self._counted = shared >= MIN_OVERLAP
        np.fill_diagonal(self._counted, False)
        self._roots = np.sqrt(shared)

    def test(self, shocks: Floats) -> Dependence:
        """`CD = Σ_(i<j) √T_ij ρ_ij / √pairs`, each ρ on the pair's shared rows (Pesaran 2004, section 9).

        `shocks` is markets × rows, and zero in unused rows.
        """
        sums = shocks @ self._usable.T
        means = sums * self._inverse
        variation = (shocks * shocks) @ self._usable.T
        least = 1e-12 * variation
        variation -= sums * means
        varies = variation > least
        counted = self._counted & varies & varies.T
        if not (ordered_pairs := np.count_nonzero(counted)):
            return Dependence(math.nan, math.nan)
        correlations = shocks @ shocks.T
        correlations -= means * sums.T
        correlations *= counted
        correlations /= np.sqrt(np.maximum(variation * variation.T, 1e-300))
        return Dependence(
            float(np.vdot(correlations, self._roots)) / math.sqrt(2 * ordered_pairs),
            float(np.abs(correlations).sum()) / ordered_pairs,
        )

    def expected_after_averaging(self, members: int) -> float:
        """Roughly the CD of independent shocks once the mean of `members` markets is taken from each.

        That makes them correlate at -1/(members - 1), so CD is not centred on zero (Juodis and Reese 2022).
        """
        ordered_pairs = np.count_nonzero(self._counted)
        if not ordered_pairs:
            return math.nan
        return -float(self._roots[self._counted].sum()) / math.sqrt(2 * ordered_pairs) / (members - 1)
