"""The parts of Explore that cover the whole record."""

from typing import Any

import numpy as np

from components.figures.explore.compact import short, table
from components.figures.maps import unplaced
from components.figures.maps.base import SPAN
from components.figures.maps.ground import best_recorded, mapped
from engine.core.wording import count
from engine.errors import InputError
from engine.methods.explore.diagram import diagram
from engine.methods.explore.strip import is_sampled, like_for_like_gap
from engine.methods.prices import PRICE_INDEX
from engine.models.cross_section import row_means
from engine.numerics.bootstrap import quantiles
from engine.panel import Panel

MOST_PRICES = 6_000_000
ZOOMED_DETAIL = 0.35  # in map units, of which the map's longer side has 1,000


def ground(panel: Panel, finest: float = ZOOMED_DETAIL) -> dict[str, Any]:
    """A map if at least half of the markets are placed, or else the diagram. y runs downwards."""
    absent = len(unplaced(panel))
    shapes = mapped(panel, finest) if absent <= len(panel.markets) / 2 else _diagram(panel, absent)
    return {"names": panel.markets, "labelOrder": best_recorded(panel), **shapes}


def _diagram(panel: Panel, absent: int) -> dict[str, Any]:
    points = diagram(panel)
    extent = np.ptp(points, axis=0)
    scale = 0.85 * SPAN / max(extent.max(), 1e-9)
    lack = "These markets have" if absent == len(panel.markets) else f"{count(absent, 'market')} have"
    return {
        "points": ((points - points.min(axis=0) - extent / 2) * scale).round(1).tolist(),
        "size": (extent * scale + 0.15 * SPAN).tolist(),
        "shapes": None,
        "note": f"Not a map. {lack} no coordinates, so those whose prices moved together are drawn close "
        "together. Directions mean nothing.",
    }


def refuse_if_too_large(panel: Panel) -> None:
    if panel.nobs > MOST_PRICES:
        raise InputError(
            f"Explore holds every price in the browser, and {panel.nobs:,} are too many. Choose a lower "
            "frequency or fewer markets."
        )


def record(panel: Panel) -> dict[str, Any]:
    refuse_if_too_large(panel)
    calendar, own, same_unit = panel.calendar, panel.own_calendar, panel.about.same_unit is not False
    level, prices = PRICE_INDEX.run(panel).table["price" if same_unit else "index"].to_numpy(), panel.prices
    if not same_unit:  # only movements can be compared
        usual = row_means(panel.logs.T - np.log(level))
        prices = np.exp(panel.logs - np.where(np.isnan(usual), row_means(panel.logs.T) - np.log(100), usual))
    low, high = quantiles(prices, [0.1, 0.9])
    last_days = calendar.days(panel.periods + 1) - np.timedelta64(1, "D")
    first_day = calendar.days([panel.first])[0]
    new_year = first_day.astype("datetime64[Y]")
    return {
        "ground": ground(panel),
        "prices": table(prices, 5),
        "unit": panel.about.unit if same_unit else "index, usual level = 100",
        "sameUnit": same_unit,
        "starts": own.labels(own.periods(calendar.days(panel.periods))),
        "ends": own.labels(own.periods(last_days)),
        "spoken": [calendar.spoken(period) for period in panel.periods],
        "years": calendar.years(panel.periods).tolist(),
        "firstYear": 1970 + int(new_year.astype(int)) + int((first_day - new_year).astype(int)) / 365.25,
        "perYear": calendar.periods_per_year,
        "level": short(level),
        "low": short(low),
        "high": short(high),
        "gap": short(like_for_like_gap(panel)) if same_unit else None,
        "gapTitle": "Like-for-like gap" + " (sampled)" * is_sampled(panel),
        "coverage": panel.observed.sum(axis=1).tolist(),
    }
