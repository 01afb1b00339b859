"""The link of the Prices page."""

from typing import Literal

from components.figures.maps.choices import MapSettings
from components.frame.view import View
from engine.core.settings import Market, Markets, setting
from engine.methods.prices import DispersionSettings
from engine.methods.space import ClusterSettings, CorrelationSettings, MoranSettings, PriceMapSettings

MEASURES = {"sd_log": "Standard deviation of log prices", "cv": "Coefficient of variation"}


class PricesPageSettings(
    MapSettings, DispersionSettings, MoranSettings, ClusterSettings, CorrelationSettings, PriceMapSettings
):
    show: Literal["price", "premium"] = setting(
        "price", "Colour by", labels={"price": "price", "premium": "premium over the average"}
    )
    a: Market = setting(None, "Market")
    b: Market = setting(None, "Compare with")
    lines: Markets = setting((), "Also draw", "Further markets for the price chart.", max_length=2000)
    every_line: bool = setting(False, "Draw every market in use")
    log_axis: bool = setting(False, "Ratio scale", "Equal steps on the axis are equal percentage changes.")
    spread: Literal["sd_log", "cv"] = setting(
        "sd_log", "Measure", labels={name: title.lower() for name, title in MEASURES.items()}
    )


PricesView = View[PricesPageSettings]


def in_one_unit(view: PricesView) -> bool:
    return view.panel.about.same_unit is not False


def compares_neighbours(view: PricesView) -> bool:
    return bool(view.settings.neighbours) and in_one_unit(view)
