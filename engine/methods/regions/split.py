"""Gaps within and between regions, and how much of each market's movement was general, regional or local."""

from typing import Literal

import numpy as np
import pandas as pd

from engine.core.result import OK, Result
from engine.core.settings import setting
from engine.errors import InputError
from engine.methods.regions.membership import NO_REGIONS, GroupingSettings, grouping_seconds, region_names
from engine.methods.regions.merging import AS_ONE, closeness_change, merging_table
from engine.models.eras import EraSettings, era_rows
from engine.models.found_regions import find_regions
from engine.models.found_regions.co_movement import Correlations, standard_changes
from engine.models.gap_index import gap_index
from engine.models.pair_regression import Indices
from engine.numerics.least_squares import Floats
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
    shares = pd.DataFrame({"market": panel.markets, "region": names[labels], **_shares(panel, labels)})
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


def _one_factor(values: Floats, weights: Floats) -> Floats:
    """The g for which g_i · g_j best fits the weighted pairs; NaN for a market without any.

    With two regions only the product of their loadings is known, and the even start shares it evenly.
    """
    found, known = np.full(len(values), 0.5), weights * values
    for _ in range(60):
        found = np.clip((found + known @ found / np.maximum(weights @ found**2, 1e-12)) / 2, 1e-4, 1)
    return np.where(weights.any(axis=1), found, np.nan)


def _shares(panel: Panel, labels: Indices) -> dict[str, np.ndarray]:
    correlations, together = Correlations.of(standard_changes(panel.logs)), labels[:, None] == labels
    loading = _one_factor(correlations.values, correlations.shared * ~together)
    left = correlations.values - np.outer(loading, loading)
    regional = _one_factor(np.nan_to_num(left), correlations.shared * together * np.isfinite(left)) ** 2
    general = np.where(np.isnan(regional), np.nan, loading**2)
    regional = np.minimum(regional, 1 - general)
    status = np.where(np.isnan(regional), "it shares too few dates with its own region or with others", OK)
    return {"general": general, "regional": regional, "local": 1 - general - regional, "status": status}


def regional_split_seconds(panel: Panel, settings: RegionalSplitSettings) -> float:
    return 3 * grouping_seconds(panel)
