"""Borders: how much distance, a border, or a trait such as a shared river widened or narrowed the gap."""

from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from components.figures.causes import borders as figures
from components.figures.windows import years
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
)
from components.frame.page import Page, Section
from components.frame.view import View
from engine.core.result import OK, Result
from engine.core.wording import count, listed, number
from engine.errors import InputError
from engine.export import to_csv
from engine.methods.borders import BORDERS, BordersSettings
from engine.methods.borders.obstacles import by_routes
from engine.models.route_costs import route_costs
from engine.panel import Panel
from engine.wording.sentences import interval_words

BordersView = View[BordersSettings]
MOST_TEMPLATE_PAIRS = 20_000
OWN_FILES = Link("Use your own borders or distances", {"tab": "files"})
ROUTES = Link("Measure distance along routes", {}, "/routes")


def comparable(view: View[Any]) -> dict[str, str]:
    """Prices in unlike units can still be compared by their changes."""
    return {"compare": "changes"} if view.panel.about.same_unit is False else {}


def is_clear(row: Any) -> bool:
    return bool(row.status == OK and (row.low > 0 or row.high < 0))


def _gap(result: Result) -> str:
    return "the gap" if result.settings["compare"] == "prices" else "the gap between price changes"


def _border(result: Result) -> str:
    return "a border" if {"rulers", "border_map"} & set(result.settings) else "a regional border"


def _size(row: Any) -> str:
    low, high = sorted(np.abs([row.percent_low, row.percent_high]))
    direction = "wider" if row.percent > 0 else "narrower"
    return f"{number(abs(row.percent))}% {direction} ({interval_words(low, high)}%)"


def borders_sentence(result: Result) -> str:
    distance, border = (row for row in result.table.head(2).itertuples())
    gap, said = _gap(result), []
    unit = result.summary["unit"]
    far = {"km": "distance", "km by route": "distance by route", "cost by route": "the cost by route"}.get(
        unit, f"“{unit}”"
    )
    if is_clear(distance):
        said.append(f"Each doubling of {far} went with {gap} being {_size(distance)}.")
    elif distance.status == OK:
        said.append(f"There is no clear link between {far} and {gap}.")
    alike = "At the same distance, it" if said else gap.capitalize()
    if is_clear(border):
        said.append(f"{alike} was {_size(border)} across {_border(result)}.")
    elif border.status == OK:
        limits = interval_words(border.percent_low, border.percent_high)
        said.append(f"{_border(result).capitalize()} made no clear difference ({limits}%).")
    return (
        " ".join(said) or f"Neither effect can be measured: {listed(list(result.table.status[:2].unique()))}."
    )


def equivalent_sentence(result: Result) -> str:
    """Empty unless both distance and the border clearly widened the gap."""
    border, facts = result.table.iloc[1], result.summary
    if not (is_clear(border) and border.equivalent_distance > 0):
        return ""
    usual, unit = facts["reference_distance"], facts["unit"]
    if usual + border.equivalent_distance > facts["longest_distance"]:
        return (
            "The border counted for more than any distance between these markets, the longest being "
            f"{number(facts['longest_distance'])} {unit}."
        )
    return (
        f"The border was like adding roughly {number(float(f'{border.equivalent_distance:.2g}'))} {unit} to "
        f"the {number(usual)} {unit} that usually lay between two markets on one side. That figure is much "
        "less certain than the percentage."
    )


def overview(view: BordersView) -> Iterator[Block]:
    try:
        result = view.run(BORDERS, **comparable(view))
    except InputError as refusal:
        yield Caution(str(refusal), "grave")
        yield Row(OWN_FILES, ROUTES)
        return
    yield Finding(borders_sentence(result))
    effects, bands = result.table, result.tables["by_distance"].dropna()
    said = [Text(text) for text in (equivalent_sentence(result), *_what_was_used(view, result)) if text]
    if len(bands := bands[bands.distance > 0]):
        reading = "Plain averages of pairs. The finding also allows for each market's own volatility."
        title = f"{_gap(result).capitalize()}, by distance"
        yield Beside(
            Chart(title, figures.by_distance(bands, _border(result), result.summary["unit"]), bands, reading),
            *said,
            OWN_FILES,
            ROUTES,
        )
    else:
        yield from said
        yield OWN_FILES
    traits = effects.iloc[2:]
    for row in traits.itertuples():
        yield Text(_trait_sentence(result, row))
    if len(traits) and len(fitted := effects[effects.status == OK]):
        names = fitted.term.replace({"distance": "twice the distance", "border": _border(result)}).tolist()
        figure = figures.side_by_side(names, fitted)
        yield Chart("Each effect, with the others held equal", figure, effects, "With 95% intervals.")
    yield Fold("The effects as a table", [_printed(result, effects)])


def _trait_sentence(result: Result, row: Any) -> str:
    if row.status != OK:
        return f"“{row.term}” cannot be measured: {row.status}."
    if not is_clear(row):
        return f"There is no clear link between “{row.term}” and {_gap(result)}."
    return f"With “{row.term}” (1 rather than 0), {_gap(result)} was {_size(row)}."


def _what_was_used(view: BordersView, result: Result) -> Iterator[str]:
    panel, settings, effects = view.panel, view.settings, result.table.set_index("term")
    if effects.status["border"] == OK and not (settings.rulers or settings.border_map):
        names = sorted({panel.geography.regions.get(market, "") for market in panel.markets} - {""})
        yield (
            f"The borders are those between the dataset's {len(names)} regions ({listed(names, 4)}), "
            "the same at every date. For political ones, add a table of rulers."
        )
    if (effects.status[:2] == OK).any():
        for term, status in effects.status[:2][effects.status != OK].items():
            yield f"The effect of {'a border' if term == 'border' else term} is not given: {status}."
    if effects.status["border"] == OK:
        yield "Mountains, seas and unlike measures or qualities count towards a border that follows them."
    if by_routes(panel, settings):
        overland = number(route_costs(panel).overland)
        yield f"Distance follows the cheapest route of each year, at {overland} for each km overland."
    if comparable(view):
        yield "These markets quote in different units, so price changes are compared in place of prices."


def _printed(result: Result, effects: pd.DataFrame) -> Table:
    names = {
        "start": "From", "end": "To", "term": "Effect of", "percent": "Wider by (%)",
        "percent_low": "95% interval, from", "percent_high": "to", "estimate": "In points of price",
        "equivalent_distance": f"Equivalent distance ({result.summary['unit']})", "pairs": "Pairs",
        "status": "Status",
    }  # fmt: skip
    shown = effects[[name for name in names if name in effects]].rename(columns=names)
    return Table("Effects on the gap", shown, "Distance's is for each doubling.")


def periods(view: BordersView) -> Iterator[Block]:
    result = view.run(BORDERS, **comparable(view))
    table = result.tables["periods"]
    fitted = {str(term): rows for term, rows in table[table.status == OK].groupby("term", sort=False)}
    if table.start.nunique() < 2 or not fitted:
        yield Text("Choose periods that divide these dates and each hold enough prices.")
        yield Controls("window")
        return
    names = {"distance": "twice the distance", "border": _border(result)}
    yield Finding(
        " ".join(_periods_sentence(names[term], fitted[term], view.panel) for term in names if term in fitted)
        or "These are the traits' effects in each period."
    )
    yield Controls("window")
    drawn = [
        Chart(f"The effect of {names.get(term, f'“{term}”')}", figures.by_period(view.panel, rows), rows)
        for term, rows in fitted.items()
    ]
    yield Row(*drawn[:2])
    yield Text(
        "Lines are 95% intervals: a long one through zero means that the period cannot tell. Effects are "
        "percentages of each period's own gap, among its own markets, so they can rise while all gaps narrow."
    )
    if drawn[2:]:
        yield Fold("The other traits", [Row(*drawn[first : first + 2]) for first in range(2, len(drawn), 2)])
    yield Fold("Every period as a table", [_printed(result, table)])


def _periods_sentence(cause: str, rows: pd.DataFrame, panel: Panel) -> str:
    wider = [years(row, panel) for row in rows[rows.low > 0].itertuples()]
    which = f": {listed(wider)}" if 0 < len(wider) < min(len(rows), 5) else ""
    return (
        f"With {cause}, the gap was clearly wider in {len(wider) or 'none'} of "
        f"{count(len(rows), 'period')}{which}."
    )


def _template(panel: Panel, kind: str) -> bytes:
    names = np.array(panel.markets, object)
    if kind == "rulers":
        rulers = [panel.geography.regions.get(market, "") for market in names]
        table = pd.DataFrame({"market": names, "ruler": rulers, "start": "", "end": ""})
    elif kind == "distances":
        a, b = np.triu_indices(len(names), 1)
        km = panel.geography.distances(panel.markets)[a, b].round(1)
        table = pd.DataFrame({"market_a": names[a], "market_b": names[b], "km": km})
        table = table.sort_values("km").head(MOST_TEMPLATE_PAIRS).sort_index()
    else:
        table = pd.DataFrame({"market": names, "river": "", "language": ""})
    return to_csv(table).encode("utf-8-sig")


def own_files(view: BordersView) -> Iterator[Block]:
    try:
        result = view.attempt(BORDERS, **comparable(view))
        yield from [Finding(borders_sentence(result))] if result else []
    except InputError as refusal:
        yield Caution(str(refusal), "grave")
    yield Text(
        "Borders can come from a table of who ruled each market when, or from a map of states. Travel "
        "days or freight rates can stand in for straight lines. Each template lists your markets."
    )
    yield Controls("rulers", "border_map", *("border_field",) * bool(view.settings.border_map))
    yield Controls("distances", "traits")
    yield Row(
        *(
            File(f"Template of {kind}", f"{kind}.csv", partial(_template, view.panel, kind))
            for kind in ("rulers", "distances", "traits")
        )
    )


PAGE = Page(
    "/borders",
    "Borders",
    "Did distance and borders keep prices apart?",
    "causes",
    10,
    BordersSettings,
    (
        Section("", overview, "Did they matter?", methods=("Border effects",)),
        Section("When did they matter?", periods, tab="periods"),
        Section("Can I use my own borders?", own_files, tab="files"),
    ),
    rare=("compare",),
    inline_seconds=8,
)
