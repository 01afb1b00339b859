"""Stretches that do not look observed: a price that stands still, or climbs along a ruler."""

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from engine.methods.health.fault import Fault

FALSE_ALARMS = 0.02  # straight stretches expected by chance in a whole dataset


def true_runs(flags: NDArray[np.bool_]) -> tuple[NDArray[np.int64], NDArray[np.int64]]:
    """Where each run of true values starts, and where it has ended."""
    edges = np.flatnonzero(np.diff(flags, prepend=False, append=False))
    return edges[::2], edges[1::2]


def unchanged_runs(prices: NDArray[np.float64], least: int) -> Iterator[Fault]:
    for column, series in enumerate(prices.T):
        starts, ends = true_runs(np.diff(series) == 0)
        long = ends - starts + 1 >= least
        for first, last in zip(starts[long], ends[long], strict=True):
            yield Fault("unchanged", column, first, last, last - first + 1)


def _last_digit(series: NDArray[np.float64]) -> float:
    """The unit of the last decimal place to which a market's prices are written."""
    observed = series[~np.isnan(series)]
    finest = 1e-6 * np.median(observed)
    unit = 1.0
    while unit > finest and np.abs(observed / unit - np.round(observed / unit)).max() > 1e-6:
        unit /= 10
    return max(unit, finest)


def straight_stretches(prices: NDArray[np.float64]) -> Iterator[Fault]:
    """Prices on a straight line, in levels or in logs, to within rounding, for longer than chance explains.

    Round prices such as 20, 21, 22 line up by chance. So each market's own rate of three-in-a-row sets how
    long a stretch must be.
    """
    chances = np.isfinite(prices).sum()
    for column, series in enumerate(prices.T):
        if np.isfinite(series).sum() < 4:
            continue
        unit = 1.001 * _last_digit(series)
        covered = np.zeros(len(series), bool)
        for values, slack in ((series, np.full(len(series), unit)), (np.log(series), unit / series)):
            steps = np.diff(values)
            moving = np.abs(steps[:-1]) > 2 * slack[1:-1]
            bends = np.abs(np.diff(steps))
            lined_up = moving & (bends <= 2 * slack[1:-1])
            starts, ends = true_runs(lined_up)
            tries = (moving & ~np.isnan(bends) & ~lined_up).sum() + len(starts)
            rate = min(1.5 * (len(starts) + 0.5) / (tries + 1), 0.3)
            least = max(2, np.log(FALSE_ALARMS / chances) / np.log(rate))
            long = ends - starts >= least
            for first, last in zip(starts[long], ends[long] + 1, strict=True):
                part = slice(first, last + 1)
                ruler = np.linspace(values[first], values[last], last - first + 1)
                if (np.abs(values[part] - ruler) <= 2 * slack[part]).all() and not covered[
                    first + 1 : last
                ].any():
                    covered[first + 1 : last] = True
                    yield Fault("interpolated", column, first, last, last - first + 1)
