"""Breaks, stretches of fading shocks and explosive episodes, drawn on the series."""

from collections.abc import Iterator
from typing import Any

import pandas as pd

from components.figures.speed import persistence as figures
from components.frame.blocks import Block, Caution, Chart, Controls, Finding, Fold, Link, Table, Text
from components.pages.persistence.link import TEST_NAMES, PageView, chosen, series_controls
from components.pages.persistence.phrases import p_value, reason, spoken, stretch, tests_table
from engine.core.result import OK
from engine.core.wording import count, listed, number, percent
from engine.methods.breaks import BREAKS, EXPLOSIVE, PERSISTENCE_REGIMES
from engine.methods.breaks.one_series import FADING, NOT_FADING, UNTESTED


def _break_words(view: PageView, found: Any) -> str:
    sign = (
        "+"
        if (size := found.growth_change if view.settings.shift == "slope" else found.level_change) > 0
        else ""
    )
    unit = " points of growth a year" if view.settings.shift == "slope" else "% in level"
    return f"{spoken(view, found.date)} ({sign}{number(size)}{unit})"


def _breaks_finding(view: PageView, test: Any, sizes: pd.DataFrame) -> str:
    dates = listed([_break_words(view, found) for found in sizes.itertuples()])
    if test.test == "perron":
        opening = f"Your break is {dates}."
    else:
        opening = f"The likeliest {'breaks are' if len(sizes) > 1 else 'break is'} {dates}."
    them = "them" if len(sizes) > 1 else "it"
    if test.p <= 0.05:
        return f"{opening} Allowing for {them}, shocks faded ({p_value(test.p)})."
    return f"{opening} Allowing for {them} does not show that shocks faded ({p_value(test.p)})."


def breaks_section(view: PageView) -> Iterator[Block]:
    controls = series_controls(view, "break_date")
    if (result := view.attempt(BREAKS)) is None:
        yield controls
        return
    tests, settings = result.table, view.settings
    name = settings.drawn or ("perron" if settings.break_date else "lumsdaine_papell")
    test = next(tests[tests.test == name].itertuples(), None)
    if test is None:
        yield Finding("Perron's test needs a date of your own: type one in.")
    elif test.status != OK:
        yield Finding(reason(f"This test ({TEST_NAMES[name]})", test.status))
    else:
        sizes, trends = result.tables["breaks"].query("test == @name"), result.tables["trends"]
        yield Finding(_breaks_finding(view, test, sizes))
    yield controls
    if test is not None and test.status == OK:
        figure = figures.with_fitted(
            chosen(view),
            view.panel,
            trends,
            name,
            "Trend with breaks",
            shapes=figures.break_marks(sizes.date),
        )
        reading = (
            "A search always returns its best dates, even when nothing broke. Trust a date that several "
            "tests share and that your sources explain."
        )
        yield Chart(f"Breaks: {TEST_NAMES[name]}", figure, trends, "" if name == "perron" else reading)
        yield Link("Compare before and after these dates", {"epochs": tuple(sizes.date), "tab": "epochs"})
    yield Controls("drawn", "shift")
    run = tests[tests.status == OK]
    if 0 < (rejecting := int((run.p <= 0.05).sum())) < len(run):
        yield Caution(
            f"The tests disagree: {rejecting} of {len(run)} reject a unit root. Zivot-Andrews and "
            "Lumsdaine-Papell reject too often when a series that wanders also has breaks; Lee-Strazicich "
            "does so less."
        )
    if len(run):
        table = tests_table("Unit-root tests with breaks", tests, break_1="Break", break_2="Second break")
        yield Fold("All the tests and their dates", [table])


def regimes_section(view: PageView) -> Iterator[Block]:
    result = view.run(PERSISTENCE_REGIMES)
    regimes, observed = result.table, result.tables["series"]
    fading = regimes[regimes.regime == FADING]
    if not (regimes.status == OK).any():
        yield Finding(reason("This search", regimes.status[0]))
    elif fading.empty:
        yield Finding(
            f"No stretch stands out as one in which shocks faded ({p_value(regimes.p[0])}). The search has "
            "little power unless shocks faded quickly, over a long stretch."
        )
    else:
        spans = listed([f"from {stretch(view, row.start, row.end)}" for row in fading.itertuples()], 4)
        share = fading.periods.sum() / regimes.periods.sum()
        undecided = (regimes.regime == NOT_FADING).any()
        rest = " In the rest they may have lasted, or faded too slowly to show." if undecided else ""
        yield Finding(f"Shocks faded {spans}: {percent(share)} of the time.{rest}")
        shapes = []
        for regime, colour in (FADING, figures.GREEN), (UNTESTED, figures.MUTED):
            rows = regimes[regimes.regime == regime]
            shapes += figures.shading(zip(rows.start, rows.end, strict=True), regime.capitalize(), colour)
        figure = figures.on_series(chosen(view), view.panel, observed, shapes=shapes, showlegend=True)
        reading = "By the Leybourne-Kim-Taylor test. The ends of each stretch are approximate."
        yield Chart("Stretches in which shocks faded", figure, regimes, reading)


def explosive_section(view: PageView) -> Iterator[Block]:
    result = yield from view.under(series_controls(view), EXPLOSIVE)
    tests, episodes, dates = result.tables.values()
    test = tests.set_index("test").loc[view.settings.recursion]
    if test.status != OK:
        yield from (Finding(reason("This test", test.status)), series_controls(view))
        return
    pictures = []
    if len(episodes):
        spans = listed(
            [f"a {e.direction} from {stretch(view, e.start, e.end)}" for e in episodes.itertuples()], 4
        )
        yield Finding(
            f"The series ran away in {count(len(episodes), 'episode')} ({p_value(test.p)}): {spans}."
        )
        shapes = figures.shading(zip(episodes.start, episodes.end, strict=True), "Explosive", figures.RED)
        figure = figures.on_series(chosen(view), view.panel, dates, shapes=shapes, showlegend=True)
        reading = (
            "An episode is dated from when the test notices it. A failed harvest can look like a bubble."
        )
        pictures.append(Chart("Explosive episodes", figure, episodes, reading))
    elif test.p <= 0.05:
        yield Finding(
            f"The series ran away only in spikes too brief to count as episodes ({p_value(test.p)})."
        )
    else:
        yield Finding(
            f"No rise or fall fed on itself clearly enough to be called explosive ({p_value(test.p)})."
        )
    yield series_controls(view)
    yield from pictures
    reading = (
        "The statistic passes the dotted line at one date in twenty by chance, so an episode must also peak "
        f"above {number(test.critical_5, 3)}."
    )
    yield Chart("The test at each date", figures.explosive_statistic(dates, view.panel), dates, reading)
    yield Text("The test finds long, accelerating climbs. It usually misses a dearth of a few months.")
    details: list[Block] = [
        Controls("recursion", "shortest_episode"),
        tests_table("Tests for explosive behaviour", tests),
    ]
    yield Fold("The tests", [*details, *([Table("Episodes", episodes)] if len(episodes) else [])])
