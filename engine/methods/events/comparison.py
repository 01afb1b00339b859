"""Connected pairs against their own base, carried forward by the pairs that were not yet connected."""

from dataclasses import dataclass

import numpy as np
import scipy

from engine.models.pair_regression import Indices
from engine.numerics.least_squares import Floats
from engine.numerics.like_for_like import table_levels

LEAST_COMPARED = 3  # pairs in a year; with fewer, leaving out a market cannot show their share of the error


@dataclass(frozen=True)
class Sums:
    """Layers × samples × years since. Sample 0 is the whole; each other lacks one group of markets."""

    found: Floats
    expected: Floats
    pairs: Floats  # by years since, in the whole sample
    used: np.ndarray  # for each pair, whether it counts in any year from 0 on

    def effects(self, years: np.ndarray | None = None) -> Floats:
        """Samples × years of log ratios, or one for each sample with the marked years pooled."""
        found, expected = self.found, self.expected
        if years is not None:
            found, expected = found[..., years].sum(axis=2), expected[..., years].sum(axis=2)
        positive = (found > 0) & (expected > 0)
        ratios = np.log(np.where(positive, found, np.nan) / np.where(positive, expected, np.nan))
        return ratios[0] - ratios[1:].sum(axis=0)


def compare(
    outcomes: Floats,
    first: Floats,
    second: Floats,
    groups: Indices,
    since: Indices,
    base: int,
    count: int = 0,
) -> Sums:
    """`outcomes` is layers × pairs × years, and `first` and `second` the years of each pair's connections.

    `groups` (2 × pairs) has the group of each end, of `count` to be left out in turn. A negative year since
    counts back from `first`.
    """
    years, samples = outcomes.shape[2], count + 1
    clean = ~np.isnan(outcomes[0]) & (np.arange(years) < first[:, None])
    clean_values, clean_counts = np.where(clean, outcomes, 0), clean.astype(float)
    # It puts pairs that miss different years of a base on one footing.
    trend = table_levels(np.abs(clean_values[-1]), clean_counts, sweeps=12)[1]
    touches = _touches(groups, samples)
    found, expected = np.zeros((2, len(outcomes), samples, len(since)))
    pairs, used = np.zeros(len(since)), np.zeros(len(first), bool)

    for cohort in np.unique(first[(second < years) & (first > 0)]).astype(int):
        window = slice(max(cohort - base, 0), cohort)
        exposure = clean_counts[:, window] @ trend[window]
        levels = clean_values[:, :, window].sum(axis=2) / np.where(exposure > 0, exposure, np.inf)
        own = np.flatnonzero((first == cohort) & (second < years) & (exposure > 0))
        others = np.flatnonzero((first > cohort) & (exposure > 0))
        if not len(own) or len(others) < LEAST_COMPARED:
            continue
        dates = (np.where(since < 0, cohort, second[own, None]) + since).astype(int)
        span = slice(max(dates.min(), 0), min(dates.max() + 1, years))
        inside, dates = (dates >= 0) & (dates < years), dates.clip(span.start, span.stop - 1)
        among, recorded = touches[:, others], clean_counts[others, span]
        compared = _by_sample(among, recorded)
        enough = (compared > 0.5) & (compared[0] > LEAST_COMPARED - 0.5)
        values = outcomes[:, own[:, None], dates]
        counts = _by_sample(touches[:, own])[..., None] * (
            enough[:, dates - span.start] & inside & ~np.isnan(values[0])
        )
        for layer, level in enumerate(levels):
            usual = _by_sample(among, recorded * level[others, None])
            growth = _by_sample(among, clean_values[layer, others, span]) / np.where(usual > 0, usual, np.inf)
            weights = counts * (usual > 0)[:, dates - span.start]
            found[layer] += np.einsum("spe,pe->se", weights, np.nan_to_num(values[layer]))
            expected[layer] += np.einsum("spe,p->se", weights * growth[:, dates - span.start], level[own])
        pairs += counts[0].sum(axis=0)
        used[own] = counts[0][:, since >= 0].any(axis=1)
    return Sums(found, expected, pairs, used)


def _touches(groups: Indices, samples: int) -> "scipy.sparse.csc_array":
    """Samples × pairs: row 0 marks every pair, and each other row those that its sample lacks."""
    count = groups.shape[1]
    if samples == 1:
        return scipy.sparse.csc_array(np.ones((1, count)))
    rows = np.concatenate([np.zeros(count, np.intp), *(groups + 1)])
    marks = np.concatenate([np.ones(2 * count), groups[0] != groups[1]])
    return scipy.sparse.csc_array((marks, (rows, np.tile(np.arange(count), 3))), shape=(samples, count))


def _by_sample(touches: "scipy.sparse.csc_array", values: Floats | None = None) -> Floats:
    """Each sample's sums of pairs × columns; without values, whether it has each pair."""
    sums = touches.toarray() if values is None else touches @ values
    sums[1:] = sums[0] - sums[1:]
    return sums
