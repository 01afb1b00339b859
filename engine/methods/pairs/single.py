"""One pair's fit with its residuals: for the bootstrap, the autocorrelation test and price responses."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import scipy

from engine.core.progress import report
from engine.models.pair_model import dynamics
from engine.models.pair_model.estimates import estimate
from engine.models.pair_model.fits import PairModel
from engine.models.pair_model.products import BATCH_NUMBERS, Integers, Samples, cross_products
from engine.numerics.bootstrap import wild_signs
from engine.numerics.least_squares import Floats
from engine.panel import Panel


@dataclass(frozen=True)
class SingleFit:
    logs: Floats  # periods × 2
    seasons: Integers | None  # of each period
    rows: Integers  # the periods whose change is explained
    regressors: Floats  # rows × (gap, lagged changes, constants)
    coefficients: Floats  # (1 + 2·lags) × 2, without the constants
    drift: Floats  # rows × 2: what the constants contribute
    residuals: Floats  # rows × 2

    @property
    def lags(self) -> int:
        return len(self.coefficients) // 2

    @property
    def spare_rows(self) -> int:
        return len(self.rows) - self.regressors.shape[1]

    @property
    def omega(self) -> Floats:
        return self.residuals.T @ self.residuals / self.spare_rows


def fit_single(panel: Panel, model: PairModel) -> SingleFit:
    """Fit a panel of two markets that `fit_pairs` has found estimable."""
    logs = panel.logs
    rows = np.flatnonzero(Samples(logs.T[None], model.lags).usable[0].all(axis=0)) + model.lags + 1
    seasons = panel.calendar.seasons(panel.periods) if model.seasonal else None
    group = np.zeros(len(rows)) if seasons is None else seasons[rows]
    constants = group[:, None] == np.unique(group)
    changes = [logs[rows - lag] - logs[rows - lag - 1] for lag in range(model.lags + 1)]
    x = np.column_stack([logs[rows - 1, 0] - logs[rows - 1, 1], *changes[1:], constants])
    solved = np.asarray(np.linalg.lstsq(x, changes[0])[0], np.float64)
    slopes = 1 + 2 * model.lags
    return SingleFit(
        logs, seasons, rows, x, solved[:slopes], constants @ solved[slopes:], changes[0] - x @ solved
    )


def autocorrelation_tests(fit: SingleFit, order: int) -> tuple[Floats, Floats]:
    """Breusch–Godfrey F statistics and p-values for the residuals of a, of b and of the gap.

    A lagged residual that falls in a gap, or before the start, is taken as 0.
    """
    statistics = np.empty(3)
    spare = fit.spare_rows - order
    for index, residual in enumerate([*fit.residuals.T, fit.residuals @ [1, -1]]):
        dated = np.zeros(order + len(fit.logs))
        dated[order + fit.rows] = residual
        x = np.column_stack([fit.regressors, *(dated[fit.rows + shift] for shift in range(order))])
        left = residual - x @ np.linalg.lstsq(x, residual)[0]
        statistics[index] = max(residual @ residual / (left @ left) - 1, 0) * spare / order
    return statistics, scipy.special.fdtrc(order, spare, statistics)


def price_responses(fit: SingleFit, horizon: int) -> dict[str, Floats]:
    """Horizons × prices × shocks: log-price responses to a shock of one standard deviation.

    A generalised shock brings the other market's usual share with it (Pesaran and Shin 1998). Cholesky
    credits all that the shocks share to the first market.
    """
    levels = dynamics.responses(fit.coefficients[..., None], horizon)[0][..., 0].cumsum(axis=0)
    return {
        "generalised": levels @ (fit.omega / np.sqrt(np.diag(fit.omega))),
        "cholesky": levels @ _cholesky(fit.omega),
    }


def _cholesky(omega: Floats) -> Floats:
    """By hand, because LAPACK refuses perfectly correlated shocks."""
    first = omega[0] / np.sqrt(omega[0, 0])
    return np.array([[first[0], 0], [first[1], np.sqrt(max(omega[1, 1] - first[1] ** 2, 0))]])


def bootstrap(fit: SingleFit, draws: int, rng: np.random.Generator) -> tuple[Floats, Floats]:
    """Coefficients and Ω of refitted wild-bootstrap histories, with draws along the last axis.

    Least squares understates persistence and refitting does so again, so the draws are moved by twice their
    mean bias (Kilian 1998). A history that cannot be fitted is left out.
    """
    coefficients, omegas = [], []
    nobs, done = len(fit.rows), 0
    for histories in _histories(fit, draws, rng):
        count = len(histories)
        seasons = None if fit.seasons is None else np.tile(fit.seasons, (count, 1))
        first, rows = np.zeros(count, np.int64), np.full(count, nobs)
        for products in cross_products(
            Samples(histories, fit.lags, seasons), np.arange(count), first, first + 1, rows
        ):
            refit, _ = estimate(products, rows[products.cases])
            coefficients.append(refit.coefficients)
            omegas.append(refit.omega)
        done += count
        report(done / draws, "Refitting simulated histories")
    drawn = np.concatenate(coefficients, axis=2)
    bias = drawn.sum(axis=2) / max(drawn.shape[2], 1) - fit.coefficients
    return drawn - 2 * bias[..., None], np.concatenate(omegas, axis=2)


def _histories(fit: SingleFit, draws: int, rng: np.random.Generator) -> Iterator[Floats]:
    """Batches of draws × 2 × periods with the pair's own gaps, restarting from observed prices after each."""
    periods, lags = len(fit.logs), fit.lags
    residuals = fit.residuals * np.sqrt(len(fit.rows) / fit.spare_rows)
    # The model in levels (A5.9), oldest lag first, so that a step is one matrix product.
    pis = fit.coefficients[1:].reshape(lags, 2, 2).mT
    start = -np.eye(2) - np.outer(fit.coefficients[0], [1, -1])
    phis = np.hstack(list(np.diff([start, *pis, np.zeros((2, 2))], axis=0)[::-1]))
    together = max(2 * BATCH_NUMBERS // periods, 1)
    refitted = max(BATCH_NUMBERS // (4 * periods * (lags + 2)), 1)
    for done in range(0, draws, together):
        count = min(together, draws - done)
        logs = np.repeat(fit.logs.reshape(-1, 1), count, axis=1)
        shocks = residuals[..., None] * wild_signs(rng, (len(fit.rows), 1, count)) + fit.drift[..., None]
        for row, shock in zip((2 * fit.rows).tolist(), shocks, strict=True):
            np.add(phis @ logs[row - 2 * lags - 2 : row], shock, out=logs[row : row + 2])
        for first in range(0, count, refitted):
            yield np.ascontiguousarray(logs[:, first : first + refitted].reshape(periods, 2, -1).T)
