"""Simulate surfaces.json: `python -m engine.models.relations.tabulate`."""

from collections import defaultdict

import numpy as np

from engine.models.relations.cointegration_tests import (
    SURFACES,
    ResidualTests,
    dickey_fuller,
    johansen,
    level_statistic,
)
from engine.models.relations.regression import Model, batches
from engine.numerics.critical_values import PROBABILITIES, fit_surface, random_walks, write_surfaces

SEED = 1987
DRAWS = 20_000
LAGS_BY_ROWS = {
    20: (0, 1, 2),
    30: (0, 1, 3),
    50: (0, 2, 4, 7),
    100: (0, 2, 6, 14),
    200: (0, 4, 12),
    400: (0, 4),
    1000: (0,),
}


def main() -> None:
    rng = np.random.default_rng(SEED)
    cells = defaultdict(list)
    for rows, lag_choices in LAGS_BY_ROWS.items():
        for lags in lag_choices:
            model, length = Model(lags, min_obs=rows), rows + lags + 1
            draws = defaultdict(list)
            for batch in batches(DRAWS, length * (lags + 4)):
                a, b = (random_walks(rng, len(range(DRAWS)[batch]), length) for _ in range(2))
                residual, system = ResidualTests(a, b, model), johansen(a, b, model)
                found = [residual.engle_granger(), system.trace, system.largest]
                found += [level_statistic(f"gap_{t}", dickey_fuller(a, model, t), model) for t in ("c", "ct")]
                found += [] if lags else [residual.phillips_ouliaris()]
                found.append(johansen(a, a + rng.standard_normal(a.shape), model).second)
                for statistic in found:
                    draws[statistic.name].append(statistic.sign * statistic.value)
            for name, parts in draws.items():
                cells[name].append((rows, lags, DRAWS, np.nanquantile(np.concatenate(parts), PROBABILITIES)))
    write_surfaces(SURFACES.path, {name: fit_surface(found) for name, found in cells.items()})


if __name__ == "__main__":
    main()
