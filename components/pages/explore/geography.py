"""Explore's routes."""

from typing import Any

from components.figures.geography.routes import dated_paths
from engine.errors import InputError
from engine.panel import Panel
from engine.routes.columns import Question


def routes_drawn(panel: Panel, on_a_map: bool) -> dict[str, Any] | None:
    if not (panel.geography.routes and on_a_map):
        return None
    try:
        return {"lines": dated_paths(panel, panel.geography.served(panel.markets).network.lines)}
    except InputError as refusal:
        reason = refusal.question if isinstance(refusal, Question) else refusal
        return {"refusal": f"No routes are drawn. {reason} See the Routes page."}
