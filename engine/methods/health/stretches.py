"""Stretches that do not look observed: a price that stands still, or climbs along a ruler."""

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from engine.cleaning.fills import straight_fills
from engine.methods.health.fault import Fault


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


def straight_stretches(prices: NDArray[np.float64]) -> Iterator[Fault]:
    """Each line, with the two recorded prices that it joins."""
    filled = straight_fills(prices)
    for column in np.flatnonzero(filled.any(axis=0)).tolist():
        for first, stop in zip(*true_runs(filled[:, column]), strict=True):
            yield Fault("interpolated", column, first - 1, stop, stop - first + 2)
