"""The sections on how fast gaps closed: through time, by market, without common shocks, and by pair."""

import math
from collections.abc import Iterator
from typing import Any

import pandas as pd

from components.figures import convergence as figures
from components.figures.maps import Map, Scale, can_map, unplaced_note
from components.figures.theme import PALETTE
from components.figures.windows import years
from components.frame.blocks import Block, Caution, Chart, Controls, Finding, Fold, Link, Row, Table, Text
from components.frame.view import View
from components.pages.convergence.settings import PageSettings
from components.wording import count, duration, listed, number, time_unit
from engine.core.result import OK
from engine.methods.panel_convergence import ESTIMATES, PAIRWISE
from engine.methods.panel_convergence.windows_and_regions import OWN_REGIONS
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


def overview(view: PageView) -> Iterator[Block]:
    controls: list[Block] = [
        Controls("regions", "window", "step"),
        Fold("Choose regions of your own", [Controls(*OWN_REGIONS, "region_names")]),
    ]
    result = view.attempt(ESTIMATES)
    if result is None:
        yield from controls
        return
    windows, panel = result.table, view.panel
    fitted = windows[windows.status == OK]
    if windows.beta.isna().all():
        yield Finding(f"There is no half-life to show: {windows.status.mode()[0]}.")
    else:
        yield Finding(_lead(view, windows.dropna(subset="beta"), result.tables["whole_period"]))
    yield from controls
    if fitted.region.nunique() > figures.MOST_BANDS:
        yield Controls("region")
    if len(fitted):
        regions = _regions_drawn(view, fitted)
        lines = {name: windows[windows.region == name] for name in regions}
        reading = "Lower means better integrated. The range around each estimate is its 95% interval."
        if len(regions) > figures.MOST_BANDS and len(in_focus(view, windows)) > 1:
            reading = (
                f"Lower means better integrated. Shading gives the 95% interval for {view.settings.region}."
            )
        if len(regions) < fitted.region.nunique():
            reading += f" The {len(regions)} largest of {fitted.region.nunique()} regions are drawn."
        figure = figures.half_lives(lines, panel, view.settings.region)
        yield Chart("Time for half of a gap from the regional price to close", figure, windows, reading)
        yield from _unanswered(windows, windows.region.isin(fitted.region))
    cautions = [Caution(warning) for warning in result.warnings]
    yield from cautions[:2]
    if cautions[2:]:
        yield Fold(count(len(cautions) - 2, "more caution"), cautions[2:])
    if view.settings.window != "all":
        yield Link("Treat the whole period as one window", {"window": "all"})
    elif "window" in view.address.parameters:
        yield Link("Go back to moving windows", {"window": None})


def _unanswered(windows: pd.DataFrame, in_fitted_region: pd.Series) -> Iterator[Block]:
    if len(empty := windows[~in_fitted_region]):
        yield Text(
            f"There is no half-life for {listed(empty.region.unique().tolist())}: {_because(empty.status)}."
        )
    statuses = windows.status[in_fitted_region]
    if len(missing := statuses[statuses != OK]):
        yield Text(
            f"{len(missing):,} of {len(statuses):,} windows have no half-life, most often because "
            f"{_because(missing)}."
        )


def _because(statuses: pd.Series) -> str:
    return str(statuses.mode()[0])


def _regions_drawn(view: PageView, fitted: pd.DataFrame) -> list[str]:
    sizes = fitted.groupby("region", sort=False).markets.max()
    largest = sorted(sizes.index, key=lambda name: (name != view.settings.region, -sizes[name]))
    return [name for name in sizes.index if name in largest[: len(PALETTE)]]


def _took(beta: float, panel: Panel) -> str:
    """The time for half of a gap to close, also where it is too short or too long to have a half-life."""
    if beta <= -1:
        return f"less than one {panel.calendar.period_name}"
    return "endless" if beta >= 0 else duration(float(half_life(beta)) * panel.own_periods_per_row, panel)


def _lead(view: PageView, estimated: pd.DataFrame, whole: pd.DataFrame) -> str:
    panel, ranked = view.panel, whole.dropna(subset="beta").sort_values("beta")
    if len(ranked) > 1:
        fastest, slowest = ranked.iloc[0], ranked.iloc[-1]
        apart = fastest.half_life_high < slowest.half_life_low
        quick, slow = _took(fastest.beta, panel), _took(slowest.beta, panel)
        opening = f"Over {years(fastest, panel)}, the half-life of a gap from the regional price"
        if quick == slow:
            return f"{opening} was {quick} in every region with an estimate."
        doubt = "" if apart else " The intervals overlap, so the regions may not differ."
        return f"{opening} ran from {quick} in {fastest.region} to {slow} in {slowest.region}.{doubt}"
    own = estimated[estimated.region == estimated.region.iloc[0]]
    first, last = own.iloc[0], own.iloc[-1]
    subject = "the average price" + (f" of {first.region}" if len(whole) > 1 else "")
    closed = "never closed" if first.beta >= 0 else f"closed in {_took(first.beta, panel)}"
    opening = f"In {years(first, panel)}, half of a market's gap from {subject} {closed}"
    if len(own) == 1:
        return f"{opening} ({interval(first)})."
    apart = first.half_life_high < last.half_life_low or last.half_life_high < first.half_life_low
    doubt = "" if apart else ", though the two intervals overlap"
    later = "did not close" if last.beta >= 0 else f"took {_took(last.beta, panel)}"
    return f"{opening}. In {years(last, panel)} it {later}{doubt}."


def by_market(view: PageView) -> Iterator[Block]:
    result, panel = view.recall(ESTIMATES), view.panel
    markets = result.tables["markets"]
    if not (markets.status == OK).any():
        yield Finding(f"No market has a half-life of its own: {_because(markets.status)}.")
        yield Table("Each market", markets)
        return
    ranked = markets.dropna(subset="beta").sort_values("beta")  # with the too fast and the endless
    first, last = ranked.iloc[0], ranked.iloc[-1]
    if len(ranked) > MANY_MARKETS:  # the extremes of many noisy estimates are mostly luck
        low, high = (_took(beta, panel) for beta in ranked.beta.quantile([0.25, 0.75]))
        spread = f"the middle half of {len(ranked):,} markets had a half-life ranging from {low} to {high}"
    elif math.isclose(first.beta, last.beta):
        spread = f"each market had a half-life of {_took(first.beta, panel)}"
    else:
        spread = (
            f"the shortest half-life is that of {first.market} ({_took(first.beta, panel)}) and the longest "
            f"that of {last.market} ({_took(last.beta, panel)})"
        )
    yield Finding(f"Over {years(first, panel)}, {spread}.")
    if len(markets) == 2:
        yield Text("Two markets have only one gap between them, so they share one half-life.")
    elif len(others := markets.status[markets.status != OK]):
        yield Text(
            f"There is none for {len(others):,} of {len(markets):,} markets. The usual reason: "
            f"{_because(others)}."
        )
    yield Controls("a")
    for row in markets[markets.market == view.settings.a].itertuples():
        own = f"{duration(row.half_life, panel)} ({interval(row)})" if row.status == OK else row.status
        yield Text(f"{row.market}: {own}.")
    title, reading = (
        "Each market's own half-life",
        "For the whole period chosen. One market's figure is far less certain than its region's.",
    )
    if can_map(panel):
        named = markets.set_index("market")
        notes = {
            row.market: interval(row) if row.status == OK else row.status for row in markets.itertuples()
        }
        scale = Scale(f"Half-life ({time_unit(panel)})", "log")
        drawn = Map(panel).values(named.half_life, scale, notes=notes, missing="No half-life")
        figure = drawn.highlight(view.settings.a).figure()
    else:
        figure = figures.ranking(markets, panel)
    yield Chart(title, figure, markets, f"{reading} {unplaced_note(panel)}".strip())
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
        f"Over {years(whole, panel)}{where}, the half-life is {allowing} when markets may feel common shocks "
        f"unequally, and {ignoring} when that is ignored."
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
            f"Over {years(whole, panel)}{where}, half of the gap between two markets closed in "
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
        reading = (
            "A check that the result does not depend on comparing with an average. The cautions above apply."
        )
        yield Chart(
            f"The half-life from pairs of markets{where}", figures.half_lives(lines, panel), windows, reading
        )
    yield Row(Link("Look at single pairs", {}, "/pairs"), Link("Ask what drove the change", {}, "/drivers"))
