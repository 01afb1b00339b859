"""The settings of a page with a map of markets."""

from typing import Literal, Self

from engine.core.settings import Settings, setting
from engine.panel import Panel


class MapSettings(Settings):
    draw: Literal["points", "areas"] | None = setting(
        None, "Draw markets as", "Without boundaries, an area is the land nearest to a market."
    )

    def resolved(self, panel: Panel) -> Self:
        usual = "areas" if panel.geography.boundaries else "points"
        return super().resolved(panel).replace(draw=self.draw or usual)
