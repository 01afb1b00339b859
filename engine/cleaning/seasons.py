"""Yearly cycles, which are no gaps closing, and which may fade as storage and transport improve."""

from itertools import pairwise

import numpy as np
import scipy

from engine.cleaning.holes import STILL
from engine.numerics.least_squares import Floats

SHORTEST_ERA, MOST_ERAS = 4, 6  # years; eras


def changing_seasons(values: Floats, per_year: float) -> Floats:
    """The columns' cycles over the whole record, plus whatever cycle each era has besides."""
    eras = min(int(len(values) / per_year) // SHORTEST_ERA, MOST_ERAS)
    # Whatever is left of a fading cycle falls on the early years. A long record can spare the shocks instead.
    cycles = seasons(values, per_year, keenness=0.5 if eras < MOST_ERAS else 1.5)
    for first, stop in pairwise(np.linspace(0, len(values), eras + 1).astype(int) if eras > 1 else ()):
        cycles[first:stop] += seasons(values[first:stop] - cycles[first:stop], per_year)
    return cycles


def seasons(values: Floats, per_year: float, whole: bool = False, keenness: float = 0.5) -> Floats:
    """Each column's yearly cycle, as up to six harmonics fitted to its changes.

    A fitted cycle also takes some of the shocks with it, and gaps would then look slower. So unless the
    `whole` is wanted, a harmonic is taken only if it stands out, and only by as much as it exceeds chance:
    the share left is its power over chance's, to the minus `keenness`.
    """
    count = min(int(per_year) // 2, 6)
    if not count or len(values) < 2.5 * per_year:
        return np.zeros(values.shape)
    angles = 2 * np.pi * np.outer(np.arange(len(values)), np.arange(1, count + 1)) / per_year
    waves = np.stack([np.cos(angles), np.sin(angles)], axis=2).reshape(len(values), -1)
    waves = waves[:, : min(2 * count, int(per_year) - 1)]
    terms, steps = waves.shape[1], np.diff(waves, axis=0)
    changes = np.diff(values, axis=0)
    seen = ~np.isnan(changes)
    seen &= seen.sum(axis=0) >= 2 * terms + 2
    changes = np.where(seen, changes, 0)
    products = (seen.T @ (steps[:, :, None] * steps[:, None]).reshape(len(steps), -1)).reshape(
        -1, terms, terms
    )
    # The ridge matters only where a market is never priced in some season.
    products += (1e-3 * np.einsum("kii->ki", products) + 1e-12)[..., None] * np.eye(terms)
    sums = changes.T @ steps
    fitted = np.linalg.solve(products, sums[..., None])[..., 0]
    if whole:
        return waves @ fitted.T
    explained = fitted * sums
    chance = ((changes**2).sum(axis=0) - explained.sum(axis=1)) / np.maximum(seen.sum(axis=0) - terms, 1)
    harmonic = np.arange(terms) // 2
    together = harmonic[:, None] == harmonic
    ratio = explained @ together / together.sum(axis=0) / np.maximum(chance, STILL**2)[:, None]
    series = max(int(seen.any(axis=0).sum()), 1)
    ratio = ratio.sum(axis=0) / series
    freedom = together.sum(axis=0) * max(series // 2, 1)  # series share their shocks
    clear = ratio > scipy.special.chdtri(freedom, 0.005) / freedom
    return waves @ (fitted * clear * (1 - np.maximum(ratio, 1) ** -keenness)).T
