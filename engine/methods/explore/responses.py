"""Impulse responses of many pairs at once."""

import numpy as np

from engine.models.pair_model import dynamics
from engine.models.pair_model.estimates import estimate
from engine.models.pair_model.fits import PairModel
from engine.models.pair_model.products import Integers, Samples, cross_products
from engine.numerics.least_squares import Floats
from engine.panel import Panel

RUNAWAY = 1e4  # per cent; an explosive model's responses are left blank beyond this


def generalised_responses(panel: Panel, pairs: Integers, model: PairModel, horizon: int) -> Floats:
    """Pairs × shocks × prices × horizons, in per cent, after a shock of the usual size. NaN without a fit."""
    seasons = panel.calendar.seasons(panel.periods)[None] if model.seasonal else None
    samples = Samples(np.ascontiguousarray(panel.logs.T)[None], model.lags, seasons)
    nobs = samples.usable[0][pairs].all(axis=1).sum(axis=1)
    cases = np.flatnonzero(nobs >= model.min_obs)
    result = np.full((len(pairs), 2, 2, horizon + 1), np.nan)
    a, b = pairs[cases].T
    for products in cross_products(samples, np.zeros_like(cases), a, b, nobs[cases]):
        fit, _ = estimate(products, nobs[cases[products.cases]])
        shocks = fit.omega / np.sqrt(np.einsum("iic->ic", fit.omega))
        with np.errstate(over="ignore", invalid="ignore"):
            levels = dynamics.responses(fit.coefficients, horizon)[0].cumsum(axis=0)
            result[cases[fit.cases]] = 100 * np.einsum("hpec,esc->csph", levels, shocks)
    return np.where(np.abs(result) < RUNAWAY, result, np.nan)
