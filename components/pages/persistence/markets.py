"""Every market or pair side by side, and the tests that pool them."""

from collections.abc import Iterator

import pandas as pd

from components.figures.maps import Map, Scale, can_map, unplaced_note
from components.figures.speed import persistence as figures
from components.frame.blocks import Beside, Block, Chart, Controls, Finding, Fold, Heading, Link, Table, Text
from components.pages.persistence.link import PageView
from components.pages.persistence.phrases import p_value, reason, stretch, tests_table
from engine.core.result import OK
from engine.core.wording import count, duration, listed, number
from engine.methods.persistence import PERSISTENCE_MAP
from engine.methods.unit_roots import PANEL_UNIT_ROOTS, UNIT_ROOTS

MOST_ROWS, MOST_LINKS = 16, 3000
VERDICT_WORDS = {
    "shocks fade": "shocks faded in {}",
    "shocks probably fade": "they probably faded in {}",
    "shocks seem to last": "they seem to have lasted in {}",
    "tests disagree": "the tests disagree on {}",
    "cannot tell": "the data cannot tell for {}",
    "not tested": "{} could not be tested",
}


def _noun(view: PageView) -> str:
    return "pair" if view.settings.series == "gaps" else "market"


def _map(view: PageView, table: pd.DataFrame, reading: str) -> Chart:
    settings = view.settings
    scale = Scale(figures.MEASURE, decimals=2, closer="low" if settings.series == "gaps" else None)
    notes = table.status.where(table.status != OK, table.start + " to " + table.end)
    if settings.series == "gaps":
        drawn = Map(view.panel).links(table.market_a, table.market_b, table.persistence, scale, notes=notes)
        drawn.highlight_link(settings.a, settings.b)
    else:
        drawn = Map(view.panel).values(
            list(table.persistence), scale, notes=list(notes), missing="No estimate"
        )
        drawn.highlight(settings.a)
    subtitle, hint = f"{reading} {unplaced_note(view.panel)}".strip(), f"Click a {_noun(view)} to study it."
    return Chart("Persistence on the map", drawn.figure(), table, subtitle, hint)


def _ranking(view: PageView, measured: pd.DataFrame, reading: str) -> Chart:
    half = MOST_ROWS // 2
    rows = measured if len(measured) <= MOST_ROWS else pd.concat([measured[:half], measured[-half:]])
    selects = rows.filter(["market_a", "market_b"]).rename(columns=lambda name: name[-1]).to_dict("records")
    title = f"Every {_noun(view)}" if rows is measured else f"The {half} highest and {half} lowest"
    return Chart(
        title,
        figures.measure_dots(list(rows.series), rows, selects),
        measured,
        f"{reading} Lines are 95% bands.".strip(),
    )


def _selected(view: PageView, table: pd.DataFrame) -> Iterator[Block]:
    wanted = {view.settings.a, view.settings.b} if view.settings.series == "gaps" else {view.settings.a}
    rows = table[table.filter(["market_a", "market_b"]).isin(wanted).all(axis=1)]
    for row in rows.itertuples():
        yield Heading(row.series)
        if row.status != OK:
            yield Text(reason("Cochrane's measure", row.status))
            continue
        yield Text(
            f"Persistence was {number(row.persistence)} (95% band {number(row.low)} to {number(row.high)}) "
            f"from {stretch(view, row.start, row.end)}, against a median of "
            f"{number(table.persistence.median())}. The other tabs study this {_noun(view)}."
        )


def map_section(view: PageView) -> Iterator[Block]:
    controls = Controls("series", *(["pairs"] if view.settings.series == "gaps" else []))
    table = (yield from view.under(controls, PERSISTENCE_MAP)).table
    measured = table[table.status == OK].sort_values("persistence", ascending=False)
    if measured.empty:
        yield Finding(reason(f"No {_noun(view)} can be measured. The first", table.status[0]))
        yield controls
        return
    most, least, horizon = measured.iloc[0], measured.iloc[-1], duration(table.horizon[0], view.panel)
    if len(measured) == 1:
        yield Finding(
            f"Only {most.series} can be measured. Its persistence after {horizon} is "
            f"{number(most.persistence)}."
        )
        yield controls
        return
    overlap = " Their bands overlap, so even that could be chance." if least.high >= most.low else ""
    yield Finding(
        f"Across {count(len(measured), _noun(view))}, how much of a change lasted {horizon} (its "
        "persistence) runs from "
        f"{number(least.persistence)} ({least.series}) to {number(most.persistence)} "
        f"({most.series}).{overlap}"
    )
    yield controls
    reading = f"Cochrane's measure after {horizon}. Higher means that shocks lasted longer."
    if can_map(view.panel) and len(table) <= MOST_LINKS:
        yield Beside(_map(view, table, reading), *_selected(view, table), _ranking(view, measured, ""))
    else:
        yield _ranking(view, measured, reading)
    if absent := len(table) - len(measured):
        yield Text(
            f"{count(absent, _noun(view))} had too few unbroken prices, or too few changes, to measure."
        )


def _pooled_finding(view: PageView, tests: pd.DataFrame) -> str:
    roots = tests.drop("hadri")
    rejecting, nouns = int((roots.p <= 0.05).sum()), count(int(tests.series.iloc[0]), _noun(view))
    vote = f"Pooling {nouns}, {rejecting} of {len(roots)} tests find that shocks faded"
    if rejecting == len(roots):
        return f"{vote} in at least some of them (they reject a unit root)."
    return f"{vote} (by rejecting a unit root)" + (", so they disagree." if rejecting else ".")


def pooled_section(view: PageView) -> Iterator[Block]:
    if pooled := view.attempt(PANEL_UNIT_ROOTS):
        tests = pooled.table.set_index("test")
        if tests.status.iloc[0] != OK:
            yield Finding(reason("Pooling", tests.status.iloc[0]))
        else:
            yield Finding(_pooled_finding(view, tests))
            if pooled.summary["shared_shocks"]:
                yield Link(
                    "Test whether gaps closed, net of shared shocks (CIPS)", {"tab": "tests"}, "/convergence"
                )
            hadri = Text(
                "Hadri's test asks the reverse: whether every series is stationary "
                f"({p_value(tests.p['hadri'])}), so it has no vote."
            )
            yield Fold("The pooled tests", [tests_table("Pooled unit-root tests", pooled.table), hadri])
    verdicts = view.run(UNIT_ROOTS).tables["verdicts"]
    tally = verdicts.verdict.value_counts()
    parts = [
        words.format(f"{tally[verdict]:,}") for verdict, words in VERDICT_WORDS.items() if verdict in tally
    ]
    if "shocks fade" not in tally:
        parts[0] = parts[0].replace("they", "shocks")
    yield Text(f"Of {count(len(verdicts), _noun(view))} taken one at a time, {listed(parts, 6)}.")
    columns = {"series": _noun(view).capitalize(), "verdict": "Verdict", "start": "From", "end": "To"}
    columns |= {
        "rejections": "Tests rejecting a unit root",
        "kpss_rejects": "KPSS rejects",
        "status": "Status",
    }
    yield Fold(
        f"The verdict on each {_noun(view)}",
        [Table("Verdicts", verdicts[list(columns)].rename(columns=columns))],
    )
