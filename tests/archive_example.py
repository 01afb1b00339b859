"""An invented archive: towns that quote wheat in their own coins and measures, one coin being debased."""

import numpy as np
import pandas as pd

YEARS = np.arange(1600, 1680)
TOWNS = {
    "Ulm": ("gulden", "Imi"),
    "Memmingen": ("gulden", "Malter"),
    "Erfurt": ("thaler", "Scheffel"),
    "Kempten": ("gulden", "Malter"),
}
MONEY = [("gulden", "", "1621", 22.0), ("gulden", "1622", "", 11.0), ("thaler", "", "", 26.0)]
MEASURES = {"Imi": 90.0, "Malter": 220.0, "Scheffel": 60.0}
SLIP = ("Ulm", 1650)


def in_silver():
    """The truth, in grams of silver per litre."""
    rng = np.random.default_rng(7)
    common = np.log(0.5) + 0.2 * rng.normal(size=(len(YEARS), 1))
    return pd.DataFrame(np.exp(common + 0.08 * rng.normal(size=(len(YEARS), 4))), YEARS, list(TOWNS))


def as_quoted(towns=3, slip=True):
    rows = []
    for (year, town), silver in in_silver().iloc[:, :towns].stack().items():
        coin, measure = TOWNS[town]
        value = 26.0 if coin == "thaler" else 22.0 if year < 1622 else 11.0
        price = silver * MEASURES[measure] / value * (10 if slip and (town, year) == SLIP else 1)
        rows.append((year, town, price, coin, measure))
    return pd.DataFrame(rows, columns=["year", "town", "price", "currency", "unit"])


def money_table():
    return pd.DataFrame(MONEY, columns=["currency", "start", "end", "value"])


def measures_table():
    return pd.DataFrame(MEASURES.items(), columns=["unit", "size"])
