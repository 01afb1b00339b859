"""Regression across pairs of markets, with an effect for each market and a free curve in distance."""

import numpy as np
import scipy
from numpy.typing import NDArray

from engine.numerics.least_squares import Floats

Indices = NDArray[np.intp]
KM_PER_DEGREE = 111.195
ITERATE_FROM, MOST_STEPS = 500, 25  # markets; with fewer, or more steps, Cholesky is faster
_KNOTS = {3: (10, 50, 90), 4: (5, 30, 65, 95), 6: (1, 7, 22, 45, 72, 95)}  # percentiles


class MarketEffects:
    """An effect for each market, among the pairs (a, b)."""

    def __init__(self, a: Indices, b: Indices) -> None:
        present = np.bincount(np.append(a, b)) > 0
        self._markets, number = int(present.sum()), present.cumsum(dtype=np.int32) - 1
        self._ends = pair_ends(number[a], number[b], self._markets)
        self._cells = number[a] * self._markets + number[b]

    def removed(self, values: Floats, weights: Floats) -> Floats:
        """What weighted least squares on v_a + v_b leaves of each column of pairs × columns."""
        between = np.asarray(np.bincount(self._cells, weights, self._markets**2), float).reshape(
            self._markets, -1
        )
        sums = self._ends.T @ (values * weights[:, None])
        return values - self._ends @ market_effects(between + between.T, sums)


def pair_ends(a: Indices, b: Indices, markets: int) -> "scipy.sparse.csr_array":
    """Pairs × markets, with a one at each end of a pair."""
    ends, starts = np.column_stack([a, b]).ravel(), np.arange(0, 2 * len(a) + 1, 2, dtype=a.dtype)
    return scipy.sparse.csr_array((np.ones(len(ends)), ends, starts), shape=(len(a), markets))


def market_effects(between: Floats, sums: Floats, kept: NDArray[np.bool_] | None = None) -> Floats:
    """Solves the normal equations of v_a + v_b, given each pair's weight in a symmetric matrix, and the
    weighted sums over each market's pairs (markets × columns).

    With `kept` (markets × samples), `sums` is markets × samples × columns, and each sample lacks some.
    """
    if kept is None:
        return market_effects(between, sums[:, None], np.ones((len(sums), 1), bool))[:, 0]
    # The slight excess settles markets without weight, and two sets whose pairs all run between them.
    diagonal = between @ kept.astype(float) * (1 + 1e-11) + 1e-30
    if len(between) >= ITERATE_FROM:
        found = _by_conjugate_gradients(between, diagonal, sums, kept)
        if found is not None:
            return found
    effects = np.zeros(sums.shape)
    for sample, markets in enumerate(map(np.flatnonzero, kept.T)):
        normal = between.take(markets, 0).take(markets, 1)
        normal[np.diag_indices(len(markets))] = diagonal[markets, sample]
        factor = scipy.linalg.cho_factor(normal.T, lower=True, overwrite_a=True, check_finite=False)
        effects[markets, sample] = scipy.linalg.cho_solve(factor, sums[markets, sample], check_finite=False)
    return effects


def _by_conjugate_gradients(
    between: Floats, diagonal: Floats, sums: Floats, kept: NDArray[np.bool_]
) -> Floats | None:
    """All samples and columns in one product a step. None if the pairs are too uneven to converge soon."""
    scale = (kept / np.sqrt(diagonal))[..., None]
    left, found = sums * scale, np.zeros(sums.shape)
    direction, size = left.copy(), np.einsum("msc,msc->sc", left, left)
    enough = size * 1e-20
    for _ in range(MOST_STEPS):
        image = (between @ (direction * scale).reshape(len(sums), -1)).reshape(sums.shape)
        image *= scale
        image += direction
        step = size / np.maximum(np.einsum("msc,msc->sc", direction, image), 1e-300)
        found += step * direction
        left -= step * image
        before, size = size, np.einsum("msc,msc->sc", left, left)
        if (size <= enough).all():
            return found * scale
        direction = left + size / np.maximum(before, 1e-300) * direction
    return None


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

    def cubed(knot: float) -> Floats:
        beyond = np.maximum(x - knot, 0)
        return beyond * beyond * beyond

    last, terms = cubed(knots[-1]), np.empty((len(knots) - 2, len(x)))
    slope = (cubed(knots[-2]) - last) / (knots[-1] - knots[-2])
    for term, knot in zip(terms, knots, strict=False):
        term[:] = ((cubed(knot) - last) / (knots[-1] - knot) - slope) / (knots[-1] - knots[0])
    return terms.T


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
    north, east = (axis[a] - axis[b] for axis in flat_km(coordinates).T)
    terms = np.empty((5, len(a)))
    terms[0], terms[1], terms[2] = north**2, east**2, north * east
    length = np.maximum(terms[0] + terms[1], 1e-6)
    np.divide(terms[1:3], length, out=terms[3:])
    terms[:3] /= length.mean()
    return terms.T
