"""Shocks within a chosen group: who sent them, and which markets were linked directly."""

from collections.abc import Iterator

import pandas as pd

from components.figures.geography import leadership as figures
from components.frame.blocks import Block, Chart, Controls, Finding, Fold, Row, Table, Text
from components.pages.leadership.link import LeadershipView
from components.pages.leadership.phrases import titled
from engine.core.result import Result
from engine.core.wording import count, listed, percent
from engine.methods.leadership import SHOCKS
from engine.methods.leadership.shock_graph import BACKWARD, FORWARD, MORAL

MARKET_COLUMNS = {
    "market": "Market",
    "own": "Own (%)",
    "received": "Received (%)",
    "sent": "Sent (points)",
    "net": "Net",
    "net_low": "95% from",
    "net_high": "95% to",
}
GRAPH_COLUMNS = {
    "market_a": "First market",
    "market_b": "Second market",
    "linked": "Linked",
    "correlation": "Correlation",
    "partial_correlation": "Partial correlation",
    "p": "p",
    "p_adjusted": "Adjusted p",
}


def _finding(result: Result, ahead: str) -> str:
    top, last = result.table.iloc[0], result.table.iloc[-1]
    text = (
        f"Over {ahead}, {percent(result.summary['from_others'] / 100)} of the surprises in these markets' "
        "prices came from, or were shared with, the rest of the group."
    )
    if top.net_low > 0:
        return f"{text} {top.market} sent the most on balance, and {last.market} received the most."
    receiver = f", but {last.market} clearly received more than it sent" if last.net_high < 0 else ""
    return f"{text} No market clearly sent the most{receiver}."


def _directions(arrows: pd.DataFrame) -> str:
    directed = arrows[arrows.direction.isin([FORWARD, BACKWARD])]
    if directed.empty:
        return "The correlations give none of these links a direction."
    ends = (
        (row.market_a, row.market_b)[:: 1 if row.direction == FORWARD else -1]
        for row in directed.itertuples()
    )
    return (
        f"The correlations give a direction to {listed([' → '.join(pair) for pair in ends], 4)}, provided "
        "that nothing outside the group moved several of its markets."
    )


def _direct_links(arrows: pd.DataFrame, order: list[str], period: str) -> Block:
    linked = arrows[arrows.direction != MORAL]
    if linked.empty:
        return Text(
            "No two markets are shown to have shared shocks directly, once the rest of the group is allowed "
            "for. That test has little power when prices are few or a handful of jumps dominate them."
        )
    return Chart(
        "Which markets shared shocks directly",
        figures.independence_graph(linked, order),
        arrows,
        f"A line joins two markets whose shocks went together in the same {period} even after allowing for "
        "the rest of the group. Thicker is stronger, orange means opposite movements, and a missing line may "
        f"only mean too few prices. {_directions(linked)}",
    )


def senders(view: LeadershipView) -> Iterator[Block]:
    controls, period = Controls("group", "horizon"), view.panel.calendar.period_name
    result = yield from view.under(controls, SHOCKS)
    markets, shares, graph = result.table, result.tables["shares"], result.tables["graph"]
    yield Finding(_finding(result, count(view.settings.horizon or 1, period)))
    yield controls
    yield Text(
        f"This uses the {count(result.nobs, period)} in which all {len(markets)} markets are recorded, with "
        "their lags. A market outside the group can be the true source of what these share."
    )
    order = markets.market.tolist()
    yield Row(
        Chart(
            "Where each market's surprises came from",
            figures.share_matrix(shares, order),
            shares,
            "The variance decomposition of forecast errors (generalised). Each row adds up to 100%.",
        ),
        Chart(
            "Senders and receivers",
            figures.net_shocks(markets),
            markets,
            "Lines are 95% intervals.",
        ),
    )
    yield _direct_links(result.tables["arrows"], order, period)
    yield Fold(
        "The figures behind these charts",
        [
            Table("Shocks sent and received", titled(markets, MARKET_COLUMNS)),
            Table("Conditional independence of shocks", titled(graph, GRAPH_COLUMNS)),
        ],
    )
