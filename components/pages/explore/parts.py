"""The parts of the screen, from a view."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from components.figures import explore as figures
from components.figures.maps.routes import dated_routes
from components.figures.maps.scale import Numbers
from components.frame.outline import Outline
from components.frame.view import NotReady, View
from components.pages.explore.choices import IN_BROWSER, ExploreSettings
from engine.core.analysis import Analysis
from engine.core.result import Result
from engine.errors import InputError
from engine.methods.explore import LINKS
from engine.methods.prices import PRICE_INDEX
from engine.methods.regions import FOUND_REGIONS
from engine.methods.ties import MARKET_TIES, SHOCK_SPREAD
from engine.panel import Calendar, Panel
from engine.panel.resampling import resample

Explored = View[ExploreSettings]
PREVIEW_DETAIL = 2.0  # in map units


def whole_record(view: Explored) -> Panel:
    """The chosen markets at the chosen frequency, on every date, whatever the period."""
    settings = view.settings
    panel = settings.included(view.dataset)
    if settings.year_start != panel.calendar.year_start:
        panel = replace(panel, calendar=replace(panel.calendar, year_start=settings.year_start or 1))
    return resample(panel, settings.frequency or panel.calendar.frequency, settings.sampling)


def _finished(view: Explored, analysis: Analysis[Any], where: str, **overrides: Any) -> Result:
    try:
        return view.fresh().run(analysis, **overrides)
    except NotReady:
        raise InputError(f"This takes too long to work out here. {where}") from None


def record(view: Explored) -> Mapping[str, Any]:
    panel = whole_record(view)
    whole = figures.record(panel)
    return whole | {"routes": {} if whole["ground"]["shapes"] is None else dated_routes(panel)}


def usual_premiums(view: Explored) -> Numbers:
    """Like for like, as the Prices page gives them."""
    result = _finished(view, PRICE_INDEX, "Start the job on the Prices page, then come back.")
    return result.tables["markets"].premium.to_numpy()


def period(view: Explored) -> Mapping[str, Any]:
    result = _finished(view, LINKS, "Choose the period again, and start the job that is offered.")
    return figures.period(view.panel, whole_record(view).first, result, usual_premiums(view))


def regions(view: Explored) -> Mapping[str, Any]:
    result = _finished(view, FOUND_REGIONS, "Start the job on the Regions page, then come back.")
    return figures.regions_layer(view.panel, result)


def ties(view: Explored) -> Mapping[str, Any]:
    result = _finished(view, MARKET_TIES, "Start the job on the Convergence page, then come back.")
    return figures.ties_layer(view.panel, result)


def shocks(view: Explored, sources: Iterable[int]) -> list[Mapping[str, Any]]:
    """One fit serves every market, so that choosing another takes no time."""
    result = _finished(view, SHOCK_SPREAD, "Choose a shorter period or fewer markets.", a=None)
    return [figures.shock_layer(view.panel, result, source) for source in sources]


def ground(view: Explored) -> Mapping[str, Any]:
    return figures.ground(view.panel)


def preview(view: Explored) -> Mapping[str, Any]:
    shown, layer = period(view), str(view.settings.layer)
    return {
        "ground": figures.ground(view.panel, PREVIEW_DETAIL),
        "period": {**shown, "layers": {layer: shown["layers"][layer]}},
        **setting(view),
    }


def setting(view: Explored) -> dict[str, Any]:
    """What is small enough to travel with the page: a caption's words, and the user's events by row."""
    panel, days = whole_record(view), Calendar("daily")
    edges = days.periods(panel.calendar.days(np.arange(panel.first, panel.last + 2)))

    def row(day: int) -> float:
        return round(float(np.interp(day, edges, np.arange(len(edges)))), 2)

    return {
        "title": view.dataset.about.title,
        "subset": f"{len(panel.markets):,} of {len(view.dataset.markets):,} markets"
        * (len(panel.markets) < len(view.dataset.markets)),
        "citation": view.dataset.about.citation,
        "settings": {name: text for name, text in view.pinned.parameters.items() if name not in IN_BROWSER},
        "source": Outline(view, 0, (), (), (), True).source,
        "events": [
            {"label": event.label, "from": row(event.first_day), "to": row(event.last_day or event.first_day)}
            for event in view.events
            if event.first_day < edges[-1] and (event.last_day or event.first_day) >= edges[0]
        ],
    }
