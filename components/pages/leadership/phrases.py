"""Wording that the sections of the Leadership page share."""

from collections.abc import Mapping

import pandas as pd

from components.pages.leadership.link import LeadershipView

OUTCOME_COLUMNS = {
    "test": "Test",
    "null": "A small p speaks against",
    "statistic": "Statistic",
    "critical_5": "5% critical value",
    "p": "p",
    "nobs": "Observations",
    "status": "Status",
}


def titled(table: pd.DataFrame, columns: Mapping[str, str]) -> pd.DataFrame:
    return table[list(columns)].rename(columns=columns)


def commonest(statuses: pd.Series) -> str:
    return str(statuses.mode().iloc[0])


def gap_reading(view: LeadershipView) -> str:
    if view.panel.about.same_unit is False:
        return "The two prices are in unlike units, so the gap is measured from its own mean."
    return f"Where the gap is positive, {view.settings.a} was dearer."
