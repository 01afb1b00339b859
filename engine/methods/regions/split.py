"""Gaps within and between regions, and how much of each market's movement was general, regional or local."""

from typing import Literal

import numpy as np
import pandas as pd

from engine.core.result import Result
from engine.core.settings import setting
from engine.errors import InputError
from engine.methods.regions.membership import NO_REGIONS, GroupingSettings, grouping_seconds, region_names
from engine.methods.regions.merging import AS_ONE, closeness_change, merging_table
from engine.methods.regions.shares import movement_shares
from engine.models.eras import EraSettings, era_rows
from engine.models.found_regions import find_regions
from engine.models.gap_index import gap_index
from engine.panel import Panel


class RegionalSplitSettings(EraSettings, GroupingSettings):
    split: Literal["found", "given"] = setting(
        "found", "Regions", labels={"found": "found from the prices", "given": "as listed with the data"}
    )


def regional_split(panel: Panel, settings: RegionalSplitSettings) -> Result:
    region_of = _regions(panel, settings)
    names, labels = np.unique(list(region_of.values()), return_inverse=True)
    if len(names) < 2 or len(labels) == len(names):
        raise InputError("This needs at least two regions, one of them with several markets.")
    panel = panel.select(list(region_of))
    together, notes = labels[:, None] == labels, []
    gaps = pd.DataFrame({"date": panel.dates})
    for name, among in (("within", together), ("between", ~together)):
        index = gap_index(panel.logs, among)
        gaps[name], gaps[f"pairs_{name}"] = index.gap, index.pairs
    if panel.about.same_unit is False:
        gaps[["within", "between"]] = np.nan
        notes.append(panel.about.withheld("The gap within and between regions"))
    notes.append(
        "Gaps are like for like, in per cent. Shares are of the variance of a market's price changes; "
        f"recording error counts as local. Regions with a closeness of {AS_ONE} or more share a bloc."
    )
    shares = pd.DataFrame(
        {"market": panel.markets, "region": names[labels], **movement_shares(panel.logs, labels)}
    )
    merging = merging_table(panel, labels, names.tolist(), era_rows(panel, settings.window))
    return Result(
        {"gaps": gaps, "shares": shares, "merging": merging},
        panel.nobs,
        notes=tuple(notes),
        summary={"closeness": closeness_change(panel, labels)},
    )


def _regions(panel: Panel, settings: RegionalSplitSettings) -> dict[str, str]:
    if settings.split == "given":
        names = [panel.geography.regions.get(market, "") for market in panel.markets]
    else:
        grouping = find_regions(panel, settings.groups, settings.seed)
        if reason := NO_REGIONS.get(grouping.verdict):
            raise InputError(f"No regions were found: {reason}. Use split=given, or set groups.")
        names = region_names(grouping)
    return {market: name for market, name in zip(panel.markets, names, strict=True) if name}


def regional_split_seconds(panel: Panel, settings: RegionalSplitSettings) -> float:
    return 3 * grouping_seconds(panel)
