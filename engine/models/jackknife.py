"""Errors from leaving out markets, for estimates built on pairs, which are not independent of each other."""

import numpy as np
import scipy

from engine.models.market_order import by_prices
from engine.models.pair_regression import Indices, flat_km
from engine.numerics.least_squares import Floats


def market_groups(logs: Floats, coordinates: Floats, most: int) -> Indices:
    """For each market, which of up to `most` groups it is left out with.

    Neighbours share weather, so where there are too many markets to leave out singly they go together.
    """
    order, groups = by_prices(logs), np.empty(logs.shape[1], np.intp)
    groups[order] = np.arange(len(order)) % most
    placed = order[~np.isnan(coordinates[order, 0])]
    if len(placed) > most:
        places = flat_km(coordinates[placed])

        def share_out(members: Indices, first: int, count: int) -> None:
            if count == 1:
                groups[placed[members]] = first
                return
            along = np.argsort(places[members, places[members].std(axis=0).argmax()], kind="stable")
            cut = len(members) * (count // 2) // count
            share_out(members[along[:cut]], first, count // 2)
            share_out(members[along[cut:]], first + count // 2, count - count // 2)

        share_out(np.arange(len(placed)), 0, most)
    return groups


def variance_and_freedom(without_each: Floats) -> tuple[Floats, Floats]:
    """The jackknife variance over the first axis, and its degrees of freedom. NaN replicates are passed over.

    The freedom is Satterthwaite's: it is small where a few markets decide the estimate.
    """
    known = np.isfinite(without_each)
    count = np.maximum(known.sum(axis=0), 1)
    values = np.where(known, without_each, 0)
    squares = ((values - values.sum(axis=0) / count) * known) ** 2
    total = squares.sum(axis=0)
    freedom = np.clip(
        3 * total**2 / np.maximum((squares**2).sum(axis=0), 1e-300), 1, np.maximum(count - 1, 1)
    )
    return np.where(count > 2, total * (count - 1) / count, np.nan), freedom


def margin(variance: Floats, freedom: Floats) -> Floats:
    """Half the width of a 95% interval."""
    return scipy.special.stdtrit(freedom, 0.975) * np.sqrt(variance)
