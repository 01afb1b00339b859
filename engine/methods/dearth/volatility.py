"""How much prices moved: each market in each era, and all markets year by year."""

import numpy as np
import pandas as pd

from engine.cleaning.record import record_of
from engine.core.result import OK, Result
from engine.methods.dearth.yearly import trend
from engine.models.eras import EraSettings, era_dates, era_rows
from engine.numerics.least_squares import Floats
from engine.numerics.like_for_like import table_levels
from engine.panel import Panel

LEAST_PRICES = 8


def volatility(panel: Panel, settings: EraSettings) -> Result:
    """The coefficient of variation of prices and the standard deviation of log changes, by market and era."""
    logs = record_of(panel).levels
    prices, changes = pd.DataFrame(np.exp(logs)), pd.DataFrame(100 * logs).diff()
    eras = []
    for rows in era_rows(panel, settings.window):
        counts = prices[rows].count()
        moves = changes[rows][1:]
        columns = {
            "market": panel.markets,
            **era_dates(panel, rows),
            "nobs": counts,
            "cv": (100 * prices[rows].std() / prices[rows].mean()).where(counts >= LEAST_PRICES),
            "sd_change": moves.std().where(moves.count() >= LEAST_PRICES - 1),
            "status": np.select(
                [counts < LEAST_PRICES, moves.count() < LEAST_PRICES - 1],
                [f"under {LEAST_PRICES} prices", "too few consecutive prices for sd_change"],
                OK,
            ),
        }
        eras.append(pd.DataFrame(columns))
    by_year = changes.abs().groupby(panel.calendar.years(panel.periods))
    counts = by_year.count()
    index = _like_for_like(by_year.sum().to_numpy(), counts.to_numpy(float))
    years = pd.DataFrame({"year": counts.index, "change": index, "markets": (counts > 0).sum(axis=1)})
    change = trend(years.year.to_numpy(), index, np.sqrt(years.markets.to_numpy()), in_logs=True)
    return Result(
        {"markets": pd.concat(eras, ignore_index=True), "years": years.reset_index(drop=True)},
        int(prices.count().sum()),
        notes=(
            "cv is the standard deviation of prices in per cent of their mean, so inflation raises it. "
            "sd_change and change, in per cent, are of movements from one "
            f"{panel.calendar.period_name} to the next. Recording error raises them, and averaging or "
            "repeated prices lower them.",
            *record_of(panel).notes,
        ),
        summary={"trend": change},
    )


def _like_for_like(sums: Floats, counts: Floats) -> Floats:
    """The yearly d of size = a_market · d_year, scaled to the average market. NaN for a year without any."""
    levels, index = table_levels(sums.T, counts.T)
    usual = levels[counts.any(axis=0)].mean() if counts.any() else np.nan
    return np.where(counts.any(axis=1), index * usual, np.nan)
