"""The tables of money and measures, with the prices before and after."""

from collections.abc import Iterator
from typing import Any

from dash import html

from components.figures.records import study as figures
from components.frame import widgets
from components.frame.rendering import caution, plot
from components.pages.study.shown import Shown
from components.server.hosting.config import config
from engine.core.wording import count, listed
from engine.datasets.studies.building import Built, shared_unit
from engine.datasets.studies.converting import KINDS, units_of
from engine.datasets.studies.study import Study
from engine.datasets.studies.tables import unit_key
from engine.panel import Panel
from engine.panel.editing import CONVERTED
from engine.panel.quotes import kept_apart, stated_unit


def _own(built: Built) -> dict[str, Panel]:
    """The sources that are likely to need converting."""
    return {label: panel for label, panel in built.before.items() if not panel.about.library} or built.before


def _names(built: Built) -> list[list[str]]:
    """The currencies that the prices name, and the measures."""
    panels = [
        part for parts in built.quoted.values() for label, part in parts.items() if label in _own(built)
    ]
    units = [unit for panel in panels for unit in units_of(panel)]
    return [
        list({unit_key(unit[part]): unit[part] for unit in units if unit[part]}.values()) for part in (0, 1)
    ]


def _finding(study: Study, built: Built) -> str:
    about, (coins, measures) = built.panel.about, _names(built)
    if about.same_unit and (study.money or study.measures):
        return f"The prices are now in one unit{'' if about.unit == CONVERTED else f', {about.unit}'}."
    if about.same_unit is not False and len(built.after) == 1:
        unit = stated_unit(built.panel, "")
        return (
            f"The prices are in {unit}. Tables can put them in another unit."
            if unit
            else "The prices name no unit."
        )
    if about.same_unit:
        return f"The sources share one unit, {about.unit}."
    parts = [
        f"{count(len(names), *nouns)} ({listed(names, 4)})"
        for names, nouns in ((coins, ("currency", "currencies")), (measures, ("measure",)))
        if names
    ]
    quoted = f"The prices are quoted in {' and '.join(parts)}. " if parts else ""
    return f"{quoted}Until they are in one unit, the size of gaps is withheld."


def _charts(study: Study, built: Built) -> Iterator[Any]:
    changed = study.money or study.measures
    label, before = next(iter(_own(built).items()))
    if changed:  # the source that the tables change, and in it the towns that change coin
        label, before = next(
            ((name, p) for name, p in _own(built).items() if built.after[name].about.unit != p.about.unit),
            (label, before),
        )
    apart, after = kept_apart(before), built.after[label]
    towns = sorted(before.markets, key=lambda market: market in apart.markets)[: figures.MARKETS_DRAWN]
    some = (
        f"{len(towns)} of the {len(before.markets):,} markets of {label}"
        if len(towns) < len(before.markets)
        else label
    )
    yield plot(
        "study-before",
        figures.prices(apart, towns, stated_unit(apart, "") or "Each in its own unit"),
        "Before: as quoted",
        subtitle=some,
    )
    if changed:
        others = (
            panel for name, panel in built.after.items() if name != label and built.panel.about.same_unit
        )
        figure = figures.prices(
            after, towns, stated_unit(after, "") or "Each in its own unit", next(others, None)
        )
        yield plot(
            "study-after",
            figure,
            "After: converted",
            subtitle="A step at a change of coin suggests a wrong row.",
        )


def tab(shown: Shown) -> list[Any]:
    study, built = shown.study, shown.built
    tables = {}
    for kind, names in zip(KINDS, _names(built), strict=True):
        rows = [dict(rate) for rate in getattr(study, kind)]
        known = {unit_key(row["name"]) for row in rows}
        tables[kind] = {
            "rows": rows + [{"name": name} for name in names[:50] if unit_key(name) not in known],
            "names": names,
        }
    editor = {
        "tables": tables,
        "markets": sorted({market for panel in _own(built).values() for market in panel.markets}),
        "unit": study.unit or shared_unit(built),
        "locked": config().read_only,
    }
    return [
        html.P(_finding(study, built), className="finding"),
        html.Div([caution(doubt) for doubt in built.doubts[:4]]),
        html.Div(list(_charts(study, built)), className="columns"),
        widgets.Live(name="unitTables", data=editor),
    ]
