"""The level of prices: the map through time, and the price chart."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd

from components.figures.levels import prices as figures
from components.figures.maps import Map, Scale, can_map, unplaced_note
from components.frame.blocks import Beside, Block, Caution, Chart, Controls, Finding, Fold, Text
from components.pages.prices.link import PricesView
from engine.core.result import Result
from engine.core.wording import count, number, percent
from engine.methods.prices import PRICE_INDEX, PRICES
from engine.models.cross_section import premiums, row_means
from engine.panel import Panel

MOST_FRAME_CELLS = 2_000_000
MOST_LINE_POINTS = 300_000
FEW_SERIES = 4  # so few markets are all drawn without being chosen
FEW_PRICES = 3  # a date's level that rests on fewer is said to


@dataclass(frozen=True)
class _Levels:
    """Prices as they can be compared: as recorded or, in unlike units, each against its own usual level."""

    recorded: Panel
    result: Result

    @property
    def indexed(self) -> bool:
        return self.recorded.about.same_unit is False

    @property
    def level(self) -> pd.Series:
        return self.result.table["index" if self.indexed else "price"]

    @cached_property
    def panel(self) -> Panel:
        if not self.indexed:
            return self.recorded
        logs = self.recorded.logs
        usual = row_means(logs.T - np.log(self.level.to_numpy()))
        usual = np.where(np.isnan(usual), row_means(logs.T) - np.log(100), usual)
        about = replace(self.recorded.about, unit="index, 100 = usual")
        return replace(self.recorded, prices=np.exp(logs - usual), about=about)

    @property
    def ranked(self) -> pd.DataFrame:
        """Markets from dearest to cheapest, without those recorded too seldom to have a usual price."""
        markets = self.result.tables["markets"].dropna()
        return markets[markets.prices >= markets.prices.median() / 2].sort_values("premium", ascending=False)


def _levels(view: PricesView) -> _Levels:
    if view.panel.about.same_unit is not False:
        view.quietly(PRICES)  # for its tables; its warning is about the plain average, which is not drawn
    return _Levels(view.panel, view.run(PRICE_INDEX))


def _spoken(panel: Panel, row: int) -> str:
    return panel.calendar.spoken(panel.first + row)


def _when(levels: _Levels, row: int) -> str:
    """A date to follow "in"."""
    panel, prices = levels.recorded, levels.result.table.markets[row]
    lead = {"weekly": "the week of ", "twice-monthly": "the half-month from ", "daily": "the record of "}
    thin = f" (on {count(prices, 'price')})" if prices < min(FEW_PRICES, len(panel.markets)) else ""
    return lead.get(panel.calendar.frequency, "") + _spoken(panel, row) + thin


def _course(levels: _Levels) -> str:
    level = levels.level
    ratio = level.max() / level.min()
    if ratio < 1 + 1e-9:
        return "The price level was the same on every date with a price."
    above = f"{number(ratio)} times" if ratio > 1.995 else f"{percent(ratio - 1)} above"
    peak, low = _when(levels, level.idxmax()), _when(levels, level.idxmin())
    return f"The price level peaked in {peak}, {above} its low in {low}."


def _headline(levels: _Levels) -> str:
    course, ranked = _course(levels), levels.ranked
    if len(ranked) < 2 or min(ranked.premium.iloc[0], -ranked.premium.iloc[-1]) < 0.05:
        return course
    dear, cheap = ranked.iloc[0], ranked.iloc[-1]
    opening = "" if can_map(levels.recorded) else f"{course} "  # or it has a tab of its own
    return (
        f"{opening}Among well-recorded {levels.recorded.about.columns}, {dear.market} was the dearest, "
        f"usually {number(dear.premium)}% above the average, and {cheap.market} the cheapest, "
        f"{number(-cheap.premium)}% below."
    )


def overview(view: PricesView) -> Iterator[Block]:
    panel, levels = view.panel, _levels(view)
    yield Finding(_headline(levels))
    if levels.indexed:
        reason = panel.about.withheld("A ranking, or the size of gaps,")
        yield Caution(f"Each series is drawn against its own usual level. {reason}", "grave")
    if not can_map(panel):
        yield from _price_chart(view, levels)
    else:
        yield Controls("show", "draw")
        yield Beside(_map(view, levels), Controls("a", "b"), *_selection(view, levels))
    if panel.about.columns == "markets" and (note := unplaced_note(panel)):
        yield Text(note)
    if len(levels.ranked) > 1:
        bars = Chart(
            f"The dearest and the cheapest {panel.about.columns}",
            figures.premium_bars(levels.ranked),
            levels.result.tables["markets"],
            "Each price is compared with the like-for-like price level of its date. Those with under half "
            "the usual number of prices are not ranked.",
        )
        yield Fold(f"Rank the {panel.about.columns}", [bars])


def _map(view: PricesView, levels: _Levels) -> Chart:
    panel, settings = levels.panel, view.settings
    if settings.show == "price":
        values, scale = panel.prices, Scale(figures.price_title(panel), "log")
        title, reading = "Prices on the map", "Darker is dearer, on one scale for all dates."
    else:
        values = premiums(panel)
        sizes = np.abs(values[~np.isnan(values)])
        reach = min(float(np.quantile(sizes, 0.95)), 100) if sizes.size else 0
        name = "Against its usual standing" if levels.indexed else "Premium over the date's average"
        scale = Scale(name, "diverging", "%", -reach, reach, decimals=1)
        title = "Unusually dear and cheap markets" if levels.indexed else "Dear and cheap markets"
        reading = (
            "Red is above the geometric mean of the markets that have a price on the date, and blue below."
        )
    if settings.draw == "areas" and not panel.geography.boundaries:
        reading += " Each area is the land nearest to its market, not a historical district."
    if (step := -(-values.size // MOST_FRAME_CELLS)) > 1:
        reading += f" The slider moves {step} dates at a time; a shorter period shows every date."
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

    def numbers() -> pd.DataFrame:
        drawn = {"index": panel.prices} if levels.indexed else {"premium": premiums(panel)}
        return view.panel.to_long().assign(**{name: cells[panel.observed] for name, cells in drawn.items()})

    return Chart(title, drawn.highlight(settings.a, settings.b).figure(), numbers, reading)


def _chosen(view: PricesView) -> list[str]:
    return list(dict.fromkeys(market for market in (view.settings.a, view.settings.b) if market))


def _standing(levels: _Levels, markets: Sequence[str]) -> Iterator[Block]:
    for market in markets:
        own = levels.result.tables["markets"].iloc[levels.recorded.column(market)]
        side = "above" if own.premium >= 0 else "below"
        usual = "" if np.isnan(own.premium) else f", usually {number(abs(own.premium))}% {side} the average"
        yield Text(f"{market} has {count(own.prices, 'price')} in this period{usual}.")


def _numbers(levels: _Levels, markets: Sequence[str]) -> pd.DataFrame:
    panel = levels.panel
    own = panel.prices[:, [panel.column(market) for market in markets]]
    names = [f"{'index' if levels.indexed else 'price'} in {market}" for market in markets]
    ends = {"lowest": np.fmin.reduce(panel.prices, axis=1), "highest": np.fmax.reduce(panel.prices, axis=1)}
    return pd.concat([levels.result.table.assign(**ends), pd.DataFrame(own, columns=names)], axis=1)


def _selection(view: PricesView, levels: _Levels) -> Iterator[Block]:
    chosen = _chosen(view)
    figure = figures.price_series(levels.panel, levels.level, chosen, log=view.settings.log_axis, height=300)
    title = f"Prices in {' and '.join(chosen)}" if chosen else "The price level"
    yield Chart(
        title, figure, lambda: _numbers(levels, chosen), hint="" if chosen else "Click a market on the map."
    )
    yield from _standing(levels, chosen)


def _price_chart(view: PricesView, levels: _Levels) -> Iterator[Block]:
    panel, settings = levels.panel, view.settings
    named = list(dict.fromkeys([*_chosen(view), *settings.lines]))
    every = settings.every_line or bool(settings.only) or len(panel.markets) <= FEW_SERIES
    markets = list(dict.fromkeys([*named, *(panel.markets if every else ())]))
    choosing = ["a", "b", "lines", *([] if every and not settings.every_line else ["every_line"])]
    yield Controls(*choosing, "log_axis")
    if len(markets) <= figures.MOST_NAMED_LINES:
        named = markets
    elif len(named) > figures.MOST_NAMED_LINES:
        named = _chosen(view)
    crowd = [market for market in markets if market not in named]
    backdrop = (
        f"The thin lines are {len(crowd):,} {panel.about.columns}."
        if crowd
        else "The band runs from the lowest price of each date to the highest."
    )
    reading = f"{backdrop} The price level is like for like. A line breaks where prices are missing."
    if (step := -(-len(crowd) * len(panel.dates) // MOST_LINE_POINTS)) > 1:
        reading += f" The thin lines show one date in {step}."
    yield Chart(
        "Prices through time",
        figures.price_series(panel, levels.level, named, crowd, max(step, 1), log=settings.log_axis),
        lambda: _numbers(levels, markets),
        reading,
        "Point at a thin line for its name, and click to pick it out." if crowd else "",
    )
    yield from _standing(levels, _chosen(view))


def series(view: PricesView) -> Iterator[Block]:
    levels = _levels(view)
    yield Finding(_course(levels))
    yield from _price_chart(view, levels)
