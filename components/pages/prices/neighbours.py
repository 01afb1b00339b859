"""Whether neighbours had similar prices, and where the dear and cheap regions lay."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from components.figures.geography import space as figures
from components.figures.maps import can_map, unplaced_note
from components.frame.blocks import (
    Beside,
    Block,
    Caution,
    Chart,
    Controls,
    Finding,
    Fold,
    Link,
    Row,
    Table,
    Text,
)
from components.pages.prices.link import PricesView, compares_neighbours
from components.pages.prices.phrases import commonest_reason, two_places
from engine.core.result import Result
from engine.core.wording import count, number
from engine.methods.space import CLUSTERS, MORAN
from engine.methods.space.clusters import NO_CLUSTER
from engine.methods.space.weights import LEVEL

NO_NEIGHBOURS = (
    "These markets have no coordinates, boundaries or list of neighbours, so neighbours' prices cannot be "
    "compared. Upload the prices again with a markets file or a neighbours file to see that."
)


def _moran_finding(result: Result) -> str:
    facts, expected = result.summary, result.table.expected.mean()
    p = facts["p_overall"]
    if p is None:
        verdict = "Too few neighbours have prices on the same dates for a test of the whole period."
    elif p < LEVEL:
        verdict = (
            f"Over the whole period, neighbours' prices were {'more' if facts['alike_overall'] else 'less'} "
            f"alike than those of markets taken at random (p = {p:.3f})."
        )
    else:
        verdict = (
            "Over the whole period, neighbours' prices were not clearly more alike than those of markets "
            f"taken at random (p = {p:.2f})."
        )
    return (
        f"{verdict} Their likeness (Moran's I) averaged {two_places(facts['mean'])}, where about "
        f"{two_places(expected) if expected < -0.05 else 0} would mean that place did not matter."
    )


def alike(view: PricesView) -> Iterator[Block]:
    panel, settings = view.panel, view.settings
    if not compares_neighbours(view):
        unlike = panel.about.withheld("How alike neighbours' prices were")
        yield Caution(unlike if settings.neighbours else NO_NEIGHBOURS, "grave")
        yield Link("See which markets moved together", {"tab": "distance"})
        return
    rule = {"nearest": ("k", "relink"), "distance": ("radius",), "delaunay": ("relink",)}
    result = view.attempt(MORAN)
    if result and result.summary["dates"]:
        yield Finding(_moran_finding(result))
    elif result:
        yield Caution(f"Moran's I cannot be computed on any date: {commonest_reason(result.table)}.", "grave")
    yield Controls("neighbours", *rule.get(str(settings.neighbours), ()))
    if result and (facts := result.summary)["dates"]:
        chart = Chart(
            "How alike neighbours' prices were",
            figures.moran_through_time(panel, result.table, str(settings.date)),
            result.table,
            "Above the band, dear markets lay beside dear ones and cheap beside cheap.",
            hint="Click a date to map it.",
        )
        yield Beside(chart, *_one_date(view))
        shuffled = f" ({facts['alike_by_permutation']:,} by permutation)" if settings.permutations else ""
        yield Text(
            f"It lies above the band on {facts['alike']:,} of {count(facts['dates'], 'date')}{shuffled}. "
            "A dear market stays dear, so these are not separate tests. A high value is no sign of good "
            "integration: costly transport and regional harvests both raise it."
        )
    for note in settings.left_out(panel):
        yield Text(note)
    if result and (resemblance := list(_resemblance(view))):
        yield Fold("Which markets resembled their neighbours?", resemblance)
    yield Fold("See who counts as a neighbour", list(_neighbours(view)))


def _neighbours(view: PricesView) -> Iterator[Block]:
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
    """Chance alone marks one market in twenty, so only those that pass the adjusted test are claimed."""
    table, facts = result.table, result.summary
    kinds = table.cluster[table.p_adjusted < LEVEL].value_counts()
    dear, cheap = kinds.get("dear among dear", 0), kinds.get("cheap among cheap", 0)
    found = "none clearly lay in a dear or a cheap cluster"
    if dear or cheap:
        found = f"{dear or 'none'} clearly lay in a dear cluster and {cheap or 'none'} in a cheap one"
    chance = round(LEVEL * facts["tested"])
    return (
        f"{date}: of {facts['tested']} markets tested, {facts['significant'] or 'none'} stood out, where "
        f"chance would give {f'about {chance}' if chance else 'one or none'}. Allowing for that, "
        f"{found}. Moran's I was {two_places(facts['moran_i'])}."
    )


def _one_date(view: PricesView) -> Iterator[Block]:
    panel, settings = view.panel, view.settings
    row = settings.row(panel)
    date, result = panel.calendar.spoken(panel.first + row), view.attempt(CLUSTERS)
    if result and result.summary["tested"]:
        yield Text(_cluster_finding(result, date))
    elif result:
        yield Text(f"{date} cannot be tested: {result.summary['status']}.")
    steps = {"← Earlier": row - 1, "Later →": row + 1}
    yield Row(
        Controls("date"),
        *(Link(text, {"date": panel.dates[to]}) for text, to in steps.items() if 0 <= to < len(panel.dates)),
    )
    if result and result.summary["tested"] and can_map(panel):
        figure = figures.cluster_map(panel, result.table, settings.draw == "areas", settings.a)
        reading = (
            "A market is marked if its neighbours were unusually dear or cheap (p < 0.05, taken singly)."
        )
        reading = f"{reading} {unplaced_note(panel)}".strip()
        yield Chart(f"Local clusters, {date}", figure, result.table, reading)


def _standing(row: pd.Series) -> str:
    if not row.cluster:
        return f"{row.market} was not tested: {row.status}."
    own, around = (
        f"{number(100 * abs(np.expm1(value)))}% {'above' if value >= 0 else 'below'}"
        for value in (row.relative_log_price, row.neighbours_log_price)
    )
    verdict = "" if row.cluster == NO_CLUSTER else f": {row.cluster}"
    return (
        f"{row.market} was {own} the average, and its {count(row.neighbours, 'neighbour')} {around} "
        f"it{verdict} (p = {row.p:.3f}, or {row.p_adjusted:.3f} allowing for the many markets tested)."
    )


def _resemblance(view: PricesView) -> Iterator[Block]:
    panel, settings = view.panel, view.settings
    if not (result := view.attempt(CLUSTERS)) or not result.summary["tested"]:
        return
    date = panel.calendar.spoken(panel.first + settings.row(panel))
    chart = Chart(
        f"Each market's price against its neighbours', {date}",
        figures.moran_scatter(result.table, settings.a),
        result.table,
        "The Moran scatter. Points at the upper right and lower left are markets that resembled their "
        "neighbours.",
        "Click a market.",
    )
    if settings.a:
        detail = [Text(_standing(result.table.iloc[panel.column(settings.a)]))]
    else:
        clearest = result.table.loc[result.table.p.idxmin()]
        detail = [Text(f"The clearest case is {clearest.market}."), Text(_standing(clearest))]
    yield Beside(chart, Controls("a"), *detail)
