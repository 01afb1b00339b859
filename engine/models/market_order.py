"""An order of markets that comes from their prices, so that random draws ignore names, columns and units."""

import numpy as np
from numpy.typing import NDArray

from engine.numerics.least_squares import Floats


def by_prices(logs: Floats) -> NDArray[np.intp]:
    """The columns of periods × markets, the best recorded first."""
    seen = ~np.isnan(logs)
    counts = seen.sum(axis=0)
    centred = np.nan_to_num(logs - np.nansum(logs, axis=0) / np.maximum(counts, 1))
    wave = np.cos(np.arange(len(logs)) ** 1.5)
    return np.lexsort(((wave @ seen).round(8), (wave @ centred).round(8), -counts))
