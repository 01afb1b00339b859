"""Space: whether neighbours had similar prices, where, over what distance, and for how long."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from components.figures import space as figures
from components.figures.maps import can_map, unplaced_note
from components.figures.maps.choices import MapSettings
from components.frame.blocks import Block, Caution, Chart, Controls, Finding, Fold, Link, Row, Table, Text
from components.frame.page import Page, Section
from components.frame.view import View
from components.wording import count, number
from engine.core.result import Result
from engine.core.settings import Market, setting
from engine.methods.space import (
    CLUSTERS,
    CORRELATIONS,
    MORAN,
    PRICE_MAP,
    ClusterSettings,
    CorrelationSettings,
    MoranSettings,
    PriceMapSettings,
)
from engine.methods.space.weights import LEVEL

MOST_YEARS_DRAWN = 200
NO_NEIGHBOURS = (
    "These markets have no coordinates, boundaries or list of neighbours, so it is not known which adjoin. "
    "Upload the prices again with a markets file or a neighbours file to see this."
)


class SpacePageSettings(MapSettings, MoranSettings, ClusterSettings, CorrelationSettings, PriceMapSettings):
    a: Market = setting(None, "Market")
    b: Market = setting(None, "Second market")


SpaceView = View[SpacePageSettings]


def _two_places(value: float) -> str:
    return f"{round(value, 2) + 0.0:.2f}".replace("-", "−")


def _commonest_reason(table: pd.DataFrame) -> str:
    return str(table.status.mode().iloc[0])


def _moran_finding(result: Result) -> str:
    facts = result.summary
    dates, alike, unlike = facts["dates"], facts["alike"], facts["unlike"]
    expected = result.table.expected.mean()
    chance = _two_places(expected) if expected < -0.05 else "0"
    finding = (
        f"Neighbours' prices were more alike than chance allows on {alike:,} of {count(dates, 'date')}"
        f"{f', and less alike on {unlike:,}' if unlike > LEVEL * dates else ''}."
    )
    if alike and max(alike, unlike) <= LEVEL * dates:
        finding += " So few could arise by chance alone."
    return (
        f"{finding} Moran's I averaged {_two_places(facts['mean'])}, where about {chance} would mean that "
        "place did not matter and 1 that neighbours' prices matched."
    )


def overview(view: SpaceView) -> Iterator[Block]:
    panel, settings = view.panel, view.settings
    if not settings.neighbours:
        yield Caution(f"{NO_NEIGHBOURS} The correlations further down need no map.")
        return
    rule = {"nearest": ("k", "relink"), "distance": ("radius",), "delaunay": ("relink",)}
    controls = Controls("neighbours", *rule.get(settings.neighbours, ()))
    result = view.attempt(MORAN)
    if result and result.summary["dates"]:
        yield Finding(_moran_finding(result))
    elif result:
        yield Caution(f"Moran's I cannot be computed on any date: {_commonest_reason(result.table)}.")
    yield controls
    if result and result.summary["dates"]:
        yield Chart(
            "How alike neighbours' prices were",
            figures.moran_through_time(panel, result.table, str(settings.date)),
            result.table,
            "Above the band, dear markets lay beside dear ones and cheap beside cheap; by chance alone "
            "that happens on about 1 date in 30. The dashed line marks the chosen date.",
            hint="Click a date to map it below.",
        )
        if settings.permutations:
            agreed = count(result.summary["alike_by_permutation"], "date")
            yield Text(f"The permutation test finds neighbours more alike than chance on {agreed}.")
        yield Text(
            "A high value is not a sign of good integration. It shows that price differences followed "
            "geography, as they do when carrying goods is costly or regions share a harvest."
        )
    for note in settings.left_out(panel):
        yield Text(note)
    yield Fold("See who counts as a neighbour", list(_neighbours(view)))


def _neighbours(view: SpaceView) -> Iterator[Block]:
    panel = view.panel
    links = view.settings.adjacency(panel)
    a, b = np.nonzero(np.triu(links))
    names, km = np.array(panel.markets, object), panel.geography.distances(panel.markets)[a, b]
    table = pd.DataFrame({"market_a": names[a], "market_b": names[b], "distance_km": km})
    islands = int((~links.any(axis=1)).sum())
    reading = f"{count(len(table), 'link')}; {count(islands, 'market')} without a neighbour."
    if view.settings.redrawn:
        reading += " These are the links when every market has a price; they are redrawn for each date."
    if can_map(panel) and len(table) <= figures.MOST_LINKS:
        yield Chart("Neighbours", figures.neighbour_map(panel, links, view.settings.a), table, reading)
    else:
        yield Table("Neighbours", table, reading)


def _cluster_finding(result: Result, date: str) -> str:
    kinds, facts = result.table.cluster.value_counts(), result.summary
    dear, cheap = kinds.get("dear among dear", 0), kinds.get("cheap among cheap", 0)
    odd = facts["significant"] - dear - cheap
    if not facts["significant"]:
        found = f"none of the {facts['tested']} markets tested had unusually dear or cheap neighbours"
    else:
        found = f"of {facts['tested']} markets tested, {dear or 'none'} lay in a dear cluster"
        found += f" and {cheap or 'none'} in a cheap one"
        found += f", while {odd} went against the local pattern" if odd else ""
    return f"{date}: {found}. Moran's I was {_two_places(facts['moran_i'])}."


def local_clusters(view: SpaceView) -> Iterator[Block]:
    panel, settings = view.panel, view.settings
    if not settings.neighbours:
        yield Text("This too needs to know which markets are neighbours.")
        return
    row = settings.row(panel)
    date = panel.calendar.spoken(panel.first + row)
    result = view.attempt(CLUSTERS)
    if result and result.summary["tested"]:
        yield Finding(_cluster_finding(result, date))
        if result.summary["significant"] > (firm := result.summary["after_adjustment"]):
            yield Caution(
                "Chance alone marks about 1 market in 20. Allowing for that, "
                f"{f'only {firm}' if firm else 'none'} of those marked here can be relied on singly, so look "
                "for groups that last over several dates."
            )
    elif result:
        yield Caution(f"{date} cannot be tested: {result.summary['status']}.")
    yield Controls("date", "a", *(["draw"] if can_map(panel) else []))
    steps = {"← Earlier": row - 1, "Later →": row + 1}
    yield Row(
        *(Link(text, {"date": panel.dates[to]}) for text, to in steps.items() if 0 <= to < len(panel.dates))
    )
    if not result or not result.summary["tested"]:
        return
    if can_map(panel):
        figure = figures.cluster_map(panel, result.table, settings.draw == "areas", settings.a, date)
        reading = (
            "A market is coloured if its neighbours were dearer or cheaper than chance allows (p < 0.05)."
        )
        yield Chart("Local clusters", figure, result.table, f"{reading} {unplaced_note(panel)}".strip())
    yield Chart(
        f"Each market's price against its neighbours', {date}",
        figures.moran_scatter(result.table, settings.a),
        result.table,
        "The Moran scatter. Points at the upper right and lower left are markets that resembled their "
        "neighbours.",
    )


def distance(view: SpaceView) -> Iterator[Block]:
    settings = view.settings
    result = view.attempt(CORRELATIONS)
    what = f"price {settings.correlate}"
    if result and result.summary["pairs"]:
        yield Finding(_distance_finding(result, what))
    elif result:
        yield Caution(f"No pair of markets has a correlation: {_commonest_reason(result.table)}.")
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
        yield Chart("Correlation against distance", figure, table, reading)
    elif result.summary["pairs"] > 1:
        pairs, edges = np.histogram(table.correlation.dropna(), 40, (-1, 1))
        counts = pd.DataFrame({"low": edges[:-1], "high": edges[1:], "pairs": pairs})
        reading = "With coordinates, these would be set against distance."
        yield Chart(
            "Correlations between markets", figures.correlation_counts(counts, title), counts, reading
        )
    if absent := len(table) - result.summary["pairs"]:
        reason = _commonest_reason(table[table.correlation.isna()])
        yield Text(
            f"There is no correlation for {absent:,} of {count(len(table), 'pair')} (mostly: {reason})."
        )


def _distance_finding(result: Result, what: str) -> str:
    bands, facts = result.tables["bands"], result.summary
    if len(bands) < 2:
        among = f"The median correlation of {what} over {facts['pairs']:,} pairs of markets"
        only = f"The correlation of {what} between the one pair that can be compared"
        return f"{among if facts['pairs'] > 1 else only} was {_two_places(facts['median'])}."
    near, far = bands.iloc[0], bands.iloc[-1]
    return (
        f"The median correlation of {what} was {_two_places(near['median'])} between markets up to "
        f"{number(near.to_km)} km apart, and {_two_places(far['median'])} between those "
        f"{number(far.from_km)} km or more apart."
    )


def persistence(view: SpaceView) -> Iterator[Block]:
    result = view.run(PRICE_MAP)
    table, apart = result.table, result.tables["apart"].dropna()
    if apart.empty:
        yield Caution(f"No two years can be compared: {_commonest_reason(table)}.")
        return
    near, far = (
        apart.iloc[0],
        apart[apart.years_apart <= max(apart.years_apart.max() / 2, apart.years_apart.min())],
    )
    far = far[far.years_apart <= max(25, near.years_apart)].iloc[-1]
    finding = (
        f"The pattern of dear and cheap markets had a median correlation of {_two_places(near['median'])} "
        f"with the pattern {count(near.years_apart, 'year')} later"
    )
    later = f", and {_two_places(far['median'])} with that {far.years_apart} years later"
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


PAGE = Page(
    "/space",
    "Space",
    "Did neighbouring markets have similar prices?",
    "levels",
    20,
    SpacePageSettings,
    (
        Section("", overview),
        Section("Where were the dear and the cheap regions?", local_clusters),
        Section("Did distant markets move together?", distance),
        Section("Did the same places stay dear?", persistence),
    ),
    rare=("weights", "permutations", "local_permutations", "min_markets"),
)
