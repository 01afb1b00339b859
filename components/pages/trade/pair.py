"""The Trade page's sections on one pair of markets."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from components.figures import trade as figures
from components.frame.blocks import Block, Caution, Chart, Controls, Finding, Fold, Table, Text
from components.pages.trade.shared import (
    TradeView,
    cost_cell,
    p_value,
    share,
    share_cell,
    share_range,
    test_reading,
)
from components.wording import duration, number
from engine.core.result import OK
from engine.methods.trade import REGIME_SHARES, THRESHOLD
from engine.methods.trade.gaps import gap_unit


def _band_finding(view: TradeView, row: Any, gap: pd.Series) -> str:
    panel, a, b = view.panel, view.settings.a, view.settings.b
    unit = gap_unit(panel, view.settings)
    if row.p > 0.05:
        usual = gap.median()
        dearer, cheaper = (a, b) if usual > 0 else (b, a)
        level = f"{dearer} was typically {number(abs(usual))} {unit} dearer than {cheaper}"
        level = level if abs(usual) > 1e-6 * gap.std() else f"{a} and {b} typically had the same price"
        if row.linear_half_life > 0:
            level += f", and half of an unusual gap closed within {duration(row.linear_half_life, panel)}"
        return f"{level}. The prices show no clear band within which trade did not pay."
    if row.lower < 0 < row.upper:
        edges = f"until {a} was {number(row.upper)} {unit} dearer, or {b} {number(-row.lower)} dearer"
    else:
        near, far = sorted([abs(row.lower), abs(row.upper)])
        edges = (
            f"while {a if row.upper > 0 else b} was between {number(near)} and {number(far)} {unit} dearer"
        )
    beyond = (
        f"half of the excess closed within {duration(row.half_life, panel)}"
        if row.status == OK
        else row.status
    )
    return f"The gap between {a} and {b} drifted freely {edges}. Beyond that, {beyond}."


def _band_reading(view: TradeView, row: Any) -> str:
    unit, panel = gap_unit(view.panel, view.settings), view.panel
    reading = (
        f"The band runs from {number(row.lower)} (95% interval {number(row.lower_low)} to "
        f"{number(row.lower_high)}) to {number(row.upper)} ({number(row.upper_low)} to "
        f"{number(row.upper_high)}) {unit}, and the gap lay outside it "
        f"{share(row.share_above + row.share_below)} of the time."
    )
    if row.status == OK:
        reading += (
            f" The half-life outside it is {duration(row.half_life, panel)} ({number(row.half_life_low)} to "
            f"{number(row.half_life_high)})"
        )
        linear = f", against {number(row.linear_half_life)} in a model with no band."
        reading += linear if row.linear_half_life > 0 else "."
    else:
        reading += f" There is no half-life outside it: {row.status}."
    verdict = (
        "favours the band" if row.p <= 0.05 else "cannot tell it from no band, so do not read costs from it"
    )
    return f"{reading} A bootstrap test {verdict} ({p_value(row.p)})."


def band(view: TradeView) -> Iterator[Block]:
    settings = view.settings
    controls = Controls("a", "b", "units")
    result = view.attempt(THRESHOLD)
    if result is None:
        yield controls
        return
    row, gaps = result.table.iloc[0], result.tables["gap"]
    fitted = not np.isnan(row.lower)
    if fitted:
        yield Finding(_band_finding(view, row, gaps.gap))
    else:
        yield Caution(f"No band can be fitted for {settings.a} and {settings.b} ({row.status}).")
    yield controls
    if gaps.gap.notna().any():
        yield Chart(
            f"The price gap between {settings.a} and {settings.b}",
            figures.gap_with_band(view.panel, gaps, row, gap_unit(view.panel, settings)),
            gaps.assign(lower=row.lower, upper=row.upper),
            "Carrying goods pays only once the gap exceeds its cost. Inside that band of inaction the gap "
            "can drift; outside it, trade should pull it back.",
        )
    if fitted:
        yield Text(_band_reading(view, row))


def _shares_finding(table: pd.DataFrame, unit: str) -> str:
    out, back, apart = table.itertuples()
    trading = share_range(1 - apart.probability_high, 1 - apart.probability_low)
    if apart.status != OK:
        return (
            f"These prices do not settle how often {out.origin} and {out.destination} traded: anything from "
            f"{trading.replace('–', '% to ')} of the time fits them."
        )
    finding = (
        f"{out.origin} and {out.destination} were linked by trade about {share(1 - apart.probability)} "
        f"of the time (95% interval {trading})."
    )
    main, other = (out, back) if out.probability >= back.probability else (back, out)
    if pd.isna(main.cost_paid) or main.status != OK:
        return finding
    cost = f", at about {number(main.cost_paid)} {unit}" if main.cost_status == OK else ""
    return (
        f"{finding} Goods went from {main.origin} to {main.destination} {share(main.probability)} of the "
        f"time{cost}, and the other way {share(other.probability)}."
    )


def _readable(table: pd.DataFrame) -> pd.DataFrame:
    return pd.DataFrame(
        {
            "Goods moved": figures.regime_names(table),
            "Share of time": share_cell(table, "probability"),
            "Cost when they did": cost_cell(table, "cost_paid"),
            "Cost over all periods": cost_cell(table, "cost"),
        }
    )


def shares(view: TradeView) -> Iterator[Block]:
    settings, unit = view.settings, gap_unit(view.panel, view.settings)
    result = view.attempt(REGIME_SHARES)
    if result is None:
        yield Text(
            "While goods move, the gap equals the cost of moving them; otherwise it follows local harvests. "
            f"This fit looks for that pattern between {settings.a} and {settings.b}, and estimates the share "
            "of time that they traded each way and what it cost."
        )
        return
    table = result.table
    if table.probability.isna().all():
        yield Caution(f"This cannot be estimated for {settings.a} and {settings.b} ({table.status[0]}).")
        return
    memoryless, spread = result.tables["independent"], result.tables["distribution"]
    yield Finding(_shares_finding(table, unit))
    yield Chart(
        "Share of time in each regime",
        figures.regime_shares(table, memoryless),
        pd.concat([table.assign(estimator="simulated moments"), memoryless.assign(estimator="likelihood")]),
        "Lines are 95% intervals; a hollow point is not identified. The simpler model ignores that one "
        "period's gap carries over to the next, and is shown as a check.",
    )
    reading = f"Costs are in {unit} and include risk, tolls and margins. 95% intervals are in brackets."
    yield Table("Trade and its cost", _readable(table), reading)
    yield Chart(
        "The gaps observed, and those that the model produces",
        figures.gap_distribution(spread, table, unit),
        spread,
        "The coloured bars are the model's periods, by regime. If it fits, they follow the observed outline.",
    )
    yield Text(test_reading(result.tables["test"]))
    yield Text(
        "Trade is inferred from prices, not observed. Two markets that both supplied a third can look the "
        "same, and so can a gap with occasional very large jumps. Check against records of shipments."
    )
    yield Fold(
        "See the simpler model and the parameters",
        [
            Table(
                "Trade and its cost in the simpler model (maximum likelihood)", _readable(memoryless), reading
            ),
            Table("Parameters of the main model", result.tables["parameters"]),
        ],
    )
