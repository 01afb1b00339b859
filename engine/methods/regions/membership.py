"""Each market's region, how firmly it belongs, and why there are no regions if there are none."""

from typing import Self

import numpy as np
import pandas as pd

from engine.core.common_settings import PanelSettings, SeedSettings
from engine.core.result import OK, Result
from engine.core.settings import setting
from engine.models.found_regions import LEAST_CHANGES, LEAST_MARKETS, Grouping, find_regions, stability
from engine.models.found_regions.cuts import bearings
from engine.panel import Panel

TOO_FEW_CHANGES = f"under {LEAST_CHANGES} price changes, or too few dates shared with other markets"
WITH_NO_GROUP = "it moved with no group"
NO_REGIONS = {
    "too few": f"grouping needs {LEAST_MARKETS} markets, and one for each group, with {LEAST_CHANGES} price "
    "changes on shared dates",
    "one movement": "no group of markets moved together more than chance would give, beyond what all shared",
    "gradual": "some markets moved more alike than others, but with no clear edges between groups",
}
_WARNINGS = {
    "imposed": "You chose the number of groups. Any set of markets can be cut into groups, so these need not "
    "be regions.",
    "unchecked": "These groups have blurred edges, and without coordinates they cannot be told from "
    "co-movement that merely fades with distance.",
}


class GroupingSettings(SeedSettings, PanelSettings):
    groups: int | None = setting(
        None, "Number of regions", "Leave it empty to let the prices choose, or find none.", ge=2, le=12
    )


class FoundRegionsSettings(GroupingSettings):
    resamples: int | None = setting(
        None, "Resamples", "How many resamples of the dates measure stability. 0 skips it.", ge=0, le=1000
    )

    def resolved(self, panel: Panel) -> Self:
        checked = super().resolved(panel)
        usual = 100 if len(checked.included(panel).markets) <= 150 else 40
        return checked.replace(resamples=usual if self.resamples is None else self.resamples)


def region_names(grouping: Grouping) -> list[str]:
    """For each market; empty if it has none."""
    return [f"Region {label + 1}" if label >= 0 else "" for label in grouping.labels]


def found_regions(panel: Panel, settings: FoundRegionsSettings) -> Result:
    """Ward's (1963) hierarchical clustering of price changes' shared movements, cut by the silhouette."""
    grouping = find_regions(panel, settings.groups, settings.seed)
    status = np.full(len(panel.markets), TOO_FEW_CHANGES, object)
    status[grouping.used] = np.where(grouping.labels[grouping.used] >= 0, OK, WITH_NO_GROUP)
    if reason := NO_REGIONS.get(grouping.verdict):
        status[grouping.used] = f"no regions: {reason}"
    changes = (~np.isnan(np.diff(panel.logs, axis=0))).sum(axis=0)
    markets = pd.DataFrame(
        {
            "market": panel.markets,
            "region": region_names(grouping),
            "stability": stability(panel, grouping, settings.resamples or 0, settings.seed),
            "changes": changes,
            "status": status,
        }
    )
    notes = (
        f"No regions were found: {reason}."
        if reason
        else f"Stability is the share of {settings.resamples} resamples in which a market keeps its region. "
        "Shared weather makes a region as surely as trade does."
    )
    return Result(
        {"markets": markets, "regions": _regions(markets, grouping)},
        int(changes[grouping.used].sum()),
        notes=(notes,),
        warnings=(_WARNINGS[grouping.verdict],) if grouping.verdict in _WARNINGS else (),
        summary={
            "regions": grouping.count,
            "verdict": grouping.verdict,
            "best_count": grouping.best_count,
            "silhouette": grouping.silhouette,
            "step": grouping.step,
        },
    )


def _regions(markets: pd.DataFrame, grouping: Grouping) -> pd.DataFrame:
    rows = []
    for label in range(grouping.count):
        inside = grouping.labels[grouping.used] == label
        members, loadings = markets.iloc[grouping.used[inside]], grouping.loadings[inside]
        likeness = bearings(grouping.loadings)[inside] @ bearings(grouping.loadings)[inside].mean(axis=0)
        typical = np.argmax(likeness * np.linalg.norm(loadings, axis=1) * members.changes)
        rows.append(
            (members.region.iloc[0], len(members), members.stability.mean(), members.market.iloc[typical])
        )
    return pd.DataFrame(rows, columns=["region", "markets", "stability", "typical_market"])


def grouping_seconds(panel: Panel) -> float:
    return 2e-9 * len(panel.markets) ** 2 * (len(panel.prices) + 800)


def found_regions_seconds(panel: Panel, settings: FoundRegionsSettings) -> float:
    return grouping_seconds(panel) * (1.4 + 0.06 * (settings.resamples or 0)) + 1e-6 * panel.prices.size
