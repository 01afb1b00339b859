"""Correlations between every two columns of a table with holes."""

import numpy as np
from numpy.typing import NDArray

from engine.models.cross_section import Floats, row_means


def pairwise_correlations(values: Floats, fewest: int) -> tuple[Floats, NDArray[np.int64]]:
    """Pearson's r of every two columns over the rows in which both have a number, and how many those are.

    r is NaN with under `fewest` such rows, or if either column is constant over them.
    """
    present = (~np.isnan(values)).astype(float)
    centred = np.nan_to_num(values - row_means(values.T))
    counts = present.T @ present
    sums, squares = centred.T @ present, (centred * centred).T @ present
    n = np.where(counts >= fewest, counts, np.nan)
    spread = squares - sums * sums / n
    spread[spread <= 1e-11 * squares + 1e-22 * n] = np.nan  # only rounding error is left
    r = (centred.T @ centred - sums * sums.T / n) / np.sqrt(spread * spread.T)
    return np.clip(r, -1, 1), counts.astype(np.int64)
