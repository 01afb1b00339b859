"""Numbers in few bytes."""

from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from components.figures.maps.player import packed
from components.figures.maps.scale import Numbers

NEVER = 1e9  # the half-life of a gap that does not close: JSON has no infinity
MOST_POWER = 20  # of ten, either way


def short(values: ArrayLike, digits: int = 3) -> list[float | None]:
    """To so many significant digits, with None for NaN."""
    return [None if v != v else float(f"{min(v, NEVER):.{digits}g}") for v in np.ravel(values).tolist()]


def table(values: Numbers, digits: int) -> dict[str, Any]:
    """A rows × columns array with holes, to `digits` significant digits, or fewer if it is very varied."""
    present = ~np.isnan(values)
    numbers = np.minimum(values[present], NEVER)
    with np.errstate(divide="ignore"):
        powers = (
            np.floor(np.log10(np.abs(numbers))).clip(-MOST_POWER, MOST_POWER).astype(np.intp) + MOST_POWER
        )
    units = 10.0 ** np.arange(1 - MOST_POWER, MOST_POWER + 2)
    shares = numbers / units[powers]
    for kept in range(digits, 0, -1):  # whole numbers stand for the values, as they are quicker to tell apart
        keys = np.rint(shares * 10**kept).astype(np.int64) * len(units) + powers
        if len(pd.unique(keys[:: len(keys) // 300_000 + 1])) > 2**16:
            continue
        codes, found = pd.factorize(keys)
        if len(found) <= 2**16:
            break
    levels = found // len(units) / 10**kept * units[found % len(units)]
    return {**packed(present, levels, codes), "shape": values.shape}
