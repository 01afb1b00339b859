"""Simulate surfaces.json: `python -m engine.models.autoregression.tabulate`."""

from collections import defaultdict

import numpy as np

from engine.models.autoregression.dickey_fuller import deterministics, level_t_ratio
from engine.models.autoregression.ng_perron import NG_PERRON_TESTS, SURFACES, compressed, m_statistics
from engine.numerics.critical_values import PROBABILITIES, fit_surface, random_walks, write_surfaces

SEED = 2001
DRAWS, BATCH = 40_000, 250
LAGS_BY_LENGTH = {
    20: (0, 1, 2),
    30: (0, 1, 3),
    50: (0, 1, 2, 5),
    100: (0, 2, 5, 10),
    200: (0, 4, 10, 20),
    400: (0, 4, 16),
    1000: (0, 8),
}


def main() -> None:
    rng = np.random.default_rng(SEED)
    cells = defaultdict(list)
    for trend in ("c", "ct"):
        for length, lag_choices in LAGS_BY_LENGTH.items():
            for lags in lag_choices:
                m_tests, t_ratios = [], []
                for _ in range(DRAWS // BATCH):
                    walks = random_walks(rng, BATCH, length)
                    m_tests.append(compressed(m_statistics(walks, trend, lags)))
                    t_ratios.append(level_t_ratio(walks, lags, deterministics(length, trend)))
                quantiles = np.quantile(np.concatenate(m_tests), PROBABILITIES, axis=0)
                for test, values in zip(NG_PERRON_TESTS, quantiles.T, strict=True):
                    cells[f"{test} {trend}"].append((length, lags, DRAWS, values))
                moments = np.array([np.mean(t_ratios), np.var(t_ratios)])
                cells[f"adf_moments {trend}"].append((length, lags, DRAWS, moments))
    write_surfaces(SURFACES.path, {name: fit_surface(found) for name, found in cells.items()})


if __name__ == "__main__":
    main()
