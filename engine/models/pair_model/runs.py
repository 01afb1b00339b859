"""Cross-products with many lags, from the first row and the ends of each unbroken run of rows.

Moving both variables of a product one period back gives the same sum, but for a term at each end of a run.
So the work grows with the lags, not with their square.
"""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from engine.numerics.least_squares import Floats

Integers = NDArray[np.int64]
Mask = NDArray[np.bool_]
FEWEST_LAGS = 5
TOGETHER = 64  # pairs, whose ends stay in the processor's cache


def worth_it(usable: Mask, lags: int) -> bool:
    return lags >= FEWEST_LAGS and 8 * int(np.count_nonzero(np.diff(usable))) < usable.size


def centred_products(
    levels: Floats, changes: Floats, usable: Mask, a: Integers, b: Integers
) -> tuple[Floats, Floats]:
    """`Products.centred` and `Products.scale` of the pairs (a, b), from arrays of markets × time."""
    lags = changes.shape[1] - usable.shape[1]
    (left, i), (right, j) = (np.unique(side, return_inverse=True) for side in (a, b))
    if len(both := np.union1d(left, right)) < 0.7 * (len(left) + len(right)):  # one pass serves both sides
        left, right, i, j = both, both, np.searchsorted(both, a), np.searchsorted(both, b)
    of_a = _first_rows(levels, changes, usable, left, right)
    of_b = of_a if left is right else _first_rows(levels, changes, usable, right, left)
    own_a, cross_a, plain_a = (sums[i, :, j].T for sums in of_a)
    own_b, cross_b, plain_b = (sums[j, :, i].T for sums in of_b)
    ends = _end_terms(levels, changes, usable, a, b)

    # As lag × market × lag × market × pairs
    lagged = np.empty((lags + 1, 2, lags + 1, 2, len(a)))
    lagged[0, 0, :, 0], lagged[0, 1, :, 0] = own_a[1:], cross_a[1:]
    lagged[0, 1, :, 1], lagged[0, 0, :, 1] = own_b[1:], cross_b[1:]
    lagged[1:, :, 0] = lagged[0, :, 1:].transpose(1, 2, 0, 3)
    steps = ends[:-2].reshape(2, lags, 2, lags, -1).transpose(1, 0, 3, 2, 4)
    for lag in range(lags):
        np.add(lagged[lag, :, :-1], steps[lag], out=lagged[lag + 1, :, 1:])

    def chained(first: list[Floats], steps: Floats) -> Floats:
        return np.concatenate([np.array([first]), steps]).cumsum(axis=0).reshape(-1, len(a))

    by_gap, by_one = ends[-2:].reshape(2, 2, lags, -1).transpose(0, 2, 1, 3)
    with_gap = chained(
        [own_a[0] - cross_b[0], cross_a[0] - own_b[0]], by_gap + lagged[0, 0, :-1] - lagged[0, 1, :-1]
    )
    count, level_a, change_a, square_a, joint = plain_a
    _, level_b, change_b, square_b, _ = plain_b
    order = np.roll(np.arange(2 * lags + 2), -2)  # the current changes go last
    sums = np.vstack([level_a - level_b, chained([change_a, change_b], by_one)[order]])
    products = np.empty((len(sums), *sums.shape))
    products[0, 0] = square_a + square_b - 2 * joint
    products[0, 1:] = products[1:, 0] = with_gap[order]
    products[1:, 1:] = lagged.reshape(len(order), len(order), -1)[order[:, None], order]
    # A sum that should be nothing keeps the rounding error of the largest before it.
    largest = np.einsum("kikic->kic", lagged).max(axis=0)
    scale = np.vstack([square_a + square_b, np.tile(largest, (lags + 1, 1))])
    scale[-2:] = np.einsum("iic->ic", products[-2:, -2:])
    products -= sums[:, None] * (sums / count)
    return products, scale


def _first_rows(
    levels: Floats, changes: Floats, usable: Mask, own: Integers, partners: Integers
) -> tuple[Floats, Floats, Floats]:
    """Markets × variables × partners, summed over shared rows. A market's level and its change at each lag,
    times its current change and times its partner's; then the few plain sums."""
    rows, lags = usable.shape[1], changes.shape[1] - usable.shape[1]
    mine, theirs = usable[own].astype(float), usable[partners].astype(float)
    terms = np.empty((len(own), lags + 2, rows))
    np.multiply(levels[own, lags:-1], mine, out=terms[:, 0])
    np.multiply(sliding_window_view(changes[own], rows, axis=1)[:, ::-1], mine[:, None], out=terms[:, 1:])

    def over(values: Floats, weights: Floats) -> Floats:
        return (values.reshape(-1, rows) @ weights.T).reshape(len(own), -1, len(partners))

    level, change = terms[:, 0].copy(), terms[:, 1].copy()
    plain = over(np.stack([mine, level, change, level**2], axis=1), theirs)
    plain = np.concatenate([plain, over(level, theirs * levels[partners, lags:-1])], axis=1)
    crossed = over(terms, theirs * changes[partners, lags:])
    terms *= change[:, None]
    return over(terms, theirs), crossed, plain


def _end_terms(levels: Floats, changes: Floats, usable: Mask, a: Integers, b: Integers) -> Floats:
    """(a's changes, b's, the gap, 1) × (a's changes, b's) × pairs: added before a run, taken at its end."""
    lags = changes.shape[1] - usable.shape[1]
    newest_first = sliding_window_view(changes[:, ::-1].copy(), lags, axis=1)[:, ::-1]
    padded = np.pad(usable, ((0, 0), (1, 1)))
    found = np.empty((len(a), 2 * lags + 2, 2 * lags))
    for start in range(0, len(a), TOGETHER):
        i, j = a[start : start + TOGETHER, None], b[start : start + TOGETHER, None]
        shared = padded[i[:, 0]] & padded[j[:, 0]]
        pair, row = np.divmod(np.flatnonzero(shared[:, 1:] != shared[:, :-1]), shared.shape[1] - 1)
        counts = np.bincount(pair, minlength=len(i))
        real = np.arange(counts.max()) < counts[:, None]
        rows = np.zeros(real.shape, np.intp)
        rows[real] = row
        gaps = levels[i, rows + lags] - levels[j, rows + lags]
        terms = np.concatenate(
            [newest_first[i, rows], newest_first[j, rows], gaps[..., None], real[..., None]], axis=2
        )
        signs = real * (1.0 - 2 * (np.arange(real.shape[1]) % 2))  # runs start and end in turn
        np.matmul(terms.mT, terms[..., :-2] * signs[..., None], out=found[start : start + TOGETHER])
    return found.transpose(1, 2, 0)
