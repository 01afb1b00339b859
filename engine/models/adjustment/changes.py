"""How much gaps changed over 1, 2, 3... periods: the empirical variogram, and its sampling errors.

A squared change needs no usual level, no stretches and no unbroken record.
"""

from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np
import scipy
from numpy.typing import NDArray

from engine.cleaning.packed import Indices, Mask
from engine.models.adjustment.cells import MOST_CELLS, SHORTEST_CELL
from engine.numerics.least_squares import Floats
from engine.numerics.significance import Z_95

Rows = slice | Mask
FOLLOWED_YEARS, FOLLOWED_ROWS = 15, (40, 520)  # how long a gap is followed, if the record is thrice as long
FEWEST_CELLS = 12
CELL_HALF_LIVES = 6
LAGS = np.array([1, 2, 3, 4, 6, 8, 12, 17, 24, 36, 54, 80, 120, 180, 260, 380, 520, 780, 1040])


@dataclass(frozen=True)
class Changes:
    """Periods × lags. A change is dated at its middle."""

    lags: Indices
    sums: Floats  # of weighted halves of squared changes
    mass: Floats  # of the weights
    presence: float  # the chance that a price is followed by another

    @cached_property
    def totals(self) -> Floats:
        return self.mass.sum(axis=0)

    @cached_property
    def means(self) -> Floats:
        return self.sums.sum(axis=0) / np.maximum(self.totals, 1e-300)

    @cached_property
    def dates(self) -> Indices:
        """The rows that have a change over one period."""
        return np.flatnonzero(self.mass[:, 0] > 0)

    def along(self, direction: Floats) -> Floats:
        """What each date adds to the error of `direction @ means`."""
        return (self.sums - self.mass * self.means) @ (direction / np.maximum(self.totals, 1e-300))


def lags_for(rows: int, rows_per_year: float, reach: float = 1.0) -> Indices:
    longest = np.clip(FOLLOWED_YEARS * rows_per_year, *FOLLOWED_ROWS)
    return LAGS[: max(int(np.searchsorted(LAGS, min(reach * min(longest, rows / 3), rows / 2), "right")), 4)]


def squared_changes(
    values: Floats,
    weights: Floats,
    lags: Indices,
    rows: Rows = slice(None),
    markets: bool = True,
    other: Mask | None = None,
) -> Changes:
    """Of periods × series, between dates that are both among `rows`; dated in the rows of `values`.

    If the series are `markets`, all their pairs are pooled, or those between the `other` markets and the
    rest, each with the product of its weights; the result is for one market. Otherwise each series is a gap.
    """
    inside = np.zeros(len(values), bool)
    inside[rows] = True
    first, stop = int(inside.argmax()), len(inside) - int(inside[::-1].argmax())
    used = weights > 0
    part = np.ascontiguousarray(values[first:stop, used])
    seen = ~np.isnan(part) & inside[first:stop, None]
    part, present, weights = np.where(seen, part, 0), seen.astype(float), weights[used]
    sides = weights[:, None] * (np.column_stack([other[used], ~other[used]]) if other is not None else 1)
    sums, mass = np.zeros((2, len(values), len(lags)))
    for column, lag in enumerate(lags[lags < len(part)].tolist()):
        both = present[lag:] * present[:-lag]
        change = part[lag:] - part[:-lag]
        change *= both
        weight, total = both @ sides, change @ sides
        squares = np.square(change, out=change) @ sides
        everyone = np.maximum(weight.sum(axis=1), 1e-300)
        if other is not None:
            found = ((weight * squares[:, ::-1]).sum(axis=1) - 2 * total.prod(axis=1)) / everyone
            share = 2 * weight.prod(axis=1) / everyone
        elif markets:
            found, share = (
                squares[:, 0] - total[:, 0] ** 2 / everyone,
                everyone - both @ weights**2 / everyone,
            )
        else:
            found, share = squares[:, 0], weight[:, 0]
        paired = share > 1e-9 * everyone + 1e-200
        at = slice(first + (lag + 1) // 2, stop - lag // 2)
        sums[at, column], mass[at, column] = paired * found / 2, paired * share
    presence = (seen[1:] & seen[:-1]).sum() / max(seen[:-1].sum(), 1)
    kept = mass.sum(axis=0) >= 0.05 * mass.sum(axis=0).max()
    kept[0] = True
    return Changes(lags[kept], sums[:, kept], mass[:, kept], float(np.clip(presence, 0.1, 1)))


@lru_cache(maxsize=32)
def _meetings(lags: tuple[int, ...]) -> tuple[NDArray[np.int16], NDArray[np.int8], Indices]:
    """For two changes at each distance: how far apart their ends are, and how many ends they share."""
    k, m = (np.array(lags)[at][:, None] for at in np.triu_indices(len(lags)))
    apart = np.arange(-(3 * lags[-1] // 2), 3 * lags[-1] // 2 + 1)
    starts = apart + (k + 1) // 2 - (m + 1) // 2
    spans = np.abs([starts + m, starts - k, starts, starts + m - k]).astype(np.int16)
    return spans, (spans == 0).sum(axis=0, dtype=np.int8), apart


@dataclass(frozen=True)
class Errors:
    """The covariance of the mean squared changes, up to a scale, if gaps were Gaussian with a given curve."""

    changes: Changes
    by_distance: Floats  # pairs of lags × dates apart
    apart: Indices

    @classmethod
    def of(cls, changes: Changes, curve: Floats) -> "Errors":
        """`curve` holds the half squared change at lags 0, 1... up to three times the longest."""
        spans, shared, apart = _meetings(tuple(changes.lags.tolist()))
        terms = curve.take(spans)
        covariances = terms[0] + terms[1] - terms[2] - terms[3]
        return cls(changes, covariances**2 * (changes.presence ** -np.arange(3.0)).take(shared), apart)

    @cached_property
    def covariance(self) -> Floats:
        lags, totals = self.changes.lags, self.changes.totals
        upper = np.zeros((len(lags),) * 2)
        upper[np.triu_indices(len(lags))] = self.by_distance.sum(axis=1)
        # The record's ends, and its holes' edges, fall on each lag differently.
        ends = np.diag(upper) * (0.3 * lags / max(len(self.changes.dates), 1) + 1e-4)
        return (upper + np.triu(upper, 1).T + np.diag(ends)) / np.sqrt(np.outer(totals, totals))

    def scale(self, direction: Floats, memory: float) -> float:
        """How much larger the variance of `direction @ means` is than `covariance` says.

        Sums over runs of dates are set against what the model expects of runs so long. So the data supply
        what markets share, heavy tails and changing volatility, and the model what outlasts a run. The scale
        is stretched to Student's distribution where the runs are few or unequal.
        """
        changes, dates = self.changes, self.changes.dates
        count = min(
            np.clip(len(dates) // (CELL_HALF_LIVES * max(memory, 1.5)), FEWEST_CELLS, MOST_CELLS),
            len(dates) // SHORTEST_CELL,
        )
        count = max(int(count), 2)
        starts = np.r_[0, dates[np.arange(1, count) * len(dates) // count]]
        mass, sizes = (np.add.reduceat(values[:, 0], starts) for values in (changes.mass, changes.sums))
        variances = sizes**2 / np.maximum(mass, 1e-300)
        freedom = max(variances.sum() ** 2 / max((variances**2).sum(), 1e-300) - 1, 1)
        observed = (np.add.reduceat(changes.along(direction), starts) ** 2).sum()
        scaled = direction / np.sqrt(changes.totals)
        products = np.outer(scaled, scaled) * (2 - np.eye(len(scaled)))
        together = products[np.triu_indices(len(scaled))] @ self.by_distance
        within = together @ np.maximum(1 - np.abs(self.apart) * count / len(dates), 0)
        expected = max(within - together.sum() * ((mass / mass.sum()) ** 2).sum(), within / 4, 1e-300)
        return float(max(observed / expected, 1e-300) * (scipy.special.stdtrit(freedom, 0.975) / Z_95) ** 2)
