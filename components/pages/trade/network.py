"""The Trade page's section on three to five markets, and its what-if."""

from collections.abc import Iterator

import pandas as pd

from components.figures.geography import trade as figures
from components.figures.maps import unplaced
from components.frame.blocks import Block, Caution, Chart, Controls, Finding, Fold, Row, Table, Text
from components.pages.trade.link import TradeView
from components.pages.trade.phrases import cost_cell, share, share_cell, share_range, test_reading
from engine.core.result import OK, Result
from engine.core.wording import listed, number
from engine.methods.trade import TRANSMISSION, WHAT_IF
from engine.methods.trade.gaps import NO_SIGN
from engine.methods.trade.model_choices import FEWEST_MARKETS, Scenario

MOST_REGIMES_DRAWN = 8


def _transmission_finding(table: pd.DataFrame) -> str:
    if (table.status == NO_SIGN).all():
        row = table.loc[table.correlation.idxmax()]
        return (
            f"These prices give no clear sign of trade among the markets. Prices in {row.market_a} and "
            f"{row.market_b} correlate at {row.correlation:.2f}, yet anything from none to "
            f"{share(row.transmission_high)} of a local shock may have passed between them."
        )
    known = table[table.status == OK]
    if known.empty:
        row = table.loc[table.correlation.idxmax()]
        return (
            f"These prices do not settle how closely the markets were linked. Prices in {row.market_a} and "
            f"{row.market_b} correlate at {row.correlation:.2f}, yet anything from "
            f"{share(row.transmission_low)} to {share(row.transmission_high)} of a local shock may have "
            "passed between them."
        )
    row = known.loc[known.correlation.idxmax()]
    finding = (
        f"About {share(row.transmission)} of a local shock passed between {row.market_a} and {row.market_b} "
        f"(95% interval {share_range(row.transmission_low, row.transmission_high)}), whose prices correlate "
        f"at {row.correlation:.2f}."
    )
    if len(known) < len(table):
        return (
            f"{finding} For {len(table) - len(known)} of the {len(table)} pairs the prices do not settle it."
        )
    least, most = share(table.transmission.min()), share(table.transmission.max())
    return f"{finding} Over all pairs it ranged from {least} to {most}."


def has_network(view: TradeView) -> bool:
    return len(view.panel.markets) >= FEWEST_MARKETS


def network(view: TradeView) -> Iterator[Block]:
    yield Controls("markets")
    fit = view.attempt(TRANSMISSION)
    if fit is None:
        yield Finding(
            "Prices can move together without any trade, because markets share their weather. This fit "
            f"separates the two for {listed(view.settings.markets)}."
        )
        return
    table, panel = fit.table, view.panel.select(view.settings.markets)
    if not fit.arrays:
        yield Caution(f"This cannot be estimated for {listed(panel.markets)} ({table.status[0]}).", "grave")
        return
    yield Finding(_transmission_finding(table))
    shown = not (table.status == NO_SIGN).all()
    if shown and not unplaced(panel):
        yield Row(
            Chart(
                "Price transmission",
                figures.transmission_map(panel, table),
                table,
                "The share of a local shock that passed along.",
            ),
            Chart(
                "Plain correlation",
                figures.correlation_map(panel, table),
                table,
                "How closely prices moved together, for any reason.",
            ),
        )
    yield Chart(
        "Transmission beside correlation",
        figures.transmission_and_correlation(table),
        table,
        "Transmission is also the share of time that trade linked the pair, directly or through the others. "
        "Lines are 95% intervals; a hollow or missing point is not identified."
        + (
            f" There is no map, for want of coordinates for {listed(unplaced(panel))}."
            if shown and unplaced(panel)
            else ""
        ),
    )
    regimes, routes = fit.tables["regimes"], fit.tables["routes"]
    if shown:
        patterns = Chart(
            "The commonest patterns of trade",
            figures.pattern_shares(regimes.dropna().head(MOST_REGIMES_DRAWN)),
            regimes,
            "An arrow is goods moving. Patterns are harder to tell apart than transmission is to measure.",
        )
        yield Fold("The commonest patterns of trade", [patterns])
    yield Text(test_reading(fit.tables["test"]))
    yield Text(
        "Trade is inferred from prices, not observed. A market left out of the network "
        "can make these markets look linked when they were not."
    )
    readable = {
        "Route": figures.regime_names(routes),
        "Share of time in use": share_cell(routes, "probability"),
        "Cost when in use": cost_cell(routes, "cost_paid"),
    }
    reading = f"Costs are in {panel.about.stated_unit or 'price units'}. 95% intervals are in brackets."
    yield Fold("See each route's use and cost", [Table("Routes", pd.DataFrame(readable), reading)])


def _scenario_words(scenario: Scenario) -> str:
    change, named = scenario.cost_change, scenario.routes
    where = (
        "" if not named else f" to and from {named[0]}" if len(named) == 1 else f" between {listed(named)}"
    )
    level = f"{abs(change):g}% {'lower' if change < 0 else 'higher'}" if change else "unchanged"
    return f"With transport costs{where} {level}{' but rising with volume' if scenario.congestion else ''}"


def _what_if_finding(result: Result, scenario: Scenario) -> str:
    table, volume = result.table, result.summary["volume_change"]
    before, after = share(table.transmission_before.mean()), share(table.transmission_after.mean())
    moved = f"stayed at {before}" if before == after else f"gone from {before} to {after}"
    passed = f"Average transmission would have {moved}."
    if volume is None:
        return f"{_scenario_words(scenario)}, the model has almost no earlier trade to compare with. {passed}"
    change, low, high = volume
    shipped = (
        f"{number(abs(change))}% {'more' if change > 0 else 'less'}"
        if abs(change) >= 0.5
        else "about as much"
    )
    interval = f"{low:+,.0f}% to {high:+,.0f}%".replace("-", "−")
    return (
        f"{_scenario_words(scenario)}, {shipped} would have been shipped (95% interval {interval}). {passed}"
    )


def what_if(view: TradeView) -> Iterator[Block]:
    yield Controls("markets")
    markets, fit = view.settings.markets, view.attempt(TRANSMISSION)
    if fit is None:
        yield Finding(f"To try other costs of transport, first fit the model of trade to {listed(markets)}.")
        return
    if not fit.arrays or (fit.table.status == NO_SIGN).all():
        why = "these prices give no clear sign of trade" if fit.arrays else fit.table.status[0]
        yield Finding(f"Other costs cannot be tried for {listed(markets)}: {why}. Choose other markets.")
        return
    result, panel = view.run(WHAT_IF), view.panel.select(markets)
    table = result.table
    yield Finding(_what_if_finding(result, view.settings))
    yield Controls("cost_change", "congestion", "routes")
    if (fit.table.status != OK).any() or fit.mark:
        yield Caution(
            "The fit is uncertain, so this shows how such a network works, not what would have happened."
        )
    volumes = []
    if result.summary["volume_change"] is not None:
        if not unplaced(panel):
            most = max(table.flow_before.max(), table.flow_after.max())
            yield Row(
                Chart("Trade flows as fitted", figures.flow_map(panel, table, "flow_before", most), table),
                Chart(
                    "Trade flows after the change", figures.flow_map(panel, table, "flow_after", most), table
                ),
            )
        volumes.append(
            Chart(
                "Volume shipped on each route",
                figures.before_and_after(table, "flow", "Volume (all trade as fitted = 100)", 1),
                table,
                "Harvests and demand are held as they were. Lines are 95% intervals for the change.",
            )
        )
    passed = Chart(
        "Transmission before and after",
        figures.before_and_after(table, "transmission", "Share of the shock passed on (%)", 100),
        table,
        "Here an arrow is a price shock passing from one market to another. Costs that rise with volume "
        "absorb part of it, so the two directions can differ.",
    )
    yield Row(*volumes, passed)
