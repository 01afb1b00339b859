"""The price level and each market's premium, like for like: log p_it = a_i + c_t."""

import numpy as np
import pandas as pd

from engine.core.analysis import Analysis
from engine.core.common_settings import PanelSettings
from engine.core.result import OK, Result
from engine.errors import InputError
from engine.models.price_level import level_and_usual, premiums_over_average, tied_markets
from engine.panel import Panel


def price_index(panel: Panel, settings: PanelSettings) -> Result:
    """A time-product dummy index: least squares of log p_it on a market effect and a date effect."""
    if not panel.nobs:
        raise InputError("There are no prices in this period. Choose a longer one.")
    tied = tied_markets(panel.observed)
    counts = panel.observed[:, tied].sum(axis=1)
    level, usual = level_and_usual(panel, tied)
    unlike, untied = panel.about.same_unit is False, "no chain of shared dates ties it to the other markets"
    typical = np.nan if unlike else np.nanmean(usual)
    by_date = pd.DataFrame(
        {
            "date": panel.dates,
            "markets": counts,
            "index": 100 * np.exp(level),
            "price": np.exp(level + typical),
            "status": np.select(
                [counts > 0, panel.observed.any(axis=1)], [OK, untied], "no market has a price"
            ),
        }
    )
    by_market = pd.DataFrame(
        {
            "market": panel.markets,
            "prices": panel.observed.sum(axis=0),
            "premium": premiums_over_average(panel, usual),
            "status": np.where(tied, "prices are in different units" if unlike else OK, untied),
        }
    )
    notes = (
        "index is 100 at its geometric mean over the period. price is the same series for a market of "
        "average dearness, and a premium is the percentage by which a market usually exceeded it.",
        *([panel.about.withheld("An average price or a premium")] if unlike else []),
    )
    return Result({"price-index": by_date, "markets": by_market}, int(counts.sum()), notes)


PRICE_INDEX = Analysis(
    "price-index",
    "Price level, like for like",
    PanelSettings,
    price_index,
    "Each observed log price is fitted by least squares as the sum of a market effect and a date effect. The "
    "date effects give the price level, which therefore does not move when a dear or cheap market enters or "
    "leaves the record, and the market effects give the premiums. Missing prices are not filled in; without"
    " any the "
    "level is the geometric mean. Markets that no chain of shared dates ties to the rest are left out.",
    (),
    repeats_prices=True,
)
