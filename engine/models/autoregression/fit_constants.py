"""Derive `stationarity.DETECTABLE`: `python -m engine.models.autoregression.fit_constants`."""

from functools import partial

import numpy as np

from engine.models.autoregression.dickey_fuller import Trend, deterministics, level_t_ratio
from engine.models.autoregression.stationarity import DETECTABLE
from engine.numerics.fitted_constants import Recipe, autoregressions, draws, print_constants

LENGTH = 300


def detectable(trend: Trend, rng: np.random.Generator, effort: float) -> list[float]:
    """The c at which a 5% Dickey-Fuller test rejects a root of 1 − c/T four times in five."""
    distances, terms = np.arange(0, 37, 4), deterministics(LENGTH, trend)
    null, *others = (
        level_t_ratio(autoregressions(rng, 1 - c / LENGTH, draws(3000, effort), LENGTH), 0, terms)
        for c in distances
    )
    power = np.mean(np.array(others) <= np.quantile(null, 0.05), axis=1)
    return [float(np.interp(0.8, power, distances[1:]))]


TRENDS: tuple[Trend, ...] = ("c", "ct")
RECIPES = [Recipe({f"DETECTABLE[{t}]": DETECTABLE[t]}, partial(detectable, t)) for t in TRENDS]

if __name__ == "__main__":
    print_constants(RECIPES)
