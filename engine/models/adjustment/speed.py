"""The half-life of gaps, allowing for recording error, averaged prices and short samples."""

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from engine.cleaning.records import Gaps, market_gaps, pair_gaps
from engine.core.result import OK
from engine.models.adjustment.moments import FEWEST_ROWS, Cells, Moments, Z, crossing, moments, scores
from engine.models.adjustment.stretches import HALF_LIVES, Stretch
from engine.numerics.least_squares import Floats
from engine.panel import Panel

TOO_FEW = f"too few consecutive prices, not counting any carried forward (needs {FEWEST_ROWS})"
NO_MEMORY = "the prices cannot show that a gap lasted from one date to the next"
MAY_NOT_CLOSE = "the prices cannot rule out gaps that never close"
DRIFT_SCORE = 1.3  # the two estimates share their data, so chance parts them this far one time in forty
PAIR_NUMBERS = 500_000  # periods × pairs at once


@dataclass(frozen=True)
class Speed:
    """Half-lives in the dataset's own periods. Without an upper limit, `status` is MAY_NOT_CLOSE."""

    half_life: float
    low: float
    high: float
    root: float  # the share of a gap that outlasts one row
    noise: float  # standard deviation of recording error in a series, in per cent; 0 if none shows
    noise_low: float
    noise_high: float
    shocks: float  # likewise, of true shocks
    status: str


def closing_speed(panel: Panel, pairs: NDArray[np.int64] | None = None) -> Speed:
    """Pooled over all pairs of markets, or over the given ones (pairs × 2 columns)."""
    gaps = gaps_of(panel, pairs)
    return speed_of(gaps, slice(None), stretch_for(gaps))


def gaps_of(panel: Panel, pairs: NDArray[np.int64] | None = None) -> Gaps:
    return market_gaps(panel) if pairs is None else pair_gaps(panel, pairs)


def stretch_for(gaps: Gaps) -> Stretch:
    """How many rows share one usual gap, and whether it drifts. Otherwise premiums that slowly shrank, as
    they do when markets integrate, would be taken for gaps that closed slowly."""

    def score(stretch: Stretch) -> Floats:
        return scores(moments(gaps, slice(None), stretch))[0]

    def rough(stretch: Stretch) -> float:
        return float(crossing(score(stretch), 0)[0])

    level = Stretch.suiting(rough(Stretch()), False)
    at = min(int(np.searchsorted(HALF_LIVES, rough(level))), len(HALF_LIVES) - 1)
    stretch = replace(level, drifting=True)
    if not score(stretch)[at, 0] > DRIFT_SCORE:
        return level
    for _ in range(2):
        stretch = Stretch.suiting(rough(stretch), True)
    return stretch


def speed_of(gaps: Gaps, rows: slice, stretch: Stretch, weights: Floats | None = None) -> Speed:
    return speeds(moments(gaps, rows, stretch, weights), gaps)[0]


def pair_speeds(panel: Panel, pairs: NDArray[np.int64]) -> list[Speed]:
    """Each pair on its own, over the whole period. One short or fast pair says little."""
    size = max(PAIR_NUMBERS // max(len(panel.prices), 700), 1)
    found = []
    for first in range(0, len(pairs), size):
        some = pairs[first : first + size]
        # Two columns at least, so that a pair's cells are the same however many are asked for.
        gaps = pair_gaps(panel, np.vstack([some, some[:1]]), pooled=False)
        found += speeds(moments(gaps, slice(None), Stretch(), pooled=False), gaps)[:-1]
    return found


def speeds(found: Moments, gaps: Gaps) -> list[Speed]:
    score, lasting = scores(found)
    low, rows = crossing(score, -Z), crossing(score, 0)
    high = np.where(score[-1] > Z, crossing(score, Z), np.inf)
    status = np.select(
        [found.rows < FEWEST_ROWS, ~lasting | (rows == 0), np.isinf(high)],
        [TOO_FEW, NO_MEMORY, MAY_NOT_CLOSE],
        OK,
    )
    root = 0.5 ** (1 / np.maximum(rows, 0.1))
    figures = np.array(
        [rows, low, high, root, *_noise_and_shocks(found, root, 2 if gaps.level is None else 1)]
    )
    figures[:3] *= gaps.periods_per_row
    figures[:, np.isin(status, [TOO_FEW, NO_MEMORY])] = np.nan
    return [Speed(*row, str(word)) for row, word in zip(figures.T.tolist(), status, strict=True)]  # type: ignore[call-arg]


def _noise_and_shocks(found: Moments, root: Floats, markets_each: int) -> Floats:
    """Half a squared change is the noise plus σ²(1 − ρ), and `closed` is ρ times the latter."""
    mass = np.maximum(found.mass.sum(axis=0), 1e-300)
    decay = root ** (1 + found.mean_age)
    true_part = np.maximum(found.closed.sum(axis=0), 0) / decay
    noise = found.moved.sum(axis=0) - true_part
    through_root = (1 - root) / root * (found.closed - (1 - root) * found.opened)
    errors = Cells.of(found.mass, found.moved).errors(found.moved - (found.closed + through_root) / decay)
    margin = Z * np.sqrt((errors**2).sum(axis=0))
    variances = np.array([noise, noise - margin, noise + margin, true_part * (1 + root)])
    return 100 * np.sqrt(np.maximum(variances, 0) / mass / markets_each)
