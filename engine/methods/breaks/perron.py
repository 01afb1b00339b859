"""Perron's (1989) unit-root test with a break at a known date."""

import numpy as np

from engine.methods.breaks.break_ratios import Shift
from engine.methods.breaks.searches import (
    OBSERVATIONS_PER_LAG,
    BreakTest,
    bootstrap,
    break_terms,
    search_lags,
)
from engine.models.autoregression.dickey_fuller import level_t_ratio, without
from engine.models.autoregression.wild import Simulation, WildWalks
from engine.numerics.critical_values import Floats, NotEstimable, Outcome, random_walks

TEST = "perron"
DRAWS, BATCH = 4000, 100
WILD_DRAWS = 999
SHORTEST_FOR_CHOSEN_LAGS = 80  # in fewer observations, choosing the lags shifts the distribution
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


def perron_test(y: Floats, at: int, shift: Shift, lags: int | None, simulation: Simulation) -> BreakTest:
    """Perron's (1989) t-ratio of the lagged level, with the trend broken at a date known beforehand."""

    def of_walk(walk: Floats) -> float:
        own = min(search_lags(walk, "ct", lags, OBSERVATIONS_PER_LAG), at - 4)
        return float(perron_t_ratio(walk, at, shift, own))

    try:
        chosen = search_lags(y, "ct", lags, OBSERVATIONS_PER_LAG)
        if not chosen + 4 <= at <= len(y) - 4:
            raise NotEstimable(f"needs {chosen + 4} unbroken observations before the date, and 4 from it on")
        statistic, changes = float(perron_t_ratio(y, at, shift, chosen)), np.diff(y)
        # The null hypothesis has its own jump at the date, which is no sign of wild shocks.
        jump = (changes[at - 1] - np.median(changes)) * (shift != "slope")
        walks = WildWalks(y - jump * (np.arange(len(y)) >= at), chosen, simulation)
        plain = walks.suits_tables and (lags is not None or len(y) >= SHORTEST_FOR_CHOSEN_LAGS)
        if plain:
            null = perron_null(len(y), at, shift, chosen, np.random.default_rng(simulation.seed))
        else:
            null = bootstrap(of_walk, walks, simulation.draws or WILD_DRAWS)
        outcome = Outcome.from_draws(TEST, statistic, null, "left", nobs=len(y) - 1 - chosen, lags=chosen)
    except NotEstimable as reason:
        return BreakTest(Outcome(TEST, status=str(reason)))
    return BreakTest(outcome, (at,), not plain)
