"""What may be said of one market's ties, and of a shock that starts there."""

import math
from typing import Any

import numpy as np
import pandas as pd

from engine.core.result import OK
from engine.core.wording import count, duration, listed, number, time_unit
from engine.methods.ties.network import RISE, Network
from engine.numerics.least_squares import Floats
from engine.panel import Panel

LOOSELY, LIKE_THE_REST, CLOSELY, CANNOT_TELL = "loosely tied", "like the rest", "closely tied", "cannot tell"
NEAREST_FOUR, LEVEL = "its nearest markets", "the common level, as it has no place or no neighbours"
NO_PULL_AT_ALL = (
    "No pull between these markets was found at all, so a market like the rest may have been as isolated as "
    "they were."
)
SHORTEST = 0.5  # rows; the dates cannot tell shorter half-lives apart
BY_CHANCE = 0.025  # of usual markets, whose 95% interval lies above the usual half-life
NOTICEABLE = 0.1  # per cent


def _is_plain(half_life: float, panel: Panel) -> bool:
    return SHORTEST * panel.own_periods_per_row <= half_life < math.inf


def _time(half_life: float, panel: Panel) -> str:
    return (
        duration(half_life, panel)
        if _is_plain(half_life, panel)
        else f"under half a {panel.calendar.period_name}"
    )


def _range(low: float, high: float, unit: str) -> str:
    if math.isinf(high):
        return f" ({number(low)}{unit} or more)" * bool(low)
    return (
        f" ({number(low)} to {number(high)}{unit})"
        if low
        else f" (at most {number(high)}{unit})" * bool(high)
    )


def _halving(row: Any, panel: Panel) -> str:
    plain = _is_plain(row.half_life, panel)
    usual = number(row.usual) if plain and _is_plain(row.usual, panel) else _time(row.usual, panel)
    against = (
        f"against {usual} for the usual market" if math.isfinite(row.usual) else "unlike the usual market’s"
    )
    if row.half_life < math.inf and row.usual < math.inf and not (plain or _is_plain(row.usual, panel)):
        against = "as did the usual market’s"
    took = (
        "may never have halved"
        if math.isinf(row.half_life)
        else f"took {_time(row.half_life, panel)} to halve"
    )
    return f"its gaps {took}{_range(row.low, row.high, '' if plain else f' {time_unit(panel)}')}, {against}"


def tie_sentence(row: Any, panel: Panel) -> str:
    """From a row of `market-ties`."""
    if row.verdict == CANNOT_TELL:
        text = f"How closely {row.market} was tied cannot be told: {row.status}."
        if (
            _is_plain(row.half_life, panel)
            and math.isfinite(row.usual)
            and (row.low or math.isfinite(row.high))
        ):
            text += f" At a guess, {_halving(row, panel)}."
    else:
        verdict = "tied about as closely as the rest" if row.verdict == LIKE_THE_REST else row.verdict
        text = f"{row.market} was {verdict}: {_halving(row, panel)}."
    if math.isnan(row.premium):
        return text
    if abs(row.premium) < 0.5:
        return f"{text} Its usual price was that of the average market."
    also = " also" * (row.verdict in (LOOSELY, CLOSELY))
    side = "dearer" if row.premium > 0 else "cheaper"
    return f"{text} It was{also} {number(abs(row.premium))}% {side} than the average market."


def ties_sentence(table: pd.DataFrame, panel: Panel) -> str:
    """Of all the markets."""
    told = table[table.verdict != CANNOT_TELL]
    if told.empty:
        return f"No market’s ties can be told. The usual reason: {table.status.mode()[0]}."

    def named(verdict: str, slowest_first: bool) -> str:
        rows = told[told.verdict == verdict].sort_values(
            ["low", "half_life", "market"], ascending=not slowest_first
        )
        return f"{listed(list(rows.market), 4)} {'was' if len(rows) == 1 else 'were'} {verdict}" * bool(
            len(rows)
        )

    apart = "; ".join(filter(None, [named(LOOSELY, True), named(CLOSELY, False)]))
    text = f"{apart}." if apart else "No market was clearly more or less closely tied than the others."
    if apart and (lucky := round(BY_CHANCE * table.half_life.count())) > 1:
        text += f" Among so many, chance alone would mark about {lucky:,} as loose."
    if len(near := told[told.against == NEAREST_FOUR]):
        usual, other = near.usual.iloc[0], "its nearest neighbours"
    else:
        usual, other = told.usual.iloc[0], "the common level"
    if math.isfinite(usual):
        text += f" The usual market’s gap from {other} halved in {_time(usual, panel)}."
    untold = len(table) - len(told)
    return text + f" Of {len(table):,} markets, {untold:,} cannot be told." * bool(untold)


def spread_sentence(panel: Panel, source: int, responses: Floats, status: str, network: Network) -> str:
    """`responses` is (estimate, low, high) × horizons × markets."""
    name, period = panel.markets[source], panel.calendar.period_name
    if status != OK:
        return f"How a rise in {name} spread cannot be told: {status}."
    own = responses[0, :, source]
    step = int(np.argmax(own <= RISE / 2)) or len(own) - 1
    fading = f"In {name} itself {number(own[step])}% is left after {count(step, period)}."
    opening = f"After a {RISE}% rise in {name} alone, the model expects"
    if not network.found:
        return (
            f"{opening} no other market to follow, because the Answer finds no pull from neighbours. {fading}"
        )
    others = np.nan_to_num(responses[0])
    others[:, source] = 0
    when, where = np.unravel_index(others.argmax(), others.shape)
    peak, low, high = responses[:, when, where]
    if not peak >= NOTICEABLE:
        return f"{opening} no other market to move by as much as {NOTICEABLE}%. {fading}"
    return (
        f"{opening} {panel.markets[where]} to follow most, by {number(peak)}% after "
        f"{count(int(when), period)} ({number(low)} to {number(high)}). {fading}"
    ) + " Weather that lasts could pass for this, so the bands reach zero." * (not network.confirmed)
