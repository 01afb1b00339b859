"""The Trade page's opening section: one pair's gap, and its band of inaction if it has one."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from components.figures.geography import trade as figures
from components.frame.blocks import Block, Caution, Chart, Controls, Finding, Text
from components.pages.trade.link import TradeView
from components.pages.trade.phrases import p_value, share
from engine.core.result import OK
from engine.core.wording import count, duration, listed, number
from engine.methods.trade import THRESHOLD
from engine.methods.trade.band.threshold import has_band
from engine.methods.trade.gaps import gap_unit


def _without_band(view: TradeView, gap: pd.Series, unit: str) -> str:
    a, b, usual = view.settings.a, view.settings.b, gap.median()
    verdict = "no clear band within which trade did not pay."
    if view.panel.about.same_unit is False:
        return f"The prices of {a} and {b} show {verdict}"
    if abs(usual) <= 1e-6 * gap.std():
        return f"{a} and {b} typically had the same price. The prices show {verdict}"
    dearer, cheaper = (a, b) if usual > 0 else (b, a)
    return (
        f"{dearer} was typically {number(abs(usual))} {unit} dearer than {cheaper}. The prices show {verdict}"
    )


def _with_band(view: TradeView, row: Any, unit: str) -> str:
    a, b = view.settings.a, view.settings.b
    if np.isnan(row.lower):
        edges = "within a band"
    elif row.lower < 0 < row.upper:
        edges = f"until {a} was {number(row.upper)} {unit} dearer, or {b} {number(-row.lower)} dearer"
    else:
        near, far = (number(edge) for edge in sorted([abs(row.lower), abs(row.upper)]))
        edges = f"while {a if row.upper > 0 else b} was between {near} and {far} {unit} dearer"
    beyond = row.status
    if row.status == OK:
        beyond = f"half of the excess closed within {duration(row.half_life, view.panel)}"
    return f"The gap between {a} and {b} drifted freely {edges}. Beyond that, {beyond}."


def _bounded(row: Any, name: str) -> str:
    value, low, high = (row[name + end] for end in ("", "_low", "_high"))
    return number(value) + ("" if np.isnan(low) else f" (95% interval {number(low)} to {number(high)})")


def _reading(view: TradeView, row: Any, unit: str) -> str:
    test = f"allows for recording errors ({p_value(row.p)})"
    if not has_band(row):
        found = "but no band fits them" if row.p <= 0.05 else "so no transport cost can be read from them"
        return (
            f"Large gaps {'closed' if row.p <= 0.05 else 'did not close clearly'} faster than small ones, "
            f"by a test that {test}, {found}. "
            "A band may still have existed: short or noisy series often hide one."
        )
    reading = f"Large gaps closed faster than small ones, by a test that {test}."
    if not np.isnan(row.lower):
        reading += f" The band runs from {_bounded(row, 'lower')} to {_bounded(row, 'upper')} {unit}."
    reading += f" The gap lay outside the band {share(row.share_above + row.share_below)} of the time."
    if row.status == OK:
        period = view.panel.own_calendar.period_name
        reading += f" The half-life there, in {period}s, is {_bounded(row, 'half_life')}."
    return reading


def band(view: TradeView) -> Iterator[Block]:
    a, b, unit = view.settings.a, view.settings.b, gap_unit(view.panel, view.settings)
    controls = Controls("a", "b", "units")
    result = view.attempt(THRESHOLD)
    if result is None:
        yield controls
        return
    row, gaps, slips = result.table.iloc[0], result.tables["gap"], result.tables["slips"]
    if np.isnan(row.p):
        yield Caution(f"No band can be fitted for {a} and {b} ({row.status}).", "grave")
    else:
        yield Finding(_with_band(view, row, unit) if has_band(row) else _without_band(view, gaps.gap, unit))
    yield controls
    if gaps.gap.notna().any():
        edges = (row.lower, row.upper) if has_band(row) else (np.nan, np.nan)
        yield Chart(
            f"The price gap between {a} and {b}",
            figures.gap_with_band(view.panel, gaps, (str(a), str(b)), edges, slips, unit),
            gaps.assign(lower=edges[0], upper=edges[1]),
            "Carrying goods pays only once the gap exceeds its cost. Inside that band of inaction the gap "
            "can drift; outside it, trade should pull it back.",
        )
    if not np.isnan(row.p):
        yield Text(_reading(view, row, unit))
    if len(slips):
        yield Text(
            f"The fit leaves out {count(len(slips), 'gap')} in which Data health doubts a price: "
            f"{listed(slips.date.tolist())}. Check the source."
        )
