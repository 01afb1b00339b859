"""Dickey-Fuller regressions with cross-section averages, for many series at once.

For a relative price `g`, common level `c` and common change `d` (Pesaran 2007; Bernhofen et al., eq. 3):

    Δg_t = seasonal constants + β g_(t-1) + Σ_(l=1..L) δ_l Δg_(t-l) + φ c_(t-1) + Σ_(l=0..L) ξ_l d_(t-l) + e_t

Each series has its own usable rows, so its columns are zeroed elsewhere and the regression is solved from
their cross-products.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from engine.numerics.common_level import Floats, Mask

# The last columns of the design. Before them stand the own lagged changes, then the common changes.
COMMON_LEVEL, LEVEL, CHANGE, CUBE = -4, -3, -2, -1


def parameter_count(lags: int, seasons: int) -> int:
    return 2 * lags + 3 + seasons


def usable_rows(has_change: Mask, lags: int) -> Mask:
    """From series × changes to series × regression rows: where a change and all its lags exist."""
    rows = max(has_change.shape[1] - lags, 0)
    usable = has_change[:, :rows].copy()
    for lag in range(1, lags + 1):
        usable &= has_change[:, lag : lag + rows]
    return usable


@dataclass(frozen=True)
class Slope:
    """One coefficient for each series; NaN where it is not identified or the fit is exact."""

    beta: Floats
    se: Floats

    @property
    def t(self) -> Floats:
        return self.beta / self.se


class Regressions:
    """`gaps` is series × periods, and changes are one period shorter. `usable` is series × regression rows.

    `seasons` gives each regression row's constant: all zero for a plain one.
    """

    def __init__(
        self, gaps: Floats, changes: Floats, common_level: Floats, common_change: Floats, usable: Mask,
        seasons: NDArray[np.int64], lags: int,
    ) -> None:  # fmt: skip
        self._lags, length = lags, len(seasons)
        self._weights = usable.astype(float)
        self._dummies = (seasons[:, None] == np.unique(seasons)).astype(float)
        per_season = self._weights @ self._dummies
        self._free_of_constants = usable.sum(axis=1) - (per_season > 0).sum(axis=1)

        own = [changes[:, lag : lag + length] for lag in range(lags)]
        common = [common_change[lag : lag + length] for lag in range(lags + 1)]
        sources = [*own, *common, common_level[lags:-1], gaps[:, lags:-1], changes[:, lags:]]
        self._columns = columns = np.empty((len(sources) + 1, *usable.shape))
        for column, source in zip(columns, sources, strict=False):
            np.multiply(source, self._weights, out=column)
        sums = np.empty((len(columns), *per_season.shape))
        np.matmul(
            columns[:CUBE].reshape(-1, length), self._dummies, out=sums[:CUBE].reshape(-1, sums.shape[-1])
        )
        per_season = np.maximum(per_season, 1)
        self._fill_cube(sums[COMMON_LEVEL:CHANGE], per_season)
        sums[CUBE] = columns[CUBE] @ self._dummies
        self._means = sums / per_season

        self._products = np.zeros((len(columns), *columns.shape[:2]))  # only the upper triangle is used
        for i, column in enumerate(columns):
            np.vecdot(column, columns[i:], out=self._products[i, i:])
        # Below this, what is left of a column is rounding error. The constant is for a gap that never varies.
        self._floor = 1e-11 * self._products.diagonal().T + 1e-22
        self._products -= (self._means.transpose(1, 0, 2) @ sums.transpose(1, 2, 0)).transpose(1, 2, 0)
        self._reduced = self._products.copy()
        self._free = self._free_of_constants - _partial_out(self._reduced, self._floor, len(columns) + LEVEL)

    def linear(self) -> Slope:
        return _slope(self._reduced, self._floor, self._free, LEVEL, CHANGE)

    def nonlinear(self) -> Slope:
        """The same regression with the lagged level cubed (Cerrato et al. 2011)."""
        return _slope(self._reduced, self._floor, self._free, CUBE, CHANGE)

    def without_averages(self) -> Slope:
        """The plain Dickey-Fuller regression of the relative price."""
        kept = [*range(self._lags), LEVEL, CHANGE]
        products, floor = self._products[np.ix_(kept, kept)], self._floor[kept]
        free = self._free_of_constants - _partial_out(products, floor, self._lags)
        return _slope(products, floor, free, -2, -1)

    def residuals(self, averages: bool) -> Floats:
        """Of the linear regression, with or without the averages; zero in unused rows."""
        kept = [*range(len(self._columns) + LEVEL if averages else self._lags), LEVEL, CHANGE]
        triangle, floor = self._products[np.ix_(kept, kept)], self._floor[kept]
        _partial_out(triangle, floor, len(kept) - 1)
        weights = np.ones(floor.shape)
        for i in reversed(range(len(kept) - 1)):
            weights[i] = -(triangle[i, i + 1 :] * weights[i + 1 :]).sum(axis=0) * _inverse(
                triangle[i, i], floor[i]
            )
        constants = np.einsum("ks,ksm->sm", weights, self._means[kept]) @ self._dummies.T
        return np.einsum("ks,ksr->sr", weights, self._columns[kept]) - constants * self._weights

    def unexplained(self) -> tuple[Floats, NDArray[np.int64]]:
        """The linear regression's residual sum of squares and degrees of freedom, however few its rows."""
        products = self._reduced[np.ix_([LEVEL, CHANGE], [LEVEL, CHANGE])]
        free = self._free - _partial_out(products, self._floor[[LEVEL]], 1)
        return np.maximum(products[1, 1], 0), free

    def _fill_cube(self, sums: Floats, per_season: Floats) -> None:
        """Cube the lagged gap net of its constants and the common level.

        Those terms are in the regression, so the linear test ignores them. A cube does not: left in, they
        would make the test depend on each market's unit and on how strongly it feels common shocks.
        """
        levels, means = self._columns[COMMON_LEVEL:CHANGE], sums / per_season
        variance, covariance = np.vecdot(levels[0], levels) - np.vecdot(means[0], sums)
        loading = (covariance * _inverse(variance, 1e-14))[:, None]
        net = levels[1] - loading * levels[0]
        net -= (means[1] - loading * means[0]) @ self._dummies.T
        net *= self._weights
        np.multiply(net * net, net, out=self._columns[CUBE])


def _inverse(pivot: Floats, floor: Any) -> Floats:
    return (pivot > floor) / np.maximum(pivot, floor)


def _partial_out(products: Floats, floor: Floats, count: int) -> NDArray[np.int64]:
    """Remove the first `count` columns from the rest, in place, skipping redundant ones; give their rank."""
    rank = np.zeros(products.shape[2:], np.int64)
    for i in range(count):
        rank += products[i, i] > floor[i]
        row = products[i, i + 1 :]
        products[i + 1 :, i + 1 :] -= row[:, None] * (row * _inverse(products[i, i], floor[i]))
    return rank


def _slope(products: Floats, floor: Floats, free: NDArray[np.int64], x: int, y: int) -> Slope:
    inverse, product = _inverse(products[x, x], floor[x]), products[min(x, y), max(x, y)]
    beta = product * inverse
    unexplained = products[y, y] - beta * product
    valid = (inverse > 0) & (unexplained > floor[y]) & (free > 1)
    variance = np.where(valid, unexplained * inverse / np.maximum(free - 1, 1), np.nan)
    return Slope(np.where(valid, beta, np.nan), np.sqrt(variance))
