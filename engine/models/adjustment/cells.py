"""Errors clustered by runs of dates."""

from dataclasses import dataclass

import numpy as np
import scipy
from numpy.typing import NDArray

from engine.numerics.least_squares import Floats
from engine.numerics.significance import Z_95

MOST_CELLS, SHORTEST_CELL = 40, 4


@dataclass(frozen=True)
class Cells:
    """Runs of periods, taken to be independent. Whatever markets share on a date stays within one."""

    starts: NDArray[np.intp]
    shares: Floats  # cells × series, of the weights
    quantile: Floats  # Student's 97.5% point, for as many cells as count when their volatility differs

    @classmethod
    def of(cls, mass: Floats, squares: Floats) -> "Cells":
        used = np.flatnonzero(mass.any(axis=1)) if mass.shape[1] == 1 else np.arange(len(mass))
        count = int(np.clip(len(used) // SHORTEST_CELL, 1, MOST_CELLS))
        starts = used[np.arange(count) * len(used) // count] if len(used) else np.zeros(1, np.intp)
        weights = np.add.reduceat(mass, starts)
        variances = np.add.reduceat(squares, starts) ** 2 / np.maximum(weights, 1e-300)
        freedom = variances.sum(axis=0) ** 2 / np.maximum((variances**2).sum(axis=0), 1e-300) - 1
        shares = weights / np.maximum(weights.sum(axis=0), 1e-300)
        return cls(starts, shares, scipy.special.stdtrit(np.maximum(freedom, 1), 0.975))

    def errors(self, values: Floats) -> Floats:
        """Cells × series, whose squares add up to the variance of the total, stretched for being few."""
        sums = np.add.reduceat(values, self.starts)
        scale = self.quantile / Z_95 / np.sqrt(np.maximum(1 - (self.shares**2).sum(axis=0), 1e-9))
        return (sums - self.shares * sums.sum(axis=0)) * scale

    def clearly_positive(self, values: Floats) -> NDArray[np.bool_]:
        return values.sum(axis=0) > Z_95 * np.sqrt((self.errors(values) ** 2).sum(axis=0))
