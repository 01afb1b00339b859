"""The level and range of prices."""

import numpy as np
import pandas as pd

from engine.core.analysis import Analysis
from engine.core.common_settings import PanelSettings
from engine.core.result import OK, Result
from engine.models.cross_section import relative, row_means, turnover
from engine.panel import Panel

GREAT_TURNOVER = 0.4


def price_levels(panel: Panel, settings: PanelSettings) -> Result:
    panel.require_same_unit("The average and range of prices")
    observed, names = panel.observed, np.array(panel.markets, object)
    counts = observed.sum(axis=1)
    by_date = pd.DataFrame(
        {
            "date": panel.dates,
            "markets": counts,
            "mean": row_means(panel.prices),
            "geometric_mean": np.exp(row_means(panel.logs)),
            "lowest": np.fmin.reduce(panel.prices, axis=1),
            "highest": np.fmax.reduce(panel.prices, axis=1),
            "cheapest": np.where(counts, names[np.where(observed, panel.prices, np.inf).argmin(axis=1)], ""),
            "dearest": np.where(counts, names[np.where(observed, panel.prices, 0).argmax(axis=1)], ""),
            "status": np.where(counts, OK, "no market has a price"),
        }
    )
    premium = 100 * np.expm1(row_means(relative(panel.logs).T))
    by_market = pd.DataFrame(
        {
            "market": panel.markets,
            "prices": observed.sum(axis=0),
            "mean": row_means(panel.prices.T),
            "premium": premium,
            "status": np.where(np.isnan(premium), "no price on the same date as another market", OK),
        }
    )
    notes = (
        "A premium is the percentage by which a market's price exceeds the geometric mean of all prices on "
        "the same date, averaged in logs over the dates on which the market has a price.",
        "Where markets tie for cheapest or dearest, the first is named.",
    )
    warning = (
        "The markets with a price change greatly over this period, so the average compares different "
        "places at different times, and each market's premium belongs to its own years."
    )
    warnings = (warning,) if turnover(observed) > GREAT_TURNOVER else ()
    return Result({"prices": by_date, "markets": by_market}, panel.nobs, notes, warnings)


PRICES = Analysis(
    "prices",
    "Price levels",
    PanelSettings,
    price_levels,
    "The mean, geometric mean, lowest and highest price are taken on each date over the markets that have a "
    "price on that date. Missing prices are not filled in, so the set of markets can change from one date "
    "to the next.",
    (),
    repeats_prices=True,
)
