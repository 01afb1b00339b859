"""Were like-for-like gaps wider or narrower at the end of the record than at its start?"""

from dataclasses import dataclass, replace

import numpy as np
import scipy

from engine.cleaning.packed import Indices, Mask
from engine.cleaning.record import Gaps
from engine.core.result import OK
from engine.models.adjustment.curve import NO_MEMORY
from engine.models.adjustment.speed import speed_of, whole_curve
from engine.models.gap_index import LEAST_SHARED, GapIndex
from engine.numerics.least_squares import Floats

FEWEST_DATES = 16
BLOCKS = 16
NO_PAIRS = f"no two markets share {LEAST_SHARED} dates on which their prices differ"
TOO_SHORT = f"gaps are recorded on too few dates (needs {FEWEST_DATES})"
NO_CHAIN = "the early and the late markets are never recorded together"


@dataclass(frozen=True)
class GapChange:
    """The mean gap in the last quarter of the dates over that in the first, with its 95% interval."""

    periods: tuple[slice, slice] = (slice(0), slice(0))
    early: float = np.nan  # per cent
    late: float = np.nan
    low: float = np.nan
    high: float = np.nan
    status: str = OK
    records_explain: bool = False  # the change is clear only if recording error is ignored
    leaning: tuple[int, ...] = ()  # the columns of the markets that sway the ratio most

    @property
    def ratio(self) -> float:
        return self.late / self.early

    @property
    def verdict(self) -> str:
        if self.status != OK:
            return "cannot tell"
        return "narrowed" if self.high < 1 else "widened" if self.low > 1 else "no clear change"


def gap_change(
    index: GapIndex, root: float, passed: Mask | None = None, areas: Indices | None = None
) -> GapChange:
    """`root` is the share of a gap that outlasts a row. The interval is the wider of two: from how the index
    wanders through time, and from how it depends on single markets, which also covers a changing sample.
    Rows of an episode that `passed` are left aside. Markets of one of the `areas` may err together."""
    dated = np.flatnonzero(np.isfinite(index.gap))
    if not (index.gap > 0).any():
        return GapChange(status=NO_PAIRS)
    if len(dated) < 0.75 * (index.pairs > 0).sum():
        return GapChange(status=NO_CHAIN)
    dated = dated if passed is None else dated[~passed[dated]]
    if len(dated) < FEWEST_DATES:
        return GapChange(status=TOO_SHORT)
    sides = dated[: len(dated) // 4], dated[-(len(dated) // 4) :]
    early, late = (float(index.gap[rows].mean()) for rows in sides)
    if not min(early, late) > 0:
        return GapChange(status="all prices are the same at one end of the record")
    contrast = np.zeros(len(index.gap))
    for sign, rows in zip((-1, 1), sides, strict=True):
        contrast[rows] = sign * index.gap[rows] / index.gap[rows].sum()
    by_market, ties = index.influences(contrast)
    margin = _margin_through_time(index.gap[dated], ties[dated], root)
    if (markets := int(index.counted.any(axis=1).sum())) >= 5:
        error = np.sqrt((by_market**2).sum() * (markets - 1) / markets)
        margin = max(margin, float(scipy.special.stdtrit(markets - 1, 0.975) * error))
    if areas is not None and (count := len(np.unique(areas))) > 2:
        error = np.sqrt((np.bincount(areas, by_market) ** 2).sum() * (count - 1) / count)
        margin = max(margin, float(scipy.special.stdtrit(count - 1, 0.975) * error))
    first, second = (slice(int(rows[0]), int(rows[-1]) + 1) for rows in sides)
    low, high = (late / early * np.exp([-margin, margin])).tolist()
    leaning = tuple(np.argsort(-np.abs(by_market), kind="stable")[:2].tolist())
    return GapChange((first, second), early, late, low, high, leaning=leaning)


def gap_root(gaps: Gaps) -> float:
    """The share of a gap that outlasts a row, slow drifts included."""
    return float(0.5 ** (1 / whole_curve(gaps).slowest))


def allowing_for_records(change: GapChange, gaps: Gaps) -> GapChange:
    """Stretch the interval to what the change would be without recording noise: better clerks narrow gaps."""
    if change.status != OK:
        return change
    true_shares = []
    for rows, gap in zip(change.periods, (change.early, change.late), strict=True):
        speed = speed_of(gaps, rows)
        # Where no gap outlasts a period, the fit cannot say how much of it was noise.
        shows = speed.noise_low > 0 or (speed.status != NO_MEMORY and speed.noise > 0)
        noise_gap = 2 / np.sqrt(np.pi) * speed.noise if shows else 0
        true_shares.append(np.sqrt(max(1 - (noise_gap / gap) ** 2, 0.05)))
    factor = float(true_shares[1] / true_shares[0])
    wider = replace(change, low=change.low * min(factor, 1), high=change.high * max(factor, 1))
    return replace(wider, records_explain=wider.verdict != change.verdict)


def index_root(root: float) -> float:
    """The size of a gap lasts as ρ² about a premium of nothing, and as ρ about a large one."""
    return min(0.5 if np.isnan(root) else root, 0.9995) ** 1.5


def _margin_through_time(gap: Floats, ties: Floats, root: float) -> float:
    """From the steps between blocks of dates, which a trend hardly enlarges, allowing for persistence."""
    count = BLOCKS if len(gap) >= 3 * BLOCKS else BLOCKS // 2
    means = np.array([block.mean() for block in np.array_split(gap, count)])
    steps = np.mean((2 * np.diff(means) / np.maximum(means[1:] + means[:-1], 1e-300)) ** 2)
    size = len(gap) // count
    within = np.arange(1 - size, size)
    covariances = index_root(root) ** np.abs(size * np.arange(count)[:, None] + within) @ (
        size - np.abs(within)
    )
    contrast = np.repeat([-1, 0, 0, 1], count // 4) / (count // 4)
    per_step = (
        contrast @ scipy.linalg.toeplitz(covariances) @ contrast / (2 * (covariances[0] - covariances[1]))
    )
    lasting = min(covariances[1] / covariances[0], 0.8)
    tying = sum(block.sum() ** 2 for block in np.array_split(ties, count)) * (1 + lasting) / (1 - lasting)
    return float(scipy.special.stdtrit(2 * (count - 1) / 3, 0.975) * np.sqrt(steps * per_step + tying))
