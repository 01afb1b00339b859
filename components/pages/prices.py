"""Prices: the map through time, the series, their dispersion, and what is missing."""

from collections.abc import Iterator
from typing import Literal

import numpy as np
import pandas as pd

from components.figures import prices as figures
from components.figures.maps import Map, Scale, can_map, unplaced_note
from components.figures.maps.choices import MapSettings
from components.frame.blocks import Block, Caution, Chart, Controls, Finding, Fold, Text
from components.frame.page import Page, Section
from components.frame.view import View
from components.wording import count, listed, number, percent
from engine.core.result import OK, Result
from engine.core.settings import Market, setting
from engine.methods.prices import COVERAGE, DISPERSION, PRICES, DispersionSettings
from engine.methods.prices.coverage import STATE_NAMES, cell_states
from engine.models.cross_section import DateChoice, premiums
from engine.panel import Panel

MOST_FRAME_CELLS = 2_000_000
MOST_PICTURE_CELLS = 400_000
FEW_SERIES = 4  # so few markets are all drawn without being chosen
MEASURES = {"sd_log": "Standard deviation of log prices", "cv": "Coefficient of variation"}


class PricesPageSettings(MapSettings, DispersionSettings, DateChoice):
    show: Literal["price", "premium"] = setting(
        "price", "Colour by", labels={"price": "price", "premium": "premium over the average"}
    )
    a: Market = setting(None, "Market")
    b: Market = setting(None, "Compare with")
    log_axis: bool = setting(False, "Ratio scale", "Equal steps on the axis are equal percentage changes.")
    spread: Literal["sd_log", "cv"] = setting(
        "sd_log", "Measure", labels={name: title.lower() for name, title in MEASURES.items()}
    )


PricesView = View[PricesPageSettings]


def _spoken(panel: Panel, row: int) -> str:
    return panel.calendar.spoken(panel.first + row)


def _ranked(levels: Result) -> pd.DataFrame:
    """Markets from dearest to cheapest, without those recorded too seldom to have a usual price."""
    markets = levels.tables["markets"].dropna()
    return markets[markets.prices >= markets.prices.median() / 2].sort_values("premium", ascending=False)


def _headline(panel: Panel, levels: Result, ranked: pd.DataFrame) -> str:
    mean = levels.table["mean"]
    if np.isclose(mean.max(), mean.min(), rtol=1e-9, atol=0):
        course = f"The average price was {number(mean.max(), 3)} on every date with a price."
    else:
        ratio = mean.max() / mean.min()
        above = f"{number(ratio)} times" if ratio >= 2 else f"{percent(ratio - 1)} above"
        course = (
            f"The average recorded price peaked in {_when(panel, mean.idxmax())}, {above} its low in "
            f"{_when(panel, mean.idxmin())}."
        )
    if len(ranked) < 2 or min(ranked.premium.iloc[0], -ranked.premium.iloc[-1]) < 0.05:
        return course
    dear, cheap = ranked.iloc[0], ranked.iloc[-1]
    return (
        f"{course} Among well-recorded markets, {dear.market} was the dearest, usually "
        f"{number(dear.premium)}% above the average, and {cheap.market} the cheapest, "
        f"{number(-cheap.premium)}% below."
    )


def _when(panel: Panel, row: int) -> str:
    """A date to follow "in"."""
    lead = {"weekly": "the week of ", "twice-monthly": "the half-month from ", "daily": "the record of "}
    return lead.get(panel.calendar.frequency, "") + _spoken(panel, row)


def overview(view: PricesView) -> Iterator[Block]:
    panel = view.panel
    if not panel.nobs:
        yield Caution("There are no prices in this period. Choose a longer one.")
        return
    levels = view.run(PRICES)
    ranked = _ranked(levels)
    yield Finding(_headline(panel, levels, ranked))
    bars = Chart(
        "The dearest and the cheapest markets",
        figures.premium_bars(ranked),
        levels.tables["markets"],
        "Each price is compared with the geometric mean of all prices on the same date. Markets with under "
        "half the usual number of prices are not ranked.",
    )
    if can_map(panel):
        yield Controls("show", "draw")
        yield from _map(view)
    if note := unplaced_note(panel):
        yield Text(note)
    if len(ranked) > 1:
        yield Fold("Rank the markets", [bars]) if can_map(panel) else bars


def _map(view: PricesView) -> Iterator[Block]:
    panel, settings = view.panel, view.settings
    if settings.show == "price":
        values, scale = panel.prices, Scale(figures.price_title(panel), "log")
        title, reading = "Prices on the map", "Darker is dearer, on one scale for all dates."
    else:
        values = premiums(panel)
        sizes = np.abs(values[~np.isnan(values)])
        reach = min(float(np.quantile(sizes, 0.95)), 100) if sizes.size else 0
        scale = Scale("Premium over the date's average", "diverging", "%", -reach, reach, decimals=1)
        title, reading = "Dear and cheap markets", "Red is above the date's geometric mean and blue below."
    if settings.draw == "areas" and not panel.geography.boundaries:
        reading += " Each area is the land nearest to its market, not a historical district."
    step = -(-values.size // MOST_FRAME_CELLS)
    opening = settings.row(panel)
    rows = range(opening % step, len(values), step)
    drawn = Map(panel).animate(
        values[rows],
        [panel.dates[row] for row in rows],
        scale,
        captions=[_spoken(panel, row) for row in rows],
        frame=opening // step,
        areas=settings.draw == "areas",
        missing="No price" if settings.show == "price" else "No price to compare",
    )
    figure = drawn.highlight(settings.a, settings.b).figure()
    yield Chart(
        title, figure, lambda: panel.to_long().assign(premium=premiums(panel)[panel.observed]), reading
    )
    if step > 1:
        yield Text(f"The slider moves {step} dates at a time. Choose a shorter period to see every date.")


def series(view: PricesView) -> Iterator[Block]:
    panel, settings = view.panel, view.settings
    yield Controls("a", "b", "log_axis")
    levels = view.run(PRICES)
    chosen = list(dict.fromkeys(market for market in (settings.a, settings.b) if market))
    markets = chosen or (panel.markets if len(panel.markets) <= FEW_SERIES else ())
    for market in chosen:
        own = levels.tables["markets"].iloc[panel.column(market)]
        side = "above" if own.premium >= 0 else "below"
        usual = f", usually {number(abs(own.premium))}% {side} the average" if own.status == OK else ""
        yield Text(f"{market} has {count(own.prices, 'price')} in this period{usual}.")
    own_prices = {f"price in {market}": panel.prices[:, panel.column(market)] for market in markets}
    yield Chart(
        "Prices through time",
        figures.price_series(panel, levels.table, markets, settings.log_axis),
        levels.table.assign(**own_prices),
        "The band runs from the cheapest market to the dearest on each date. A break in a line is a gap.",
    )


def _trend(panel: Panel, constant: Result, measure: str) -> str:
    """Compares the first and last thirds of the time that the constant sample spans."""
    values = constant.table[measure].dropna()
    if len(values) < 6:
        return "Too few dates have the same markets to say whether that changed."
    third = (values.index[-1] - values.index[0]) // 3
    early, late = (
        f"{percent(part.mean())} from {_spoken(panel, part.index[0])} to {_spoken(panel, part.index[-1])}"
        for part in (values.loc[: values.index[0] + third], values.loc[values.index[-1] - third :])
    )
    markets = count(constant.summary["markets"], "market")
    return f"Among a constant sample of {markets} it averaged {early}, and {late}."


def dispersion(view: PricesView) -> Iterator[Block]:
    panel, measure = view.panel, view.settings.spread
    chosen, constant = view.run(DISPERSION), view.run(DISPERSION, sample="constant")
    if chosen.summary["dates"]:
        yield Finding(
            f"The spread of prices across markets was typically {percent(chosen.table[measure].median())} of "
            f"the average price. {_trend(panel, constant, measure)}"
        )
    else:
        yield Caution(f"There is no dispersion to measure: {chosen.table.status[0]}.")
    yield Controls("spread", "sample", "min_coverage")
    if not chosen.summary["dates"]:
        return
    members = constant.tables["sample"].query("used").market.tolist()
    lines, table = {}, chosen.table
    if view.settings.sample == "all":
        lines["All markets with a price"] = table[measure]
        table = table.merge(constant.table, on="date", suffixes=("", "_constant_sample"))
    same = np.allclose(chosen.table[measure], constant.table[measure], equal_nan=True)
    if not lines or (constant.summary["dates"] and not same):
        lines[f"Constant sample of {len(members)}"] = constant.table[measure]
    title = f"{MEASURES[measure]} (%)"
    yield Chart(
        "Dispersion of prices across markets",
        figures.dispersion_lines(panel, chosen.table.date, lines, title),
        table,
        "Lower means closer together. The constant sample is drawn only on dates when all its markets have a "
        "price.",
    )
    if constant.summary["dates"]:
        dates = f"{constant.summary['dates']:,} of {count(len(panel.dates), 'date')}"
        yield Text(f"The constant sample is {listed(members, 8)}. All have a price on {dates}.")
    else:
        yield Caution(
            "There is no date on which all of the constant sample has a price. Try another coverage."
        )
    counts = chosen.table[["date", "markets"]]
    yield Chart("Markets with a price", figures.market_counts(panel, counts), counts)
    if panel.calendar.frequency != "annual" and len(chosen.tables["years"]) > 1:
        yield _yearly_dispersion(panel, chosen.tables["years"], measure)


def _yearly_dispersion(panel: Panel, years: pd.DataFrame, measure: str) -> Chart:
    lines = {
        "Yearly average of the dispersion": years[f"mean_{measure}"],
        "Dispersion of yearly mean log prices": years.sd_of_means,
    }
    figure = figures.dispersion_lines(panel, years.year, lines, "Dispersion (%)")
    figure["layout"]["xaxis"]["hoverformat"] = "%Y"
    reading = "Yearly means smooth passing differences away, so their line shows those that lasted."
    return Chart("Dispersion year by year", figure, years, reading)


def coverage(view: PricesView) -> Iterator[Block]:
    panel, result = view.panel, view.run(COVERAGE)
    facts = result.summary
    finding = (
        f"There are {count(panel.nobs, 'price')}, {_share(facts['share_observed'])} of a full table, and "
        f"{facts['complete_markets'] or 'none'} of the {count(len(panel.markets), 'market')} "
        f"{'is' if facts['complete_markets'] < 2 else 'are'} complete."
    )
    if facts["share_unchanged"] is not None:
        period = panel.calendar.period_name
        finding += (
            f" From one {period} to the next, {_share(facts['share_unchanged'])} of prices did not change."
        )
    yield Finding(finding)
    states = cell_states(panel)
    block = -(-states.size // MOST_PICTURE_CELLS)
    reading = "Each row is a market. Long runs of unchanged prices may be copies rather than observations."
    if block > 1:
        reading += f" Each column covers {block} dates, and shows a gap or a repeat if any of them has one."

    def cells() -> pd.DataFrame:
        return pd.DataFrame(
            {
                "date": np.repeat(panel.dates, len(panel.markets)),
                "market": np.tile(panel.markets, len(panel.dates)),
                "state": np.array(STATE_NAMES, object)[states.ravel()],
            }
        )

    yield Chart("Gaps and unchanged prices", figures.coverage_picture(panel, states, block), cells, reading)


def _share(share: float) -> str:
    """Never "100%" for a share that falls short of it."""
    return "over 99%" if 0.995 <= share < 1 else percent(share)


PAGE = Page(
    "/prices",
    "Prices",
    "Where were prices high, and how far apart?",
    "levels",
    10,
    PricesPageSettings,
    (
        Section("", overview),
        Section("How did prices move?", series),
        Section("Did prices draw together?", dispersion),
        Section("What is missing from the record?", coverage),
    ),
    rare=("date",),
)
