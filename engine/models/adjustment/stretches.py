"""For pull, gaps are measured from their usual level in a stretch of dates."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from engine.cleaning.record import Gaps
from engine.core.result import OK
from engine.models.adjustment.speed import whole_curve
from engine.numerics.least_squares import Floats

STRETCH_HALF_LIVES, SHORTEST_STRETCH = 20, 60  # in shorter ones, shocks that neighbours share pass for a pull


@dataclass(frozen=True)
class Stretch:
    rows: float = np.inf  # at least
    drifting: bool = False  # the usual level is a straight line, not a constant
    half_life: float = np.inf  # the rough one, in rows, that it was chosen for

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


def stretch_for(gaps: Gaps) -> Stretch:
    """About twenty half-lives, and a line if premiums wander: their drift must not pass for a pull."""
    curve = whole_curve(gaps)
    half_life = curve.half_life if curve.status == OK else np.nan_to_num(curve.slowest, nan=0.5)
    rows = gaps.reach * max(STRETCH_HALF_LIVES * half_life, SHORTEST_STRETCH)
    return Stretch(rows, curve.status == OK and curve.at[0] > 0, half_life)
