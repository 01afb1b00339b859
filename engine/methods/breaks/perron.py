"""Perron's (1989) unit-root test with a break at a known date."""

import numpy as np

from engine.methods.breaks.searches import BreakTest, Shift, break_terms, search_lags
from engine.models.autoregression.dickey_fuller import level_t_ratio, without
from engine.numerics.critical_values import Floats, NotEstimable, Outcome, random_walks

TEST = "perron"
DRAWS, BATCH = 4000, 100
LONGEST_SIMULATED = 400  # the distribution has settled by then


def perron_t_ratio(y: Floats, at: int, shift: Shift, lags: int) -> Floats:
    """With a change of level, break dummies and an impulse enter the ADF regression (models A and C).

    With a change of slope alone, the broken trend is removed first (model B).
    """
    length = y.shape[-1]
    terms = break_terms(length, (at,), shift)
    if shift == "slope":
        return level_t_ratio(without(terms, y), lags, np.empty((length, 0)))
    return level_t_ratio(y, lags, np.column_stack([terms, np.arange(length) == at]))


def perron_null(length: int, at: int, shift: Shift, lags: int, rng: np.random.Generator) -> Floats:
    """The t-ratio of random walks with the break at the same share of the series."""
    if length > LONGEST_SIMULATED:
        scale = LONGEST_SIMULATED / length
        length, lags = LONGEST_SIMULATED, round(lags * scale)
        at = int(np.clip(round(at * scale), lags + 4, length - 4))
    batches = (random_walks(rng, BATCH, length) for _ in range(DRAWS // BATCH))
    return np.concatenate([perron_t_ratio(walks, at, shift, lags) for walks in batches])


def perron_test(y: Floats, at: int, shift: Shift, lags: int | None, rng: np.random.Generator) -> BreakTest:
    try:
        lags = search_lags(y, "ct", lags, 10)
        if not lags + 4 <= at <= len(y) - 4:
            raise NotEstimable(f"needs {lags + 4} unbroken observations before the date, and 4 from it on")
        statistic, null = float(perron_t_ratio(y, at, shift, lags)), perron_null(len(y), at, shift, lags, rng)
    except NotEstimable as reason:
        return BreakTest(Outcome(TEST, status=str(reason)))
    return BreakTest(
        Outcome.from_draws(TEST, statistic, null, "left", nobs=len(y) - 1 - lags, lags=lags), (at,)
    )
