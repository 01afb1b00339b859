"""Events that a user marks on time charts. In a link: `events=1862:Railway,1867..1868:Famine`."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from components.figures.theme import MUTED, Figure, escape, translucent
from engine.core.settings import split_list
from engine.errors import SettingError
from engine.panel import Calendar, Panel

MAX_EVENTS = 20
MAX_LABEL = 60
_DAYS = Calendar("daily")


@dataclass(frozen=True)
class Event:
    label: str
    first_day: int
    last_day: int | None  # None for a moment, drawn as a line


def parse_events(text: str) -> tuple[Event, ...]:
    try:
        events = tuple(_parse_event(item) for item in split_list(text))
    except ValueError as refusal:
        raise SettingError("events", str(refusal)) from None
    if len(events) > MAX_EVENTS:
        raise SettingError("events", f"at most {MAX_EVENTS} events can be marked.")
    return events


def _parse_event(item: str) -> Event:
    dates, _, label = item.partition(":")
    start, _, end = dates.partition("..")
    event = Event(label[:MAX_LABEL], _DAYS.span(start)[0], _DAYS.span(end)[1] if end else None)
    if event.last_day is not None and event.last_day < event.first_day:
        raise ValueError(f"“{event.label}” ends before it starts.")
    return event


def outside_the_data(events: Sequence[Event], panel: Panel) -> list[str]:
    """A notice for each event that no chart of these prices can show."""
    low, high = _DAYS.periods(panel.calendar.days([panel.first, panel.last + 1]))
    return [
        f"Events: “{event.label}” lies outside the prices, which run from {panel.dates[0]} to "
        f"{panel.dates[-1]}, so no chart shows it. Remove it under More settings."
        for event in events
        if event.first_day >= high or (event.last_day or event.first_day) < low
    ]


def with_events(figure: Figure, events: Sequence[Event], panel: Panel) -> Figure:
    """The figure with events drawn on it, if its x axis is time. Events outside the panel are left off."""
    layout = figure.get("layout", {})
    if not events or layout.get("xaxis", {}).get("type") != "date":
        return figure
    low, high = _DAYS.periods(panel.calendar.days([panel.first, panel.last + 1]))
    shapes: list[dict[str, Any]] = list(layout.get("shapes", ()))
    notes: list[dict[str, Any]] = list(layout.get("annotations", ()))
    visible = [e for e in events if e.first_day < high and (e.last_day or e.first_day) >= low]
    for index, event in enumerate(sorted(visible, key=lambda event: event.first_day)):
        x0, x1 = _DAYS.labels(np.clip([event.first_day, event.last_day or event.first_day], low, high))
        look: dict[str, Any] = (
            {"type": "line", "line": {"color": MUTED, "width": 1, "dash": "dot"}}
            if event.last_day is None
            else {
                "type": "rect",
                "fillcolor": translucent(MUTED, 0.12),
                "line": {"width": 0},
                "layer": "below",
            }
        )
        shapes.append({"x0": x0, "x1": x1, "yref": "paper", "y0": 0, "y1": 1, **look})
        late = event.first_day > low + 0.75 * (high - low)  # keep the label inside the chart
        notes.append(
            {
                "text": escape(event.label),
                "x": x1 if late else x0,
                "xanchor": "right" if late else "left",
                "yref": "paper",
                "y": 1,
                "yanchor": "top",
                "yshift": -16 * (index % 3),
                "showarrow": False,
                "font": {"size": 12, "color": MUTED},
            }
        )
    return {**figure, "layout": {**layout, "shapes": shapes, "annotations": notes}}
