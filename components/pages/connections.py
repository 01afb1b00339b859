"""Events: gaps before and after a railway, canal or customs union, against markets still without one."""

from collections.abc import Iterator, Sequence
from typing import Any, Self

import numpy as np
import pandas as pd

from components.figures.causes import connections as figures
from components.figures.maps import Map, Scale, can_map
from components.frame.blocks import (
    Beside,
    Block,
    Caution,
    Chart,
    Controls,
    File,
    Finding,
    Fold,
    Link,
    Row,
    Table,
    Text,
)  # fmt: skip
from components.frame.page import Page, Section
from components.frame.view import View
from components.pages.event_sentences import (
    event_sentence,
    is_clear,
    is_measured,
    measures_sentence,
    per_cent,
    size_words,
    spillover_sentence,
)
from engine.core.result import OK, Result
from engine.core.wording import count, duration, listed, number
from engine.datasets import simulated
from engine.errors import InputError, SettingError
from engine.export import to_csv
from engine.methods.events import EVENT_STUDY, EventSettings
from engine.methods.events.choices import DESIGNS, OUTCOMES
from engine.methods.events.connections import dated_kinds, find_connections, has_own_connections, uses_routes
from engine.methods.events.study import CAUSE
from engine.panel import Panel
from engine.wording.groups import cell_name, cell_words

MEANINGS = {
    "gap": "The gap is how far apart two markets' prices lay, on average over a year.",
    "volatility": "The gap's volatility is how much it moved from one date to the next.",
    "speed": "The speed is the share of an unusual gap that closed by the next date.",
}
SHORT_DESIGNS = {
    "plain": "All pairs not yet connected",
    "trends": "With own trends",
    "unexposed": "No line nearby",
    "both": "Own trends, no line nearby",
}


class EventsPageSettings(EventSettings):
    def choices(self, name: str, panel: Panel) -> Sequence[Any] | None:
        if name != "connection":
            return super().choices(name, panel)
        try:
            return [] if uses_routes(self.edited(panel), self) else list(dated_kinds(panel, self))
        except InputError:
            return []

    def resolved(self, panel: Panel) -> Self:
        kinds = self.choices("connection", panel) or ()
        if kinds and self.connection not in (None, *kinds):
            raise SettingError("connection", f"there are no dates for “{self.connection}”.")
        usual = kinds[0] if len(kinds) > 1 else None
        return super().resolved(panel).replace(connection=self.connection or usual)


EventsView = View[EventsPageSettings]


def has_dates(view: View[Any]) -> bool:
    given = view.settings.connections or view.settings.connected
    return bool(given or view.dataset.geography.routes or has_own_connections(view.dataset))


def _as_drawn(table: pd.DataFrame) -> pd.DataFrame:
    """For a chart's download: the per cents that it shows, after the log changes."""
    return table.join(per_cent(table)[["effect", "low", "high"]].add_suffix("_percent"))


def overview(view: EventsView) -> Iterator[Block]:
    settings = view.settings
    if not has_dates(view):
        yield Finding("Give the date on which each market got its railway, telegraph or customs union.")
        yield from _dates(view)
        example = dict.fromkeys(view.address.parameters) | {"data": simulated.ID}
        yield Link("See an example: canals in simulated England", example)
        return
    controls = Controls("measure", *("connection",) * bool(settings.connection), "horizon")
    try:
        result = view.attempt(EVENT_STUDY)
    except InputError as refusal:
        yield Caution(str(refusal), "grave")
        yield controls
        yield from (Controls(name) for name in ("design", "grouping") if getattr(settings, name))
        yield from _dates(view)
        return
    if result:
        yield Finding(event_sentence(result))
    yield controls
    if result:
        yield Beside(
            Chart(
                f"{OUTCOMES[settings.measure].capitalize()}, before and after connection",
                figures.by_year(per_cent(result.table)),
                _as_drawn(result.table),
                f"{DESIGNS[result.summary['design']].capitalize()}, with a 95% band. Years with only one end "
                "connected are left out.",
            ),
            *map(Text, _reading(view, result)),
        )
    yield from _dates(view)
    yield from _dates_read(view)


def _reading(view: EventsView, result: Result) -> Iterator[str]:
    facts, settings = result.summary, view.settings
    yield (
        f"{MEANINGS[settings.measure]} This follows {count(facts['pairs'], 'pair')} of "
        f"{count(facts['markets'], 'connected market')}."
    )
    if facts["drifting"]:
        yield "These towns were drifting already, before any line reached them."
    if facts["spills"]:
        yield spillover_sentence(result)
    if facts["placebo_markets"]:
        yield (
            f"With so few, the interval comes from dealing their dates to {facts['placebo_markets']} "
            "unconnected markets (permutation inference)."
        )
    lives = result.tables.get("half_lives")
    if lives is not None and (lives.status == OK).all():
        before, after = (duration(half_life, view.panel) for half_life in lives.half_life)
        yield f"Their own half-life was {before} before and {after} after, whatever the cause."
    yield CAUSE
    if not (settings.connections or settings.connected) and has_own_connections(view.dataset):
        yield (
            f"In this simulation a canal makes shocks {number(-100 * np.expm1(simulated.CANAL_EFFECT))}% "
            "smaller and leaves the speed alone. Newspapers do nothing."
        )


def _rows(title: str, names: Sequence[str], table: pd.DataFrame, reading: str) -> Chart:
    return Chart(title, figures.side_by_side(list(names), per_cent(table)), _as_drawn(table), reading)


def rivals(view: EventsView) -> Iterator[Block]:
    result = yield from view.under(Controls("design"), EVENT_STUDY)
    checks = result.tables["checks"]
    placebos = checks[(checks.check == "placebo") & (checks.status == OK)]
    trends = result.tables["designs"].set_index("design").status["trends"]
    said = "Allowing for each town's earlier trend " + (
        "changes the effect: these towns were drifting already."
        if result.summary["drifting"]
        else "makes no clear difference."
        if trends == OK
        else f"is not possible: {trends}."
    )
    yield Finding(f"{said} {spillover_sentence(result)}")
    yield Controls("design")
    designs = result.tables["designs"].query("status == @OK")
    names = [SHORT_DESIGNS[row.design] + " (reported)" * row.headline for row in designs.itertuples()]
    charts = [
        _rows("The effect under each design", names, designs, "A firm result is one that none contradicts.")
    ]
    if len(placebos):
        failed = [str(row.years) for row in placebos.itertuples() if is_clear(row)]
        reading = (
            "A placebo uses only the years before the real connection, with no allowance for trends. "
            + (
                f"Those {listed(failed)} years too early show an effect: a bad sign."
                if failed
                else "None shows an effect."
            )
        )
        shown = checks[(checks.check != "earlier trend") & (checks.status == OK)]
        names = [
            "The real dates" if row.check == "after" else f"{row.years} years too early"
            for row in shown.itertuples()
        ]
        charts.append(_rows("Real and placebo dates", names, shown, reading))
    yield from charts[0 if len(designs) else 1 :]


def every_measure(view: EventsView) -> Iterator[Block]:
    results = {}
    for measure in OUTCOMES:
        if measure != "gap" or view.panel.about.same_unit is not False:
            results[measure] = view.attempt(EVENT_STUDY, measure=measure)
    measured = {measure: result for measure, result in results.items() if result and is_measured(result)}
    if not measured:
        yield from [Finding("No effect can be measured with these dates.")] * all(results.values())
        return
    yield Finding(measures_sentence(list(measured.values())))
    table = pd.concat(
        {name: result.tables["verdict"] for name, result in measured.items()}, names=["measure"]
    )
    table = table.reset_index(0).reset_index(drop=True)[["measure", "effect", "low", "high"]]
    names = table.measure.map(OUTCOMES).str.capitalize()
    yield _rows("The effect on each measure", names, table, "With 95% intervals. Report all that you try.")


def by_group(view: EventsView) -> Iterator[Block]:
    grouping = view.settings.with_usual_grouping(view.dataset).grouping
    try:
        table = view.run(EVENT_STUDY, grouping=grouping).tables["groups"]
    except InputError as refusal:
        yield Caution(str(refusal), "grave")
        yield Controls("grouping")
        return
    shown = table[table.status == OK]
    names = [cell_name(row.group_a, row.group_b) for row in shown.itertuples()]
    clear = [
        f"{size_words(row)} {cell_words(row.group_a, row.group_b)}"
        for row in per_cent(shown).itertuples()
        if is_clear(row)
    ]
    measure = OUTCOMES[view.settings.measure]
    yield Finding(
        f"After connection, {measure} was {listed(clear, 3)}."
        if clear
        else f"No group shows a clear change in {measure} after connection."
        if len(shown)
        else "No group has enough connected pairs of its own."
    )
    yield Controls("grouping")
    if len(shown):
        yield _rows(
            "The effect within and between groups",
            names,
            shown,
            "With 95% intervals, against the same unconnected pairs.",
        )
    yield Link("Draw groups on Compare's map", {"grouping": view.settings.grouping}, "/compare")


def _dates(view: EventsView) -> Iterator[Block]:
    markets = view.panel.markets
    year = int(view.panel.dates[len(view.panel.dates) // 2][:4])
    yield Text(
        f"Type the dates of connection as {markets[0]}:{year}, {markets[-1]}:{year + 3}, or upload a "
        "table. A region's or "
        "group's name "
        "stands for all its markets. A market without a date counts as never connected, so leave out any "
        "whose date you do not know."
    )
    yield Controls("connected", "connections")
    template = pd.DataFrame({"market": markets, "date": ""})
    yield Row(
        File("Template of dates", "connections.csv", lambda: to_csv(template).encode("utf-8-sig")),
        Link("Take the dates from a map of routes", {}, "/routes"),
    )


def _dates_read(view: EventsView) -> Iterator[Block]:
    panel = view.panel
    found = find_connections(panel, view.settings)
    first = found.by_market
    dated = np.isfinite(first)
    periods = panel.first + first[dated].astype(int)
    years = pd.Series(panel.calendar.years(periods), np.array(panel.markets)[dated], float)
    table = pd.DataFrame({"Market": years.index, "First connected": panel.calendar.labels(periods)})
    shown: list[Block] = [Table("The dates as they were read", table.sort_values("First connected"))]
    if can_map(panel):
        late = years - years.min()
        scale = Scale(f"Years after {years.min():.0f}", decimals=0)
        notes = pd.Series(table["First connected"].to_numpy(), years.index)
        figure = Map(panel, select=None).values(late, scale, notes=notes, missing="Never").figure(460)
        shown.insert(0, Chart("When each market was connected", figure, table))
    yield Fold("Check the dates", [Row(*shown)])


PAGE = Page(
    "/events",
    "Events",
    "What did the railway or canal do?",
    "causes",
    15,
    EventsPageSettings,
    (
        Section("", overview, "Before and after", methods=("Event study",)),
        Section("Could it be something else?", rivals, tab="checks", when=has_dates),
        Section("What else changed?", every_measure, tab="measures", when=has_dates),
        Section("Which groups gained?", by_group, tab="groups", when=has_dates),
    ),
    rare=("base", "group_file"),
    inline_seconds=8,
)
