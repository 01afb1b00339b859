"""How alike regions moved: era by era, and early against late on the same pairs of markets."""

from typing import Any

import numpy as np
import pandas as pd
import scipy

from engine.core.result import OK
from engine.models.eras import equally_recorded, era_dates
from engine.models.found_regions.co_movement import Correlations, standard_changes
from engine.models.pair_regression import Indices
from engine.numerics.least_squares import Floats
from engine.panel import Panel

AS_ONE = 0.85  # the closeness at which two regions count as moving as one
LEAST_WITHIN = 0.1  # a lower correlation within a region is too weak to measure others against
LEAST_MEMBERS = 3  # with prices, to stand for a region; or half of a small one
STRETCHES = 10  # of each half's dates, for its sampling error


def _closeness(changes: Floats, labels: Indices) -> Floats:
    """Regions × regions: correlation between them over that within them. NaN where it is not known."""
    correlations, members = Correlations.of(changes), 1.0 * (labels[:, None] == np.arange(labels.max() + 1))
    with np.errstate(invalid="ignore"):
        means = (members.T @ (correlations.shared * correlations.values) @ members) / (
            members.T @ correlations.shared @ members
        )
    recorded = correlations.shared * (labels[:, None] == labels) > 0
    enough = recorded.any(axis=1) @ members >= np.minimum(members.sum(axis=0) / 2, LEAST_MEMBERS)
    within = np.where(enough & (np.diag(means) >= LEAST_WITHIN), np.diag(means), np.nan)
    return means / np.sqrt(np.outer(within, within))


def _tree(closeness: Floats) -> Floats:
    apart = np.clip(1 - np.nan_to_num(closeness), 0, None)[np.triu_indices(len(closeness), 1)]
    return scipy.cluster.hierarchy.linkage(apart, "average", optimal_ordering=True)


def merging_table(panel: Panel, labels: Indices, names: list[str], eras: list[slice]) -> pd.DataFrame:
    """A row for each era and region, like regions together. Those with one `bloc` in an era moved as one."""
    order = scipy.cluster.hierarchy.leaves_list(_tree(_closeness(standard_changes(panel.logs), labels)))
    rows = []
    for era in eras:
        closeness = _closeness(standard_changes(panel.logs[era]), labels)
        branches = scipy.cluster.hierarchy.fcluster(_tree(closeness), 1 - AS_ONE, "distance")
        first_of: dict[int, str] = {}
        for region in order:
            known, others = np.isfinite(closeness[region, region]), np.delete(closeness[region], region)
            rows.append(
                {
                    **era_dates(panel, era),
                    "region": names[region],
                    "bloc": first_of.setdefault(branches[region], names[region]) if known else "",
                    "closeness": np.nanmean(others) if np.isfinite(others).any() else np.nan,
                    "status": OK if known else "too few of its markets have prices, or they moved apart",
                }
            )
    return pd.DataFrame(rows)


def closeness_change(panel: Panel, labels: Indices) -> dict[str, Any]:
    """Correlation between regions as a share of that within them, in each half of the record.

    Empty if too few pairs have prices in both halves.
    """
    middle = int(np.searchsorted(equally_recorded(panel.observed, 2), 1))
    halves = [standard_changes(logs) for logs in (panel.logs[:middle], panel.logs[middle:])]
    correlations = [Correlations.of(changes) for changes in halves]
    weights, together = np.minimum(*(c.shared for c in correlations)), labels[:, None] == labels
    inside, across = weights * together, weights * ~together
    if min(np.count_nonzero(inside), np.count_nonzero(across)) < 6:
        return {}
    inside, across, shares, variance = inside / inside.sum(), across / across.sum(), [], 0.0
    for changes, half in zip(halves, correlations, strict=True):
        if (within := (inside * half.values).sum()) < LEAST_WITHIN:
            return {}
        shares.append(float((across * half.values).sum() / within))
        errors = half.errors_by_date(changes, (across - shares[-1] * inside) / within)
        by_stretch = np.bincount(equally_recorded(~np.isnan(changes), STRETCHES), errors)
        variance += float(by_stretch @ by_stretch) * STRETCHES / (STRETCHES - 1)
    change, margin = shares[1] - shares[0], scipy.special.stdtrit(STRETCHES, 0.975) * np.sqrt(variance)
    return {
        "late_from": panel.dates[middle],
        "early": shares[0],
        "late": shares[1],
        "low": float(change - margin),
        "high": float(change + margin),
    }
