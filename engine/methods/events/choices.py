"""Which connections to study, and what to measure."""

from typing import Annotated, Literal

from engine.core.common_settings import PanelSettings
from engine.core.settings import Attachment, CommaSeparated, Settings, Text, setting

Outcome = Literal["gap", "volatility", "speed"]
OUTCOMES: dict[Outcome, str] = {
    "gap": "the price gap",
    "volatility": "the gap's volatility",
    "speed": "the speed of closing",
}


class ConnectionSettings(Settings):
    connections: Attachment = setting(
        None, "File of dates", "A table of market and date, or of market_a, market_b and date."
    )
    connected: Annotated[tuple[Text, ...], CommaSeparated] = setting(
        (),
        "Type the dates",
        "Such as Burgos:1860, Leon:1863-11. A region's name stands for its markets, and Burgos+Leon:1864 "
        "for a pair.",
        max_length=2000,
    )
    connection: Text | None = setting(
        None, "Which connection", "The column to use, if the file has dates for several kinds."
    )


class EventSettings(ConnectionSettings, PanelSettings):
    measure: Outcome = setting("gap", "Effect on", labels=OUTCOMES)
    horizon: int = setting(
        10, "Years before and after", "How many years are shown on each side.", ge=1, le=50
    )
    base: int = setting(
        10,
        "Years in the base",
        "The years just before a pair's first end was connected, which give its usual level.",
        ge=1,
        le=50,
    )
