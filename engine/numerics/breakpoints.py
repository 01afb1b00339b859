"""Bai and Perron's least-squares breaks: the best way to cut one regression into consecutive pieces."""

import numpy as np

from engine.numerics.least_squares import Floats, solve_products


def best_breaks(y: Floats, regressors: Floats, shortest: int, most: int) -> list[tuple[list[int], float]]:
    """For 0, 1... `most` breaks, as far as they fit: the first row of each later piece, and the residual sum
    of squares. Every coefficient may change at a break."""
    count, width = regressors.shape
    variables = np.column_stack([regressors, y])
    so_far = np.zeros((width + 1, width + 1, count + 1))
    so_far[..., 1:] = np.einsum("ti,tj->ijt", variables, variables).cumsum(axis=2)
    first, stop = np.triu_indices(count + 1, min(shortest, count))
    cost = np.full((count + 1, count + 1), np.inf)
    cost[first, stop] = solve_products(so_far[..., stop] - so_far[..., first], width).residual_products[0, 0]

    best, paths = cost[0], [[] for _ in range(count + 1)]  # type: ignore[var-annotated]
    found = [(paths[-1], float(best[-1]))]
    for _ in range(min(most, count // shortest - 1)):
        totals = best[:, None] + cost
        best, paths = totals.min(axis=0), [[*paths[at], at] for at in totals.argmin(axis=0).tolist()]
        found.append((paths[-1], float(best[-1])))
    return found
