"""One dataset's integration in units that mean the same for another, and whether two can be compared."""

from collections.abc import Mapping
from itertools import pairwise
from typing import Any

import numpy as np
import pandas as pd

from engine.core.analysis import Analysis
from engine.core.result import OK, Result
from engine.errors import InputError
from engine.methods.robustness.block_bootstrap import bootstrap_seconds, interval, median_draws
from engine.methods.robustness.estimators import PAIR_ESTIMATORS, pair_half_lives
from engine.methods.robustness.grid import NOT_CLOSING, median
from engine.methods.robustness.references import BOOTSTRAP, CARLSTEIN, POPE
from engine.methods.robustness.variations import SummarySettings
from engine.models.adjustment.cross_check import doubts_about_least_squares
from engine.models.pair_model.fits import fit_pairs
from engine.models.pair_model.references import BRUNT_CANNON, PAIR_MODEL, PESARAN_SHIN
from engine.models.pair_model.summaries import may_never_close, never_closing_warning
from engine.numerics.bootstrap import quantiles
from engine.panel import Panel

DISTANCE_EDGES_KM = (0, 50, 100, 200, 400, 800, 1600, 20_040)
FEWEST_IN_BAND = 5
NOTABLE_CORRECTION = 1.05
MOST_RESAMPLED = 500  # a median over more pairs than this is hardly steadier, as they share their shocks


def _by_distance(distances: Any, months: Any) -> pd.DataFrame:
    rows = []
    for low, high in pairwise(DISTANCE_EDGES_KM):
        inside = (distances >= low) & (distances < high)
        enough = inside.sum() >= FEWEST_IN_BAND
        half_life = median(months[inside]) if enough else np.nan
        status = (
            f"fewer than {FEWEST_IN_BAND} pairs" if not enough else NOT_CLOSING if np.isinf(half_life) else OK
        )
        rows.append((low, high, median(distances[inside]), int(inside.sum()), half_life, status))
    return pd.DataFrame(
        rows, columns=["from_km", "to_km", "median_km", "pairs", "half_life_months", "status"]
    )


def _allow_for_bias(table: pd.DataFrame) -> None:
    """In a short sample the median pair is too fast before the correction and too slow after it. So where
    the correction is notable, each interval takes in the other side."""
    _, plain, corrected = (row for _, row in table.iterrows())
    if corrected.half_life_months > NOTABLE_CORRECTION * plain.half_life_months:
        table.loc[:1, "high"] *= max(corrected.high / plain.high, 1) if np.isfinite(plain.high) else 1
        table.loc[2, "low"] = min(plain.low, corrected.low)


def summary(panel: Panel, settings: SummarySettings) -> Result:
    pairs, notes = settings.usable_pairs(panel, settings.chosen_pairs(panel))
    fitted = pair_half_lives(panel, pairs, settings.model)
    estimated = np.flatnonzero(~np.isnan(fitted.half_lives[0]))
    if not len(estimated):
        raise InputError(
            f"{panel.about.title}, {panel.dates[0]} to {panel.dates[-1]}: no pair of markets has the "
            f"{settings.min_obs} {panel.calendar.frequency} price changes that an estimate needs."
        )
    to_months = 12 / panel.own_calendar.periods_per_year
    rng = np.random.default_rng(settings.seed)
    drawn = rng.permutation(estimated)[:MOST_RESAMPLED]
    draws, blocks = median_draws(
        panel, pairs[drawn], settings.model, fitted.bias[..., drawn], settings.draws, rng
    )
    pairs, months = pairs[estimated], fitted.half_lives[:, estimated] * to_months
    rows = []
    for estimator, by_pair, resampled in zip(PAIR_ESTIMATORS, months, draws * to_months, strict=True):
        point = median(by_pair)
        rows.append(
            (estimator, point, *interval(point, resampled, blocks), NOT_CLOSING if np.isinf(point) else OK)
        )
    half_lives = pd.DataFrame(rows, columns=["estimator", "half_life_months", "low", "high", "status"])
    _allow_for_bias(half_lives)

    fits = fit_pairs(panel, pairs, settings.model)[0]
    distances = panel.geography.distances(panel.markets)[pairs[:, 0], pairs[:, 1]]
    changes = np.diff(panel.logs, axis=0)
    facts = {
        "markets": len(np.unique(pairs)),
        "pairs": len(pairs),
        "observations_per_pair": median(fits.nobs.astype(float)),
        "median_km": median(distances),
        "unchanged_share": float((changes == 0).sum() / np.isfinite(changes).sum()),
        "shock_size": median(fits.shock_size),
        "shock_correlation": median(fits.shock_correlation),
        "typical_gap": float(quantiles(np.hypot(fits.mean_gap, fits.gap_sd), [0.5])[0]),
        "months_per_reading": 12 / panel.calendar.periods_per_year,
        "half_life_months": median(months[-1]),
    }
    tables = {
        "half_lives": half_lives,
        "facts": pd.DataFrame([facts]),
        "by_distance": _by_distance(distances, months[-1]),
    }
    unit = (
        "Half-lives here are in months, whatever the dataset's frequency, so that datasets can be compared."
    )
    nobs, where = facts["observations_per_pair"], f"In {panel.dates[0]} to {panel.dates[-1]}"
    doubtful = may_never_close(panel, median(fits.half_life), nobs, len(pairs))
    warnings = (never_closing_warning(panel, nobs, where),) if doubtful else ()
    if panel.about.same_unit is False:
        notes = (*notes, panel.about.withheld("the typical gap"))
    return Result(tables, int(fits.nobs.sum()), (unit, *notes), warnings, facts)


def summary_seconds(panel: Panel, settings: SummarySettings) -> float:
    pairs = min(settings.pair_count(panel), settings.most_pairs)
    resampling = bootstrap_seconds(
        min(pairs, MOST_RESAMPLED), len(panel.prices), settings.lags, settings.draws
    )
    return resampling + pairs * (1e-5 + 2e-8 * (2 * settings.lags + 3) ** 3)


def obstacles_to_comparing(sides: Mapping[str, Mapping[str, Any]]) -> list[str]:
    """Why two summaries' half-lives do not measure the same thing. `sides` maps names to summaries."""
    reasons = [
        f"For {name}, gaps halve between one reading and the next, so the half-life mostly reflects how "
        "seldom prices are read."
        for name, facts in sides.items()
        if facts["half_life_months"] < facts["months_per_reading"]
    ]

    def ordered(fact: str) -> list[tuple[float, str]]:
        return sorted((facts[fact], name) for name, facts in sides.items())

    (near, compact), (far, spread) = ordered("median_km")
    if far > 2 * near:
        reasons.append(
            f"A typical pair lies {far:,.0f} km apart for {spread} but {near:,.0f} km for {compact}, and "
            "distant markets adjust more slowly. Compare them at equal distances."
        )
    (least, _), (most, sticky) = ordered("unchanged_share")
    if most - least > 0.2:
        reasons.append(
            f"For {sticky}, {most:.0%} of prices repeat the one before, against {least:.0%} on the other "
            "side. Prices that were copied forward distort the speed at which gaps seem to close."
        )
    return reasons


SUMMARY = Analysis(
    "integration-summary",
    "Integration in comparable units",
    SummarySettings,
    summary,
    f"{PAIR_MODEL} Coefficients are corrected for small-sample bias (Pope 1990), which would otherwise make "
    f"the shorter series look faster, and the median over pairs is reported. {BOOTSTRAP}",
    (BRUNT_CANNON, PESARAN_SHIN, POPE, CARLSTEIN),
    summary_seconds,
    cross_check=doubts_about_least_squares,
)
