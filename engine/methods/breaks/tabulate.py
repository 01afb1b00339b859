"""Simulate surfaces.json: `python -m engine.methods.breaks.tabulate`."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from engine.methods.breaks import changing_persistence, searches
from engine.numerics.critical_values import PROBABILITIES, fit_surface, random_walks, write_surfaces

SEED = 1992
# Length, draws, and lags as shares of the most that the test allows at that length.
DESIGN = (
    (40, 8000, (0, 0.5, 1)),
    (60, 6000, (0, 0.34, 1)),
    (100, 6000, (0, 0.2, 0.5, 1)),
    (200, 3000, (0, 0.2, 0.6)),
    (400, 2000, (0, 0.15)),
    (800, 1500, (0,)),
)


def simulate(statistic: Callable[..., Any], observations_per_lag: int, seed: int) -> dict[str, Any]:
    rng = np.random.default_rng([SEED, seed])
    cells = []
    for length, draws, shares in DESIGN:
        for share in shares:
            lags = round(share * length / observations_per_lag)
            values = [statistic(y=walk, lags=lags)[0] for walk in random_walks(rng, draws, length)]
            cells.append((length, lags, draws, np.quantile(values, PROBABILITIES)))
    return fit_surface(cells)


def main() -> None:
    statistics: dict[str, tuple[Callable[..., Any], int]] = {
        f"{test} {shift}": (partial(searches.search, test, shift=shift), 10)
        for test in searches.SEARCHES
        for shift in ("level", "slope", "both")
        if shift != "slope" or not test.startswith("lee_strazicich")
    }
    for trend in ("c", "ct"):
        statistics[f"{changing_persistence.TEST} {trend}"] = (
            partial(changing_persistence.m_statistic, trend=trend),
            changing_persistence.OBSERVATIONS_PER_LAG,
        )
    surfaces = {name: simulate(*task, seed) for seed, (name, task) in enumerate(statistics.items())}
    write_surfaces(searches.SURFACES, surfaces)


if __name__ == "__main__":
    main()
