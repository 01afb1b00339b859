"""The straight trend of a yearly series with holes, with an interval that allows for long swings."""

import numpy as np
import scipy

from engine.numerics.least_squares import Floats

LEAST_YEARS = 12


def trend(years: np.ndarray, values: Floats, weights: Floats, in_logs: bool = False) -> dict[str, float]:
    """The fitted value in the first and last year, and the 95% limits of their difference. Empty if short.

    The line is fitted to the means of about ten runs of years, which are nearly independent of each other.
    """
    known = np.isfinite(values) & (weights > 0)
    if known.sum() < LEAST_YEARS:
        return {}
    years, values, weights = years[known], values[known], weights[known]
    runs = int(np.clip(np.sqrt(len(years)) + 2, 6, 12))
    run = np.arange(len(years)) * runs // len(years)
    x, y = (np.bincount(run, weights * column) / np.bincount(run, weights) for column in (years, values))
    if in_logs and not (y > 0).all():
        return {}
    y = np.log(y) if in_logs else y
    centred, span = x - x.mean(), years[-1] - years[0]
    slope = centred @ y / (centred @ centred)
    error = np.linalg.norm(y - y.mean() - slope * centred) / np.sqrt((runs - 2) * (centred @ centred))
    reach = scipy.special.stdtrit(runs - 2, 0.975) * error
    first, last = y.mean() + slope * (years[[0, -1]] - x.mean())
    return {
        "first_year": int(years[0]),
        "last_year": int(years[-1]),
        "first": float(first),
        "last": float(last),
        "low": float((slope - reach) * span),
        "high": float((slope + reach) * span),
    }
