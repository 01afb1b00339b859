"""How closely two markets' prices moved together, against the distance between them."""

from typing import Literal

import numpy as np
import pandas as pd

from engine.core.analysis import Analysis
from engine.core.common_settings import PanelSettings
from engine.core.result import OK, Result
from engine.core.settings import setting
from engine.errors import InputError
from engine.methods.space.pairwise import pairwise_correlations
from engine.models.cross_section import Floats
from engine.panel import Panel

MOST_BANDS = 10
PAIRS_PER_BAND = 10


class CorrelationSettings(PanelSettings):
    correlate: Literal["changes", "levels"] = setting(
        "changes",
        "Correlate",
        "Price levels share inflation and harvests, so they correlate even between markets that never "
        "traded.",
        labels={"changes": "price changes", "levels": "price levels"},
    )
    min_overlap: int = setting(
        20, "Fewest shared dates", "A pair with fewer in common gets no correlation.", ge=3, le=100_000
    )


def correlations(panel: Panel, settings: CorrelationSettings) -> Result:
    """Pearson's correlation of every two markets on their shared dates, and its spatial correlogram."""
    if len(panel.markets) < 2:
        raise InputError("Correlations need at least two markets.")
    series = np.diff(panel.logs, axis=0) if settings.correlate == "changes" else panel.logs
    matrix, counts = pairwise_correlations(series, settings.min_overlap)
    a, b = np.triu_indices(len(panel.markets), 1)
    r, shared, distance = matrix[a, b], counts[a, b], panel.geography.distances(panel.markets)[a, b]
    names = pd.array(panel.markets, "str")
    reasons = [OK, "one of the two does not vary", f"fewer than {settings.min_overlap} shared dates"]
    pairs = pd.DataFrame(
        {
            "market_a": names.take(a),
            "market_b": names.take(b),
            "distance_km": distance,
            "nobs": shared,
            "correlation": r,
            "status": pd.array(reasons, "str").take(np.isnan(r) * (1 + (shared < settings.min_overlap))),
        }
    )
    found = ~np.isnan(r)
    placed = found & ~np.isnan(distance)
    warnings = []
    if settings.correlate == "levels":
        warnings.append(
            "Price levels share trends, so they correlate highly even between markets that never traded. "
            "Price changes are the safer guide."
        )
    if found.any() and np.median(shared[found]) < len(series) / 2:
        warnings.append(
            "Most pairs share under half of the period, so they are measured over different years. Choose a "
            "shorter period to compare like with like."
        )
    summary = {"pairs": int(found.sum()), "median": float(np.median(r[found])) if found.any() else None}
    tables = {"correlations": pairs, "bands": _bands(distance[placed], r[placed])}
    notes = ("Distances are great-circle kilometres. Each distance band holds about equally many pairs.",)
    return Result(tables, int((~np.isnan(series)).sum()), notes, tuple(warnings), summary)


def _bands(distance: Floats, r: Floats) -> pd.DataFrame:
    columns = ["from_km", "to_km", "median_km", "pairs", "lower_quartile", "median", "upper_quartile"]
    if not len(r):
        return pd.DataFrame(columns=columns, dtype=float)
    count = int(np.clip(len(r) // PAIRS_PER_BAND, 1, MOST_BANDS))
    band = np.searchsorted(np.quantile(distance, np.arange(1, count) / count), distance)
    rows = []
    for inside in (band == number for number in np.unique(band)):
        km = distance[inside]
        rows.append([km.min(), km.max(), np.median(km), len(km), *np.quantile(r[inside], [0.25, 0.5, 0.75])])
    return pd.DataFrame(rows, columns=columns)


CORRELATIONS = Analysis(
    "correlations",
    "Correlation against distance",
    CorrelationSettings,
    correlations,
    "For every two markets we take Pearson's correlation of their changes in log price (or of log prices, "
    "if chosen) over the dates on which both have one. A change is never taken across a missing price. "
    "Pairs are "
    "grouped by great-circle distance into bands of equal size, and each band's median and quartiles are "
    "reported.",
    (),
    lambda panel, settings: len(panel.markets) ** 2 * (4e-7 + 2e-10 * len(panel.prices)),
)
