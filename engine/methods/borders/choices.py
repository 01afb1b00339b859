"""What to measure, and where borders and distances come from."""

from typing import Literal

from engine.core.settings import Attachment, Settings, Text, setting
from engine.models.eras import EraSettings


class ObstacleSettings(Settings):
    rulers: Attachment = setting(
        None, "Who ruled each market", "A table of market, ruler, start and end. An empty date is open-ended."
    )
    border_map: Attachment = setting(
        None, "Map of states", "GeoJSON, a GeoPackage or a zipped shapefile. Each area is one state."
    )
    border_field: Text | None = setting(
        None, "Attribute that names the state", "Areas of the map with the same value are one state."
    )
    distances: Attachment = setting(
        None, "Distances or travel costs", "A table of market_a, market_b and one column of numbers."
    )
    traits: Attachment = setting(
        None,
        "Rivers, languages and other traits",
        "A table of market_a, market_b and numbers, or of market and labels that two markets may share.",
    )


class BordersSettings(ObstacleSettings, EraSettings):
    compare: Literal["prices", "changes"] = setting(
        "prices",
        "Gaps between",
        "Price changes can be compared even where markets quote in different units.",
        labels={"prices": "prices", "changes": "price changes"},
    )
