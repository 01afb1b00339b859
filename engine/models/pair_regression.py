"""Regression across pairs of markets, with an effect for each market and a free curve in distance."""

import numpy as np
import scipy
from numpy.typing import NDArray

from engine.numerics.least_squares import Floats

Indices = NDArray[np.intp]
KM_PER_DEGREE = 111.195
_KNOTS = {3: (10, 50, 90), 4: (5, 30, 65, 95), 6: (1, 7, 22, 45, 72, 95)}  # percentiles


class MarketEffects:
    """An effect for each market, among the pairs (a, b)."""

    def __init__(self, a: Indices, b: Indices) -> None:
        present, ends = np.unique(np.column_stack([a, b]), return_inverse=True)
        self._markets, ends = len(present), ends.reshape(-1, 2)
        self._cells = ends[:, 0] * self._markets + ends[:, 1]
        self._ends = scipy.sparse.csr_array(
            (np.ones(ends.size), ends.ravel(), np.arange(0, ends.size + 1, 2))
        )

    def removed(self, values: Floats, weights: Floats) -> Floats:
        """What weighted least squares on v_a + v_b leaves of each column of pairs × columns."""
        normal = np.bincount(self._cells, weights, self._markets**2).reshape(self._markets, -1)
        normal += normal.T
        # The slight excess settles markets without weight, and two sets whose pairs all run between them.
        normal[np.diag_indices(self._markets)] = normal.sum(axis=1) * (1 + 1e-11) + 1e-30
        factor = scipy.linalg.cho_factor(normal, check_finite=False)
        sums = self._ends.T @ (values * weights[:, None])
        return values - self._ends @ scipy.linalg.cho_solve(factor, sums, check_finite=False)


def without(values: Floats, controls: Floats, weights: Floats) -> Floats:
    """What weighted least squares on `controls` leaves. They are of order 1, and may repeat or vanish."""
    weighted = controls.T * (weights / weights.sum())
    sizes, axes = np.linalg.eigh(weighted @ controls)
    axes, sizes = axes[:, sizes > 1e-11], sizes[sizes > 1e-11]
    return values - controls @ (axes @ (axes.T @ (weighted @ values) / sizes[:, None]))


def doublings(distance: Floats) -> Floats:
    """Log₂ distance. Markets in one place count as a hundredth of the median distance apart."""
    positive = distance[distance > 0]
    return np.log2(np.maximum(distance, np.median(positive) / 100 if len(positive) else 1))


def bends(x: Floats) -> Floats:
    """The curved terms of a natural cubic spline in `x`, with more knots where there are more pairs."""
    knots = np.unique(np.percentile(x, _KNOTS[3 if len(x) < 40 else 4 if len(x) < 150 else 6]))
    if len(knots) < 3:
        return np.empty((len(x), 0))
    cubes = np.maximum(x[:, None] - knots, 0) ** 3
    slopes = (cubes[:, :-1] - cubes[:, -1:]) / (knots[-1] - knots[:-1])
    return (slopes[:, :-1] - slopes[:, -1:]) / (knots[-1] - knots[0])


def flat_km(coordinates: Floats) -> Floats:
    """Kilometres north and east of the centre, from rows of (latitude, longitude)."""
    north, east = coordinates.T
    centre = np.degrees(np.angle(np.exp(1j * np.radians(east)).mean()))
    east = ((east - centre + 180) % 360 - 180) * np.cos(np.radians(north.mean()))
    return KM_PER_DEGREE * np.column_stack([north - north.mean(), east])


def directions(coordinates: Floats, a: Indices, b: Indices) -> Floats:
    """Terms that absorb prices sloping across the map, and a kilometre counting for more in one direction."""
    if len(a) < 40:
        return np.empty((len(a), 0))
    places = flat_km(coordinates)
    north, east = (places[a] - places[b]).T
    squares = np.column_stack([north**2, east**2, north * east])
    length = np.maximum(north**2 + east**2, 1e-6)[:, None]
    return np.column_stack([squares / length.mean(), squares[:, 1:] / length])
