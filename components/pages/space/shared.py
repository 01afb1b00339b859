"""The link of the Space page, and wording that its sections share."""

import pandas as pd

from components.figures.maps.choices import MapSettings
from components.frame.view import View
from engine.core.settings import Market, setting
from engine.methods.space import ClusterSettings, CorrelationSettings, MoranSettings, PriceMapSettings


class SpacePageSettings(MapSettings, MoranSettings, ClusterSettings, CorrelationSettings, PriceMapSettings):
    a: Market = setting(None, "Market")
    b: Market = setting(None, "Second market")


SpaceView = View[SpacePageSettings]


def two_places(value: float) -> str:
    return f"{round(value, 2) + 0.0:.2f}".replace("-", "−")


def commonest_reason(table: pd.DataFrame) -> str:
    return str(table.status.mode().iloc[0])


def compares_neighbours(view: SpaceView) -> bool:
    return bool(view.settings.neighbours) and view.panel.about.same_unit is not False
