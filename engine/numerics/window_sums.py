"""Sums over many overlapping windows of rows, for the cost of one pass."""

import numpy as np
import scipy
from numpy.typing import NDArray

from engine.numerics.least_squares import Floats


class WindowSums:
    """Call it on rows × columns for windows × columns. A window runs from `first` to the row before `stop`.

    Rows are summed between the windows' edges, and a window is the difference of two running totals.
    """

    def __init__(self, first: NDArray[np.integer], stop: NDArray[np.integer], rows: int) -> None:
        edges, places = np.unique(np.clip([np.minimum(first, stop), stop], 0, rows), return_inverse=True)
        self._first, self._stop = places.reshape(2, -1)
        self._pieces = scipy.sparse.csr_array(
            (np.ones(edges[-1]), np.arange(edges[-1]), np.append(0, edges)), (len(edges), rows)
        )

    def __call__(self, values: Floats | NDArray[np.bool_]) -> Floats:
        totals = (self._pieces @ values).cumsum(axis=0)
        return totals[self._stop] - totals[self._first]
