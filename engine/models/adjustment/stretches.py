"""Gaps are measured from their usual level in a stretch of dates, and that has a price: they look faster."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from engine.numerics.least_squares import Floats

STEP = 0.02
HALF_LIVES = np.exp(np.arange(np.log(0.12), np.log(1e5), STEP))  # in rows; the ends stand for 0 and never
RATES = np.log(2) / HALF_LIVES
STRETCH_HALF_LIVES, SHORTEST_STRETCH = 20, 30
LONGEST_EXACT = 300


@dataclass(frozen=True)
class Stretch:
    rows: float = np.inf  # at least
    drifting: bool = False  # the usual level is a straight line, not a constant
    half_life: float = np.inf  # the rough one, in rows, that it was chosen for

    @classmethod
    def suiting(cls, half_life: float, drifting: bool) -> "Stretch":
        return cls(max(STRETCH_HALF_LIVES * half_life, SHORTEST_STRETCH), drifting, half_life)

    @property
    def terms(self) -> int:
        return 1 + self.drifting

    def edges(self, rows: int) -> NDArray[np.int64]:
        return np.linspace(0, rows, max(int(rows // self.rows), 1) + 1).round().astype(np.int64)


def from_usual(values: Floats, seen: NDArray[np.bool_], drifting: bool) -> Floats:
    """(… ×) periods × series of one stretch, 0 where not `seen`, less each series' mean or line."""
    count = np.maximum(seen.sum(axis=0), 1)
    values = values - seen * (values.sum(axis=-2, keepdims=True) / count)
    if drifting:
        time = from_usual(seen * np.arange(len(seen), dtype=float)[:, None], seen, False)
        values -= time * (
            (values * time).sum(axis=-2, keepdims=True) / np.maximum((time**2).sum(axis=0), 0.1)
        )
    return values


@lru_cache(maxsize=1024)
def shortfall(length: int, drifting: bool) -> Floats:
    """For each half-life, the m for which the ratio of `moments` is expected to be (1 − ρ) / (1 − m).

    Each sum is a quadratic form in the gaps, so its expectation is the sum of its k-th diagonals times ρ^k.
    """
    size = min(length, LONGEST_EXACT)
    basis = np.linalg.qr(np.vander(np.arange(size, dtype=float), 1 + drifting))[0]
    centred = np.eye(size) - basis @ basis.T
    first, second, third = centred[:-2], centred[1:-1], centred[2:]
    lag = np.abs(np.subtract.outer(np.arange(size), np.arange(size))).ravel()
    closed, opened, moved = (
        np.bincount(lag, (a.T @ b).ravel())
        for a, b in [(first, second - third), (first, second), (third - second, third - second)]
    )
    rate = RATES * length / size  # a longer stretch is like this one with faster gaps
    fading = np.expm1(-np.outer(rate, np.arange(size - 1)))
    # Noise, which is lag 0, is cancelled with a multiple of the squared changes.
    closed, opened = (fading @ (form - form[0] / moved[0] * moved)[1:] for form in (closed, opened))
    closing = -np.expm1(-rate)
    return (1 - closing * opened / closed) * (closing / rate) / (-np.expm1(-RATES) / RATES)
