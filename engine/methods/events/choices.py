"""Which connections to study, and what to measure."""

from typing import Annotated, Literal

from engine.core.settings import Attachment, CommaSeparated, Settings, Text, setting
from engine.models.grouping import GroupingSettings

Outcome = Literal["gap", "volatility", "speed"]
OUTCOMES: dict[Outcome, str] = {
    "gap": "the price gap",
    "volatility": "the gap's volatility",
    "speed": "the speed of closing",
}
Design = Literal["plain", "trends", "unexposed", "both"]
DESIGNS: dict[Design, str] = {
    "plain": "against all pairs not yet connected",
    "trends": "allowing for each town's own trend",
    "unexposed": "against towns with no line nearby",
    "both": "with own trends, against towns with no line nearby",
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


class EventSettings(ConnectionSettings, GroupingSettings):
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
    design: Design | None = setting(
        None,
        "Measured",
        "Left alone, the data choose: own trends if the towns were already converging, and towns with no "
        "line nearby if a line also served its neighbours.",
        labels={None: "as the data call for", **DESIGNS},
    )
