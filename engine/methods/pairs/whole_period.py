"""The `pairs` analysis: one fit for each pair of markets."""

from typing import Any

import numpy as np
import pandas as pd

from engine.core.analysis import Analysis
from engine.core.result import Result
from engine.models.adjustment.cross_check import doubts_about_least_squares
from engine.models.pair_model.fits import expected_seconds, fit_pairs
from engine.models.pair_model.pair_choice import PairsSettings
from engine.models.pair_model.references import BRUNT_CANNON, PAIR_MODEL, PESARAN_SHIN
from engine.models.pair_model.status import status_column
from engine.models.pair_model.summaries import commonest_obstacle, half_life_note, overview, sample_warnings
from engine.models.pair_model.tables import measure_columns, name_columns
from engine.panel import Panel


def fit_each_pair(panel: Panel, settings: PairsSettings) -> Result:
    """Brunt and Cannon's (2013, eq. 6) bivariate vector error-correction model (VECM): Δp = c + α · (p_a −
    p_b) lagged + lagged changes."""
    pairs = settings.chosen_pairs(panel)
    a, b = pairs.T
    fits = fit_pairs(panel, pairs, settings.model, intervals=True)[0]
    assert fits.half_life_high is not None
    summary: dict[str, Any] = overview(fits)
    summary["unbounded"] = int(np.isinf(fits.half_life_high).sum())
    summary["obstacle"] = commonest_obstacle(fits.status, settings.min_obs)
    columns = name_columns(panel, pairs) | measure_columns(fits)
    notes = [
        half_life_note(panel),
        "half_life_low and half_life_high are an approximate 95% interval. It has no upper limit unless "
        "t_ratio, the t-ratio of alpha_a − alpha_b, is below the Dickey–Fuller 5% point of −2.86.",
    ]
    if panel.geography.places:
        columns["distance_km"] = panel.geography.distances(panel.markets)[a, b]
    if settings.neighbours:
        links = settings.adjacency(panel)
        columns["neighbours"] = links[a, b]
        summary["neighbours"] = overview(fits[links[a, b]])
        summary["islands"] = [panel.markets[i] for i in np.flatnonzero(~links.any(axis=1))]
        if settings.pairs == "neighbours" and summary["islands"]:
            notes.append(f"These have no neighbour and are in no pair: {', '.join(summary['islands'])}.")
    columns["status"] = status_column(fits.status, settings.min_obs)

    warnings: list[str] = []
    if summary["estimated"]:
        nobs = float(np.median(fits.nobs[fits.estimated]))
        for median in (summary["half_life"], summary.get("neighbours", summary)["half_life"]):
            warnings += [text for text in sample_warnings(panel, median, nobs) if text not in warnings]
    if summary["unbounded"] > summary["estimated"] / 10:
        warnings.append(
            f"In {summary['unbounded']:,} of {summary['estimated']:,} pairs the prices cannot rule out a gap "
            "that never closes, so those half-lives have no upper limit."
        )
    table = pd.DataFrame(columns, copy=False)
    return Result({"pairs": table}, panel.nobs, tuple(notes), tuple(warnings), summary)


def _seconds(panel: Panel, settings: PairsSettings) -> float:
    count = settings.pair_count(panel)
    return 1.3 * expected_seconds(panel, count, settings.model) + 1e-6 * count


PAIRS = Analysis(
    "pairs",
    "Half-lives of price gaps between pairs of markets",
    PairsSettings,
    fit_each_pair,
    f"{PAIR_MODEL} Intervals come from the delta method, applied to the speed of closing, with "
    "critical values that move towards Dickey and Fuller's as the gap gets slower. Medians over pairs "
    "count a gap that does not close as the slowest.",
    (BRUNT_CANNON, PESARAN_SHIN),
    _seconds,
    cross_check=doubts_about_least_squares,
)
