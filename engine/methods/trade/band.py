"""The `threshold` analysis: the band of inaction of one pair, with its test and intervals."""

import numpy as np
import pandas as pd

from engine.core.analysis import Analysis
from engine.core.result import Result
from engine.methods.trade.gaps import gap_unit, pair_gap, pair_prices, price_cautions
from engine.methods.trade.model_choices import GapSettings
from engine.methods.trade.references import HANSEN, OBSTFELD_TAYLOR
from engine.methods.trade.threshold import bootstrap_band, fit_band
from engine.panel import Panel

PAIR_REMEDY = "Measure the gap in per cent, or choose a shorter period."


def threshold(panel: Panel, settings: GapSettings) -> Result:
    gap = pair_gap(panel, settings)
    band = fit_band(gap)
    inference = bootstrap_band(gap, band, np.random.default_rng(settings.seed))
    own = panel.own_periods_per_row
    row = {
        "market_a": settings.a,
        "market_b": settings.b,
        "nobs": band.nobs,
        "lower": band.lower,
        "lower_low": inference.lower[0],
        "lower_high": inference.lower[1],
        "upper": band.upper,
        "upper_low": inference.upper[0],
        "upper_high": inference.upper[1],
        "half_life": band.half_life * own,
        "half_life_low": inference.half_life[0] * own,
        "half_life_high": inference.half_life[1] * own,
        "linear_half_life": band.linear_half_life * own,
        "share_below": band.share_below,
        "share_above": band.share_above,
        "statistic": band.statistic,
        "p": inference.p,
        "status": band.status,
    }
    notes = (
        f"The gap is the price in {settings.a} less that in {settings.b}, in {gap_unit(panel, settings)}. "
        f"Half-lives are in {panel.own_calendar.period_name}s, and intervals are 95%.",
        "p tests the linear model, in which every gap closes at the same rate, against the band.",
    )
    names = [str(settings.a), str(settings.b)]
    cautions = price_cautions(pair_prices(panel, settings), names, settings.units == "price", PAIR_REMEDY)
    tables = {"threshold": pd.DataFrame([row]), "gap": pd.DataFrame({"date": panel.dates, "gap": gap})}
    return Result(tables, band.nobs, notes, tuple(cautions))


THRESHOLD = Analysis(
    "threshold",
    "The band of inaction",
    GapSettings,
    threshold,
    "The price gap follows a random walk inside a band and closes a fixed share of its distance from the "
    "nearer edge each period outside it. The edges are found by least squares on a grid of quantiles of the "
    "gap, from 5% to 95%. The test against a linear autoregression and the intervals use a recursive wild "
    "bootstrap with 499 draws. Only changes between consecutive observed periods are used.",
    (OBSTFELD_TAYLOR, HANSEN),
    repeats_prices=True,
    seconds=lambda panel, settings: 0.1 + 1.5e-4 * np.isfinite(pair_gap(panel, settings)).sum(),
)
