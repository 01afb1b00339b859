"""The link of the Leadership page."""

from typing import Literal

from components.frame.view import View
from engine.core.settings import Market, setting
from engine.methods.cointegration.every_pair import CointegrationSettings, OnePairSettings
from engine.methods.leadership.granger import GrangerSettings
from engine.methods.leadership.shocks import ShockSettings

FORM_NAMES = {
    "toda_yamamoto": "Toda-Yamamoto",
    "toda_phillips": "Toda-Phillips",
    "error_correction": "error-correction form",
    "levels": "levels",
    "differences": "differences",
}


class LeadershipSettings(OnePairSettings, CointegrationSettings, GrangerSettings, ShockSettings):
    a: Market = setting(None, "Selected market", "The first of the pair, and the central market.")
    form: Literal["toda_yamamoto", "toda_phillips", "error_correction", "levels", "differences"] = setting(
        "toda_yamamoto",
        "Form of the test",
        "Toda-Yamamoto holds whether or not the prices were cointegrated. Toda-Phillips first finds out.",
        labels=FORM_NAMES,
    )
    arrows: Literal["strongest", "selected", "all"] = setting(
        "strongest",
        "Arrows",
        labels={
            "strongest": "the strongest into each market",
            "selected": "of the selected market",
            "all": "all",
        },
    )


LeadershipView = View[LeadershipSettings]
