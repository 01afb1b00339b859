"""The `gap-index` analysis: the like-for-like gap, its phases, and the same by region and by distance."""

from collections.abc import Iterator
from itertools import pairwise
from typing import Any

import numpy as np
import pandas as pd

from engine.cleaning.packed import Mask
from engine.core.analysis import Analysis
from engine.core.common_settings import PanelSettings
from engine.core.progress import report
from engine.core.result import OK, Result
from engine.core.wording import number
from engine.errors import InputError
from engine.models import references
from engine.models.episodes import rows_of
from engine.models.findings import Findings, find
from engine.models.gap_change import NO_PAIRS, GapChange, allowing_for_records, gap_change, gap_root
from engine.models.gap_index import LEAST_SHARED, GapIndex, gap_index, index_seconds
from engine.panel import Panel
from engine.wording.sentences import gaps_sentence

FEWEST_IN_GROUP = 3  # pairs
MOST_REGIONS = 30


def like_for_like(panel: Panel, settings: PanelSettings) -> Result:
    """Price dispersion by PPML, E|p_i − p_j| = a_ij · d_t, with Bai and Perron's (2003) breaks in its
    trend."""
    panel.require_same_unit("the size of gaps")
    if len(panel.markets) < 2:
        raise InputError("A price gap needs at least two markets.")
    found = find(panel)
    overall = found.index
    assert overall is not None
    summary = {"verdict": found.gaps.verdict, "sentence": gaps_sentence(found.gaps, panel)}
    passed, changes, lines = rows_of(found.gap_episodes, len(panel.prices)), [], []
    everyone = np.ones(len(panel.markets), bool)
    for kind, name, index, markets in [("all", "All markets", overall, everyone), *_groups(found, overall)]:
        change = found.gaps
        if index is not overall:  # with its own markets' persistence and recording noise
            gaps = found.record.gaps if markets.all() else found.record.gaps.among(markets)
            change = allowing_for_records(gap_change(index, gap_root(gaps), passed), gaps)
        labels = {"kind": kind, "group": name}
        changes.append(labels | {"pairs": int(index.counted.sum()) // 2} | _change_row(panel, change))
        lines.append(pd.DataFrame(labels | {"date": panel.dates, "gap": index.gap, "pairs": index.pairs}))
    status = np.select(
        [overall.pairs == 0, np.isnan(overall.gap)],
        [f"no two markets with {LEAST_SHARED} shared dates are priced", "no pair ties this date to the rest"],
        OK,
    )
    table = {"date": panel.dates, "gap": overall.gap, "pairs": overall.pairs, "raw_gap": overall.raw}
    groups = pd.concat(lines, ignore_index=True)
    tables = {
        "index": pd.DataFrame(table | {"status": status}),
        "phases": found.phases,
        "changes": pd.DataFrame(changes),
        "groups": groups[(groups.kind != "all") & (groups.pairs > 0)].reset_index(drop=True),
    }
    notes = (
        "Gaps are mean absolute differences in per cent (100 × log). gap is like for like; raw_gap is the "
        "plain mean over the same pairs, which moves when markets enter or leave.",
        "In changes, ratio is the gap in the last quarter of a group's own dates over that in the first.",
        *found.record.notes,
    )
    warnings = () if (overall.gap > 0).any() else (f"There is no index: {NO_PAIRS}.",)
    return Result(tables, panel.nobs, notes, warnings, summary)


def _groups(found: Findings, overall: GapIndex) -> Iterator[tuple[str, str, GapIndex, Mask]]:
    """Each group's kind, name, index and markets."""
    panel, logs = found.record.panel, found.record.levels
    regions = pd.Series([panel.geography.regions.get(market) for market in panel.markets])
    sizes = regions.value_counts().sort_index()
    for done, region in enumerate(sizes.nlargest(MOST_REGIONS).index.sort_values() if len(sizes) > 1 else ()):
        report(0.3 + 0.2 * done / len(sizes), "Measuring gaps in each region")
        inside = (regions == region).to_numpy()
        if overall.counted[np.ix_(inside, inside)].sum() >= 2 * FEWEST_IN_GROUP:
            yield "region", str(region), gap_index(logs[:, inside]), inside
    km = np.where(overall.counted, panel.geography.distances(panel.markets), np.nan)
    if np.isfinite(km).sum() < 6 * FEWEST_IN_GROUP:
        return
    near, far = (float(f"{edge:.2g}") for edge in np.nanquantile(km, [0.2, 0.6]))
    names = (f"Under {number(near)} km", f"{number(near)} to {number(far)} km", f"Over {number(far)} km")
    for done, (name, (low, high)) in enumerate(zip(names, pairwise([0, near, far, np.inf]), strict=True)):
        report(0.5 + done / 6, "Measuring gaps at each distance")
        if (among := (km >= low) & (km < high)).sum() >= 2 * FEWEST_IN_GROUP:
            yield "distance", name, gap_index(logs, among), among.sum(axis=1) > 0


def _change_row(panel: Panel, change: GapChange) -> dict[str, Any]:
    dates = [panel.dates[rows] or [""] for rows in change.periods]
    return {
        "early_start": dates[0][0],
        "early_end": dates[0][-1],
        "late_start": dates[1][0],
        "late_end": dates[1][-1],
        **{
            name: getattr(change, name)
            for name in ("early", "late", "ratio", "low", "high", "verdict", "status")
        },
    }


GAP_INDEX = Analysis(
    "gap-index",
    "Price gaps through time, like for like",
    PanelSettings,
    like_for_like,
    f"{references.GAP_INDEX} Phases are least-squares breaks in the level and trend of its logarithm "
    "(Bai and Perron 2003), their number chosen by Schwarz's criterion, allowing for autocorrelation.",
    (references.BAI_PERRON,),
    lambda panel, _: (4 if panel.geography.places else 1.5) * index_seconds(panel.observed),
)
