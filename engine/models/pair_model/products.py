"""Cross-products of the pair model's variables, on exactly the rows that each pair has.

A *case* is one pair in one sample (a window, or a bootstrap draw). Its variables are, in order: the lagged
gap; both markets' changes at lag 1, at lag 2...; and both markets' current changes. The constant or the
seasonal dummies are absorbed by centring.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from engine.models.pair_model import runs
from engine.numerics.least_squares import Floats

Integers = NDArray[np.int64]
BATCH_NUMBERS = 2_000_000  # the size of the largest working array, which bounds memory
CACHED_NUMBERS = 700_000  # a working array of this size stays in the processor's cache


@dataclass(frozen=True)
class Products:
    cases: Integers  # positions among the cases asked for
    centred: Floats  # variables × variables × cases: at least the lower triangle, and the last two rows
    scale: Floats  # variables × cases: sums of squares before anything was subtracted
    absorbed: Integers  # the number of constants: 1, or the seasons that have a row


@dataclass(frozen=True)
class Samples:
    """Log prices as samples × markets × periods, with NaN for a hole, and each period's season if wanted."""

    logs: Floats
    lags: int
    seasons: Integers | None = None  # samples × periods

    @cached_property
    def seen(self) -> NDArray[np.bool_]:
        return ~np.isnan(self.logs)

    @cached_property
    def levels(self) -> Floats:
        """Log prices less each period's mean, 0 in holes: gaps are the same and lose fewer digits."""
        filled = np.where(self.seen, self.logs, 0.0)
        filled -= filled.sum(axis=1, keepdims=True) / np.maximum(self.seen.sum(axis=1, keepdims=True), 1)
        filled *= self.seen
        return filled

    @cached_property
    def changes(self) -> Floats:
        changes = np.diff(self.logs)
        changes[np.isnan(changes)] = 0.0
        return changes

    @cached_property
    def usable(self) -> NDArray[np.bool_]:
        """Samples × markets × rows: whether the price and its `lags + 1` predecessors all exist."""
        rows = max(self.logs.shape[2] - self.lags - 1, 0)
        usable = self.seen[..., :rows].copy()
        for shift in range(1, self.lags + 2):
            usable &= self.seen[..., shift : shift + rows]
        return usable

    @cached_property
    def by_runs(self) -> bool:
        return len(self.logs) == 1 and self.seasons is None and runs.worth_it(self.usable[0], self.lags)

    @cached_property
    def season_rows(self) -> Integers:
        """Samples × seasons × occurrences: the rows of each season, padded with -1."""
        assert self.seasons is not None
        seasons = self.seasons[:, self.lags + 1 :].astype(np.int8)
        counts = np.array([np.bincount(row, minlength=int(seasons.max()) + 1) for row in seasons])
        rows = np.full((*counts.shape, counts.max()), -1)
        rows[np.arange(counts.max()) < counts[..., None]] = np.argsort(seasons, kind="stable").ravel()
        return rows

    def variables(self, markets: Integers) -> Floats:
        """Samples × markets × (level, lagged changes, change) × rows; 0 on rows that the market lacks."""
        usable, changes = self.usable[:, markets].astype(float), self.changes[:, markets]
        rows = usable.shape[2]
        variables = np.empty((*usable.shape[:2], self.lags + 2, rows))
        np.multiply(self.levels[:, markets, self.lags : -1], usable, out=variables[:, :, 0])
        for column, lag in enumerate([*range(1, self.lags + 1), 0], 1):
            first = self.lags - lag
            np.multiply(changes[..., first : first + rows], usable, out=variables[:, :, column])
        return variables


def case_seconds(rows: float, lags: int) -> float:
    """Rough cost of one case's products when it is taken on its own."""
    width = 2 * lags + 3
    return 2e-5 + rows * (1.5e-8 + 7e-10 * width + 2.5e-11 * width**2)


def grid_seconds(markets: float, rows: float, lags: int) -> float:
    """Rough cost of one sample's products when all pairs are taken together."""
    return (lags + 2) ** 2 * markets * (markets * (4e-9 + 4e-11 * rows) + 6e-10 * rows)


def cross_products(
    samples: Samples, sample: Integers, a: Integers, b: Integers, nobs: Integers
) -> Iterator[Products]:
    """The products of the cases (sample, a, b), in batches, by whichever route is cheaper."""
    if not len(sample):
        return
    used = np.zeros(samples.logs.shape[1], bool)
    used[a] = used[b] = True
    markets, rows = int(used.sum()), samples.usable.shape[2]
    together = len(samples.logs) * grid_seconds(markets, rows, samples.lags)
    if samples.by_runs:
        together = runs.seconds(markets, len(sample), rows, samples.lags)
    if together < len(sample) * case_seconds(float(nobs.mean()), samples.lags):
        yield from _by_tiles(samples, sample, a, b, used)
    else:
        yield from _one_by_one(samples, sample, a, b)


def _by_tiles(
    samples: Samples, sample: Integers, a: Integers, b: Integers, used: NDArray[np.bool_]
) -> Iterator[Products]:
    """With missing rows set to 0, a product of two markets' variables sums over the rows that they share.

    So a few large matrix products serve every pair between two sets of markets.
    """
    width = samples.lags + 2
    seasons = 1 if samples.seasons is None else samples.season_rows.shape[1]
    size = max(int((BATCH_NUMBERS / (len(samples.logs) * width * max(width, seasons))) ** 0.5), 2)
    size = 2 * size if samples.by_runs else size  # which holds a row of products a pair, not all of them
    markets = np.flatnonzero(used)
    tile, place = np.divmod(np.cumsum(used) - 1, size)
    count = -(-len(markets) // size)
    block = tile[a] * count + tile[b]
    for number in np.flatnonzero(np.bincount(block)):
        cases = np.flatnonzero(block == number)
        if samples.by_runs:
            series = samples.levels[0], samples.changes[0], samples.usable[0]
            for some, centred, scale in runs.centred_products(*series, a[cases], b[cases]):
                yield Products(cases[some], centred, scale, np.ones(scale.shape[1], np.int64))
            continue
        left, right = (markets[size * t : size * (t + 1)] for t in divmod(number, count))
        yield _tile_products(samples, left, right, cases, sample[cases], place[a[cases]], place[b[cases]])


def _tile_products(
    samples: Samples, left: Integers, right: Integers, cases: Integers, g: Integers, i: Integers, j: Integers
) -> Products:
    same = left[0] == right[0]
    x = samples.variables(left)
    y = x if same else samples.variables(right)
    count, _, width, rows = x.shape
    x_rows = samples.usable[:, left].astype(float)
    y_rows = x_rows if same else samples.usable[:, right].astype(float)

    products = np.empty((2 * width, 2 * width, len(cases)))  # the two markets' variables alternate
    cross = x.reshape(count, -1, rows) @ y.reshape(count, -1, rows).mT
    products[::2, 1::2] = cross.reshape(count, len(left), width, -1, width)[g, i, :, j].transpose(1, 2, 0)
    products[1::2, ::2] = products[::2, 1::2].transpose(1, 0, 2)
    own_x = _own_products(x, y_rows)
    own_y = own_x if same else _own_products(y, x_rows)
    for side, own in enumerate([own_x[g, i, :, j].T, own_y[g, j, :, i].T]):
        below, above = 2 * np.array(np.tril_indices(width)) + side
        products[below, above] = products[above, below] = own
    scale = np.einsum("iic->ic", products).copy()
    scale[1] += scale[0]

    if samples.seasons is None:
        sums_x = _sums(x, y_rows)
        sums_y = sums_x if same else _sums(y, x_rows)
        sums = np.empty(products.shape[1:])
        sums[::2], sums[1::2] = sums_x[g, i, :, j].T, sums_y[g, j, :, i].T
        products -= sums[:, None] * (sums / (x_rows @ y_rows.mT)[g, i, j])
        absorbed = np.ones(len(cases), np.int64)
    else:
        sums_x = _season_sums(samples, x, y_rows)
        sums_y = sums_x if same else _season_sums(samples, y, x_rows)
        counts = _season_sums(samples, x_rows[:, :, None], y_rows)[g, :, i, 0, j]
        sums = np.empty((*counts.shape, 2 * width))
        sums[..., ::2], sums[..., 1::2] = sums_x[g, :, i, :, j], sums_y[g, :, j, :, i]
        products -= (sums.mT @ (sums / np.maximum(counts, 1)[..., None])).transpose(1, 2, 0)
        absorbed = (counts > 0).sum(axis=1)

    products[1] = products[0] - products[1]  # the two levels become their gap
    products[:, 1] = products[:, 0] - products[:, 1]
    return Products(cases, products[1:, 1:], scale[1:], absorbed)


def _sums(variables: Floats, partner_rows: Floats) -> Floats:
    """Samples × markets × variables × partners: each variable's sum over the rows that a partner has."""
    flat = variables.reshape(len(variables), -1, variables.shape[3])
    return (flat @ partner_rows.mT).reshape(*variables.shape[:3], -1)


def _own_products(variables: Floats, partner_rows: Floats) -> Floats:
    """As `_sums`, of each variable times itself and those before it, for a few markets at a time."""
    count, markets, width, rows = variables.shape
    terms = width * (width + 1) // 2
    size = min(max(CACHED_NUMBERS // (count * terms * rows), 1), markets)
    scratch = np.empty((count, size, terms, rows))
    sums = np.empty((count, markets, terms, partner_rows.shape[1]))
    for start in range(0, markets, size):
        some = variables[:, start : start + size]
        products = scratch[:, : some.shape[1]]
        for column in range(width):
            first = column * (column + 1) // 2
            np.multiply(
                some[:, :, column, None],
                some[:, :, : column + 1],
                out=products[:, :, first : first + column + 1],
            )
        sums[:, start : start + size] = _sums(products, partner_rows)
    return sums


def _season_sums(samples: Samples, variables: Floats, partner_rows: Floats) -> Floats:
    """As `_sums` for each season apart, with seasons as the second axis."""
    rows = samples.season_rows
    sample = np.arange(len(rows))[:, None, None]
    flat = variables.reshape(len(variables), -1, variables.shape[3])
    sums = flat[sample, :, rows].mT @ (partner_rows[sample, :, rows] * (rows >= 0)[..., None])
    return sums.reshape(*rows.shape[:2], *variables.shape[1:3], -1)


def _one_by_one(samples: Samples, sample: Integers, a: Integers, b: Integers) -> Iterator[Products]:
    """One product per case on its own rows only: better when pairs are few or holes remove most rows."""
    lags, width = samples.lags, 2 * samples.lags + 3
    history = sliding_window_view(samples.changes, lags + 1, axis=2)  # oldest change first
    from_a = 1 + np.roll(np.arange(lags + 1)[::-1], -1)
    order = np.concatenate([[0], np.column_stack([from_a, from_a + lags + 1]).ravel()])
    size = max(BATCH_NUMBERS // width**2, 1)
    for start in range(0, len(sample), size):
        cases = np.arange(start, min(start + size, len(sample)))
        products = np.empty((len(cases), width, width))
        scale = np.empty((len(cases), width))
        absorbed = np.ones(len(cases), np.int64)
        for case, (g, i, j) in enumerate(zip(sample[cases], a[cases], b[cases], strict=True)):
            rows = np.flatnonzero(samples.usable[g, i] & samples.usable[g, j])
            level_a, level_b = samples.levels[g, i, lags:][rows], samples.levels[g, j, lags:][rows]
            x = np.hstack([(level_a - level_b)[:, None], history[g, i][rows], history[g, j][rows]])
            raw = x.T @ x
            scale[case] = raw.diagonal()
            scale[case, 0] = level_a @ level_a + level_b @ level_b
            if samples.seasons is None:
                dummies = np.ones((1, len(rows)))
            else:
                seasons = samples.seasons[g, lags + 1 :][rows]
                dummies = (np.unique(seasons)[:, None] == seasons).astype(float)
                absorbed[case] = len(dummies)
            sums = dummies @ x
            products[case] = raw - sums.T @ (sums / dummies.sum(axis=1, keepdims=True))
        yield Products(cases, products.transpose(1, 2, 0)[order[:, None], order], scale.T[order], absorbed)
