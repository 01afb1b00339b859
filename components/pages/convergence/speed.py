"""The paper's least-squares half-life: by market, without common shocks, and by pair."""

import math
from collections.abc import Iterator
from typing import Any

import pandas as pd

from components.figures.maps import Map, Scale, can_map, unplaced_note
from components.figures.speed import convergence as figures
from components.figures.windows import years
from components.frame.blocks import (
    Beside,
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
from engine.core.wording import count, duration, number, time_unit
from engine.methods.panel_convergence import ESTIMATES, PAIRWISE
from engine.models.mean_group.averaging import half_life
from engine.panel import Panel

PageView = View[PageSettings]
MANY_MARKETS = 20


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


def by_market(view: PageView) -> Iterator[Block]:
    result, panel = view.recall(ESTIMATES), view.panel
    markets = result.tables["markets"]
    if not (markets.status == OK).any():
        yield Finding(f"No market has a half-life of its own: {because(markets.status)}.")
        yield Table("Each market", markets)
        return
    ranked = markets.dropna(subset="beta").sort_values("beta")  # with the too fast and the endless
    first, last = ranked.iloc[0], ranked.iloc[-1]
    if len(ranked) > MANY_MARKETS:  # the extremes of many noisy estimates are mostly luck
        low, high = (took(beta, panel) for beta in ranked.beta.quantile([0.25, 0.75]))
        spread = f"the middle half of {len(ranked):,} markets had a half-life ranging from {low} to {high}"
    elif math.isclose(first.beta, last.beta):
        spread = f"each market had a half-life of {took(first.beta, panel)}"
    else:
        spread = (
            f"the shortest half-life is that of {first.market} ({took(first.beta, panel)}) and the longest "
            f"that of {last.market} ({took(last.beta, panel)})"
        )
    yield Finding(f"By least squares over {years(first, panel)}, {spread}.")
    if len(markets) == 2:
        yield Text("Two markets have only one gap between them, so they share one half-life.")
    elif len(others := markets.status[markets.status != OK]):
        yield Text(
            f"There is none for {len(others):,} of {len(markets):,} markets. The usual reason: "
            f"{because(others)}."
        )
    yield Controls("a")
    said = [Text("A market whose prices were carelessly recorded also looks fast, so do not rank by this.")]
    for row in markets[markets.market == view.settings.a].itertuples():
        own = f"{duration(row.half_life, panel)} ({interval(row)})" if row.status == OK else row.status
        said.insert(0, Text(f"{row.market}: {own}."))
    title, reading = (
        "Each market's own half-life",
        "For the whole period chosen. One market's figure is far less certain than its region's.",
    )
    if can_map(panel):
        named = markets.set_index("market")
        notes = {
            row.market: interval(row) if row.status == OK else row.status for row in markets.itertuples()
        }
        scale = Scale(f"Half-life ({time_unit(panel)})", "log", closer="low")
        drawn = Map(panel).values(named.half_life, scale, notes=notes, missing="No half-life")
        figure = drawn.highlight(view.settings.a).figure()
    else:
        figure = figures.ranking(markets, panel)
    yield Beside(Chart(title, figure, markets, f"{reading} {unplaced_note(panel)}".strip()), *said)
    yield Fold("Every market, with the reason where there is no estimate", [Table("Each market", markets)])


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
    regional, panel = view.recall(ESTIMATES), view.panel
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
