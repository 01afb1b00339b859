"""Prices so far from a market's usual place among the others that a mean gap would be about them alone."""

import numpy as np
import pandas as pd

from engine.numerics.least_squares import Floats

FAR_OUT = np.log(4)


def without_far_out(logs: Floats) -> Floats:
    """Periods × markets, less the prices over four times (and eight usual departures) too high or too low."""
    left = pd.DataFrame(logs)
    for _ in range(3):  # median polish
        left -= left.median()
        left = left.sub(left.median(axis=1), axis=0)
    far = left.abs() > np.maximum(FAR_OUT, 8 * left.abs().median())
    return np.where(far.to_numpy() & (left.count(axis=1).to_numpy()[:, None] > 2), np.nan, logs)


def far_out_note(logs: Floats, kept: Floats) -> tuple[str, ...]:
    aside = int(np.isfinite(logs).sum() - np.isfinite(kept).sum())
    return (f"Prices set aside as over four times too high or too low: {aside:,}.",) * bool(aside)
