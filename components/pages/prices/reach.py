"""Over what distance prices moved together, and for how long the same places stayed dear."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from components.figures.geography import space as figures
from components.frame.blocks import Beside, Block, Caution, Chart, Controls, Finding, Row, Text
from components.pages.prices.link import PricesView
from components.pages.prices.phrases import commonest_reason, two_places
from engine.core.result import Result
from engine.core.wording import count, number
from engine.methods.space import CORRELATIONS, PRICE_MAP

MOST_YEARS_DRAWN = 200


def _chosen_pair(view: PricesView, table: pd.DataFrame) -> Iterator[Block]:
    a, b = view.settings.a, view.settings.b
    yield Controls("a", "b")
    if not a or not b or a == b:
        among = table.dropna(subset="correlation")
        if one := a or b:
            among = among[(among.market_a == one) | (among.market_b == one)]
        if among.empty:
            yield Text(f"{one} has no correlation with any other market.")
            return
        a, b = among.loc[among.correlation.idxmax(), ["market_a", "market_b"]]
        if len(among) > 1:
            yield Text(f"The highest correlation{f' with {one}' if one else ' of all'}:")
    pair = table[table.market_a.isin([a, b]) & table.market_b.isin([a, b])].iloc[0]
    apart = f", {number(pair.distance_km)} km apart," if pair.distance_km >= 0 else ""
    if np.isnan(pair.correlation):
        yield Text(f"{a} and {b}{apart} have no correlation: {pair.status}.")
    else:
        yield Text(
            f"{a} and {b}{apart} had a correlation of {two_places(pair.correlation)} over "
            f"{count(pair.nobs, 'shared date')}."
        )
    prices = pd.DataFrame(view.panel.select([a, b]).prices, columns=[f"price in {a}", f"price in {b}"])
    prices.insert(0, "date", view.panel.dates)
    yield Chart(f"Prices in {a} and {b}", figures.two_prices(view.panel, a, b), prices)


def correlations(view: PricesView) -> Iterator[Block]:
    settings = view.settings
    result = view.attempt(CORRELATIONS)
    what = f"price {settings.correlate}"
    if result and result.summary["pairs"]:
        yield Finding(_distance_finding(result, what))
    elif result:
        yield Caution(f"No pair of markets has a correlation: {commonest_reason(result.table)}.", "grave")
    yield Controls("correlate", "min_overlap")
    if not result or not result.summary["pairs"]:
        return
    table, title = result.table, f"Correlation of {what}"
    placed = table.dropna(subset=["distance_km", "correlation"])
    if len(placed) > 1:
        reading = "A correlation of 1 means that two markets' prices rose and fell together."
        if len(placed) > figures.MOST_POINTS:
            reading += (
                f" {figures.MOST_POINTS:,} pairs are drawn at random; the line uses all {len(placed):,}."
            )
        figure = figures.correlation_by_distance(
            placed, result.tables["bands"], title, settings.a, settings.b
        )
        chart = Chart("Correlation against distance", figure, table, reading, "Click a pair.")
        yield Beside(chart, *_chosen_pair(view, table))
    elif result.summary["pairs"] > 1:
        pairs, edges = np.histogram(table.correlation.dropna(), 40, (-1, 1))
        counts = pd.DataFrame({"low": edges[:-1], "high": edges[1:], "pairs": pairs})
        reading = "With coordinates, these would be set against distance."
        yield Chart(
            "Correlations between markets", figures.correlation_counts(counts, title), counts, reading
        )
    else:
        yield from _chosen_pair(view, table)
    yield Text(
        "Shared weather, war or money move prices together too, so a correlation alone does not show trade."
    )
    if absent := len(table) - result.summary["pairs"]:
        reason = commonest_reason(table[table.correlation.isna()])
        yield Text(
            f"There is no correlation for {absent:,} of {count(len(table), 'pair')} (mostly: {reason})."
        )


def _distance_finding(result: Result, what: str) -> str:
    bands, facts = result.tables["bands"], result.summary
    if len(bands) < 2:
        among = f"The median correlation of {what} over {facts['pairs']:,} pairs of markets"
        only = f"The correlation of {what} between the one pair that can be compared"
        return f"{among if facts['pairs'] > 1 else only} was {two_places(facts['median'])}."
    near, far = bands.iloc[0], bands.iloc[-1]
    return (
        f"The median correlation of {what} was {two_places(near['median'])} between markets up to "
        f"{number(near.to_km)} km apart, and {two_places(far['median'])} between those "
        f"{number(far.from_km)} km or more apart."
    )


def lasting_pattern(view: PricesView) -> Iterator[Block]:
    result = view.run(PRICE_MAP)
    table, apart = result.table, result.tables["apart"].dropna()
    if apart.empty:
        yield Caution(f"No two years can be compared: {commonest_reason(table)}.")
        return
    near, far = (
        apart.iloc[0],
        apart[apart.years_apart <= max(apart.years_apart.max() / 2, apart.years_apart.min())],
    )
    far = far[far.years_apart <= max(25, near.years_apart)].iloc[-1]
    finding = (
        f"The pattern of dear and cheap markets had a median correlation of {two_places(near['median'])} "
        f"with the pattern {count(near.years_apart, 'year')} later"
    )
    later = f", and {two_places(far['median'])} with that {far.years_apart} years later"
    yield Finding(finding + (later if far.years_apart > near.years_apart else "") + ".")
    step = -(-(len(result.tables["apart"]) + 1) // MOST_YEARS_DRAWN)
    reading = "Red: the same markets were dear in both years. Blue: the pattern was reversed. Grey: unknown."
    if step > 1:
        reading += f" One year in {step} is drawn."
    consecutive = table[table.years_apart == 1]
    yield Row(
        Chart("Every year against every other", figures.year_by_year(table, step), table, reading),
        Chart(
            "Each year against the one before",
            figures.consecutive_years(view.panel, consecutive),
            consecutive,
            "A dip marks a year in which the geography of prices was upset, as by a regional harvest "
            "failure.",
        ),
    )
