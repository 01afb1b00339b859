"""The `partners` analysis: whose prices moved with whose."""

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from engine.cleaning.copies import copied
from engine.core.analysis import Analysis
from engine.core.common_settings import PanelSettings
from engine.core.result import OK, Result
from engine.core.settings import Market, setting
from engine.models.pair_model.products import Integers
from engine.numerics.least_squares import Floats
from engine.panel import Panel

SHARED_CHANGES = 30  # with fewer, the best of many correlations is mostly luck
FEWEST_SHARED_CHANGES = 8
MOST_COPIES = 5  # a market with more may be given fewer partners
SUSPECT = 0.9  # a lower correlation is not checked for copying


class PartnerSettings(PanelSettings):
    a: Market = setting(None, "Market", "Left empty, every market's partners are listed.")
    partners: int = setting(5, "Partners", "How many to list for each market.", ge=1, le=50)


def changes_needed(panel: Panel) -> int:
    """How many price changes two markets must share: 30, or half of a short record's."""
    return max(min(SHARED_CHANGES, (len(panel.prices) - 1) // 2), FEWEST_SHARED_CHANGES)


def change_correlations(panel: Panel, columns: Integers) -> tuple[Floats, Integers]:
    """Columns × markets: the correlation of log price changes on shared dates, and how many those are.

    It is NaN for a market with itself, with too few shared changes, or where either price never moved.
    """
    changes = np.diff(panel.logs, axis=0)
    seen = ~np.isnan(changes)
    changes[~seen] = 0
    present, own, own_present = seen.astype(float), changes[:, columns].T, seen[:, columns].T.astype(float)
    counts = own_present @ present
    n = np.where(counts >= changes_needed(panel), counts, np.nan)
    sums = own @ present, own_present @ changes
    squares = own**2 @ present, own_present @ changes**2
    spreads = [square - total**2 / n for square, total in zip(squares, sums, strict=True)]
    for spread, square in zip(spreads, squares, strict=True):
        spread[spread <= 1e-11 * square + 1e-22 * n] = np.nan  # only rounding error is left
    correlations = (own @ changes - sums[0] * sums[1] / n) / np.sqrt(spreads[0] * spreads[1])
    correlations[np.arange(len(columns)), columns] = np.nan
    return np.clip(correlations, -1, 1), counts.astype(np.int64)


def closest(correlations: Floats, count: int) -> tuple[NDArray[np.intp], NDArray[np.intp]]:
    """The rows and columns of each row's `count` highest correlations, highest first."""
    order = np.argsort(-correlations, axis=1, kind="stable")[:, :count]
    rows, ranks = np.nonzero(~np.isnan(np.take_along_axis(correlations, order, 1)))
    return rows, order[rows, ranks]


def closest_partners(panel: Panel, columns: Integers, count: int) -> pd.DataFrame:
    """`column`, `partner`, `correlation` and `nobs`, the closest first. A copy of a series is no partner."""
    correlations, counts = change_correlations(panel, columns)
    rows, others = closest(correlations, count + MOST_COPIES)
    found = pd.DataFrame(
        {
            "column": columns[rows],
            "partner": others,
            "correlation": correlations[rows, others],
            "nobs": counts[rows, others],
        }
    )
    suspects = found[found.correlation > SUSPECT]
    copies = suspects.index[copied(panel.logs, suspects[["column", "partner"]].to_numpy())[0]]
    return found.drop(copies).groupby("column").head(count)


def partner_pairs(panel: Panel, count: int) -> Integers:
    """Each market joined to its `count` closest partners, as pairs × 2 with no pair twice."""
    found = closest_partners(panel, np.arange(len(panel.markets)), count)
    return np.unique(np.sort(found[["column", "partner"]].to_numpy(), axis=1), axis=0)


def list_partners(panel: Panel, settings: PartnerSettings) -> Result:
    asked = np.array([panel.column(settings.a)]) if settings.a else np.arange(len(panel.markets))
    found = closest_partners(panel, asked, settings.partners)
    names = np.array(panel.markets, object)
    found = found.assign(market=names[found.pop("column")], partner=names[found.partner], status=OK)
    table = pd.DataFrame({"market": names[asked]}).merge(found, how="left")
    reason = f"no other market shares {changes_needed(panel)} price changes with it, copies aside, "
    reason += "or its price never moved"
    table = table.fillna({"partner": "", "nobs": 0, "status": reason}).astype({"nobs": np.int64})
    note = "Markets can move together through shared weather or money, without trading."
    return Result({"partners": table}, panel.nobs, (note,))


def correlation_seconds(panel: Panel, columns: int) -> float:
    return columns * len(panel.markets) * (4e-10 * len(panel.prices) + 1.5e-7)


PARTNERS = Analysis(
    "partners",
    "Each market's closest partners",
    PartnerSettings,
    list_partners,
    "A market's partners are those whose changes in log price have the highest Pearson correlation with its "
    f"own, over the dates on which both have a change. Two markets must share {SHARED_CHANGES} changes, or "
    "half of those in a shorter record. No change is taken across a missing price, and a series that looks "
    "like a "
    "copy is left out.",
    (),
    lambda panel, settings: correlation_seconds(panel, 1 if settings.a else len(panel.markets)),
)
