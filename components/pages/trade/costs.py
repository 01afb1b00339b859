"""The Trade page's section for users who know what transport cost: the parity bounds model."""

from collections.abc import Iterator

import pandas as pd

from components.figures.geography import trade as figures
from components.frame.blocks import Block, Caution, Chart, Controls, File, Finding, Table
from components.pages.trade.link import TradeView
from components.pages.trade.phrases import share, share_cell, share_range
from engine.core.result import OK, Result
from engine.export import to_csv
from engine.methods.trade import PARITY_BOUNDS
from engine.methods.trade.gaps import gap_unit
from engine.methods.trade.parity.known_costs import costs_template

_MEANINGS = (
    "Equal to the cost, as while goods move",
    "Smaller, so trade did not pay",
    "Larger, so profit was left untaken",
)


def _finding(table: pd.DataFrame) -> str:
    def how_often(regime: str) -> str:
        row = table.set_index("regime").loc[regime]
        interval = share_range(row.probability_low, row.probability_high)
        if row.status != OK:
            return f"anything from {interval.replace('–', '% to ')} of the time"
        return f"{share(row.probability)} of the time (95% interval {interval})"

    return (
        f"The gap exceeded your cost {how_often('beyond')}: profit was left untaken, or some cost is not "
        f"counted. It matched the cost, as it does while goods move, {how_often('at_bound')}."
    )


def _readable(result: Result) -> pd.DataFrame:
    lower, higher = (result.tables["other_costs"].iloc[row, 1:].map(share).tolist() for row in (0, 1))
    return pd.DataFrame(
        {
            "The gap was": _MEANINGS,
            "Share of time": share_cell(result.table, "probability"),
            "With costs a fifth lower": lower,
            "A quarter higher": higher,
        }
    )


def known_costs(view: TradeView) -> Iterator[Block]:
    settings, unit = view.settings, gap_unit(view.panel, view.settings)
    a, b = str(settings.a), str(settings.b)
    if not settings.has_costs:
        yield Finding(
            f"If your sources say what it cost to move the good between {a} and {b}, enter it in {unit}. The "
            "parity bounds model then finds how often the gap matched that cost, "
            "fell short of it or exceeded it."
        )
    yield Controls("a", "b", "cost", "costs", "cost_error")
    if not settings.has_costs:
        yield File(
            "Template for costs by year",
            "costs.csv",
            lambda: to_csv(costs_template(view.panel, a, b)).encode("utf-8-sig"),
        )
        return
    result = view.run(PARITY_BOUNDS)
    if result.table.probability.isna().all():
        yield Caution(f"This cannot be estimated for {a} and {b} ({result.table.status[0]}).", "grave")
        return
    yield Finding(_finding(result.table))
    yield Chart(
        f"The gap between {a} and {b}, against your transport cost",
        figures.gap_against_cost(view.panel, result.tables["periods"], (a, b), unit),
        result.tables["periods"],
        "Each period is marked by its likeliest regime.",
    )
    yield Table(
        "The gap against the cost",
        _readable(result),
        "95% intervals are in brackets. They take your costs to be right on average; the last two columns "
        "show how much rests on that.",
    )
