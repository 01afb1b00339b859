"""The tables behind the Answer's pictures."""

from dataclasses import asdict

import numpy as np
import pandas as pd

from engine.core.progress import listening
from engine.core.result import OK
from engine.models.adjustment import tables
from engine.models.adjustment.curve import fit_curves
from engine.models.adjustment.speed import as_speed
from engine.models.adjustment.stretches import stretch_for
from engine.models.adjustment.through_time import window_speeds
from engine.models.episodes import rows_of
from engine.models.findings import Findings
from engine.models.gap_change import FEWEST_DATES
from engine.models.market_order import by_prices
from engine.models.pair_model.fits import all_pairs, fit_pairs
from engine.numerics.bootstrap import quantiles
from engine.panel import Panel

MOST_WINDOWS = 12
MOST_PAIRED = 700  # markets, for the papers' least squares: beyond this, an even sample of them


def least_squares(panel: Panel) -> float:
    """The median of the Pairs page, without lags."""
    if len(panel.markets) > MOST_PAIRED:
        sample = by_prices(panel.logs)[np.arange(MOST_PAIRED) * len(panel.markets) // MOST_PAIRED]
        panel = panel.select([panel.markets[column] for column in sample])
    with listening(None):
        return float(quantiles(fit_pairs(panel, all_pairs(len(panel.markets)))[0].half_life, [0.5])[0])


def speed_table(found: Findings, papers: float) -> pd.DataFrame:
    gaps, curve = found.record.gaps, found.curve
    one_root = fit_curves([curve.fit.changes], gaps.rows_per_year, (0, 0))[0] if curve.fit else curve
    status = (
        "no pair has enough prices"
        if np.isnan(papers)
        else "most gaps do not close"
        if np.isinf(papers)
        else OK
    )
    return pd.DataFrame(
        [
            {"estimator": "allowing for recording error", **asdict(found.speed)},
            {"estimator": "counting slow drifts as gaps", **asdict(as_speed(one_root, gaps))},
            {"estimator": "least squares, median pair", "half_life": papers, "status": status},
        ]
    )


def windows_table(found: Findings) -> pd.DataFrame:
    """Equal windows of at least sixteen half-lives, or else the two halves."""
    gaps = found.record.gaps
    rows, shortest = len(gaps.values), max(16 * stretch_for(gaps).half_life, 36)
    count = int(np.clip(rows // shortest, min(2, rows), MOST_WINDOWS))
    edges = np.linspace(0, rows, count + 1).round().astype(np.int64)
    windows = np.column_stack([edges[:-1], edges[1:]])
    return tables.windows_table(found.record.panel, windows, window_speeds(gaps, windows))


def episodes_table(found: Findings) -> pd.DataFrame:
    dates = found.record.panel.dates
    rows = [
        (e.question, dates[e.rows.start], dates[e.rows.stop - 1], e.ratio, e.low, e.high)
        for e in found.episodes
    ]
    types = dict.fromkeys(["question", "start", "end"], "str") | dict.fromkeys(
        ["ratio", "low", "high"], "float"
    )
    return pd.DataFrame(rows, columns=list(types)).astype(types)


def index_table(found: Findings) -> pd.DataFrame:
    dates, index = found.record.panel.dates, found.index
    if index is None:
        return pd.DataFrame({"date": dates, "gap": np.nan, "pairs": 0, "raw_gap": np.nan})
    return pd.DataFrame({"date": dates, "gap": index.gap, "pairs": index.pairs, "raw_gap": index.raw})


def markets_table(found: Findings) -> pd.DataFrame:
    """Each market's gaps to the others, like for like: the last quarter of its own dates over the first."""
    panel = found.record.panel
    table = pd.DataFrame({"market": panel.markets, "ratio": np.nan, "start": "", "end": "", "block": 0})
    for number, block in enumerate(found.blocks.members if found.blocks else (), 1):
        table.loc[block, "block"] = number
    if found.index is None:
        return table
    totals, expected = found.index.by_market()
    dated = (expected > 0) & ~rows_of(found.gap_episodes, len(totals))[:, None]
    counts, ranks = dated.sum(axis=0), dated.cumsum(axis=0)
    sides = dated & (ranks <= counts // 4), dated & (ranks > counts - counts // 4)
    early, late = (
        (totals * side).sum(axis=0) / np.maximum((expected * side).sum(axis=0), 1e-300) for side in sides
    )
    known, dates = (counts >= FEWEST_DATES) & (early > 0), np.array(panel.dates)
    return table.assign(
        ratio=late / np.where(known, early, np.nan),
        start=np.where(known, dates[dated.argmax(axis=0)], ""),
        end=np.where(known, dates[-1 - dated[::-1].argmax(axis=0)], ""),
    )
