"""The `threshold` analysis: the band of inaction of one pair, with its test and intervals."""

from dataclasses import asdict

import numpy as np
import pandas as pd

from engine.core.analysis import Analysis
from engine.core.result import Result
from engine.methods.trade.band.evidence import BandEvidence, band_evidence
from engine.methods.trade.band.intervals import BandIntervals, band_intervals, reversal
from engine.methods.trade.gaps import doubted_dates, gap_unit, pair_cautions, pair_gap
from engine.methods.trade.linear_gap import seasonal_waves
from engine.methods.trade.model_choices import GapSettings
from engine.methods.trade.references import HANSEN, OBSTFELD_TAYLOR
from engine.models.band import fit_band
from engine.panel import Panel

LEVEL = 0.05
_NOISY = 2.5  # the t-ratio of a shock's reversal above which the records are taken to be noisy
_EDGES = [edge + end for edge in ("lower", "upper") for end in ("", "_low", "_high")]


def has_band(row: pd.Series) -> bool:
    """Whether the test favours a band, and the best one has any width."""
    return bool(row.p <= LEVEL and row.statistic > 1e-9 and not row.upper <= row.lower)


def threshold(panel: Panel, settings: GapSettings) -> Result:
    """The band threshold autoregression (Band-TAR) of Obstfeld and Taylor (1997): Δg = −λ · (g − nearer edge)
    outside the band and 0 inside it, plus a shock."""
    recorded, unlike = pair_gap(panel, settings), panel.about.same_unit is False
    if unlike and np.isfinite(recorded).any():
        recorded = recorded - np.nanmean(recorded)
    doubted = doubted_dates(panel, (settings.a, settings.b)).any(axis=1) & np.isfinite(recorded)
    gap = np.where(doubted, np.nan, recorded)
    band, evidence, bounds, noisy = fit_band(gap), BandEvidence(), BandIntervals(), False
    if not np.isnan(band.speed):
        evidence = band_evidence(gap, seasonal_waves(panel), np.random.default_rng([settings.seed, 1]))
        noisy = evidence.p <= LEVEL and reversal(gap, band) > _NOISY
    if evidence.p <= LEVEL and not noisy:
        bounds = band_intervals(gap, band, np.random.default_rng(settings.seed))
    own = panel.own_periods_per_row
    row = {
        "market_a": settings.a,
        "market_b": settings.b,
        "nobs": band.nobs,
        **dict(zip(_EDGES, (band.lower, *bounds.lower, band.upper, *bounds.upper), strict=True)),
        "half_life": band.half_life * own,
        "half_life_low": bounds.half_life[0] * own,
        "half_life_high": bounds.half_life[1] * own,
        "linear_half_life": band.linear_half_life * own,
        "share_below": band.share_below,
        "share_above": band.share_above,
        "statistic": band.statistic,
        "p": evidence.p,
        "status": band.status,
    }
    notes = [
        f"The gap is the price in {settings.a} less that in {settings.b}, in {gap_unit(panel, settings)}. "
        f"Half-lives are by least squares, in {panel.own_calendar.period_name}s, and intervals are 95%.",
        "p tests the linear model, in which every gap closes at the same rate, allowing for recording "
        "errors; its t-ratio is in the table “test”. statistic is the band's gain in fit, "
        "without that allowance.",
    ]
    if evidence.p > LEVEL:
        notes.append("The test finds no band, so the edges are not costs and have no intervals.")
    if doubted.any():
        notes.append(
            f"Gaps set aside because Data health doubts a price, and listed in the table “slips”: "
            f"{doubted.sum()}."
        )
    cautions = pair_cautions(panel, settings)
    if noisy:
        cautions.insert(
            0,
            "These prices are noisy: part of each change is undone in the next period. The test allows for "
            "that, but the band's edges and half-life do not, so they are rough and have no intervals.",
        )
    if unlike:
        row |= dict.fromkeys(_EDGES, np.nan)
        cautions.insert(0, panel.about.withheld("The position of the band"))
        notes.append("Because of the different units, the gap is measured from its own average.")
    gaps = pd.DataFrame({"date": panel.dates, "gap": recorded})
    tables = {
        "threshold": pd.DataFrame([row]),
        "gap": gaps,
        "test": pd.DataFrame([asdict(evidence)]),
        "slips": gaps[doubted].reset_index(drop=True),
    }
    return Result(tables, band.nobs, tuple(notes), tuple(cautions))


THRESHOLD = Analysis(
    "threshold",
    "The band of inaction",
    GapSettings,
    threshold,
    "The price gap follows a random walk inside a band and closes a fixed share of its distance from the "
    "nearer edge each period outside it. The edges are found by least squares on a grid of quantiles of the "
    "gap, from 5% to 95%, after setting aside the prices that the checks of data health doubt. "
    "The test against a linear autoregression is the largest robust t-ratio of the pull "
    "beyond nine candidate bands, controlling for seasons and for terms in the latest surprise, which absorb "
    "recording errors. The test and the intervals each use a recursive wild bootstrap with 499 draws. Only "
    "changes between consecutive observed periods are used.",
    (OBSTFELD_TAYLOR, HANSEN),
    repeats_prices=True,
    seconds=lambda panel, settings: 0.1 + 2.5e-4 * np.isfinite(pair_gap(panel, settings)).sum(),
)
