"""Numbers in few bytes."""

from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from components.figures.maps.player import packed
from components.figures.maps.scale import Numbers, Scale

NEVER = 1e9  # the half-life of a gap that does not close: JSON has no infinity


def _rounded(values: ArrayLike, digits: int) -> Numbers:
    return Scale().rounded(np.minimum(np.asarray(values, float), NEVER), digits)


def short(values: ArrayLike, digits: int = 3) -> list[float | None]:
    """To so many significant digits, with None for NaN."""
    return [None if v != v else float(f"{min(v, NEVER):.{digits}g}") for v in np.ravel(values).tolist()]


def table(values: Numbers, digits: int) -> dict[str, Any]:
    """A rows × columns array with gaps, to `digits` significant digits, or fewer if it is very varied."""
    present = ~np.isnan(values)
    for kept in range(digits, 0, -1):
        codes, levels = pd.factorize(_rounded(values[present], kept))
        if len(levels) <= 2**16:
            break
    return {**packed(present, levels, codes), "shape": values.shape}
