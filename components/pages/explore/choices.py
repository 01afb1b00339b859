"""Explore's link."""

from typing import Annotated, Literal, Self

from pydantic import Field

from components.figures.explore.layers import NEED_ONE_UNIT
from engine.core.settings import CommaSeparated, Date, Market, setting
from engine.errors import SettingError
from engine.methods.explore.links import LinkSettings
from engine.panel import Panel

Layer = Literal["gap", "half_life", "shock_correlation", "ties", "shock", "price", "premium", "regions"]
IN_BROWSER = ("layer", "a", "b", "date", "after", "zoom")


class ExploreSettings(LinkSettings):
    """Those declared here are read and written by the browser alone. The server only checks them."""

    layer: Layer | None = setting(None, "Layer")
    a: Market = setting(None, "Market")
    b: Market = setting(None, "Second market")
    date: Date = setting(None, "Date", "The date shown, or the middle of the window shown.")
    after: int | None = setting(None, "Periods after the shock", ge=0, le=104)
    zoom: Annotated[tuple[Annotated[float, Field(ge=-5000, le=5000)], ...], CommaSeparated] = setting(
        (), "Zoom", "The magnification, then the centre of the map.", max_length=3
    )

    def resolved(self, panel: Panel) -> Self:
        checked = super().resolved(panel)
        about = checked.edited(panel).about
        if checked.a and checked.a == checked.b:
            raise SettingError("b", "choose two different markets.")
        if checked.zoom and (len(checked.zoom) != 3 or checked.zoom[0] < 1):
            raise SettingError("zoom", "it should be a magnification of 1 or more, then two coordinates.")
        if about.same_unit is False and checked.layer in NEED_ONE_UNIT:
            raise SettingError("layer", about.withheld("This layer"))
        return checked.replace(layer=checked.layer or ("half_life" if about.same_unit is False else "gap"))
