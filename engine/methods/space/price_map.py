"""How long the map of dear and cheap markets lasted (Brunt and Cannon 2013, Appendix 2)."""

import numpy as np
import pandas as pd

from engine.core.analysis import Analysis
from engine.core.common_settings import PanelSettings
from engine.core.result import OK, Result
from engine.core.settings import setting
from engine.errors import InputError
from engine.methods.space.pairwise import pairwise_correlations
from engine.models.cross_section import year_labels, yearly_relative_prices
from engine.models.pair_model.references import BRUNT_CANNON
from engine.panel import Panel

MOST_YEARS = 3000
FEW_MARKETS = 10


class PriceMapSettings(PanelSettings):
    min_markets: int = setting(
        5, "Fewest shared markets", "Two years with fewer in common get no correlation.", ge=3, le=2000
    )


def price_map(panel: Panel, settings: PriceMapSettings) -> Result:
    """The correlation of the cross-section of yearly mean prices between every two years (Brunt and Cannon
    2013, Appendix 2)."""
    panel.require_same_unit("The pattern of dear and cheap markets")
    means = yearly_relative_prices(panel, panel.logs)
    if len(means) < 2:
        raise InputError("Comparing one year's prices with another's needs at least two years.")
    if len(means) > MOST_YEARS:
        raise InputError(f"At most {MOST_YEARS:,} years can be compared. Choose a shorter period.")
    matrix, counts = pairwise_correlations(means.to_numpy().T, settings.min_markets)
    a, b = np.triu_indices(len(means), 1)
    r, shared = matrix[a, b], counts[a, b]
    years = pd.array(year_labels(means.index), "str")
    reasons = [OK, "all prices are the same in one year", f"fewer than {settings.min_markets} shared markets"]
    pairs = pd.DataFrame(
        {
            "year_a": years.take(a),
            "year_b": years.take(b),
            "years_apart": b - a,
            "markets": shared,
            "correlation": r,
            "status": pd.array(reasons, "str").take(np.isnan(r) * (1 + (shared < settings.min_markets))),
        }
    )
    apart = pairs.groupby("years_apart").correlation.agg(pairs="count", median="median").reset_index()
    apart["status"] = np.where(apart.pairs, OK, "no two years this far apart can be compared")
    found = shared[~np.isnan(r)]
    warning = f"Most of these correlations rest on fewer than {FEW_MARKETS} markets, so they are erratic."
    warnings = (warning,) if found.size and np.median(found) < FEW_MARKETS else ()
    notes = ("A correlation near 1 means the same markets were dear, and the same cheap, in both years.",)
    return Result({"price-map": pairs, "apart": apart}, panel.nobs, notes, warnings)


PRICE_MAP = Analysis(
    "price-map",
    "Persistence of the price map",
    PriceMapSettings,
    price_map,
    "For every two (harvest) years we take Pearson's correlation between the markets' yearly mean log "
    "prices, over the markets observed in both. Each price is first taken relative to the mean of its "
    "date. Without holes this changes nothing; with holes it keeps a market observed only in dear months "
    "from looking dear.",
    (BRUNT_CANNON,),
    lambda panel, settings: min(len(panel.prices) / panel.calendar.periods_per_year, MOST_YEARS) ** 2 * 4e-7,
)
