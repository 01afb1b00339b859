"""Each estimator's half-life for a set of pairs, in the dataset's own periods.

So that a median counts every pair that has an estimate, a gap that does not close is infinite, and one that
is gone or reversed by the next reading is 0 where the estimator gives it no half-life. NaN is no estimate.
"""

from dataclasses import dataclass

import numpy as np

from engine.methods.robustness.bias import coefficient_bias
from engine.models.band import fit_band
from engine.models.pair_model import dynamics
from engine.models.pair_model.estimates import estimate
from engine.models.pair_model.fits import PairModel
from engine.models.pair_model.products import Integers, Samples, cross_products
from engine.numerics.half_life import half_life
from engine.numerics.least_squares import Floats
from engine.panel import Panel

PAIR_ESTIMATORS = ("loadings", "profile", "bias-corrected")
ESTIMATORS = (*PAIR_ESTIMATORS, "threshold", "panel")


@dataclass(frozen=True)
class PairHalfLives:
    half_lives: Floats  # PAIR_ESTIMATORS × pairs
    bias: Floats  # regressors × 2 × pairs
    nobs: Integers


def samples_of(panel: Panel, model: PairModel) -> Samples:
    seasons = panel.calendar.seasons(panel.periods)[None] if model.seasonal else None
    return Samples(np.ascontiguousarray(panel.logs.T)[None], model.lags, seasons)


def model_half_lives(coefficients: Floats, omega: Floats, bias: Floats) -> Floats:
    """PAIR_ESTIMATORS × models, in rows."""
    loadings = half_life(1 + coefficients[0, 0] - coefficients[0, 1])
    profiles = (dynamics.half_lives(slopes, omega) for slopes in (coefficients, coefficients - bias))
    return np.stack([np.where(np.isnan(loadings), 0.0, loadings), *profiles])


def pair_half_lives(panel: Panel, pairs: Integers, model: PairModel) -> PairHalfLives:
    samples, (a, b) = samples_of(panel, model), pairs.T
    usable = samples.usable[0].astype(np.float32)
    nobs = (usable @ usable.T)[a, b].astype(np.int64)
    half_lives = np.full((len(PAIR_ESTIMATORS), len(pairs)), np.nan)
    bias = np.zeros((2 * model.lags + 1, 2, len(pairs)))
    seasons = 1 if samples.seasons is None else len(np.unique(samples.seasons))
    cases = np.flatnonzero(nobs >= model.min_obs)
    for products in cross_products(samples, np.zeros_like(cases), a[cases], b[cases], nobs[cases]):
        fit, _ = estimate(products, nobs[cases[products.cases]])
        if len(at := cases[fit.cases]):
            bias[..., at] = coefficient_bias(fit, seasons)
            half_lives[:, at] = model_half_lives(fit.coefficients, fit.omega, bias[..., at])
    return PairHalfLives(half_lives * panel.own_periods_per_row, bias, nobs)


def threshold_half_lives(panel: Panel, pairs: Integers, min_obs: int) -> Floats:
    bands = [fit_band(panel.logs[:, a] - panel.logs[:, b], min_obs) for a, b in pairs]
    half_lives = [
        np.inf if band.speed >= 0 else 0.0 if band.speed <= -1 else band.half_life for band in bands
    ]
    return np.array(half_lives) * panel.own_periods_per_row
