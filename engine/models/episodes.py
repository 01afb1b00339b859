"""Episodes: spells, such as a war, in which gaps or their speed departed and after which they came back.

Each is the best pair of least-squares breaks in the mean (an "epidemic" change) whose
middle stands on the same side of what came before and what came after.
"""

from dataclasses import dataclass, replace

import numpy as np

from engine.cleaning.packed import Mask
from engine.cleaning.record import Gaps
from engine.core.result import OK
from engine.models.adjustment.speed_change import compare, slowness
from engine.models.gap_change import index_root
from engine.models.gap_index import GapIndex
from engine.numerics.least_squares import Floats
from engine.numerics.significance import Z_95

FEWEST_DATES, MOST_POINTS, SPEED_POINTS = 48, 140, 40
FLANK, LONGEST = 0.08, 0.45  # shares of the dates: the least on either side, and the most within
SEARCHED = 4.5  # the score asked of the best of all spells, which chance gives about one time in fifty
EACH_SIDE = 3.0  # and of the spell against either side alone, and against one lasting change
LEAST_RATIO = 1.2


@dataclass(frozen=True)
class Episode:
    """`ratio` is the gap, or the half-life, within `rows` over that outside them, with its 95% interval."""

    question: str
    rows: slice
    ratio: float
    low: float
    high: float
    after: int = 0  # rows more that its gaps took to close

    def thinned(self, rows: float) -> "Episode":
        """In a record that keeps one row in so many."""
        first, stop, after = (round(row / rows) for row in (self.rows.start, self.rows.stop, self.after))
        return replace(self, rows=slice(first, max(stop, first + 1)), after=after)


def rows_of(episodes: list[Episode], count: int) -> Mask:
    """Those that a comparison of early and late leaves aside."""
    passed = np.zeros(count, bool)
    for episode in episodes:
        passed[episode.rows.start : episode.rows.stop + episode.after] = True
    return passed


@dataclass(frozen=True)
class _Spell:
    first: int
    stop: int
    fitted: Floats
    rise: float  # over the rest
    score: float  # of that
    least_score: float  # against one side, or against the best single break
    sides: float  # the smaller of the two rises, over the larger


def _best_spell(values: Floats, weights: Floats, shortest: int) -> _Spell | None:
    """Among points taken to be independent, with variances in inverse proportion to `weights`."""
    count = len(values)
    flank = max(round(FLANK * count), 3)
    first, stop = np.triu_indices(count + 1, shortest)
    possible = (first >= flank) & (stop <= count - flank) & (stop - first <= LONGEST * count)
    edges = np.array([0 * first, first, stop, 0 * stop + count])[:, possible]
    sums, mass = (np.diff(np.r_[0, part.cumsum()][edges], axis=0) for part in (values * weights, weights))
    means = sums / mass
    rises = means[1] - means[::2]
    explained = np.where(rises.prod(axis=0) > 0, (sums * means).sum(axis=0), -np.inf)
    if not np.isfinite(explained).any():
        return None
    best = int(explained.argmax())
    means, mass, rises = means[:, best], mass[:, best], rises[:, best]
    fitted = means.repeat(np.diff(edges[:, best]))
    error = np.sqrt(max(weights @ (values - fitted) ** 2 / (count - 5), 1e-18))
    rise = rises @ mass[::2] / mass[::2].sum()
    score = abs(rise) / error / np.sqrt(1 / mass[1] + 1 / mass[::2].sum())
    least = (np.abs(rises) / error / np.sqrt(1 / mass[1] + 1 / mass[::2])).min()
    so_far, held = (values * weights).cumsum(), weights.cumsum()
    one_break = (
        so_far[:-1] ** 2 / held[:-1] + (so_far[-1] - so_far[:-1]) ** 2 / (held[-1] - held[:-1])
    ).max()
    least = min(least, np.sqrt(max(explained[best] - one_break, 0)) / error)
    sides = np.abs(rises).min() / np.abs(rises).max()
    return _Spell(
        int(edges[1, best]),
        int(edges[2, best]),
        fitted,
        float(rise),
        float(score),
        float(least),
        float(sides),
    )


def gap_episode(index: GapIndex, root: float) -> Episode | None:
    """`root` is the share of a gap that outlasts a row. The search is on what is new in the index at each
    point, since gaps take time to open and to close. The spell must not rest on a few markets either."""
    dated = np.flatnonzero(index.gap > 0)
    if len(dated) < FEWEST_DATES:
        return None
    starts = np.arange(0, len(dated), size := -(-len(dated) // MOST_POINTS))
    counts = np.diff(np.r_[starts, len(dated)])
    logs = np.log(np.add.reduceat(index.gap[dated], starts) / counts)
    markets = np.add.reduceat(np.sqrt(index.pairs[dated]), starts)[1:]
    if (spell := _best_spell(logs[1:], markets, 3)) is None:
        return None
    left = logs[1:] - spell.fitted
    lasting = left[1:] @ left[:-1] / max(left @ left, 1e-18)
    lasting = float(
        np.clip(lasting + (3 + 6 * lasting) / len(left), min(index_root(root) ** size, 0.95) * 0.9, 0.95)
    )
    spell = _best_spell(logs[1:] - lasting * logs[:-1], markets, 3)
    if spell is None or spell.score < SEARCHED or spell.least_score < EACH_SIDE or spell.sides < 0.4:
        return None
    first, stop = starts[spell.first + 1], starts[spell.stop + 1]
    within, contrast = dated[first:stop], np.zeros(len(index.gap))
    outside = np.r_[dated[:first], dated[stop:]]
    contrast[within], contrast[outside] = (
        index.gap[within] / index.gap[within].sum(),
        -index.gap[outside] / index.gap[outside].sum(),
    )
    size_of = float(np.log(index.gap[within].mean() / index.gap[outside].mean()))
    error = max(abs(size_of) / spell.score, float(np.linalg.norm(index.influences(contrast)[0])))
    if size_of * np.sign(spell.rise) < max(np.log(LEAST_RATIO), 3 * error):
        return None
    ratio, low, high = np.exp(size_of + np.array([0, -Z_95, Z_95]) * error).tolist()
    after = int(min(1.5 * np.log(0.5) / np.log(index_root(root) + 1e-9), len(within) / 2))
    return Episode("gaps", slice(int(within[0]), int(within[-1]) + 1), ratio, low, high, after)


def speed_episode(gaps: Gaps, of_gaps: Episode | None = None) -> Episode | None:
    """In the dates of an episode of the gaps, which need no allowance for a search, or else in any."""
    if of_gaps and (found := _tested(gaps, of_gaps.rows, Z_95, 0)):
        return found
    values, mass = slowness(gaps, np.ones(len(gaps.values), bool))
    dated = np.flatnonzero(mass)
    if len(dated) < FEWEST_DATES:
        return None
    count = min(SPEED_POINTS, len(dated) // 3)
    starts = dated[np.arange(count) * len(dated) // count]
    weights = np.add.reduceat(mass, starts)
    spell = _best_spell(
        np.add.reduceat(values, starts) / weights, weights, max(count // 12, -(-20 * count // len(dated)))
    )
    if spell is None or spell.score < EACH_SIDE or spell.least_score < Z_95:
        return None
    return _tested(
        gaps, slice(int(starts[spell.first]), int(starts[spell.stop])), SEARCHED - 0.5, EACH_SIDE - 0.5
    )


def _tested(gaps: Gaps, rows: slice, least: float, each_side: float) -> Episode | None:
    outside = np.ones(len(gaps.values), bool)
    outside[rows] = False
    found = compare(gaps, outside, rows)
    if not (found.clear and found.score > least and 0 < found.ratio < np.inf):
        return None
    for side in (slice(rows.start), slice(rows.stop, None)):
        alone = compare(gaps, side, rows)
        alike = alone.ratio > 0 and np.log(alone.ratio) / np.log(found.ratio) > 0.4
        if not (alike and alone.score > each_side) and (each_side or alone.status == OK):
            return None
    return Episode("speed_change", rows, found.ratio, found.low, found.high)
