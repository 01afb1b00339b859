"""The pair model for many pairs in many windows, as arrays. The analyses are thin layers over this."""

from collections.abc import Iterator
from dataclasses import dataclass, fields
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from engine.core.progress import report
from engine.errors import InputError
from engine.models.pair_model import dynamics
from engine.models.pair_model.estimates import Estimates, estimate
from engine.models.pair_model.intervals import half_lives_with_limits
from engine.models.pair_model.products import (
    BATCH_NUMBERS,
    Integers,
    Samples,
    case_seconds,
    cross_products,
    grid_seconds,
)
from engine.models.pair_model.status import Status
from engine.numerics.half_life import half_life
from engine.numerics.least_squares import Floats
from engine.panel import Panel

MAX_FITS = 3_000_000  # held in memory at once


@dataclass(frozen=True)
class PairModel:
    lags: int = 0
    seasonal: bool = False
    min_obs: int = 30


@dataclass(frozen=True)
class PairFits:
    """Arrays of windows × pairs, NaN where `status` says that there is no estimate.

    Half-lives are in the dataset's own periods, and infinite where the gap does not close, so that a
    median counts those pairs.
    """

    nobs: Integers  # regression rows
    status: NDArray[np.int8]  # Status codes
    mean_gap: Floats  # 100·mean(p_a − p_b) over all periods with both prices; NaN in unlike units
    gap_sd: Floats  # likewise, with divisor n (eq. 13)
    alpha_a: Floats
    alpha_b: Floats
    omega_aa: Floats
    omega_bb: Floats
    omega_ab: Floats
    profile_sum: Floats  # S = Σ profile(s)²
    half_life: Floats  # from the persistence profile
    half_life_loadings: Floats
    half_life_low: Floats | None = None  # these three only with `intervals`
    half_life_high: Floats | None = None
    t_ratio: Floats | None = None

    @cached_property
    def estimated(self) -> NDArray[np.bool_]:
        return self.status <= Status.DOES_NOT_CLOSE

    @property
    def abs_gap(self) -> Floats:
        """The absolute difference between the mean log prices, in per cent (eq. 13)."""
        return np.abs(self.mean_gap)

    @property
    def shock_size(self) -> Floats:
        """The mean of the two shocks' standard deviations, in per cent (eq. 14)."""
        return 50 * (np.sqrt(self.omega_aa) + np.sqrt(self.omega_bb))

    @property
    def shock_correlation(self) -> Floats:
        """Eq. 15."""
        return self.omega_ab / np.sqrt(self.omega_aa * self.omega_bb)

    @property
    def shock_ratio(self) -> Floats:
        """The larger standard deviation over the smaller (eq. 16)."""
        return np.sqrt(np.maximum(self.omega_aa, self.omega_bb) / np.minimum(self.omega_aa, self.omega_bb))

    def __getitem__(self, index: Any) -> "PairFits":
        """Index every array alike: `fits[0]` is the first window."""
        arrays = {field.name: getattr(self, field.name) for field in fields(self)}
        return PairFits(**{name: array[index] for name, array in arrays.items() if array is not None})


def all_pairs(markets: int) -> Integers:
    """Every two columns, as pairs × 2."""
    return np.column_stack(np.triu_indices(markets, 1))


def fit_pairs(
    panel: Panel,
    pairs: Integers,
    model: PairModel = PairModel(),
    windows: Integers | None = None,
    *,
    intervals: bool = False,
) -> PairFits:
    """Fit each pair of columns (pairs × 2) in each window (windows × 2: first row, row after the last).

    The default is one window, the whole panel. Lags never reach outside a window or across a hole, so a
    window's fit is that of the panel cut to the window.
    """
    if len(pairs) * (1 if windows is None else len(windows)) > MAX_FITS:
        raise InputError(
            f"That is more than {MAX_FITS:,} fits to list. Use neighbours, fewer markets or fewer windows."
        )
    batches = list(fit_batches(panel, pairs, model, windows, intervals=intervals))
    if len(batches) == 1:
        return batches[0]
    names = [field.name for field in fields(PairFits) if getattr(batches[0], field.name) is not None]
    return PairFits(**{name: np.concatenate([getattr(batch, name) for batch in batches]) for name in names})


def fit_batches(
    panel: Panel, pairs: Integers, model: PairModel, windows: Integers | None, *, intervals: bool = False
) -> Iterator[PairFits]:
    """As `fit_pairs`, a few consecutive windows at a time, for summaries too large to hold."""
    windows = np.array([[0, len(panel.prices)]]) if windows is None else np.asarray(windows)
    used = np.zeros(len(panel.markets), bool)
    used[pairs] = True
    a, b = (np.cumsum(used) - 1)[np.transpose(pairs)]
    logs = np.full((used.sum(), len(panel.prices) + 1), np.nan)  # the last column pads short windows
    logs[:, :-1] = panel.logs.T[used]
    seasons = panel.calendar.seasons(panel.periods) if model.seasonal else None
    length, width = int(np.diff(windows).max()), model.lags + 2
    across = len(logs) * max(width, int(seasons.max()) + 1 if seasons is not None else 1)
    size = max(BATCH_NUMBERS // max(len(logs) * width * max(across, length), 1), 1)
    for start in range(0, len(windows), size):
        first, stop = windows[start : start + size].T
        rows = first[:, None] + np.arange(length)
        samples = Samples(
            np.ascontiguousarray(logs[:, np.where(rows < stop[:, None], rows, -1)].transpose(1, 0, 2)),
            model.lags,
            None if seasons is None else seasons[rows % len(seasons)],
        )
        share = (start / len(windows), len(first) / len(windows))
        fits = _fit_samples(samples, a, b, model, panel.own_periods_per_row, intervals, share)
        if panel.about.same_unit is False:
            fits.mean_gap.fill(np.nan)
        yield fits


def _fit_samples(
    samples: Samples,
    a: Integers,
    b: Integers,
    model: PairModel,
    periods_per_row: float,
    intervals: bool,
    share: tuple[float, float],
) -> PairFits:
    count, markets, _ = samples.logs.shape
    cell = a * markets + b
    usable = samples.usable.astype(np.float32)
    nobs = (usable @ usable.mT).reshape(count, -1).take(cell, 1).astype(np.int64)
    status = np.full(nobs.shape, Status.TOO_FEW, np.int8)
    names = [field.name for field in fields(PairFits)][4 : None if intervals else -3]
    arrays = {name: np.full(nobs.shape, np.nan) for name in names}

    cases = np.flatnonzero(nobs >= max(model.min_obs, 1))
    sample, pair = np.divmod(cases, max(len(a), 1))
    rows, done = nobs.ravel()[cases], 0
    for products in cross_products(samples, sample, a[pair], b[pair], rows):
        fit, verdicts = estimate(products, rows[products.cases])
        status.ravel()[cases[products.cases]] = verdicts
        measures, at = _measures(fit, intervals), cases[fit.cases]
        for name, values in measures.items():
            arrays[name].ravel()[at] = values * periods_per_row if name.startswith("half_life") else values
        status.ravel()[at[fit.rho <= 0]] = Status.OVERSHOOTS
        status.ravel()[at[np.isinf(measures["half_life"])]] = Status.DOES_NOT_CLOSE
        done += len(products.cases)
        report(share[0] + share[1] * done / len(cases), "Fitting pairs of markets")
    return PairFits(nobs, status, *_observed_gaps(samples, a, b), **arrays)


def _measures(fit: Estimates, intervals: bool) -> dict[str, Floats]:
    total = dynamics.profile_sum(fit.coefficients, fit.omega)
    if intervals:
        half_lives = half_lives_with_limits(fit, np.isfinite(total))
    else:
        half_lives = {"half_life": dynamics.half_lives(fit.coefficients, fit.omega, np.isfinite(total))}
    return {
        "alpha_a": fit.coefficients[0, 0],
        "alpha_b": fit.coefficients[0, 1],
        "omega_aa": fit.omega[0, 0],
        "omega_bb": fit.omega[1, 1],
        "omega_ab": fit.omega[0, 1],
        "profile_sum": np.where(np.isinf(half_lives["half_life"]), np.inf, total),
        "half_life_loadings": half_life(fit.rho),
        **half_lives,
    }


def _observed_gaps(samples: Samples, a: Integers, b: Integers) -> tuple[Floats, Floats]:
    """The mean and standard deviation of each pair's gap, in per cent."""
    present = np.asarray(samples.seen.any(axis=(0, 2)))
    shared = np.flatnonzero(present[a] & present[b])
    i, j = (np.cumsum(present) - 1)[[a[shared], b[shared]]]
    levels, seen = (x.compress(present, 1) for x in (samples.levels, samples.seen.astype(float)))
    forward, backward = i * seen.shape[1] + j, j * seen.shape[1] + i

    def at(matrices: Floats, cells: Integers) -> Floats:
        return matrices.reshape(len(seen), -1).take(cells, 1)

    count, sums, squares = at(seen @ seen.mT, forward), levels @ seen.mT, levels**2 @ seen.mT
    count[count == 0] = np.nan
    mean = (at(sums, forward) - at(sums, backward)) / count
    square = (at(squares, forward) + at(squares, backward) - 2 * at(levels @ levels.mT, forward)) / count
    result = np.full((2, len(seen), len(a)), np.nan)
    result[0][:, shared], result[1][:, shared] = 100 * mean, 100 * np.sqrt(np.maximum(square - mean**2, 0))
    return result[0], result[1]


def expected_seconds(panel: Panel, pairs: int, model: PairModel, windows: Integers | None = None) -> float:
    """A rough run time for `fit_pairs`, from how many markets have enough prices in each window."""
    windows = np.array([[0, len(panel.prices)]]) if windows is None else windows
    so_far = np.vstack([np.zeros(len(panel.markets), int), panel.observed.cumsum(axis=0)])
    active = (so_far[windows[:, 1]] - so_far[windows[:, 0]] > model.min_obs + model.lags).sum(axis=1)
    cases = float((pairs * (active / len(panel.markets)) ** 2).sum())
    rows, width = float(np.diff(windows).max()), 2 * model.lags + 3
    together = sum(grid_seconds(markets, rows, model.lags) for markets in active.tolist())
    solving = cases * (2e-7 + 2e-8 * width**2 + 1.5e-10 * width**3 + 1.5e-6 * (model.lags > 0))
    seasons = min(panel.calendar.periods_per_year, 52) if model.seasonal else 0
    products = min(together, cases * case_seconds(rows, model.lags)) + cases * seasons * width * 1.5e-8
    return products + solving + 6e-8 * pairs * len(windows)
