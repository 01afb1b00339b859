"""Markets whose prices are a copy of another's, perhaps in another unit or for only part of the time."""

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from engine.cleaning.copies import LARGEST_CHANGE, LEAST_CHANGES, NEARLY_THE_SAME
from engine.methods.health.fault import Fault
from engine.methods.health.stretches import true_runs

_SAME = 1e-6
_KEY_LENGTH = 8
_MAX_CANDIDATES = 10_000


def duplicates(logs: NDArray[np.float64]) -> Iterator[Fault]:
    """For each market, its longest copy of a market to its left."""
    changes = np.diff(logs, axis=0)
    if len(changes) < LEAST_CHANGES:
        return
    longest: dict[int | None, Fault] = {}
    for fault in (*_whole_copies(logs, changes), *_copied_stretches(logs, changes)):
        if fault.column not in longest or fault.size > longest[fault.column].size:
            longest[fault.column] = fault
    yield from longest.values()


def _whole_copies(logs: NDArray[np.float64], changes: NDArray[np.float64]) -> Iterator[Fault]:
    """Copies wherever both are observed, even if they were rounded after a change of unit."""
    count = logs.shape[1]
    products, squares, moves = np.zeros((3, count, count), np.float32)
    for start in range(0, len(changes), 2000):
        part = changes[start : start + 2000].astype(np.float32)
        seen = np.isfinite(part).astype(np.float32)
        part = np.nan_to_num(part).clip(-LARGEST_CHANGE, LARGEST_CHANGE)
        moved = (part != 0).astype(np.float32)
        products += part.T @ part
        squares += (part**2).T @ seen
        moves += moved.T @ moved
    alike = (2 * products >= (1 - NEARLY_THE_SAME) * (squares + squares.T)) & (moves >= LEAST_CHANGES)
    alike = np.tril(alike, -1)
    for column in np.flatnonzero(alike.any(axis=1)):
        other = int((alike[column] * moves[column]).argmax())
        rows = np.flatnonzero(~np.isnan(logs[:, column] + logs[:, other]))
        yield Fault("duplicate", int(column), rows[0], rows[-1], len(rows), other)


def _copied_stretches(logs: NDArray[np.float64], changes: NDArray[np.float64]) -> Iterator[Fault]:
    """Exact copies for a time. Gaps in either market are passed over."""
    for other, column in _candidates(changes):
        ratios = logs[:, column] - logs[:, other]
        rows = np.flatnonzero(~np.isnan(ratios))
        starts, ends = true_runs(np.abs(np.diff(ratios[rows])) < _SAME)
        moves = np.append(0, np.cumsum(np.diff(logs[rows, column]) != 0))
        shared = moves[ends] - moves[starts]
        if len(shared) and shared.max() >= LEAST_CHANGES:
            first, last = starts[shared.argmax()], ends[shared.argmax()]
            yield Fault("duplicate", column, rows[first], rows[last], last - first + 1, other)


def _candidates(changes: NDArray[np.float64]) -> list[tuple[int, int]]:
    """Pairs that share a sequence of changes, found by sorting each date's digests instead of trying all."""
    count, pairs = changes.shape[1], []
    for start in range(0, len(changes) - _KEY_LENGTH + 1, 1000):
        part = changes[start : start + 999 + _KEY_LENGTH]
        rounded, length = np.round(part / (10 * _SAME)), len(part) - _KEY_LENGTH + 1
        keys = sum(np.sqrt(lag + 1.37) * rounded[lag : lag + length] for lag in range(_KEY_LENGTH))
        moves = sum((part[lag : lag + length] != 0).astype(np.int8) for lag in range(_KEY_LENGTH))
        keys = np.where(moves >= 3, keys, np.nan)
        order = np.argsort(keys, axis=1, kind="stable")
        tied = np.diff(np.take_along_axis(keys, order, axis=1), axis=1) == 0
        pairs.append(order[:, :-1][tied] * count + order[:, 1:][tied])
    codes, times = np.unique(np.concatenate(pairs), return_counts=True)
    return [divmod(int(code), count) for code in codes[np.argsort(-times, kind="stable")[:_MAX_CANDIDATES]]]
