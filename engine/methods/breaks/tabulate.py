"""Simulate surfaces.json: `python -m engine.methods.breaks.tabulate [TEST ...]`."""

import sys
from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

import numpy as np

from engine.methods.breaks import changing_persistence, searches
from engine.numerics.critical_values import PROBABILITIES, fit_surface, random_walks, write_surfaces

SEED = 1992
# Length, draws, and lags as shares of a tenth of the length.
DESIGN = (
    (40, 8000, (0, 0.5, 1)),
    (60, 6000, (0, 0.34, 1)),
    (100, 6000, (0, 0.2, 0.5, 1)),
    (200, 3000, (0, 0.2, 0.6)),
    (400, 2000, (0, 0.15)),
    (800, 1500, (0,)),
)
WITHOUT_LAGS = tuple(
    (length, draws, (0,))
    for length, draws in ((40, 12_000), (60, 10_000), (100, 10_000), (200, 8000), (400, 6000), (800, 1500))
)


def simulate(statistic: Callable[..., Any], design: Sequence[Any], seed: int) -> dict[str, Any]:
    rng = np.random.default_rng([SEED, seed])
    cells = []
    for length, draws, shares in design:
        for share in shares:
            lags = round(share * length / 10)
            values = [statistic(y=walk, lags=lags)[0] for walk in random_walks(rng, draws, length)]
            cells.append((length, lags, draws, np.quantile(values, PROBABILITIES)))
    return fit_surface(cells)


def main() -> None:
    statistics: dict[str, tuple[Callable[..., Any], Sequence[Any]]] = {
        f"{test} {shift}": (partial(searches.search, test, shift=shift), DESIGN)
        for test in searches.SEARCHES
        for shift in ("level", "slope", "both")
        if shift != "slope" or not test.startswith("lee_strazicich")
    }
    for trend in ("c", "ct"):
        statistics[f"{changing_persistence.TEST} {trend}"] = (
            partial(changing_persistence.m_statistic, trend=trend),
            WITHOUT_LAGS,
        )
    wanted = tuple(sys.argv[1:]) or ("",)
    surfaces = {
        name: simulate(*task, seed)
        for seed, (name, task) in enumerate(statistics.items())
        if name.startswith(wanted)
    }
    write_surfaces(searches.SURFACES.path, surfaces)


if __name__ == "__main__":
    main()
