"""The Leadership page's link, and wording that its sections share."""

from collections.abc import Mapping
from typing import Literal

import pandas as pd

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
OUTCOME_COLUMNS = {
    "test": "Test",
    "null": "A small p speaks against",
    "statistic": "Statistic",
    "critical_5": "5% critical value",
    "p": "p",
    "nobs": "Observations",
    "status": "Status",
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


def titled(table: pd.DataFrame, columns: Mapping[str, str]) -> pd.DataFrame:
    return table[list(columns)].rename(columns=columns)


def commonest(statuses: pd.Series) -> str:
    return str(statuses.mode().iloc[0])


def gap_reading(view: LeadershipView) -> str:
    if view.panel.about.same_unit is False:
        return "The two prices are in unlike units, so the gap is measured from its own mean."
    return f"Where the gap is positive, {view.settings.a} was dearer."
