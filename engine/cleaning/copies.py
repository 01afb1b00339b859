"""Telling a copied series from a well-integrated market."""

import numpy as np
from numpy.typing import NDArray

from engine.numerics.least_squares import Floats
from engine.numerics.window_sums import WindowSums

LEAST_CHANGES = 10  # shared changes of price: standing still together proves nothing
NEARLY_THE_SAME = 0.002  # the squared difference of two markets' changes, as a share of their squared sum
LARGEST_CHANGE = 0.25  # or one change of currency in all markets would outweigh every difference between them
_PAIRS_AT_ONCE = 40


def copied(
    logs: Floats, pairs: NDArray[np.integer], windows: NDArray[np.integer] | None = None
) -> NDArray[np.bool_]:
    """Windows × pairs: whether one series repeats the other, even if rounded after a change of unit.

    A window is its first row and the row after its last. The default is one, the whole record.
    """
    first, stop = (np.array([[0, len(logs)]]) if windows is None else windows).T
    over = WindowSums(first, stop - 1, len(logs) - 1)
    used, columns = np.unique(pairs, return_inverse=True)
    changes = np.diff(logs.T[used]).clip(-LARGEST_CHANGE, LARGEST_CHANGE)
    found = np.zeros((len(first), len(pairs)), bool)
    for start in range(0, len(pairs), _PAIRS_AT_ONCE):
        some = slice(start, start + _PAIRS_AT_ONCE)
        a, b = changes[columns[some].T]
        both = np.nan_to_num(a * b, copy=False)
        surplus = (1 - NEARLY_THE_SAME) * np.fmax(a * a + b * b, 0) - 2 * both
        found[:, some] = (over(surplus.T) <= 0) & (over((both != 0).T) >= LEAST_CHANGES)
    return found
