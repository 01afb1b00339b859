"""Telling a copied series from a well-integrated market."""

import numpy as np
from numpy.typing import NDArray

from engine.numerics.least_squares import Floats

LEAST_CHANGES = 10  # shared changes of price: standing still together proves nothing
NEARLY_THE_SAME = 0.002  # the squared difference of two markets' changes, as a share of their squared sum
LARGEST_CHANGE = 0.25  # or one change of currency in all markets would outweigh every difference between them
_PAIRS_AT_ONCE = 200


def copied(
    logs: Floats, pairs: NDArray[np.integer], windows: NDArray[np.integer] | None = None
) -> NDArray[np.bool_]:
    """Windows × pairs: whether one series repeats the other, even if rounded after a change of unit.

    A window is its first row and the row after its last. The default is one, the whole record.
    """
    first, stop = (np.array([[0, len(logs)]]) if windows is None else windows).T
    found = np.zeros((len(first), len(pairs)), bool)
    for start in range(0, len(pairs), _PAIRS_AT_ONCE):
        some = slice(start, start + _PAIRS_AT_ONCE)
        changes = np.diff(logs[:, pairs[some].T], axis=0, prepend=np.nan)
        shared = ~np.isnan(changes).any(axis=1, keepdims=True)
        a, b = np.where(shared, changes.clip(-LARGEST_CHANGE, LARGEST_CHANGE), 0).transpose(1, 0, 2)
        sums = np.cumsum([(a - b) ** 2 - NEARLY_THE_SAME * (a**2 + b**2), a * b != 0], axis=1)
        surplus, moves = sums[:, stop - 1] - sums[:, first]
        found[:, some] = (surplus <= 0) & (moves >= LEAST_CHANGES)
    return found
