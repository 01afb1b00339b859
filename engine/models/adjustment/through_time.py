"""The half-life and the recording error in each of several windows, like for like."""

from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from engine.cleaning.record import Gaps
from engine.models.adjustment.changes import lags_for
from engine.models.adjustment.curve import fit_curves
from engine.models.adjustment.speed import Speed, as_speed, changes_of, sway, whole_curve


def window_speeds(gaps: Gaps, windows: NDArray[np.int64]) -> list[Speed]:
    """For windows × (first row, row after the last), each with the shape of the whole record's curve.

    Each half-life is scaled by how much faster or slower than the rest that window's own markets were over
    the whole period. So slow markets giving way to fast ones show no change.
    """
    whole = whole_curve(gaps)
    lags = lags_for(int(np.diff(windows).min()), gaps.rows_per_year, gaps.reach)
    seen = ~np.isnan(gaps.values)
    mass = seen.sum(axis=0) * gaps.weights
    slower = (
        sway(gaps, whole) * mass.sum() / np.maximum(mass, 1e-300)
    )  # each market's log half-life, less all's
    found = []
    for first, stop in windows.tolist():
        part = replace(gaps, values=gaps.values[first:stop])
        (curve,) = fit_curves([changes_of(part, lags=lags)], gaps.rows_per_year, whole.at[:2])
        speed, here = as_speed(curve, gaps), seen[first:stop].sum(axis=0) * gaps.weights
        own = slower @ (here / max(here.sum(), 1e-300) - mass / max(mass.sum(), 1e-300))
        factor = float(np.exp(-np.clip(own, -1.5, 1.5)))
        found.append(
            replace(
                speed, half_life=speed.half_life * factor, low=speed.low * factor, high=speed.high * factor
            )
        )
    return found
