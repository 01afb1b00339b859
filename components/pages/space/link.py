"""The link of the Space page."""

from components.figures.maps.choices import MapSettings
from components.frame.view import View
from engine.core.settings import Market, setting
from engine.methods.space import ClusterSettings, CorrelationSettings, MoranSettings, PriceMapSettings


class SpacePageSettings(MapSettings, MoranSettings, ClusterSettings, CorrelationSettings, PriceMapSettings):
    a: Market = setting(None, "Market")
    b: Market = setting(None, "Second market")


SpaceView = View[SpacePageSettings]


def compares_neighbours(view: SpaceView) -> bool:
    return bool(view.settings.neighbours) and view.panel.about.same_unit is not False
