"""Could a series that seems to return to its level be a random walk that was badly recorded?

An error in one price is undone by the next, so errors make any series look as if its shocks faded.
"""

import numpy as np

from engine.numerics.bootstrap import wild_signs
from engine.numerics.critical_values import Floats
from engine.numerics.significance import monte_carlo_p

DRAWS = 199
FEWEST_CHANGES = 10
# The autocorrelation of changes: with errors twice the size of the shocks, and with strong momentum.
AUTOCORRELATIONS = (-4 / 9, 0.45)
NOISE_METHOD = (
    "Because recording errors make a random walk look stationary, the Dickey-Fuller statistic is also "
    "compared with wild-bootstrap random walks whose changes have the series' own first autocorrelation, "
    "allowing errors up to twice the size of the shocks."
)


def _t_ratios(levels: Floats, changes: Floats, basis: Floats) -> Floats:
    """Of the lagged level in each row, net of the orthonormal columns of `basis`."""
    level, change = levels @ basis, changes @ basis
    xx = np.vecdot(levels, levels) - np.vecdot(level, level)
    xy = np.vecdot(levels, changes) - np.vecdot(level, change)
    yy = np.vecdot(changes, changes) - np.vecdot(change, change)
    return np.asarray(xy * np.sqrt(len(basis) / np.maximum(xx * yy - xy**2, 1e-300)))


class NoisyWalks:
    """A test of "a random walk, recorded with errors" for series of up to `longest` periods."""

    def __init__(self, longest: int, seed: int) -> None:
        self._signs = wild_signs(np.random.default_rng(seed), (longest, DRAWS)).T.copy()

    def p(self, values: Floats, trend: bool) -> float:
        """`values` may hold NaN. The walk moves across a hole as the series did; no regression row does."""
        dates = np.flatnonzero(np.isfinite(values))
        y, used = values[dates], np.diff(dates) == 1
        running = used[1:] & used[:-1]
        if running.sum() < FEWEST_CHANGES or np.diff(y)[used].std() < 1e-10:
            return np.nan
        steps = np.diff(y) - np.diff(dates) * (y[-1] - y[0]) / (dates[-1] - dates[0])
        correlation = np.mean((steps[1:] * steps[:-1])[running]) / np.mean(steps[used] ** 2)
        correlation = np.clip(correlation, *AUTOCORRELATIONS)
        shocks = self._signs[:, : len(steps)] * steps
        shocks[:, 1:] += 2 * correlation / (1 + np.sqrt(1 - 4 * correlation**2)) * shocks[:, :-1]
        changes = np.vstack([np.diff(y), shocks])
        levels = changes.cumsum(axis=1) - changes
        basis = np.linalg.qr(np.vander(dates[1:][used] / len(values), 1 + trend))[0]
        observed, *null = _t_ratios(levels.compress(used, axis=1), changes.compress(used, axis=1), basis)
        return float(monte_carlo_p(observed, null, "left"))
