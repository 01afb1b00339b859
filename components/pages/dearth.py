"""Dearth and seasons: when prices spiked and how far that spread, how much they swung, and their year."""

import math
from collections.abc import Iterator
from typing import Any, Literal

from components.figures.levels import dearth as figures
from components.figures.maps import can_map
from components.frame.blocks import Block, Chart, Controls, Finding, Fold, Row, Table, Text
from components.frame.page import Page, Section
from components.frame.view import View
from engine.core.result import OK, Result
from engine.core.settings import Market, setting
from engine.core.wording import count, number
from engine.datasets import simulated
from engine.methods.dearth import DEARTHS, SEASONAL_RISE, VOLATILITY, DearthSettings, SeasonSettings
from engine.models.dearths import LEAST_YEARS, MOST_DEARTHS
from engine.models.eras import EraSettings
from engine.panel import Panel
from engine.wording.sentences import interval_words, ratio_words

SWINGS = {"sd_change": "Standard deviation of changes (%)", "cv": "Coefficient of variation (%)"}


class DearthPageSettings(DearthSettings, EraSettings):
    dearth: int = setting(1, "Dearth to map", "By rank: 1 is the worst.", ge=1, le=MOST_DEARTHS)
    reach: Literal["height", "timing"] = setting(
        "height", "Colour by", labels={"height": "how high prices rose", "timing": "when they became dear"}
    )
    swing: Literal["sd_change", "cv"] = setting(
        "sd_change", "Measure", "Inflation raises the coefficient of variation.", labels=SWINGS
    )
    a: Market = setting(None, "Market")


DearthView = View[DearthPageSettings]


def _spoken(panel: Panel, date: str) -> str:
    return panel.calendar.spoken(panel.calendar.span(date)[0])


def _when(panel: Panel, dearth: Any) -> str:
    start, end = _spoken(panel, dearth.start), _spoken(panel, dearth.end)
    return f"in {start}" if start == end else f"from {start} to {end}"


def dearth_sentence(result: Result, panel: Panel) -> str:
    threshold, found = result.settings["threshold"], result.summary["dearths"]
    if not result.nobs:
        return f"Dearths cannot be dated: a trend needs prices in {LEAST_YEARS} years."
    if not found:
        return f"There was no dearth: prices were never {threshold}% above trend in a third of the markets."
    worst = result.table.iloc[0]
    which = "The only dearth" if found == 1 else f"The worst of {found} dearths"
    return (
        f"{which} came {_when(panel, worst)}. At its peak prices stood {number(worst.excess)}% above their "
        f"trend, and it reached {worst.dear:,} of {count(worst.markets, 'market')} with prices."
    )


def spikes(view: DearthView) -> Iterator[Block]:
    result, panel, settings = view.run(DEARTHS), view.panel, view.settings
    table, dates = result.table, result.tables["dates"]
    yield Finding(dearth_sentence(result, panel))
    if not result.nobs:
        return
    rank, reach = min(settings.dearth, len(table)), result.tables["reach"]
    reach = reach[reach["rank"] == rank]
    mapped = len(reach) > 0 and can_map(panel.select(reach.market.tolist()))
    yield Controls("threshold", *("dearth", "reach") * mapped)
    time_line = Chart(
        "Prices against their trend",
        figures.time_line(panel, dates, table, rank),
        dates,
        "Dots mark dearths, when at least a third of the markets were dear. 1 is the worst.",
        "Click a dot to map it." * mapped,
    )
    if mapped:
        chosen = table.iloc[rank - 1]
        span = f", up to {number(round(chosen.span_km, -1))} km apart" if chosen.span_km >= 10 else ""
        reading = f"{chosen.dear:,} of {count(chosen.markets, 'market')} were dear{span}."
        figure = figures.reach_map(panel, reach, settings.reach == "timing")
        yield Row(time_line, Chart(f"The dearth {_when(panel, chosen)}", figure, reach, reading))
    else:
        yield time_line
    if len(table):
        yield Text(
            "War and a debased coinage raise prices as a failed harvest does. Prices alone show no famine."
        )
        names = {
            "rank": "Rank", "start": "From", "end": "To", "peak": "Peak", "excess": "Above trend (%)",
            "dear": "Markets dear", "markets": "Markets with prices", "span_km": "Furthest apart (km)",
        }  # fmt: skip
        reading = "A peak seen in few markets is ranked a little lower than its height."
        yield Fold("Every dearth", [Table("Dearths", table[list(names)].rename(columns=names), reading)])


def has_trend(result: Result) -> bool:
    trend = result.summary["trend"]
    return bool(trend and (trend["low"] > 0 or trend["high"] < 0))


def volatility_sentence(result: Result, panel: Panel) -> str:
    trend, step = result.summary["trend"], panel.calendar.period_name
    moves = result.tables["years"].change.dropna()
    if moves.empty:
        return "Volatility cannot be measured: no market has prices on consecutive dates."
    if not moves.any():
        return "Prices never moved, so there is no volatility to measure."
    usual = f"Prices usually moved by {number(moves.mean())}% from one {step} to the next"
    if not trend:
        return f"{usual}. There are too few years for a trend."
    ratio = ratio_words(*map(math.exp, (trend["last"] - trend["first"], trend["low"], trend["high"])))
    if not has_trend(result):
        return f"{usual}, with no clear trend (last year to first: {ratio})."
    return (
        f"Prices grew {'steadier' if trend['high'] < 0 else 'less steady'}: on trend, the usual move from "
        f"one {step} to the next was {number(math.exp(trend['first']))}% in {trend['first_year']} and "
        f"{number(math.exp(trend['last']))}% in {trend['last_year']} ({ratio})."
    )


def volatility(view: DearthView) -> Iterator[Block]:
    result, panel, settings = view.run(VOLATILITY), view.panel, view.settings
    table, yearly = result.table, result.tables["years"]
    yield Finding(volatility_sentence(result, panel))
    if yearly.change.count() > 2:
        yield Chart(
            "How much prices moved, like for like",
            figures.yearly_moves(panel, yearly, result.summary["trend"]),
            yearly,
            "Markets that enter or leave do not move this line. A source that turns to averages, or makes "
            "fewer errors, lowers it.",
        )
    yield Controls("swing", "window", "a")
    eras = table.drop_duplicates("start")
    by_era, title = table[settings.swing].to_numpy(float).reshape(len(eras), -1), SWINGS[settings.swing]
    if table[settings.swing].isna().all():
        yield Text("No market has enough prices in any one period. Choose longer periods.")
        return
    drawn = []
    if can_map(panel):
        figure = figures.volatility_map(panel, eras, by_era, settings.a, title)
        drawn.append(Chart("Each market's volatility", figure, table, hint="Click a market to follow it."))
    if len(eras) > 1:
        figure = figures.volatility_by_era(panel, eras, by_era, settings.a, title)
        drawn.append(Chart("Period by period", figure, table, "Of the markets recorded in each period."))
    if drawn:
        yield Row(*drawn)


def has_season(result: Result) -> bool:
    return bool(result.summary["p"] <= 0.05 and result.summary["low"] > 0)


def season_sentence(result: Result) -> str:
    facts = result.summary
    if facts["trough"] == facts["peak"]:
        return "There was no seasonal rise: prices averaged the same at every time of year."
    if not has_season(result):
        return (
            "No regular seasonal rise stands out from the differences between years. Prices averaged lowest "
            f"in {facts['trough']} and highest in {facts['peak']}, but that could be chance."
        )
    return (
        f"Prices usually rose by {number(facts['rise'])}% from {facts['trough']} to {facts['peak']} "
        f"({interval_words(facts['low'], facts['high'])}%)."
    )


def flattening_sentence(result: Result) -> str:
    if not (trend := result.summary["trend"]):
        return "There are too few years to say whether that changed."
    change = f"{number(trend['last'] - trend['first'])} points, {interval_words(trend['low'], trend['high'])}"
    if not has_trend(result):
        return f"It shows no clear trend (change {change})."
    return (
        f"The rise {'flattened' if trend['high'] < 0 else 'steepened'}, on trend from "
        f"{number(trend['first'])}% in {trend['first_year']} to {number(trend['last'])}% in "
        f"{trend['last_year']} (change {change})."
    )


def seasons(view: DearthView) -> Iterator[Block]:
    panel, window = view.panel, view.settings.window
    if isinstance(window, int):
        window = max(window, SeasonSettings.shortest_usual)
    result = view.run(SEASONAL_RISE, window=window)
    yield Finding(season_sentence(result) + (f" {flattening_sentence(result)}" if has_season(result) else ""))
    if simulated.ID in panel.about.made_from:
        yield Text("In this simulation the season never changes, so any trend in it is chance.")
    pattern, eras = result.tables["pattern"], result.table[result.table.status == OK]
    figure = figures.season(pattern, result.summary["trough"])
    drawn = [Chart("The usual year", figure, pattern, "Net of trend. Shading is the 95% interval.")]
    if len(eras) > 1:
        title = f"The rise from {result.summary['trough']} to {result.summary['peak']}"
        drawn.append(Chart(title, figures.rise_by_era(panel, eras), result.table, "With 95% intervals."))
    yield Row(*drawn)
    if has_season(result):
        yield Text(
            f"That is {number(result.summary['rise'] / result.summary['months'])}% a month. Historians read "
            "it as the cost of storing grain: interest, spoilage and risk as well as the granary."
        )
    names = {
        "market": "Market", "rise": "Rise (%)", "low": "95% interval, from", "high": "to", "years": "Years",
    }  # fmt: skip
    by_market = result.tables["markets"][list(names)].rename(columns=names)
    yield Fold("Market by market", [Table("The seasonal rise in each market", by_market)])


PAGE = Page(
    "/dearth",
    "Dearths",
    "When was grain dear, and how much did prices swing?",
    "levels",
    30,
    DearthPageSettings,
    (
        Section("", spikes, "When was there dearth?", ahead=1, methods=("Dearths",)),
        Section("Did prices grow steadier?", volatility, tab="volatility", methods=("Volatility",)),
        Section(
            "How much did they rise between harvests?",
            seasons,
            tab="seasons",
            methods=("Seasonality",),
            when=lambda view: view.panel.calendar.frequency != "annual",
        ),
    ),
    rare=("trend_years",),
)
