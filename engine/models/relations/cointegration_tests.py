"""Cointegration statistics of many pairs at once, and their simulated null distributions."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np
import scipy

from engine.core.result import OK
from engine.models.relations.regression import (
    TOO_REGULAR,
    Fit,
    Floats,
    Integers,
    Model,
    Rows,
    Statuses,
    change,
    first_failure,
    lag,
    lagged,
    status_unless,
)
from engine.numerics.critical_values import PROBABILITIES, Surfaces
from engine.numerics.least_squares import solve_products
from engine.numerics.significance import monte_carlo_p

FEWEST_ROWS, MOST_ROWS = 20, 100_000
# Written by engine.models.relations.tabulate.
SURFACES = Surfaces(Path(__file__).with_name("surfaces.json"), {FEWEST_ROWS: 3, 140: 24, MOST_ROWS: 24})
PER_REGRESSOR, PER_EVIDENCE, SLIGHT_INFLATION = 2.0, 11.0, 1.12
RIGHT_TAILED = ("johansen_trace", "johansen_max", "johansen_second")  # tabulated with the sign reversed


@dataclass(frozen=True)
class Statistic:
    """One test for each pair. `name` is that of its simulated distribution."""

    name: str
    raw: Floats
    nobs: Integers
    lags: int
    status: Statuses
    draws: Mapping[int, Floats] = field(default_factory=dict)  # for bootstrapped pairs, times `sign`

    @property
    def value(self) -> Floats:
        return np.where(self.status == OK, self.raw, np.nan)

    @property
    def sign(self) -> int:
        return -1 if self.name in RIGHT_TAILED else 1

    def quantiles(self, nobs: int) -> Floats:
        return np.sort(SURFACES.values(self.name, nobs, self.lags))

    @property
    def p(self) -> Floats:
        """From a pair's draws, or else interpolated on the normal scale and held between 0.001 and 0.999."""
        scores, normal = np.full(len(self.raw), np.nan), scipy.special.ndtri(PROBABILITIES)
        tested = (self.status == OK) & SURFACES.cover(self.nobs, self.lags)
        for nobs in np.unique(self.nobs[tested]):
            alike = tested & (self.nobs == nobs)
            scores[alike] = np.interp(self.sign * self.raw[alike], self.quantiles(int(nobs)), normal)
        p = scipy.special.ndtr(scores).round(12)
        for pair, draws in self.draws.items():
            p[pair] = monte_carlo_p(self.sign * self.raw[pair], draws, "left")
        return np.asarray(p)

    @property
    def checked(self) -> Statuses:
        """`status`, or for a pair outside the range of the stored surfaces, that reason."""
        reason = f"needs {FEWEST_ROWS} to {MOST_ROWS:,} usable periods besides one for each season"
        return first_failure(self.status, status_unless(SURFACES.cover(self.nobs, self.lags), reason))


def dickey_fuller(x: Floats, model: Model, terms: str) -> Fit:
    """The regressors are the level, the lagged changes and, for `terms` "ct", time. "n" has no constant."""
    step = change(x)
    time = [np.arange(x.shape[1]) / x.shape[1]] if terms == "ct" else []
    return Fit(step, [lag(x), *lagged(step, model.lags), *time], model, constant=terms != "n")


def level_statistic(name: str, fit: Fit, model: Model) -> Statistic:
    """The augmented Dickey-Fuller t-ratio of a regression's lagged level."""
    first = np.eye(fit.coefficients.shape[1])[0]
    return Statistic(name, fit.t_ratio(first), fit.nobs, model.lags, fit.status)


def bandwidth(nobs: Integers) -> Floats:
    """Newey and West's rule of thumb."""
    return np.floor(4 * (nobs / 100) ** (2 / 9))


def kernel_sums(residuals: Floats) -> tuple[Floats, Floats]:
    """n times the Bartlett estimates of the one-sided autocovariance λ and of the long-run variance.

    Both use only products of two recorded periods at their true distance. λ is scaled up for the products
    that are lost, because the bias that it removes arises in every period, recorded or not.
    """
    seen = np.isfinite(residuals)
    filled, nobs = np.where(seen, residuals, 0), seen.sum(axis=1)
    width = bandwidth(nobs)
    one_sided, long_run = np.zeros(len(nobs)), np.einsum("pt,pt->p", filled, filled)
    for j in range(1, int(width.max()) + 1):
        weighted = np.einsum("pt,pt->p", filled[:, j:], filled[:, :-j]) * np.maximum(1 - j / (width + 1), 0)
        products = np.count_nonzero(seen[:, j:] & seen[:, :-j], axis=1)
        one_sided += weighted * (nobs - j) / np.maximum(products, 1)
        long_run += 2 * weighted
    return one_sided, np.maximum(long_run, 1e-300)


class ResidualTests:
    """Tests for a unit root in e, the residual of one price on a constant and the other."""

    def __init__(self, y: Floats, x: Floats, model: Model) -> None:
        self._model = model
        self.relation = Fit(y, [x], model)
        residuals = self.relation.residuals
        self.augmented = dickey_fuller(residuals, model, "n")
        self.plain = dickey_fuller(residuals, Model(0, min_obs=model.min_obs), "n")
        one_sided, self.long_run = kernel_sums(self.plain.residuals)
        self.level_squares = np.maximum(self.plain.rows.products[0, 0], 1e-100)  # Σ e²
        self.corrected = self.plain.rows.products[0, 1] - one_sided  # Σ (e Δe - λ)
        self.status = first_failure(self.relation.status, self.augmented.status, self.plain.status)

    def engle_granger(self) -> Statistic:
        """The augmented Dickey-Fuller t-ratio of e (Engle and Granger 1987)."""
        ratio = level_statistic("engle_granger", self.augmented, self._model).raw
        return Statistic("engle_granger", ratio, self.augmented.nobs, self._model.lags, self.status)

    def phillips_ouliaris(self) -> Statistic:
        """Z_t = Σ(e Δe - λ) / √(σ² Σe²), with σ² the long-run variance (Phillips and Ouliaris 1990)."""
        spread = np.sqrt(self.long_run / (self.plain.nobs + 1)) * np.sqrt(self.level_squares)
        status = first_failure(self.relation.status, self.plain.status)
        return Statistic("phillips_ouliaris", self.corrected / spread, self.plain.nobs, 0, status)


@dataclass(frozen=True)
class Johansen:
    trace: Statistic  # of no relation
    largest: Statistic  # the same, from the largest eigenvalue alone
    second: Statistic  # of at most one relation, against two stationary prices
    slope: Floats  # of a on b in the relation
    left_out: Floats  # 2 × pairs: the likelihood ratios of a relation without a, and without b
    inflation: Floats  # of the ratios that test the relation, in short samples or when gaps close slowly
    one_to_one: Floats  # the likelihood ratio of a slope of one: χ²(1) if there is exactly one relation

    @property
    def one_to_one_p(self) -> Floats:
        return scipy.special.chdtrc(1, self.one_to_one / self.inflation)


def johansen(a: Floats, b: Floats, model: Model) -> Johansen:
    """Johansen (1991) with an unrestricted constant: the eigenvalues of S₁₁⁻¹ S₁₀ S₀₀⁻¹ S₀₁."""
    steps = [change(a), change(b)]
    short_run = [past for step in steps for past in lagged(step, model.lags)]
    rows = Rows([*short_run, *steps, lag(a), lag(b)], model)
    sound = solve_products(rows.products, len(short_run) + 4, rows.scale).full_rank
    status = first_failure(rows.enough(len(short_run) + 2), status_unless(sound, TOO_REGULAR))
    moments = np.moveaxis(solve_products(rows.products, len(short_run), rows.scale).residual_products, -1, 0)
    moments[status != OK] = np.eye(4)
    s00, s01, s11 = moments[:, :2, :2], moments[:, :2, 2:], moments[:, 2:, 2:]
    explained = s01.swapaxes(1, 2) @ np.linalg.solve(s00, s01)
    whitening = np.linalg.inv(np.linalg.cholesky(s11))
    roots, vectors = np.linalg.eigh(whitening @ explained @ whitening.swapaxes(1, 2))
    relation = (whitening.swapaxes(1, 2) @ vectors)[:, :, 1]
    gap = np.array([1.0, -1.0])
    nobs = rows.nobs - rows.constants + 1  # each seasonal constant uses up a period
    second, largest = -nobs * np.log1p(-roots.T)
    restricted, *alone = (
        -nobs * np.log1p(-(explained @ v @ v) / (s11 @ v @ v)) for v in (gap, *np.eye(2)[::-1])
    )
    # A Bartlett correction, with two constants from fit_constants.py.
    inflation = (
        1
        + PER_REGRESSOR * (len(short_run) + 3) / np.maximum(nobs, 1)
        + PER_EVIDENCE / np.maximum(largest, 10)
    )
    return Johansen(
        Statistic("johansen_trace", largest + second, nobs, model.lags, status),
        Statistic("johansen_max", largest, nobs, model.lags, status),
        Statistic("johansen_second", second, nobs, model.lags, status),
        -relation[:, 1] / np.where((status == OK) & (relation[:, 0] != 0), relation[:, 0], np.nan),
        np.maximum(largest - np.array(alone), 0),
        np.where(inflation > SLIGHT_INFLATION, inflation, 1),
        np.where(status == OK, np.maximum(largest - restricted, 0), np.nan),
    )
