"""Each link's measures in every window, from running sums: the cost grows with links × dates alone."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from engine.models.gap_index import LEAST_SHARED
from engine.models.pair_model.dynamics import half_lives
from engine.models.pair_model.estimates import estimate
from engine.models.pair_model.products import Integers, Products
from engine.models.pair_model.status import Status
from engine.numerics.least_squares import Floats
from engine.numerics.window_sums import WindowSums
from engine.panel import Panel

CACHED_NUMBERS = 40_000  # dates × links at once, which stay in the processor's cache
FEWEST_CHANGES = 6


def _some(panel: Panel, pairs: Integers) -> Iterator[tuple[slice, Floats, Floats]]:
    """A few links at a time: their positions, and the log prices at either end."""
    size, logs = max(CACHED_NUMBERS // len(panel.prices), 16), np.ascontiguousarray(panel.logs.T)
    for start in range(0, len(pairs), size):
        a, b = (np.ascontiguousarray(logs[end].T) for end in pairs[start : start + size].T)
        yield slice(start, start + size), a, b


def mean_gaps(panel: Panel, pairs: Integers, windows: Integers) -> Floats:
    """Windows × pairs: the mean absolute gap in per cent, on ten shared dates or half of a shorter window."""
    result = np.full((len(windows), len(pairs)), np.nan)
    if panel.about.same_unit is False:
        return result
    first, stop = windows.T
    over, needed = (
        WindowSums(first, stop, len(panel.prices)),
        np.minimum(LEAST_SHARED, (stop - first + 1) // 2),
    )
    for some, a, b in _some(panel, pairs):
        gaps = np.abs(a - b)
        shared = over(gaps >= 0)
        result[:, some] = 100 * over(np.fmax(gaps, 0)) / np.where(shared >= needed[:, None], shared, np.nan)
    return result


def plain_fits(panel: Panel, pairs: Integers, windows: Integers, min_obs: int) -> dict[str, Any]:
    """Windows × pairs: the pair model without lags or seasons, and the correlation of the price changes."""
    over = WindowSums(windows[:, 0], windows[:, 1] - 1, len(panel.prices) - 1)
    found: dict[str, list[Any]] = {}
    for _, a, b in _some(panel, pairs):
        terms = np.stack([a[:-1] - b[:-1], a[1:] - a[:-1], b[1:] - b[:-1]])
        shared = ~np.isnan(terms[1] + terms[2])
        terms = np.where(shared, terms, 0)
        products = np.empty((3, 3, len(windows) * a.shape[1]))
        for i, j in zip(*np.triu_indices(3), strict=True):
            products[i, j] = products[j, i] = over(terms[i] * terms[j]).ravel()
        sums, nobs = np.array([over(term).ravel() for term in terms]), over(shared).ravel().astype(np.int64)
        for name, values in _estimated(products, sums, nobs, min_obs).items():
            found.setdefault(name, []).append(values.reshape(len(windows), -1))
    if not found:
        empty = _estimated(np.zeros((3, 3, 0)), np.zeros((3, 0)), np.zeros(0, np.int64), min_obs)
        found = {name: [values.reshape(len(windows), 0)] for name, values in empty.items()}
    arrays = {name: np.hstack(parts) for name, parts in found.items()}
    arrays["half_life"] *= panel.own_periods_per_row
    return arrays


def _estimated(products: Floats, sums: Floats, nobs: Integers, min_obs: int) -> dict[str, Any]:
    """From the products and sums of the lagged gap and the two changes, with cases along the last axis."""
    scale = np.einsum("iic->ic", products)
    centred = products - sums[:, None] * (sums / np.maximum(nobs, 1))
    fit, status = estimate(Products(np.arange(len(nobs)), centred, scale, np.ones_like(nobs)), nobs)
    half_life, correlation = np.full((2, len(nobs)), np.nan)
    half_life[fit.cases] = half_lives(fit.coefficients, fit.omega)
    correlation[fit.cases] = fit.omega[0, 1] / np.sqrt(fit.omega[0, 0] * fit.omega[1, 1])
    status[fit.cases[fit.rho <= 0]] = Status.OVERSHOOTS
    status[np.isinf(half_life)] = Status.DOES_NOT_CLOSE
    few = nobs < min_obs
    status[few], half_life[few], correlation[few] = Status.TOO_FEW, np.nan, np.nan
    moving = (nobs >= FEWEST_CHANGES) & (centred[[1, 2], [1, 2]] > 1e-9 * scale[1:] + 1e-20).all(axis=0)
    comovement = centred[1, 2] / np.sqrt(np.where(moving, centred[1, 1] * centred[2, 2], np.nan))
    return {
        "nobs": nobs,
        "status": status,
        "half_life": half_life,
        "shock_correlation": correlation,
        "comovement": comovement.clip(-1, 1),
    }
