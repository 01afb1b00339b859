"""Do the markets fall into blocks, each holding together while they drift apart from one another?"""

from dataclasses import dataclass

import numpy as np

from engine.cleaning.packed import Indices
from engine.cleaning.record import Gaps
from engine.numerics.least_squares import Floats

FEWEST_MARKETS, MOST_MARKETS = 3, 300  # in a block; searched, the best recorded
FEWEST_SHARED = 24
APART = 1.5  # the usual swing of a gap between blocks, over that within the looser of them
MOST_BLOCKS = 4


@dataclass(frozen=True)
class Blocks:
    """Columns of each block, the largest first, and median standard deviations of pairs' gaps, in per
    cent."""

    members: list[Indices]
    within: float
    between: float


def find_blocks(gaps: Gaps) -> Blocks | None:
    """Split the markets along the main axis of their gaps' swings, for as long as the two sides stand
    apart."""
    counts = (~np.isnan(gaps.values)).sum(axis=0)
    columns = np.lexsort([gaps.weights, -counts])[: min(MOST_MARKETS, int((counts >= FEWEST_SHARED).sum()))]
    swings = _swings(gaps.values[:, columns])
    waiting, blocks = [np.arange(len(columns))], list[Indices]()
    while waiting:
        block = waiting.pop(0)
        sides = _split(swings[np.ix_(block, block)]) if len(blocks) + len(waiting) < MOST_BLOCKS - 1 else None
        blocks += [block] * (sides is None)
        waiting += [block[side] for side in sides or ()]
    if len(blocks) < 2:
        return None
    blocks.sort(key=len, reverse=True)
    labels = sum(number * np.isin(np.arange(len(columns)), block) for number, block in enumerate(blocks))
    same = np.equal.outer(labels, labels)
    within, between = (100 * float(np.nanmedian(swings[pairs])) for pairs in (same, ~same))
    return Blocks([np.sort(columns[block]) for block in blocks], within, between)


def _swings(values: Floats) -> Floats:
    """Markets × markets: the standard deviation of each pair's gap, on the dates that it has."""
    seen, values = 1.0 * ~np.isnan(values), np.nan_to_num(values)
    shared, sums, squares = seen.T @ seen, values.T @ seen, (values**2).T @ seen
    shared[(shared < FEWEST_SHARED) | np.eye(len(shared), dtype=bool)] = np.nan
    variances = (squares + squares.T - 2 * values.T @ values) / shared - ((sums - sums.T) / shared) ** 2
    return np.sqrt(np.maximum(variances, 0))


def _split(swings: Floats) -> list[Indices] | None:
    known = ~np.isnan(swings)
    if len(swings) < 2 * FEWEST_MARKETS or known.mean() < 0.4:
        return None
    squares = np.where(known, swings, np.nanmedian(swings)) ** 2
    np.fill_diagonal(squares, np.median(squares) / 2)
    squares -= squares.mean(axis=0)
    axis = np.linalg.eigh(squares.mean(axis=1, keepdims=True) - squares)[1][:, -1]  # classical scaling
    order, sizes = np.argsort(axis), np.arange(1, len(axis))
    cut = int(np.argmax(axis[order].cumsum()[:-1] ** 2 / (sizes * sizes[::-1]))) + 1
    a, b = order[:cut], order[cut:]
    parts = [swings[np.ix_(*pair)] for pair in ((a, a), (b, b), (a, b))]
    if min(len(a), len(b)) < FEWEST_MARKETS or any(np.isfinite(part).mean() < 0.3 for part in parts):
        return None
    within = max(np.nanmedian(part) for part in parts[:2])
    apart = np.nanmedian(parts[2]) > APART * within and np.nanquantile(parts[2], 0.05) > within
    return [a, b] if apart else None
