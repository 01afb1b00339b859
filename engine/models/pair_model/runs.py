"""Cross-products with many lags, from the first row and the ends of each unbroken run of rows.

Moving both variables of a product one period back gives the same sum, but for a term at each end of a run.
So the work grows with the lags, not with their square.
"""

from collections.abc import Iterator

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from engine.numerics.least_squares import Floats

Integers = NDArray[np.int64]
Mask = NDArray[np.bool_]
FEWEST_LAGS = 5
BATCH_NUMBERS, FEWEST_IN_BATCH = 1_000_000, 260
TOGETHER = 64  # pairs, whose ends stay in the processor's cache


def worth_it(usable: Mask, lags: int) -> bool:
    return lags >= FEWEST_LAGS and 8 * int(np.count_nonzero(np.diff(usable))) < usable.size


def seconds(markets: int, pairs: int, rows: int, lags: int) -> float:
    """Rough cost of `centred_products`."""
    return (lags + 2) * rows * markets * (5e-9 + 1e-10 * markets) + pairs * (5e-6 + 2e-8 * (lags + 2) ** 2)


def centred_products(
    levels: Floats, changes: Floats, usable: Mask, a: Integers, b: Integers
) -> Iterator[tuple[slice, Floats, Floats]]:
    """Batches of the pairs (a, b), with `Products.centred` and `Products.scale`, from markets × time."""
    lags = changes.shape[1] - usable.shape[1]
    (left, i), (right, j) = (np.unique(side, return_inverse=True) for side in (a, b))
    if len(both := np.union1d(left, right)) < 0.7 * (len(left) + len(right)):  # one pass serves both sides
        left, right, i, j = both, both, np.searchsorted(both, a), np.searchsorted(both, b)
    of_a = _first_rows(levels, changes, usable, left, right)
    of_b = of_a if left is right else _first_rows(levels, changes, usable, right, left)
    ends = _Ends(levels, changes, usable)
    batches = -(-len(a) // max(BATCH_NUMBERS // (2 * lags + 3) ** 2, FEWEST_IN_BATCH))
    edges = np.arange(batches + 1) * len(a) // batches
    for some in map(slice, edges[:-1], edges[1:]):
        first_a = [sums[i[some], :, j[some]].T.copy() for sums in of_a]
        first_b = [sums[j[some], :, i[some]].T.copy() for sums in of_b]
        yield some, *_assembled(first_a, first_b, *ends.terms(a[some], b[some]))


def _assembled(
    first_a: list[Floats], first_b: list[Floats], steps: Floats, by_gap: Floats, by_one: Floats
) -> tuple[Floats, Floats]:
    """The lower triangle of the products, a lag at a time: each row is the last one, moved, plus its ends."""
    (own_a, cross_a, plain_a), (own_b, cross_b, plain_b) = first_a, first_b
    lags, pairs = len(by_gap), by_gap.shape[-1]
    # The current changes times each lag's, as market × lag × market × pairs
    current = np.array([[own_a[1:], cross_b[1:]], [cross_a[1:], own_b[1:]]]).transpose(0, 2, 1, 3)

    def chained(first: list[Floats], steps: Floats) -> Floats:
        return np.roll(np.concatenate([np.array([first]), steps]).cumsum(axis=0), -1, 0).reshape(-1, pairs)

    count, level_a, change_a, square_a, joint = plain_a
    _, level_b, change_b, square_b, _ = plain_b
    sums = np.vstack([level_a - level_b, chained([change_a, change_b], by_one)])
    products = np.empty((len(sums), *sums.shape))
    products[0, 0] = square_a + square_b - 2 * joint
    products[1:, 0] = chained(
        [own_a[0] - cross_b[0], cross_a[0] - own_b[0]], by_gap + current[0, :-1] - current[1, :-1]
    )
    products[-2:, 1:] = np.roll(current, -1, 1).reshape(2, -1, pairs)
    for lag in range(lags):
        row = products[2 * lag + 1 : 2 * lag + 3, 1 : 2 * lag + 3].reshape(2, lag + 1, 2, pairs)
        step = (steps[:, lag, : lag + 1] + steps[:, : lag + 1, lag].transpose(2, 1, 0, 3)) / 2
        np.add(current[:, lag].transpose(1, 0, 2), step[:, 0], out=row[:, 0])
        last = products[max(2 * lag - 1, 0) :][:2, 1 : 2 * lag + 1].reshape(2, lag, 2, pairs)
        np.add(last, step[:, 1:], out=row[:, 1:])
    # A sum that should be nothing keeps the rounding error of the largest before it.
    squares = np.einsum("iic->ic", products)[1:].reshape(lags + 1, 2, pairs)
    scale = np.vstack([square_a + square_b, np.tile(squares.max(axis=0), (lags, 1)), squares[-1]])
    means = sums / count
    for k in range(len(sums) - 2):
        products[k, : k + 1] -= sums[k] * means[: k + 1]
    products[-2:] -= sums[-2:, None] * means
    return products, scale


def _first_rows(
    levels: Floats, changes: Floats, usable: Mask, own: Integers, partners: Integers
) -> tuple[Floats, Floats, Floats]:
    """Markets × variables × partners, summed over shared rows. A market's level and its change at each lag,
    times its current change and times its partner's; then the few plain sums."""
    rows, lags = usable.shape[1], changes.shape[1] - usable.shape[1]
    theirs = usable[partners].astype(float)
    their_changes, their_levels = theirs * changes[partners, lags:], theirs * levels[partners, lags:-1]
    history = sliding_window_view(changes, rows, axis=1)[:, ::-1]
    squared, crossed = np.empty((2, len(own), lags + 2, len(partners)))
    plain = np.empty((len(own), 5, len(partners)))
    size = max(BATCH_NUMBERS // (2 * (lags + 6) * rows), 1)
    scratch = np.empty((size, lags + 2, rows))
    for some in (slice(start, start + size) for start in range(0, len(own), size)):
        mine = usable[own[some]].astype(float)
        terms = scratch[: len(mine)]
        np.multiply(levels[own[some], lags:-1], mine, out=terms[:, 0])
        for term, market, rows_used in zip(terms, own[some], mine, strict=True):
            np.multiply(history[market], rows_used, out=term[1:])
        level, change = terms[:, 0].copy(), terms[:, 1].copy()
        plain[some, :4] = _over(np.stack([mine, level, change, level**2], axis=1), theirs)
        plain[some, 4] = level @ their_levels.T
        crossed[some] = _over(terms, their_changes)
        terms *= change[:, None]
        squared[some] = _over(terms, theirs)
    return squared, crossed, plain


def _over(values: Floats, weights: Floats) -> Floats:
    return (values.reshape(-1, values.shape[2]) @ weights.T).reshape(*values.shape[:2], -1)


class _Ends:
    """What is added to a product before each run of a pair's rows, less what is taken at the run's end."""

    def __init__(self, levels: Floats, changes: Floats, usable: Mask) -> None:
        self._lags, self._levels = changes.shape[1] - usable.shape[1], levels
        self._padded = np.pad(usable, ((0, 0), (1, 1)))
        # Each stretch of changes as one item, newest first: NumPy gathers items far faster than rows.
        windows = sliding_window_view(np.pad(changes, ((0, 0), (0, 1))).ravel()[::-1].copy(), self._lags)
        self._windows = windows.view(f"V{8 * self._lags}")[:, 0]

    def terms(self, a: Integers, b: Integers) -> tuple[Floats, Floats, Floats]:
        """Of the changes with each other (market × lag × lag × market × pairs, yet to be made symmetric),
        with the gap, and alone."""
        lags, periods = self._lags, self._levels.shape[1]
        found = np.empty((len(a), 2 * lags + 2, 2 * lags))
        for start in range(0, len(a), TOGETHER):
            i, j = a[start : start + TOGETHER], b[start : start + TOGETHER]
            shared = self._padded[i] & self._padded[j]
            pair, row = np.divmod(np.flatnonzero(shared[:, 1:] != shared[:, :-1]), shared.shape[1] - 1)
            counts = np.bincount(pair, minlength=len(i)) // 2
            real = np.arange(counts.max()) < counts[:, None]
            dates = np.full((2, *real.shape), lags)  # of each run's start and end; padding cancels out
            dates[0][real], dates[1][real] = row[::2] + lags, row[1::2] + lags
            cells = np.stack([i[:, None] * periods + dates, j[:, None] * periods + dates], axis=3)
            both = self._windows[len(self._windows) + lags - 1 - cells.ravel()].view(float)
            first, last = both = both.reshape(*dates.shape, -1)
            levels = self._levels.take(cells)
            weights = np.stack([(levels[..., 0] - levels[..., 1]) * real, [real, real]], axis=2)
            out = found[start : start + TOGETHER]
            at_starts, at_ends = weights @ both
            out[:, -2:] = at_starts - at_ends
            # F'F − L'L is the symmetric part of (F − L)'(F + L), which is half the work.
            np.matmul((first - last).mT, np.add(first, last, out=last), out=out[:, :-2])
        found = found.transpose(1, 2, 0)
        by_gap, by_one = found[-2:].reshape(2, 2, lags, -1).transpose(0, 2, 1, 3)
        return found[:-2].reshape(2, lags, 2, lags, -1).transpose(0, 1, 3, 2, 4), by_gap, by_one
