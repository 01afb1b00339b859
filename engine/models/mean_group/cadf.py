"""Dickey-Fuller regressions with cross-section averages, for many series at once.

For a relative price `g`, common level `c` and common change `d` (Pesaran 2007; Bernhofen et al., eq. 3):

    Δg_t = seasonal constants + β g_(t-1) + Σ_(l=1..L) δ_l Δg_(t-l) + φ c_(t-1) + Σ_(l=0..L) ξ_l d_(t-l) + e_t

Each series has its own usable rows, so its columns are zeroed elsewhere and the regression is solved from
their cross-products.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from engine.numerics.common_level import Floats, Mask
from engine.numerics.least_squares import NEGLIGIBLE, Solution, solve_products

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

        self._products = np.zeros((len(columns), *columns.shape[:2]))  # only the lower triangle is used
        for i, column in enumerate(columns):
            np.vecdot(column, columns[i:], out=self._products[i:, i])
        # What is left of a column is judged against this. The constant is for a gap that never varies.
        self._scale = self._products.diagonal().T + NEGLIGIBLE
        self._products -= (self._means.transpose(1, 0, 2) @ sums.transpose(1, 2, 0)).transpose(1, 2, 0)
        reduced = solve_products(self._products, len(columns) + LEVEL, self._scale)
        self._reduced, self._free = reduced.residual_products, self._free_of_constants - reduced.rank

    def linear(self) -> Slope:
        """The cross-sectionally augmented Dickey-Fuller (CADF) regression."""
        return _slope(self._reduced, self._scale, self._free, LEVEL, CHANGE)

    def nonlinear(self) -> Slope:
        """The same regression with the lagged level cubed (Cerrato et al. 2011)."""
        return _slope(self._reduced, self._scale, self._free, CUBE, CHANGE)

    def without_averages(self) -> Slope:
        """The plain Dickey-Fuller regression of the relative price."""
        kept = [*range(self._lags), LEVEL, CHANGE]
        fit = self._fit(kept, self._lags)
        return _slope(fit.residual_products, self._scale[kept], self._free_of_constants - fit.rank, -2, -1)

    def residuals(self, averages: bool) -> Floats:
        """Of the linear regression, with or without the averages; zero in unused rows."""
        kept = [*range(len(self._columns) + LEVEL if averages else self._lags), LEVEL, CHANGE]
        slopes = self._fit(kept, len(kept) - 1).coefficients[:, 0]
        weights = np.vstack([-slopes, np.ones(slopes.shape[1])])
        constants = np.einsum("ks,ksm->sm", weights, self._means[kept]) @ self._dummies.T
        return np.einsum("ks,ksr->sr", weights, self._columns[kept]) - constants * self._weights

    def unexplained(self) -> tuple[Floats, NDArray[np.int64]]:
        """The linear regression's residual sum of squares and degrees of freedom, however few its rows."""
        kept = [LEVEL, CHANGE]
        fit = solve_products(self._reduced[np.ix_(kept, kept)], 1, self._scale[kept])
        return np.maximum(fit.residual_products[0, 0], 0), self._free - fit.rank

    def _fit(self, kept: list[int], regressors: int) -> Solution:
        return solve_products(self._products[np.ix_(kept, kept)], regressors, self._scale[kept])

    def _fill_cube(self, sums: Floats, per_season: Floats) -> None:
        """Cube the lagged gap net of its constants and the common level.

        Those terms are in the regression, so the linear test ignores them. A cube does not: left in, they
        would make the test depend on each market's unit and on how strongly it feels common shocks.
        """
        levels, means = self._columns[COMMON_LEVEL:CHANGE], sums / per_season
        variance, covariance = np.vecdot(levels[0], levels) - np.vecdot(means[0], sums)
        loading = (covariance * (variance > 1e-14) / np.maximum(variance, 1e-14))[:, None]
        net = levels[1] - loading * levels[0]
        net -= (means[1] - loading * means[0]) @ self._dummies.T
        net *= self._weights
        np.multiply(net * net, net, out=self._columns[CUBE])


def _slope(products: Floats, scale: Floats, free: NDArray[np.int64], x: int, y: int) -> Slope:
    cross = products[max(x, y), min(x, y)]
    fit = solve_products(
        np.array([[products[x, x], cross], [cross, products[y, y]]]), 1, np.asarray(scale[[x, y]], float)
    )
    unexplained = fit.residual_products[0, 0]
    valid = fit.full_rank & (unexplained > NEGLIGIBLE * scale[y]) & (free > 1)
    se = np.sqrt(np.where(valid, unexplained / np.maximum(free - 1, 1), np.nan)) / fit.factor[0, 0]
    return Slope(np.where(valid, fit.coefficients[0, 0], np.nan), se)
