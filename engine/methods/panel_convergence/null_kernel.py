"""The regressions of `regression.py` for simulated prices, compiled. Imported only when simulating.

Draws share their gaps, so each innermost loop runs over draws and becomes vector instructions.
"""

import numpy as np
from numpy.typing import NDArray

from engine.numerics.common_level import Floats, Mask
from engine.numerics.compiled import compiler

_compiled = compiler(fastmath={"contract", "arcp"})
_TINY = np.float32(1e-12)


@_compiled
def mean_statistics(
    logs: Floats, level: Floats, change: Floats, tested: NDArray[np.intp], usable: Mask,
    seasons: NDArray[np.intp], lags: int,
) -> Floats:  # fmt: skip
    """(Linear t, non-linear t, β) × draws, averaged over the tested markets."""
    draws, size, season_count = logs.shape[2], 2 * lags + 5, 1
    for season in seasons:
        season_count = max(season_count, season + 1)
    common, gap, cube, explained = size - 4, size - 3, size - 2, size - 1
    totals = np.zeros((6, draws), np.float32)  # three sums, and how many markets each has
    terms = np.zeros((size, draws), np.float32)
    loading = np.zeros(draws, np.float32)
    for market in tested:
        prices = logs[market]
        counts = np.zeros(season_count, np.float32)
        sums = np.zeros((season_count, size, draws), np.float32)
        constants = np.zeros((season_count, draws), np.float32)
        products = np.zeros((size, size, draws), np.float32)

        # First pass: the gap's constants and loading on the common level, which the cube leaves out.
        for row in range(len(seasons)):
            if usable[market, row]:
                season, before = seasons[row], row + lags
                counts[season] += 1
                for d in range(draws):
                    sums[season, common, d] += level[before, d]
                    products[common, common, d] += level[before, d] * level[before, d]
                for d in range(draws):
                    constants[season, d] += prices[before, d]
                    products[common, gap, d] += level[before, d] * prices[before, d]
        free = np.float32(-2 * lags - 3)
        for season in range(season_count):
            free += max(counts[season] - 1, 0)
            counts[season] = max(counts[season], 1)
            for d in range(draws):
                mean = sums[season, common, d] / counts[season]
                products[common, common, d] -= mean * sums[season, common, d]
                products[common, gap, d] -= mean * constants[season, d]
        for d in range(draws):
            loading[d] = products[common, gap, d] / max(products[common, common, d], _TINY)
            products[common, common, d] = products[common, gap, d] = 0
        for season in range(season_count):
            for d in range(draws):
                constants[season, d] -= loading[d] * sums[season, common, d]
                constants[season, d] /= counts[season]
                sums[season, common, d] = 0

        # Second pass: sums and cross-products. The net gap serves the linear test as well as the gap would.
        for row in range(len(seasons)):
            if usable[market, row]:
                season, before = seasons[row], row + lags
                for lag in range(lags + 1):
                    own, at = lag if lag < lags else explained, row + lag
                    for d in range(draws):
                        terms[own, d] = prices[at + 1, d] - prices[at, d] - change[at, d]
                    for d in range(draws):
                        terms[lags + lag, d] = change[at, d]
                for d in range(draws):
                    terms[gap, d] = prices[before, d] - loading[d] * level[before, d] - constants[season, d]
                for d in range(draws):
                    terms[cube, d] = terms[gap, d] * terms[gap, d] * terms[gap, d]
                for d in range(draws):
                    terms[common, d] = level[before, d]
                for i in range(size):
                    for d in range(draws):
                        sums[season, i, d] += terms[i, d]
                    for j in range(i, size):
                        for d in range(draws):
                            products[i, j, d] += terms[i, d] * terms[j, d]

        # Take out the constants, then each control in turn.
        for season in range(season_count):
            share = np.float32(1) / counts[season]
            for i in range(size):
                for j in range(i, size):
                    for d in range(draws):
                        products[i, j, d] -= sums[season, i, d] * sums[season, j, d] * share
        for control in range(gap):
            for i in range(control + 1, size):
                for d in range(draws):
                    loading[d] = products[control, i, d] / max(products[control, control, d], _TINY)
                for j in range(i, size):
                    for d in range(draws):
                        products[i, j, d] -= loading[d] * products[control, j, d]
        for test in range(2):
            x = gap + test
            for d in range(draws):
                beta = products[x, explained, d] / products[x, x, d]
                unexplained = products[explained, explained, d] - beta * products[x, explained, d]
                if products[x, x, d] > 0 and unexplained > 0:  # false only when rounding swamps a draw
                    totals[test, d] += beta * np.sqrt(products[x, x, d] * free / unexplained)
                    totals[3 + test, d] += 1
                    if test == 0:
                        totals[2, d] += beta
                        totals[5, d] += 1
    for i in range(3):
        for d in range(draws):
            totals[i, d] /= totals[3 + i, d]
    return totals[:3]
