"""The loops that cannot be batched in NumPy. Import this inside functions: numba is slow to load."""

import numpy as np
from numpy.typing import NDArray

from engine.numerics.compiled import compiled, compiler
from engine.numerics.least_squares import Floats

Integers = NDArray[np.int64]


@compiled
def solve_periods(
    autarky: Floats,
    costs: Floats,
    origin: Integers,
    destination: Integers,
    impact: Floats,
    hessian: Floats,
    prices: Floats,
    flows: Floats,
    patterns: Integers,
) -> None:
    """Fill `prices`, `flows` and `patterns` by the dual active-set method (Goldfarb and Idnani 1983).

    The most profitable idle route is opened and loaded until its profit is gone; a route whose flow falls to
    zero on the way is closed. `impact` is 1 / slope. A period that does not converge gets pattern -1.
    """
    markets, routes = autarky.shape[1], costs.shape[1]
    active = np.empty(routes, np.int64)
    shift = np.empty(routes)
    system = np.empty((routes, routes))
    for t in range(autarky.shape[0]):
        tolerance = 0.0
        for i in range(markets):
            prices[t, i] = autarky[t, i]
            tolerance += 1e-13 * abs(autarky[t, i])
        used, pattern, entering, profit = 0, 0, -1, 0.0
        patterns[t] = -1
        for _ in range(50 * routes):
            if entering < 0:
                profit = tolerance
                for k in range(routes):
                    margin = prices[t, destination[k]] - prices[t, origin[k]] - costs[t, k]
                    if margin > profit and not pattern >> k & 1:
                        entering, profit = k, margin
                if entering < 0:
                    patterns[t] = pattern
                    break
            # How far each open route's flow must fall, per unit on the new one, to keep its profit at zero.
            for i in range(used):
                shift[i] = hessian[active[i], entering]
                for j in range(used):
                    system[i, j] = hessian[active[i], active[j]]
            for i in range(used):
                for j in range(i + 1, used):
                    factor = system[j, i] / system[i, i]
                    shift[j] -= factor * shift[i]
                    for k in range(i + 1, used):
                        system[j, k] -= factor * system[i, k]
            curvature = hessian[entering, entering]
            for i in range(used - 1, -1, -1):
                for j in range(i + 1, used):
                    shift[i] -= system[i, j] * shift[j]
                shift[i] /= system[i, i]
                curvature -= hessian[entering, active[i]] * shift[i]
            # With constant costs, a route that closes a loop only displaces others: it has no curvature.
            step = profit / curvature if curvature > 1e-11 * hessian[entering, entering] else np.inf
            leaving = -1
            for i in range(used):
                if shift[i] > 1e-11 and flows[t, active[i]] < step * shift[i]:
                    step, leaving = flows[t, active[i]] / shift[i], i
            if step == np.inf:
                break
            active[used], shift[used] = entering, -1.0
            for i in range(used + 1):
                k, moved = active[i], -step * shift[i]
                flows[t, k] = max(flows[t, k] + moved, 0.0)
                prices[t, origin[k]] += moved * impact[origin[k]]
                prices[t, destination[k]] -= moved * impact[destination[k]]
            if leaving < 0:
                pattern |= 1 << entering
                used, entering = used + 1, -1
            else:
                profit -= step * curvature
                flows[t, active[leaving]] = 0.0
                pattern ^= 1 << active[leaving]
                used -= 1
                active[leaving] = active[used]


@compiler(fastmath=True)
def accumulate(transition: Floats, paths: Floats) -> None:
    """In place, x_t += transition · x_{t-1}, for `paths` shaped periods × variables × separate paths."""
    for t in range(1, paths.shape[0]):
        for i in range(paths.shape[1]):
            for j in range(paths.shape[1]):
                weight = transition[i, j]
                for k in range(paths.shape[2]):
                    paths[t, i, k] += weight * paths[t - 1, j, k]
