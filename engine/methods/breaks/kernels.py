"""Compiled searches over break dates and windows. Import this lazily: numba is slow to load.

No regression is refitted. Each candidate's cross-products are assembled from running sums, so its cost does
not grow with the length of the series. Only the lower triangle of a cross-product matrix is kept.

A "row" i explains the change from y[i] to y[i + 1]. `sums[i]` holds the cross-products, over the rows before
i, of: a constant, i, the lagged changes, the level y[i] and the change. Changes have unit variance.
"""

import math

import numpy as np
from numba import njit
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Rows = NDArray[np.int64]
compiled = njit(cache=True, error_model="numpy")
Index = np.uint64  # unsigned indices spare the innermost loop a check for negative ones
TINY = 1e-6  # a sum of squares below this is rounding error: prices stood still


@compiled
def running_sums(y: Floats, lags: int) -> Floats:
    size = lags + 4
    sums, row = np.zeros((len(y), size, size)), np.ones(size)
    for i in range(lags, len(y) - 1):
        row[1], row[size - 2], row[size - 1] = i, y[i], y[i + 1] - y[i]
        for j in range(lags):
            row[2 + j] = y[i - j] - y[i - j - 1]
        for a in range(size):
            for b in range(a + 1):
                sums[i + 1, a, b] = sums[i, a, b] + row[a] * row[b]
    return sums


@compiled
def _t_ratio(gram: Floats, first: int, rows: int) -> float:
    """The t-ratio of the last regressor, which the dependent variable follows. Overwrites `gram`.

    Columns before `first` are ignored, and `rows` is net of any terms already removed.
    """
    last = len(gram) - 1
    for k in range(first, last):
        if not gram[k, k] > TINY:
            return math.nan
        inverse = 1 / gram[k, k]
        for a in range(Index(k + 1), Index(last + 1)):
            factor = gram[a, k] * inverse
            for b in range(Index(k + 1), Index(a + 1)):
                gram[a, b] -= factor * gram[b, Index(k)]
    if not gram[last, last] > TINY:
        return math.nan
    variance = gram[last, last] / (rows - last + first)
    return gram[last, last - 1] / math.sqrt(gram[last - 1, last - 1] * variance)


@compiled
def _detrended_sums(gram: Floats, sums: Floats, start: int, stop: int, level: float, slope: float) -> None:
    """Fill `gram` with the cross-products of rows `start` to `stop` for the series y[i] - level - slope·i."""
    size = len(gram)
    for a in range(size):
        for b in range(a + 1):
            gram[a, b] = sums[stop, a, b] - sums[start, a, b]
    at = size - 2
    # The trend leaves the level first, then a constant leaves every variable.
    gram[at, at] += slope * (slope * gram[1, 1] - 2 * gram[at, 1])
    gram[at, 0] -= slope * gram[1, 0]
    gram[at + 1, at] -= slope * gram[at + 1, 1]
    for b in range(2, at):
        gram[at, b] -= slope * gram[b, 1]
    for a in range(2, size):
        shift, total = level if a == at else slope, gram[a, 0]
        gram[a, 0] -= shift * gram[0, 0]
        for b in range(2, a + 1):
            gram[a, b] -= shift * gram[b, 0] + total * (level if b == at else slope)


@compiled
def _dummy_products(
    gram: Floats, at: int, to: int, ramps: Rows, fitted: Floats, early: int, late: int, rows: int
) -> None:
    """Write the cross-products of the dummies that start in rows `early` and `late`, net of `fitted`."""
    after, apart = float(rows - late), float(late - early)
    ramp = after * (after + 1) / 2
    for a in range(len(ramps)):
        for b in range(len(ramps)):
            if ramps[a]:
                product = ramp * ((2 * after + 1) / 3 + apart) if ramps[b] else ramp
            else:
                product = ramp + apart * after if ramps[b] else after
            for j in range(fitted.shape[2]):
                product -= fitted[late, a, j] * fitted[early, b, j]
            gram[at + a, to + b] = product


@compiled
def dummy_search(fitted: Floats, crossed: Floats, own: Floats, ramps: Rows, candidates: Rows) -> Floats:
    """The Dickey-Fuller t-ratio with step or ramp dummies starting at each row of `candidates`.

    The fixed regressors are already removed. `fitted[row, dummy]` is a dummy's product with their orthonormal
    basis, `crossed[row, dummy]` its product with the level and the change, and `own` is theirs together.
    """
    rows, kinds, breaks = len(fitted), len(ramps), candidates.shape[1]
    dummies = kinds * breaks
    gram, ratios = np.zeros((dummies + 2, dummies + 2)), np.empty(len(candidates))
    for c in range(len(candidates)):
        for i in range(breaks):
            late = candidates[c, i]
            for j in range(i + 1):
                _dummy_products(gram, i * kinds, j * kinds, ramps, fitted, candidates[c, j], late, rows)
            for a in range(kinds):
                gram[dummies, i * kinds + a] = crossed[late, a, 0]
                gram[dummies + 1, i * kinds + a] = crossed[late, a, 1]
        gram[dummies, dummies], gram[dummies + 1, dummies] = own[0, 0], own[1, 0]
        gram[dummies + 1, dummies + 1] = own[1, 1]
        ratios[c] = _t_ratio(gram, 0, rows - fitted.shape[2])
    return ratios


@compiled
def _add_opening_rows(
    gram: Floats, changes: Floats, y: Floats, start: int, level: float, slope: float, earlier_slope: float
) -> None:
    """Add the rows just after a break, whose lagged changes belong to the break or the regime before it."""
    lags = len(gram) - 4
    at = lags + 2
    for r in range(lags):  # the detrended changes around the break, latest first
        changes[r] = y[start + lags - r] - y[start + lags - r - 1] - slope
        changes[lags + r] = y[start - r] - y[start - r - 1] - earlier_slope
    changes[lags] = 0
    gram[0, 0] += lags
    for r in range(lags):
        i, change = start + lags - 1 - r, changes[r]
        detrended = y[i] - level - slope * i
        gram[at, 0] += detrended
        gram[at, at] += detrended * detrended
        gram[at + 1, 0] += change
        gram[at + 1, at] += change * detrended
        gram[at + 1, at + 1] += change * change
    for j in range(lags):
        total = with_level = with_change = product = 0.0
        for r in range(lags):
            i, lagged = start + lags - 1 - r, changes[r + j + 1]
            total += lagged
            with_level += lagged * (y[i] - level - slope * i)
            with_change += lagged * changes[r]
            product += lagged * changes[r + 1]
        gram[2 + j, 0] += total
        gram[at, 2 + j] += with_level
        gram[at + 1, 2 + j] += with_change
        for b in range(lags - j):  # down a diagonal, each product is the last one moved by a row
            gram[2 + j + b, 2 + b] += product
            if j + b + 1 < lags:
                product += (
                    changes[lags + j + b + 1] * changes[lags + b + 1] - changes[j + b + 1] * changes[b + 1]
                )


@compiled
def lm_search(y: Floats, sums: Floats, candidates: Rows, slopes_change: bool) -> Floats:
    """The Lee-Strazicich t-ratio for each row of `candidates`, which holds the rows in which breaks fall.

    A break's own row is absorbed by its impulse dummy. Between breaks the detrended series is y less a line.
    """
    size, rows, breaks = sums.shape[1], len(y) - 1, candidates.shape[1]
    lags = size - 4
    gram, part, scratch = np.zeros((size, size)), np.zeros((size, size)), np.zeros(2 * lags)
    ratios = np.empty(len(candidates))
    for c in range(len(candidates)):
        drift = y[rows] - y[0]
        for k in range(breaks):
            drift -= y[candidates[c, k] + 1] - y[candidates[c, k]]
        drift /= rows - breaks
        start, carried, earlier_slope = 0, 0.0, 0.0
        for k in range(breaks + 1):
            stop = candidates[c, k] if k < breaks else rows
            slope = (y[stop] - y[start]) / (stop - start) if slopes_change else drift
            level = y[start] - slope * start - carried
            _detrended_sums(part, sums, start + lags, stop, level, slope)
            if k and lags:
                _add_opening_rows(part, scratch, y, start, level, slope, earlier_slope)
            own_constant = 1 / part[0, 0] if slopes_change else 0.0
            for a in range(size):
                for b in range(a + 1):
                    net = part[a, b] - part[a, 0] * part[b, 0] * own_constant
                    gram[a, b] = gram[a, b] + net if k else net
            start, carried, earlier_slope = stop + 1, y[stop] - level - slope * stop, slope
        if not slopes_change:
            for a in range(2, size):
                for b in range(2, a + 1):
                    gram[a, b] -= gram[a, 0] * gram[b, 0] / gram[0, 0]
        constants = breaks + 1 if slopes_change else 1
        ratios[c] = _t_ratio(gram, 2, rows - lags - breaks - constants)
    return ratios


@compiled
def gls_search(y: Floats, sums: Floats, windows: Rows, root: float, trend: bool) -> Floats:
    """The DF-GLS t-ratio of y[first : last + 1], detrended at `root`, for each (first, last) in `windows`."""
    size, rest = sums.shape[1], 1 - root
    gram, ratios = np.zeros((size, size)), np.empty(len(windows))
    plain, timed = np.zeros(len(y)), np.zeros(len(y))
    for t in range(1, len(y)):
        quasi = y[t] - root * y[t - 1]
        plain[t], timed[t] = plain[t - 1] + quasi, timed[t - 1] + (t - 1) * quasi
    for w in range(len(windows)):
        first, last = windows[w, 0], windows[w, 1]
        # With s counted from `first`, the quasi-differenced terms are (1, 0), then (rest, 1 + rest·(s-1)).
        n, total = float(last - first), plain[last] - plain[first]
        cc, cy = 1 + n * rest**2, y[first] + rest * total
        level, slope = cy / cc, 0.0
        if trend:
            ct = rest * (n + rest * n * (n - 1) / 2)
            tt = n + rest * n * (n - 1) + rest**2 * n * (n - 1) * (2 * n - 1) / 6
            ty = total + rest * (timed[last] - timed[first] - first * total)
            slope = (cc * ty - ct * cy) / (cc * tt - ct**2)
            level = (cy - ct * slope) / cc - slope * first
        _detrended_sums(gram, sums, first + size - 4, last, level, slope)
        ratios[w] = _t_ratio(gram, 2, last - first - size + 4)
    return ratios


@compiled
def recursive_adf(sums: Floats, shortest: int, step: int) -> Floats:
    """For each last observation: the ADF t-ratio from the first observation, and the largest from any.

    Windows hold at least `shortest` observations and start every `step`. Where there is none, -inf.
    """
    size = sums.shape[1]
    gram, ratios = np.zeros((size, size)), np.full((2, len(sums)), -np.inf)
    for last in range(shortest - 1, len(sums)):
        for first in range(0, last - shortest + 2, step):
            start = first + size - 4
            for a in range(2, size):
                gram[a, 0] = sums[last, a, 0] - sums[start, a, 0]
                mean = gram[a, 0] / (last - start)
                for b in range(2, a + 1):
                    gram[a, b] = sums[last, a, b] - sums[start, a, b] - mean * gram[b, 0]
            ratio = _t_ratio(gram, 2, last - start - 1)
            if ratio > ratios[1, last]:
                ratios[1, last] = ratio
                if first == 0:
                    ratios[0, last] = ratio
    return ratios
