"""Correlations of price changes through holes, and the few shared movements that account for them."""

from dataclasses import dataclass

import numpy as np
import scipy

from engine.numerics.least_squares import Floats

LEAST_SHARED = 8  # changes, for a pair's correlation to count
MOST_MOVEMENTS = 12


def standard_changes(logs: Floats) -> Floats:
    """Each market's changes between consecutive periods, in its own standard deviations, capped at three.

    The cap keeps a miscopied price from deciding a correlation.
    """
    changes = np.diff(logs, axis=0)
    counts = np.maximum((~np.isnan(changes)).sum(axis=0), 1)
    for _ in range(3):
        changes -= np.nansum(changes, axis=0) / counts
        changes = np.clip(changes / np.sqrt(np.nansum(changes**2, axis=0) / counts + 1e-24), -3, 3)
    return changes


@dataclass(frozen=True)
class Correlations:
    """Markets × markets. A pair with too few shared changes, and the diagonal, have none `shared`."""

    values: Floats
    shared: Floats
    scale: Floats  # what the sum of a pair's products was divided by

    @classmethod
    def of(cls, changes: Floats) -> "Correlations":
        seen, filled = 1.0 * ~np.isnan(changes), np.nan_to_num(changes)
        shared, squares = seen.T @ seen, (filled**2).T @ seen
        scale = np.sqrt(squares * squares.T) + 1e-12
        shared[(shared < LEAST_SHARED) | np.eye(len(shared), dtype=bool)] = 0
        return cls(filled.T @ filled / scale, shared, scale)

    @property
    def weights(self) -> Floats:
        """1 for a pair that is as well recorded as most, and less in proportion."""
        counted = self.shared[self.shared > 0]
        return np.minimum(self.shared / (np.median(counted) if len(counted) else 1), 1)

    def errors_by_date(self, changes: Floats, mix: Floats) -> Floats:
        """Each date's part in the sampling error of Σ mix · values. `changes` are those that gave these."""
        filled, seen = np.nan_to_num(changes), 1.0 * ~np.isnan(changes)
        squares = np.maximum((filled**2).T @ seen, 1e-12)
        through_scale = (filled**2 @ ((mix + mix.T) * self.values / (2 * squares))) * seen
        return ((filled @ (mix / self.scale)) * filled - through_scale).sum(axis=1)


def loadings(values: Floats, weights: Floats, start: Floats, rounds: int = 20) -> Floats:
    """L (markets × movements) such that LL' is close to the correlations that are known.

    The rest, and the diagonal, are filled from the last round's fit, so a market's own noise plays no part.
    """
    found, known, unknown = start, weights * values, 1 - weights
    for _ in range(rounds):
        filled = found @ found.T
        filled *= unknown
        filled += known
        basis = np.linalg.qr(filled @ found + 0.5 * found)[0]
        sizes, turn = np.linalg.eigh(basis.T @ filled @ basis)
        found = basis @ turn * np.sqrt(np.maximum(sizes, 1e-6))
    return found


def _strongest(matrix: Floats, count: int = 1) -> tuple[float, Floats]:
    """The largest eigenvalue, and the first eigenvectors scaled by the roots of theirs."""
    if len(matrix) > 150 and matrix.any():
        sizes, axes = scipy.sparse.linalg.eigsh(matrix, count, which="LA", v0=np.cos(np.arange(len(matrix))))
    else:
        sizes, axes = np.linalg.eigh(matrix)
    return float(sizes[-1]), axes[:, -count:] * np.sqrt(np.maximum(sizes[-count:], 1e-6))


def first_movements(changes: Floats, count: int) -> Floats:
    """Loadings on a given number of movements."""
    correlations = Correlations.of(changes)
    values, weights = correlations.values, correlations.weights
    return loadings(values, weights, _strongest(weights * values, count)[1])


def _unexplained(values: Floats, weights: Floats, found: Floats) -> tuple[float, Floats]:
    """The strength of the next movement against the markets' own noise, and a first guess at its loadings."""
    own = _own_noise(found)
    size, axis = _strongest(weights * (values - found @ found.T) / (own * own.T))
    return size, own * axis


def _own_noise(found: Floats) -> Floats:
    return np.sqrt(np.clip(1 - (found**2).sum(axis=1, keepdims=True), 0.05, 1))


def shared_movements(changes: Floats, rng: np.random.Generator, least: int = 1) -> Floats:
    """Loadings on as many movements as stand out from chance.

    Chance is judged on invented changes with the movements so far, and the same gaps and wild spells.
    Pairs that share different dates disagree a little, which would otherwise pass for further movements.
    """
    correlations, (dates, markets) = Correlations.of(changes), changes.shape
    values, weights = correlations.values, correlations.weights
    by_date = [np.nansum(changes**2, axis=1), 1.0 * np.isfinite(changes).sum(axis=1)]
    squares, counts = scipy.ndimage.uniform_filter1d(by_date, max(dates // 12, 8))
    sizes = np.sqrt(np.abs(squares) / np.maximum(counts, 1e-9))[:, None] + 0 * changes

    def by_chance(found: Floats) -> float:
        invented = rng.standard_normal((dates, found.shape[1])) @ found.T
        invented += rng.standard_normal(changes.shape) * _own_noise(found).T
        again = Correlations.of(invented * sizes).values
        return _unexplained(again, weights, loadings(again, weights, found, 3))[0]

    found = np.empty((markets, 0))
    while found.shape[1] < min(MOST_MOVEMENTS, markets // 2):
        size, guess = _unexplained(values, weights, found)
        trials = 1 if changes.size > 100_000 else 5
        if found.shape[1] >= least and size <= 1.25 * np.mean([by_chance(found) for _ in range(trials)]):
            break
        found = loadings(values, weights, np.hstack([found, guess]), 8)
    return loadings(values, weights, found)
