"""Wording that the sections on neighbours and distance share."""

import pandas as pd


def two_places(value: float) -> str:
    return f"{round(value, 2) + 0.0:.2f}".replace("-", "−")


def commonest_reason(table: pd.DataFrame) -> str:
    return str(table.status.mode().iloc[0])
