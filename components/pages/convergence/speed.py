"""The paper's least-squares half-life: without common shocks, and by pair."""

import math
from collections.abc import Iterator
from typing import Any

import pandas as pd

from components.figures.speed import convergence as figures
from components.figures.windows import years
from components.frame.blocks import (
    Block,
    Chart,
    Controls,
    Finding,
    Fold,
    Link,
    Row,
    Table,
    Text,
)
from components.frame.view import View
from components.pages.convergence.link import PageSettings
from engine.core.result import OK
from engine.core.wording import count, duration, number
from engine.methods.panel_convergence import ESTIMATES, PAIRWISE
from engine.models.mean_group.averaging import half_life
from engine.panel import Panel

PageView = View[PageSettings]


def in_focus(view: PageView, table: pd.DataFrame) -> pd.DataFrame:
    return table[table.region == view.settings.region]


def place(view: PageView, table: pd.DataFrame) -> str:
    """Names the region in detail, if there are several."""
    return f" ({view.settings.region})" if table.region.nunique() > 1 else ""


def interval(row: Any) -> str:
    high = number(row.half_life_high) if math.isfinite(row.half_life_high) else "never"
    return f"95% interval {number(row.half_life_low)} to {high}"


def because(statuses: pd.Series) -> str:
    return str(statuses.mode()[0])


def took(beta: float, panel: Panel) -> str:
    """The time for half of a gap to close, also where it is too short or too long to have a half-life."""
    if beta <= -1:
        return f"less than one {panel.calendar.period_name}"
    return "endless" if beta >= 0 else duration(float(half_life(beta)) * panel.own_periods_per_row, panel)


def common_shocks(view: PageView) -> Iterator[Block]:
    result, panel = view.recall(ESTIMATES), view.panel
    windows, whole = in_focus(view, result.table), in_focus(view, result.tables["whole_period"]).iloc[0]
    where = place(view, result.table)
    if math.isnan(whole.beta):
        yield Finding(f"There is nothing to compare{where}: {whole.status}.")
        return
    allowing, ignoring = (
        duration(value, panel) if math.isfinite(value) else "undefined"
        for value in (whole.half_life, whole.half_life_without)
    )
    yield Finding(
        f"Over {years(whole, panel)}{where}, least squares gives {allowing} when markets may feel common "
        f"shocks unequally, and {ignoring} when that is ignored."
    )
    if whole.half_life > windows.half_life.max():
        yield Text(
            "The whole period's half-life is longer than any window's. A short window understates it, and "
            "takes a slow drift between markets for a permanent difference."
        )
    lines = {
        "Allowing for common shocks": windows,
        "Ignoring them": variant(windows, "half_life_without"),
        "Allowing for them, plain mean": variant(windows, "half_life_mean"),
    }
    if any(table.half_life.notna().any() for table in lines.values()):
        reading = "The main estimate gives less weight to outlying markets; the plain mean weights all alike."
        yield Chart(
            f"The half-life with and without common shocks{where}",
            figures.half_lives(lines, panel),
            windows,
            reading,
        )
    dependence = in_focus(view, result.tables["dependence"])
    prices, _, after = dependence.itertuples()
    if prices.status == OK == after.status:
        verdict = "finds" if prices.p < 0.05 else "does not find"
        p = "p < 0.001" if prices.p < 0.001 else f"p = {number(prices.p)}"
        yield Text(
            f"The CD test {verdict} that prices moved together (CD = {number(prices.cd, 3)}, {p}). Once "
            f"common shocks are taken out, CD is {number(after.cd, 3)}; about "
            f"{number(after.cd_expected, 3)}, not zero, is what independent markets would give, because an "
            "average has been taken from each."
        )
    else:
        yield Text(f"There is no CD test: {after.status if prices.status == OK else prices.status}.")
    yield Fold("The CD test in full", [Table("CD test", result.tables["dependence"])])


def variant(table: pd.DataFrame, column: str) -> pd.DataFrame:
    return table[["start", "end", "markets"]].assign(half_life=table[column])


def pairwise(view: PageView) -> Iterator[Block]:
    regional, panel = view.quietly(ESTIMATES), view.panel
    result = view.attempt(PAIRWISE)
    if result is None:
        yield Controls("pairs")
        return
    whole, where = in_focus(view, result.tables["whole_period"]).iloc[0], place(view, result.table)
    own = in_focus(view, regional.tables["whole_period"]).iloc[0]
    if whole.status == OK:
        against = (
            f", against {duration(own.half_life, panel)} for a gap from the average"
            if own.status == OK
            else ""
        )
        yield Finding(
            f"Over {years(whole, panel)}{where}, least squares halves the gap between two markets in "
            f"{duration(whole.half_life, panel)} ({count(whole.pairs, 'pair')}){against}."
        )
    else:
        yield Finding(f"Pairs give no half-life for the whole period{where}: {whole.status}.")
    yield Controls("pairs")
    windows = in_focus(view, result.table)
    if windows.half_life.notna().any():
        lines = {
            "Between two markets": windows,
            "From the average": variant(in_focus(view, regional.table), "half_life"),
        }
        reading = "A check that the result does not depend on comparing with an average."
        yield Chart(
            f"The half-life from pairs of markets{where}", figures.half_lives(lines, panel), windows, reading
        )
    yield Row(Link("Look at single pairs", {}, "/pairs"), Link("Ask what drove the change", {}, "/drivers"))
