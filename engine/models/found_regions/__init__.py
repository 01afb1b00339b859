"""Regions from prices alone: markets grouped by how their price changes went together.

co_movement      correlations through holes, reduced to the movements that markets share
cuts             Ward's tree of those, and whether a cut is cleaner than a map without regions gives
beyond_distance  where it is not, whether the groups still beat distance on dates that did not form them

Coordinates never decide who is grouped with whom, only whether the groups deserve the name of regions.
"""

from dataclasses import dataclass
from typing import Literal

import numpy as np
import scipy

from engine.core.progress import report
from engine.models.found_regions.beyond_distance import LEAST_STEP, step_at_edges
from engine.models.found_regions.co_movement import (
    MOST_MOVEMENTS,
    Correlations,
    first_movements,
    loadings,
    shared_movements,
    standard_changes,
)
from engine.models.found_regions.cuts import ALONE, bearings, cleanest_cut, ward_cuts, width_without_regions
from engine.models.market_order import by_prices
from engine.models.pair_regression import Indices
from engine.numerics.least_squares import Floats
from engine.panel import Panel

__all__ = ["ALONE", "LEAST_CHANGES", "LEAST_MARKETS", "Grouping", "Verdict", "find_regions", "stability"]

Verdict = Literal["distinct", "beyond distance", "unchecked", "imposed", "too few", "one movement", "gradual"]
LEAST_CHANGES = 12  # that are not zero, for a market to be grouped
LEAST_MARKETS = 6
MOST_DISTINCT, MOST_BLURRED = 12, 10  # groups; where edges are blurred, more only ever fit a little better
# Without coordinates, blurred groups are given only for so large and varied a map, and with a warning.
MANY_MARKETS, MANY_MOVEMENTS = 100, 4


@dataclass(frozen=True)
class Grouping:
    verdict: Verdict
    labels: Indices  # of every market of the panel: from 0 by falling size, or ALONE
    used: Indices  # the columns with enough changes, in the order of `loadings`
    loadings: Floats
    best_count: int = 0  # groups in the cleanest cut, even if they are not regions
    silhouette: float = np.nan
    step: float = np.nan  # correlation within groups less that between them, at the same distance

    @property
    def count(self) -> int:
        return int(self.labels.max()) + 1


_latest: dict[tuple[str, int | None, int], Grouping] = {}  # a page's analyses start from the same one


def find_regions(panel: Panel, groups: int | None = None, seed: int = 0) -> Grouping:
    """`groups` imposes a number of them. Otherwise the data choose it, and may choose none."""
    key = (panel.fingerprint, groups, seed)
    if (grouping := _latest.get(key)) is None:
        if len(_latest) > 8:
            _latest.clear()
        grouping = _latest[key] = _grouping(panel, groups, seed)
    return grouping


def _grouping(panel: Panel, groups: int | None, seed: int) -> Grouping:
    used, nobody = _usable(panel), np.full(len(panel.markets), ALONE)
    if len(used) < max(LEAST_MARKETS, groups or 0):
        return Grouping("too few", nobody, used, np.empty((len(used), 0)))
    rng, changes = np.random.default_rng(seed), standard_changes(panel.logs[:, used])
    found = shared_movements(changes, rng, least=min(groups or 1, 3))
    if found.shape[1] < 2:
        return Grouping("one movement", nobody, used, found)
    verdict: Verdict
    width = step = np.nan
    if not groups and (distinct := _distinct(found)):
        verdict, (found, labels, width) = "distinct", distinct
    else:
        # On a large map, movements too weak to prove one by one still help to place the markets.
        movements, enough = found.shape[1], min(len(used) // 10, MOST_MOVEMENTS)
        found = first_movements(changes, enough) if enough > movements else found
        if groups:
            verdict, labels = "imposed", ward_cuts(bearings(found), range(groups, groups + 1))[0]
        else:
            verdict, (labels, width) = "gradual", cleanest_cut(bearings(found), MOST_BLURRED, slack=0.025)
            names = [panel.markets[column] for column in used]
            coordinates = panel.geography.coordinates(names)
            if labels.max() > 0 and np.isfinite(coordinates[:, 0]).mean() >= 0.5:
                km = panel.geography.distances(names)
                step, low = step_at_edges(changes, coordinates, km, _branches(labels), found.shape[1])
                verdict = "beyond distance" if low > 0 and step > LEAST_STEP else "gradual"
            elif labels.max() > 0 and len(used) >= MANY_MARKETS and movements >= MANY_MOVEMENTS:
                verdict = "unchecked"
    everyone = nobody.copy()
    everyone[used] = ALONE if verdict == "gradual" else labels
    return Grouping(verdict, everyone, used, found, int(labels.max()) + 1, width, step)


def _distinct(found: Floats) -> tuple[Floats, Indices, float] | None:
    """The loadings, labels and silhouette of a cut that is too clean for a map without regions.

    One faint movement let in by chance would blur it, so a second try leaves the faint ones out.
    """
    strengths = (found**2).sum(axis=0)
    strong = int((strengths >= strengths[-2] / 6).sum())
    for movements in dict.fromkeys((len(strengths), strong)):
        labels, width = cleanest_cut(bearings(found[:, -movements:]), MOST_DISTINCT)
        if width > 0.4 and width > width_without_regions(min(len(found), 80), movements, MOST_DISTINCT):
            return found[:, -movements:], labels, width
    return None


def _usable(panel: Panel) -> Indices:
    order = by_prices(panel.logs)
    changes = np.diff(panel.logs[:, order], axis=0)
    moving = (np.abs(changes) > 1e-12).sum(axis=0) >= LEAST_CHANGES
    partners = (Correlations.of(changes[:, moving]).shared > 0).sum(axis=1)
    return order[moving][partners >= 3]


def _branches(labels: Indices) -> int:
    return int(labels.max() + 1 + (labels == ALONE).sum())


def stability(panel: Panel, grouping: Grouping, resamples: int, seed: int = 0) -> Floats:
    """For each market, the share of resamples of runs of dates in which it keeps its group.

    A resample's groups are matched one to one with the original's, so a group that splits or merges loses.
    """
    shares, labels = np.full(len(panel.markets), np.nan), grouping.labels[grouping.used]
    if not grouping.count or not resamples:
        return shares
    rng, changes = np.random.default_rng(seed), standard_changes(panel.logs[:, grouping.used])
    changes = changes[(~np.isnan(changes)).sum(axis=1) > 1]
    run, branches, kept = max(round(len(changes) ** (1 / 3) / 2), 1), _branches(labels), np.zeros(len(labels))
    weights = Correlations.of(changes).weights
    for done in range(resamples):
        report(done / resamples, "Regrouping the markets on resampled dates")
        starts = rng.integers(len(changes), size=len(changes) // run)
        again = Correlations.of(changes[(starts[:, None] + np.arange(run)).ravel() % len(changes)])
        found = loadings(again.values, weights * (again.shared > 0), grouping.loadings, 6)
        new = ward_cuts(bearings(found), range(branches, branches + 1))[0]
        overlap = np.zeros((branches + 1, branches + 1))  # the last row and column are for ALONE
        np.add.at(overlap, (labels, new), 1)
        match = scipy.optimize.linear_sum_assignment(overlap[:-1, :-1], maximize=True)[1]
        kept += new == match[labels]
    shares[grouping.used] = np.where(labels == ALONE, np.nan, kept / resamples)
    return shares
