"""Dickey-Fuller regressions with cross-section averages, for many series and simulated draws at once.

For a relative price `g`, common level `c` and common change `d` (Pesaran 2007; Bernhofen et al., eq. 3):

    Δg_t = seasonal constants + β g_(t-1) + Σ_(l=1..L) δ_l Δg_(t-l) + φ c_(t-1) + Σ_(l=0..L) ξ_l d_(t-l) + e_t

Real and simulated prices pass through the same code. Each series has its own usable rows, so its columns are
zeroed elsewhere and the regression is solved from their cross-products.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from engine.convergence.common_level import Floats, Mask

# The last columns of the design. Before them stand the own lagged changes, then the common changes.
COMMON_LEVEL, LEVEL, CUBE, CHANGE = -4, -3, -2, -1


def parameter_count(lags: int, seasons: int) -> int:
    return 2 * lags + 3 + seasons


def usable_rows(has_change: Mask, lags: int) -> Mask:
    """From series × changes to series × regression rows: where a change and all its lags exist."""
    rows = max(has_change.shape[1] - lags, 0)
    usable = has_change[:, :rows].copy()
    for lag in range(1, lags + 1):
        usable &= has_change[:, lag : lag + rows]
    return usable


class Rows:
    """Which rows each series uses, and the season of each row (all zero for a plain constant)."""

    def __init__(self, usable: Mask, seasons: NDArray[np.int64], dtype: type = np.float64) -> None:
        self.weights: Floats = usable.astype(dtype)
        self.dummies: Floats = (seasons[:, None] == np.unique(seasons)).astype(dtype)
        per_season = self.weights @ self.dummies
        self.inverse_counts = 1 / np.maximum(per_season, 1)
        self.nobs = usable.sum(axis=1)
        self.free = self.nobs - (per_season > 0).sum(axis=1)  # what the constants leave


@dataclass(frozen=True)
class Slope:
    """One coefficient for each draw × series; NaN where it is not identified or the fit is exact."""

    beta: Floats
    se: Floats

    @property
    def t(self) -> Floats:
        return self.beta / self.se


class Regressions:
    """`gaps` is draws × series × periods and `common_level` draws × periods; changes are one period shorter."""

    def __init__(
        self,
        gaps: Floats,
        changes: Floats,
        common_level: Floats,
        common_change: Floats,
        rows: Rows,
        lags: int,
    ) -> None:
        self._rows, self._lags = rows, lags
        length = changes.shape[-1] - lags
        own = [changes[..., lag : lag + length] for lag in range(lags)]
        common = [common_change[:, None, lag : lag + length] for lag in range(lags + 1)]
        sources = [
            *own,
            *common,
            common_level[:, None, lags:-1],
            gaps[..., lags:-1],
            None,
            changes[..., lags:],
        ]
        self._columns = columns = np.empty((len(sources), *gaps.shape[:2], length), gaps.dtype)
        for column, source in zip(columns, sources, strict=True):
            if source is not None:
                np.multiply(source, rows.weights, out=column)
        self._fill_cube()

        sums = self._season_sums(columns)
        self._means = sums * rows.inverse_counts
        self._products = np.empty((len(columns), *columns.shape[:3]), gaps.dtype)  # upper triangle only
        squares = np.empty(columns.shape[:3], gaps.dtype)
        for i, column in enumerate(columns):
            raw = np.vecdot(column, columns[i:])
            squares[i] = raw[0]
            self._products[i, :i] = 0
            self._products[i, i:] = raw - _dot(self._means[i], sums[i:])
        # Below this, what is left of a column is rounding error. The constant catches a gap that never varies.
        self._floor = squares * (1e-11 if gaps.dtype == np.float64 else 1e-5) + 1e-22
        self._reduced = self._products.copy()
        self._free = rows.free - _partial_out(self._reduced, self._floor, len(columns) + LEVEL)

    def linear(self) -> Slope:
        return _slope(self._reduced, self._floor, self._free, LEVEL)

    def nonlinear(self) -> Slope:
        """The same regression with the lagged level cubed (Cerrato et al. 2011)."""
        return _slope(self._reduced, self._floor, self._free, CUBE)

    def residuals(self) -> Floats:
        """Of the linear regression; zero in unused rows."""
        kept = [*range(len(self._columns) + CUBE), CHANGE]
        return self._residuals(self._reduced[np.ix_(kept, kept)], kept)

    def without_averages(self) -> tuple[Slope, Floats]:
        """The slope and residuals of the plain Dickey-Fuller regression of the relative price."""
        kept = [*range(self._lags), LEVEL, CHANGE]
        products, floor = self._products[np.ix_(kept, kept)], self._floor[kept]
        free = self._rows.free - _partial_out(products, floor, self._lags)
        return _slope(products, floor, free, -2), self._residuals(products, kept)

    def unexplained(self) -> tuple[Floats, NDArray[np.int64]]:
        """The linear regression's residual sum of squares and degrees of freedom, however few its rows."""
        products = self._reduced[np.ix_([LEVEL, CHANGE], [LEVEL, CHANGE])]
        free = self._free - _partial_out(products, self._floor[[LEVEL]], 1)
        return np.maximum(products[1, 1], 0), free

    def _season_sums(self, columns: Floats) -> Floats:
        sums = columns.reshape(-1, columns.shape[-1]) @ self._rows.dummies
        return sums.reshape(*columns.shape[:-1], -1)

    def _by_row(self, seasonal: Floats) -> Floats:
        if seasonal.shape[-1] == 1:
            return seasonal
        spread = seasonal.reshape(-1, seasonal.shape[-1]) @ self._rows.dummies.T
        return spread.reshape(*seasonal.shape[:-1], -1)

    def _fill_cube(self) -> None:
        """Cube the lagged gap net of its constants and the common level.

        Those terms are in the regression, so the linear test ignores them. A cube does not: left in, they would
        make the test depend on each market's unit and on how strongly it feels common shocks.
        """
        pair = self._columns[COMMON_LEVEL:CUBE]
        sums = self._season_sums(pair)
        means = sums * self._rows.inverse_counts
        variance, covariance = np.vecdot(pair[0], pair) - _dot(means[0], sums)
        loading = (covariance * _inverse(variance, 1e-14))[..., None]
        net = pair[1] - loading * pair[0]
        net -= self._by_row(means[1] - loading * means[0])
        net *= self._rows.weights
        np.multiply(net * net, net, out=self._columns[CUBE])

    def _residuals(self, triangle: Floats, kept: list[int]) -> Floats:
        """Back-substitute in the reduced products of the `kept` columns, of which the last is explained."""
        weights = np.zeros(self._floor.shape)
        weights[CHANGE] = 1
        for i in reversed(range(len(kept) - 1)):
            known = (triangle[i, i + 1 :] * weights[kept[i + 1 :]]).sum(axis=0)
            weights[kept[i]] = -known * _inverse(triangle[i, i], self._floor[kept[i]])
        residuals = (np.moveaxis(weights, 0, -1)[..., None, :] @ np.moveaxis(self._columns, 0, -2))[..., 0, :]
        residuals -= self._by_row(np.einsum("kds,kdsm->dsm", weights, self._means))
        residuals *= self._rows.weights
        return residuals


def _dot(first: Floats, second: Floats) -> Floats:
    return first[..., 0] * second[..., 0] if first.shape[-1] == 1 else np.vecdot(first, second)


def _inverse(pivot: Floats, floor: Any) -> Floats:
    return (pivot > floor) / np.maximum(pivot, floor)


def _partial_out(products: Floats, floor: Floats, count: int) -> NDArray[np.int64]:
    """Remove the first `count` columns from the rest, in place, skipping redundant ones. Returns their rank."""
    rank = np.zeros(products.shape[2:], np.int64)
    for i in range(count):
        rank += products[i, i] > floor[i]
        row = products[i, i + 1 :]
        products[i + 1 :, i + 1 :] -= row[:, None] * (row * _inverse(products[i, i], floor[i]))
    return rank


def _slope(products: Floats, floor: Floats, free: NDArray[np.int64], column: int) -> Slope:
    inverse = _inverse(products[column, column], floor[column])
    beta = products[column, CHANGE] * inverse
    unexplained = products[CHANGE, CHANGE] - beta * products[column, CHANGE]
    valid = (inverse > 0) & (unexplained > floor[CHANGE]) & (free > 1)
    variance = np.where(valid, unexplained * inverse / np.maximum(free - 1, 1), np.nan)
    return Slope(np.where(valid, beta, np.nan), np.sqrt(variance))
