"""Local Moran statistics: where dear markets lay among dear ones, and cheap among cheap, on one date."""

import numpy as np
import pandas as pd

from engine.core.analysis import Analysis
from engine.core.references import Reference
from engine.core.result import OK, Result
from engine.core.settings import setting
from engine.methods.space.moran import STATUSES, moran_moments
from engine.methods.space.weights import LEVEL, WeightSettings
from engine.models.cross_section import DateChoice, Floats, relative
from engine.numerics.significance import false_discovery_p, permutation_p
from engine.panel import Panel
from engine.panel.neighbours import Adjacency, located

KINDS = ("cheap among cheap", "cheap among dear", "dear among cheap", "dear among dear")
NO_CLUSTER = "no clear pattern"


class ClusterSettings(WeightSettings, DateChoice):
    local_permutations: int = setting(
        9999, "Shuffles for local clusters", "Too few hide clusters among many markets.", ge=99, le=19999
    )


def conditional_p(z: Floats, links: Adjacency, draws: int, rng: np.random.Generator) -> Floats:
    """How unusual each market's neighbours are, among equally many drawn from all the other markets."""
    degree = links.sum(axis=1)
    others = rng.permuted(np.tile(np.arange(len(z) - 1, dtype=np.int32), (draws, 1)), axis=1)
    p = np.full(len(z), np.nan)
    for market in np.flatnonzero(degree):
        drawn = np.delete(z, market)[others[:, : degree[market]]]
        p[market] = permutation_p(z[links[market]].sum(), drawn.sum(axis=1))
    return p


def clusters(panel: Panel, settings: ClusterSettings) -> Result:
    """Local Moran statistics, or LISA (Anselin 1995): (n − 1) z_i Σ_j w_ij z_j / Σ z², with conditional
    permutation p-values."""
    panel.require_same_unit("Clusters of dear and cheap markets")
    period = panel.first + settings.row(panel)
    day = panel.between(period, period)
    _, columns, links = next(settings.networks(day))
    present = day.observed[0, columns]
    columns, links = columns[present], links[np.ix_(present, present)]
    logs = day.logs[:, columns]
    overall = {name: row[0] for name, row in moran_moments(logs, links, settings.weights == "row").items()}
    verdict = STATUSES[int(overall["status"])]

    own, around, local_i, p = np.full((4, len(panel.markets)), np.nan)
    degree = np.zeros(len(panel.markets), int)
    degree[columns] = links.sum(axis=1)
    if verdict == OK:
        own[columns] = z = relative(logs)[0]
        around[columns] = links @ z / np.where(degree, degree, np.nan)[columns]
        local_i = (len(z) - 1) * own * around * (1 if settings.weights == "row" else degree) / (z @ z)
        rng = np.random.default_rng([settings.seed, period])
        p[columns] = conditional_p(z, links, settings.local_permutations, rng)
    status = np.select(
        [~day.observed[0], ~located(panel, settings.neighbours), np.full(len(p), verdict != OK), degree == 0],
        ["no price on this date", "its place is unknown", verdict, "no neighbour has a price"],
        OK,
    )
    kinds = np.array(KINDS)[2 * (own > 0) + (around > 0)]
    adjusted = false_discovery_p(p)
    table = pd.DataFrame(
        {
            "date": day.dates[0],
            "market": panel.markets,
            "price": day.prices[0],
            "relative_log_price": own,
            "neighbours": degree,
            "neighbours_log_price": around,
            "local_i": local_i,
            "p": p,
            "p_adjusted": adjusted,
            "cluster": np.select([status != OK, p < LEVEL], ["", kinds], NO_CLUSTER),
            "status": status,
        }
    )
    summary = {
        "status": verdict,
        "moran_i": float(overall["moran_i"]) if verdict == OK else None,
        "tested": int((status == OK).sum()),
        "significant": int((p < LEVEL).sum()),
        "after_adjustment": int((adjusted < LEVEL).sum()),
    }
    notes = (
        "relative_log_price is the log price less the date's mean, and neighbours_log_price is the mean of "
        "that over the market's neighbours. A cluster is named where the two-sided p is under 0.05; "
        "p_adjusted allows for testing many markets at once.",
        *settings.left_out(panel),
    )
    return Result({"clusters": table}, len(columns), notes, summary=summary)


def _seconds(panel: Panel, settings: ClusterSettings) -> float:
    markets = int(panel.observed[settings.row(panel)].sum())
    degree = {"distance": markets / 4, "nearest": 1.3 * settings.k}.get(str(settings.neighbours), 6)
    return settings.local_permutations * markets * (5e-8 + 5e-9 * degree)


CLUSTERS = Analysis(
    "clusters",
    "Local clusters",
    ClusterSettings,
    clusters,
    "For one date, each market's local Moran statistic is (n - 1) z_i Σ_j w_ij z_j / Σ z², where z is the "
    "log price less the mean of the markets observed on that date. Its two-sided p-value comes from "
    "holding the market's own price fixed and drawing its neighbours' prices at random from the other "
    "markets. Adjusted p-values control the false discovery rate by the method of Benjamini and Hochberg. "
    "Missing prices are not filled in.",
    (
        Reference(
            ("Anselin, L.",),
            1995,
            "Local indicators of spatial association: LISA",
            "Geographical Analysis, 27, 93-115",
        ),
    ),
    _seconds,
    repeats_prices=True,
)
