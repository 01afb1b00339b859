"""How much of each market's movement it shared with all regions, with its own only, and with nobody.

Every moment is taken on the market's own dates. Taken from the whole record, a market of a well-integrated
age would be measured against partners of all ages, and seem to have no local movement at all.
"""

import numpy as np
import pandas as pd

from engine.core.result import OK
from engine.models.found_regions import LEAST_CHANGES
from engine.models.found_regions.co_movement import standard_changes
from engine.models.pair_regression import Indices
from engine.numerics.least_squares import Floats

TOO_FEW = f"it shares under {LEAST_CHANGES} price changes with its own region and with others"


def movement_shares(logs: Floats, labels: Indices) -> dict[str, np.ndarray]:
    changes = standard_changes(logs)
    shares = np.full((len(labels), 2), np.nan)
    regions = pd.DataFrame(changes.T).groupby(labels).mean().to_numpy().T
    for region in range(regions.shape[1]):
        members = np.flatnonzero(labels == region)
        outside, among_outside = _mean_and_product(np.delete(regions, region, axis=1))
        for place, market in enumerate(members):
            rows = np.flatnonzero(np.isfinite(changes[:, market] + outside))
            inside, among_inside = _mean_and_product(changes[np.ix_(rows, np.delete(members, place))])
            own, known = changes[rows, market], np.isfinite(inside)
            if known.sum() >= LEAST_CHANGES and own[known].any():
                shares[market] = (
                    _shared(own, outside[rows], among_outside[rows], inside * outside[rows]),
                    _shared(own, inside, among_inside, own * inside),
                )
    general, common = shares.T
    regional = np.maximum(common - general, 0)
    status = np.where(np.isnan(general), TOO_FEW, OK)
    return {"general": general, "regional": regional, "local": 1 - general - regional, "status": status}


def _mean_and_product(columns: Floats) -> tuple[Floats, Floats]:
    """By date, the mean of the columns, and the mean product of two different ones."""
    count, total = np.isfinite(columns).sum(axis=1), np.nansum(columns, axis=1)
    products = total**2 - np.nansum(columns**2, axis=1)
    return total / np.where(count, count, np.nan), products / np.where(count > 1, count * (count - 1), np.nan)


def _shared(own: Floats, mean: Floats, among: Floats, stand_in: Floats) -> float:
    """The R² of `own` on what the members of `mean` have in common, free of their separate noise.

    `among` estimates the variance of that. If the mean has a single member, `stand_in` does.
    """
    common = (
        among if np.isfinite(among).sum() >= max(np.isfinite(mean).sum() / 2, LEAST_CHANGES) else stand_in
    )
    rows = np.isfinite(common)
    own, mean = own[rows], mean[rows]
    # Where the members share next to nothing, the ratio would be of two sampling errors.
    variance = max(common[rows].mean(), 2 * np.mean(mean**2) / np.sqrt(rows.sum()))
    return min(max(float(np.mean(own * mean)), 0) ** 2 / max(variance * np.mean(own**2), 1e-12), 1)
