"""Wording that the sections of the Trade page share."""

import pandas as pd

from engine.core.result import OK
from engine.core.wording import number
from engine.methods.trade.gaps import NO_SIGN


def share(value: float) -> str:
    return f"{value:.0%}"


def share_range(low: float, high: float) -> str:
    return "" if pd.isna(low) else f"{100 * low:.0f}–{100 * high:.0f}%"


def share_cell(table: pd.DataFrame, column: str) -> list[str]:
    """Shares with their intervals, in words that carry the doubt with them."""
    bounded = zip(table[column], table[f"{column}_low"], table[f"{column}_high"], table.status, strict=True)
    return [
        f"{'no clear sign of trade' if status == NO_SIGN else 'not identified'} ({share_range(low, high)})"
        if status.startswith(("not identified", NO_SIGN))
        else f"{share(value)} ({share_range(low, high)})".removesuffix(" ()")
        for value, low, high, status in bounded
    ]


def cost_cell(table: pd.DataFrame, column: str) -> list[str]:
    cells = []
    for row in table.to_dict("records"):
        doubt = row["cost_status"].partition(":")[0]
        if pd.isna(row[column]):
            cells.append(doubt)
        else:
            cost, low, high = (number(row[column + end]) for end in ("", "_low", "_high"))
            bounds = f"{low} or more" if high == "unbounded" else f"{low}–{high}"
            cells.append(f"{cost} ({bounds})" + ("" if doubt == OK else f", {doubt}"))
    return cells


def p_value(p: float) -> str:
    return f"p = {p:.3f}" if p < 0.1 else f"p = {p:.2f}"


def test_reading(test: pd.DataFrame) -> str:
    row = test.iloc[0]
    verdict = (
        "The misfit is more than chance explains, so the model is at best an approximation."
        if row.p <= 0.05
        else "The misfit is within chance. That does not prove the model right."
    )
    return (
        f"Over-identification test: a misfit of {number(row.statistic)} on {row.statistics:.0f} features of "
        f"the prices, where a true model would leave about {number(row.expected)} ({p_value(row.p)}). "
        + verdict
    )
