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
    Heading,
    Link,
    Row,
    Table,
    Text,
)  # fmt: skip
from components.frame.page import Page, Section
from components.frame.view import View
from engine.core.result import OK, Result
from engine.core.wording import count, duration, listed, number
from engine.datasets import simulated
from engine.errors import InputError, SettingError
from engine.export import to_csv
from engine.methods.events import EVENT_STUDY, EventSettings
from engine.methods.events.choices import OUTCOMES
from engine.methods.events.connections import dated_kinds, find_connections, has_own_connections
from engine.methods.events.study import CAUSE
from engine.panel import Panel
from engine.wording.sentences import interval_words

MEANINGS = {
    "gap": "The gap is how far apart two markets' prices lay, on average over a year.",
    "volatility": "The gap's volatility is how much it moved from one date to the next.",
    "speed": "The speed is the share of an unusual gap that closed by the next date.",
}


class EventsPageSettings(EventSettings):
    def choices(self, name: str, panel: Panel) -> Sequence[Any] | None:
        if name != "connection":
            return super().choices(name, panel)
        try:
            return list(dated_kinds(panel, self))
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
    return bool(view.settings.connections or view.settings.connected or has_own_connections(view.dataset))


def _per_cent(table: pd.DataFrame) -> pd.DataFrame:
    return table.assign(**100 * np.expm1(table[["effect", "low", "high"]]))


def _is_clear(row: Any) -> bool:
    return bool(row.low > 0 or row.high < 0)


def is_measured(result: Result) -> bool:
    return bool(result.tables["checks"].status.iloc[0] == OK)


def _measure(result: Result) -> str:
    return next(words for name, words in OUTCOMES.items() if name == result.settings["measure"])


def _connection(result: Result) -> str:
    return f"connection (“{name}”)" if (name := result.summary["connection"]) else "connection"


def _size(row: Any) -> str:
    low, high = sorted(np.abs([row.low, row.high]))
    return (
        f"{number(abs(row.effect))}% {'higher' if row.effect > 0 else 'lower'} ({interval_words(low, high)}%)"
    )


def measures_sentence(results: Sequence[Result]) -> str:
    """For the Answer, from a study of each measure."""
    clauses, unclear = [], []
    for result in results:
        after = _per_cent(result.tables["checks"]).iloc[0]
        if _is_clear(after):
            drift = ", though it seems to have been drifting already" * result.summary["drifting"]
            clauses.append(f"{_measure(result)} was {_size(after)}{drift}")
        else:
            unclear.append(_measure(result))
    clauses += [f"{listed(unclear)} showed no clear change"] * bool(unclear)
    return f"After {_connection(results[0])}, against pairs not yet connected, {'; '.join(clauses)}."


def event_sentence(result: Result) -> str:
    checks = _per_cent(result.tables["checks"])
    after, measure = checks.iloc[0], _measure(result)
    if after.status != OK:
        return f"The effect on {measure} cannot be measured: one side of the comparison has too few markets."
    years = result.table.years_since.max()
    when = f"In the year of {_connection(result)}"
    when += f" and the {count(years, 'year')} after" if years else ""
    if not _is_clear(after):
        return (
            f"{when}, {measure} showed no clear change against pairs not yet connected "
            f"({number(after.effect)}%, {interval_words(after.low, after.high)}%)."
        )
    drift = " But it seems to have been drifting already." * result.summary["drifting"]
    return f"{when}, {measure} was {_size(after)} than pairs not yet connected would suggest.{drift}"


def overview(view: EventsView) -> Iterator[Block]:
    settings = view.settings
    if not has_dates(view):
        yield Finding("Give the date on which each market got its railway, telegraph or customs union.")
        yield from _dates(view)
        example = dict.fromkeys(view.address.parameters) | {"data": simulated.ID}
        yield Link("See an example: canals in simulated England", example)
        return
    controls = Controls("measure", *("connection",) * bool(settings.connection), "horizon")
    unlike = view.panel.about.same_unit is False
    try:
        result = view.attempt(EVENT_STUDY)
    except InputError as refusal:
        yield Caution(str(refusal), "grave")
        yield controls
        yield from _dates(view)
        return
    if result:
        yield Finding(event_sentence(result))
    yield controls
    if result:
        yield Beside(
            Chart(
                f"{OUTCOMES[settings.measure].capitalize()}, before and after connection",
                figures.by_year(_per_cent(result.table)),
                result.table,
                "Against pairs not yet connected, with a 95% band. Years with only one end connected are "
                "left out.",
            ),
            *map(Text, _reading(view, result)),
        )
        yield from _checks(result)
        yield from _every_measure(view, [m for m in OUTCOMES if m != "gap" or not unlike])
    yield Heading("The dates")
    yield from _dates(view)
    yield from _dates_read(view)


def _reading(view: EventsView, result: Result) -> Iterator[str]:
    facts, settings = result.summary, view.settings
    yield (
        f"{MEANINGS[settings.measure]} This follows {count(facts['pairs'], 'pair')} of "
        f"{count(facts['markets'], 'connected market')}."
    )
    lives = result.tables.get("half_lives")
    if lives is not None and (lives.status == OK).all():
        before, after = (duration(half_life, view.panel) for half_life in lives.half_life)
        yield f"Their own half-life was {before} before and {after} after, whatever the cause."
    yield CAUSE
    if not (settings.connections or settings.connected):
        yield (
            f"In this simulation a canal makes shocks {number(-100 * np.expm1(simulated.CANAL_EFFECT))}% "
            "smaller and leaves the speed alone. Newspapers do nothing."
        )


def _checks(result: Result) -> Iterator[Block]:
    checks = _per_cent(result.tables["checks"])
    trend, placebos = checks.iloc[1], checks[(checks.check == "placebo") & (checks.status == OK)]
    limits = f"({number(trend.effect)}% a year, {interval_words(trend.low, trend.high)}%)"
    said = f"There was {'already a' if _is_clear(trend) else 'no clear'} drift before connection {limits}."
    if trend.status != OK:
        said = "Too few earlier years have prices to check for a drift before connection."
    failed = [str(row.years) for row in placebos.itertuples() if _is_clear(row)]
    if failed:
        said += f" Placebo dates {listed(failed)} years too early show an effect: a bad sign."
    elif len(placebos):
        said += f" No placebo date showed an effect, of {len(placebos)} tried."
    yield Heading("Could it be something else?")
    yield Finding(said)
    shown = checks[(checks.check != "earlier trend") & (checks.status == OK)]
    if len(placebos):
        names = [
            "The real dates" if row.check == "after" else f"{row.years} years too early"
            for row in shown.itertuples()
        ]
        figure = figures.side_by_side(names, shown)
        reading = "A placebo uses only the years before the real connection. Its line should cross zero."
        yield Chart("Real and placebo dates", figure, result.tables["checks"], reading)


def _every_measure(view: EventsView, measures: Sequence[str]) -> Iterator[Block]:
    rows = {}
    for measure in measures:
        try:
            result = view.fresh().attempt(EVENT_STUDY, measure=measure)
        except InputError:
            continue
        if result and (after := result.tables["checks"].iloc[0]).status == OK:
            if measure != view.settings.measure:
                view.recall(EVENT_STUDY, measure=measure)
            rows[measure] = after[["effect", "low", "high"]].astype(float)
    if len(rows) > 1:
        table = pd.DataFrame(rows).T.rename_axis("measure").reset_index()
        names, shown = table.measure.map(OUTCOMES).str.capitalize().tolist(), _per_cent(table)
        figure = figures.side_by_side(names, shown)
        yield Heading("What else changed?")
        yield Chart(
            "The effect on each measure", figure, table, "With 95% intervals. Report all that you try."
        )


def _dates(view: EventsView) -> Iterator[Block]:
    markets = view.panel.markets
    year = int(view.panel.dates[len(view.panel.dates) // 2][:4])
    yield Text(
        f"Type them as {markets[0]}:{year}, {markets[-1]}:{year + 3}, or upload a table. A region's name "
        "stands for all its markets. A market without a date counts as never connected, so leave out any "
        "whose date you do not know."
    )
    yield Controls("connected", "connections")
    template = pd.DataFrame({"market": markets, "date": ""})
    yield Row(File("Template of dates", "connections.csv", lambda: to_csv(template).encode("utf-8-sig")))


def _dates_read(view: EventsView) -> Iterator[Block]:
    panel = view.panel
    found = find_connections(panel, view.settings)
    first = found.rows.min(axis=1) if found.by_pair else found.rows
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
    (Section("", overview),),
    rare=("base",),
    inline_seconds=8,
)
