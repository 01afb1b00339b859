"""How closely the shocks of two markets move together, on the dates that they share."""

import numpy as np

from engine.numerics.common_level import Floats, Mask

MIN_OVERLAP = 4


def pair_correlations(shocks: Floats, usable: Mask) -> tuple[Floats, Floats]:
    """Each pair's correlation over its shared rows, and their number, where there are four and both vary.

    `shocks` is markets × rows, and zero in unused rows.
    """
    weights = usable.astype(float)
    shared, sums, squares = weights @ weights.T, shocks @ weights.T, shocks**2 @ weights.T
    means = sums / np.maximum(shared, 1)
    variation = squares - sums * means
    varies = variation > 1e-12 * squares
    counted = np.triu((shared >= MIN_OVERLAP) & varies & varies.T, 1)
    covariation = shocks @ shocks.T - means * sums.T
    return covariation[counted] / np.sqrt((variation * variation.T)[counted]), shared[counted]
