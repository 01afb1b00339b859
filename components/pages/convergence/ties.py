"""Each market's verdict against the usual one."""

from collections.abc import Iterator

from components.figures.maps import Map, can_map, unplaced_note
from components.figures.speed.ties import TIES_READING, VERDICT_COLOURS, intervals
from components.frame.blocks import Block, Chart, Controls, Finding, Fold, Link, Row, Table, Text
from components.frame.view import View
from components.pages.convergence.link import PageSettings
from engine.core.wording import time_unit
from engine.methods.ties import MARKET_TIES
from engine.methods.ties.sentences import CANNOT_TELL

MOST_ROWS = 24


def by_market(view: View[PageSettings]) -> Iterator[Block]:
    result, panel, chosen = view.run(MARKET_TIES), view.panel, view.settings.a
    table, unit = result.table, time_unit(panel)
    named, overall = table.set_index("market"), result.summary["sentence"]
    yield Finding(named.sentence[chosen] if chosen else overall)
    yield Controls("a")
    charts = []
    if (told := named.verdict != CANNOT_TELL).any() and can_map(panel):
        drawn = Map(panel).categories(named.verdict.where(told), VERDICT_COLOURS, missing=CANNOT_TELL)
        reading = f"{TIES_READING} {unplaced_note(panel)}".strip()
        charts.append(
            Chart("How closely each market was tied", drawn.highlight(chosen).figure(), table, reading)
        )
    if (figure := intervals(table, unit, chosen, MOST_ROWS)) is not None:
        some = " Those that stand out most are shown." * bool(table.half_life.count() > MOST_ROWS)
        reading = f"With 95% intervals. Where two overlap, their order means little.{some}"
        charts.append(Chart("The half-life of each market’s gap", figure, table, reading))
    yield from [Row(*charts)] if len(charts) > 1 else charts
    if chosen:
        yield Text(overall)
    yield Link("Play a shock on the map", {"layer": "shock", "a": chosen}, "/explore")
    columns = {
        "market": "Market",
        "verdict": "Verdict",
        "half_life": f"Half-life ({unit})",
        "low": "95% interval, from",
        "high": "to",
        "premium": "Premium (%)",
        "comovement": "Co-movement",
        "against": "Set against",
        "status": "Status",
    }
    listing = Table("Each market’s ties", table[list(columns)].rename(columns=columns))
    yield Fold("Every market, with the reason where there is no verdict", [listing])
