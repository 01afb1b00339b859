"""The price level and each market's premium, like for like: log p_it = a_i + c_t."""

import numpy as np
import pandas as pd
import scipy
from numpy.typing import NDArray

from engine.core.analysis import Analysis
from engine.core.common_settings import PanelSettings
from engine.core.result import OK, Result
from engine.errors import InputError
from engine.models.cross_section import row_means
from engine.numerics.common_level import CommonLevel
from engine.panel import Panel


def _tied_markets(observed: NDArray[np.bool_]) -> NDArray[np.bool_]:
    """The best-recorded set of markets that shared dates tie together. Others cannot be set against it."""
    if observed[observed[:, observed.sum(axis=0).argmax()]].any(axis=0).all():  # one market meets all
        return np.ones(observed.shape[1], bool)
    seen = observed.astype(np.float32)
    _, sets = scipy.sparse.csgraph.connected_components(seen.T @ seen > 0, directed=False)
    return sets == np.bincount(sets, observed.sum(axis=0)).argmax()


def price_index(panel: Panel, settings: PanelSettings) -> Result:
    if not panel.nobs:
        raise InputError("There are no prices in this period. Choose a longer one.")
    tied = _tied_markets(panel.observed)
    logs = panel.logs[:, tied]
    counts = panel.observed[:, tied].sum(axis=1)
    level = CommonLevel(panel.observed[:, tied].T).level(np.nan_to_num(logs.T)[..., None])[:, 0]
    level = np.where(counts, level, np.nan)
    level -= np.nanmean(level)
    usual = np.full(len(tied), np.nan)
    usual[tied] = row_means(logs.T - level)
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
            "premium": 100 * np.expm1(usual - typical),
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
    "leaves the record, and the market effects give the premiums. Gaps are not filled; without gaps the "
    "level is the geometric mean. Markets that no chain of shared dates ties to the rest are left out.",
    (),
    repeats_prices=True,
)
