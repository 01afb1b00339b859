"""Where prices are missing, and where they merely repeat."""

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from engine.core.analysis import Analysis
from engine.core.common_settings import PanelSettings
from engine.core.result import OK, Result
from engine.panel import Panel

MISSING, UNCHANGED, RECORDED = 0, 1, 2
STATE_NAMES = ("no price", "same as the previous price", "new price")
MANY_UNCHANGED = 0.25


def cell_states(panel: Panel) -> NDArray[np.uint8]:
    """The state of each date and market. A price after a hole is never counted as unchanged."""
    states = np.where(panel.observed, RECORDED, MISSING).astype(np.uint8)
    states[1:][np.abs(np.diff(panel.logs, axis=0)) < 1e-12] = UNCHANGED
    return states


def _longest_runs(flags: NDArray[np.bool_]) -> NDArray[np.int64]:
    totals = flags.cumsum(axis=0)
    return (totals - np.maximum.accumulate(totals * ~flags, axis=0)).max(axis=0)


def coverage(panel: Panel, settings: PanelSettings) -> Result:
    observed, repeats = panel.observed, cell_states(panel) == UNCHANGED
    prices, unchanged = observed.sum(axis=0), repeats.sum(axis=0)
    changes = (observed[1:] & observed[:-1]).sum(axis=0)
    begun, unfinished = np.logical_or.accumulate(observed), np.logical_or.accumulate(observed[::-1])[::-1]
    gaps = begun & unfinished & ~observed
    dates = np.array(panel.dates, object)
    by_market = pd.DataFrame(
        {
            "market": panel.markets,
            "prices": prices,
            "share_observed": prices / len(observed),
            "first": np.where(prices, dates[observed.argmax(axis=0)], ""),
            "last": np.where(prices, dates[::-1][observed[::-1].argmax(axis=0)], ""),
            "missing_between": gaps.sum(axis=0),
            "longest_gap": _longest_runs(gaps),
            "share_unchanged": unchanged / np.where(changes, changes, np.nan),
            "longest_unchanged": _longest_runs(repeats),
            "status": np.select([prices == 0, changes == 0], ["no prices", "no two prices in a row"], OK),
        }
    )
    by_date = pd.DataFrame(
        {"date": panel.dates, "markets": observed.sum(axis=1), "unchanged": repeats.sum(axis=1)}
    )
    share_unchanged = float(unchanged.sum() / changes.sum()) if changes.any() else None
    summary = {
        "share_observed": float(observed.mean()),
        "share_unchanged": share_unchanged,
        "complete_markets": int(observed.all(axis=0).sum()),
    }
    warning = (
        "Many prices repeat the previous one. If clerks copied old prices forward, half-lives can come out "
        "too long or too short. Try a lower frequency as a check."
    )
    notes = (f"Gaps and runs of unchanged prices are counted in {panel.calendar.period_name}s.",)
    warnings = (warning,) if (share_unchanged or 0) > MANY_UNCHANGED else ()
    return Result({"coverage": by_market, "dates": by_date}, panel.nobs, notes, warnings, summary)


COVERAGE = Analysis(
    "coverage",
    "Coverage",
    PanelSettings,
    coverage,
    "A hole is a date without a price between a market's first and last. A price is unchanged if it equals "
    "the price of the period just before; the share unchanged is taken over the dates on which both exist.",
    (),
)
