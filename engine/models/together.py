"""Whether two prices moved together. Without that, a small or short-lived gap is no sign of a tie."""

import numpy as np
from numpy.typing import ArrayLike, NDArray

from engine.numerics.least_squares import Floats
from engine.numerics.significance import Z_95

LEAST_COMOVEMENT = 0.2  # below this, two prices share under a twenty-fifth of their movements


def move_together(comovement: Floats, changes: ArrayLike) -> NDArray[np.bool_]:
    """Whether a correlation of so many price changes is both sizeable and beyond chance (by Fisher's z)."""
    chance = np.tanh(Z_95 / np.sqrt(np.maximum(np.subtract(changes, 3), 1)))
    return comovement >= np.maximum(chance, LEAST_COMOVEMENT)
