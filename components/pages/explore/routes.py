"""The addresses from which the browser fetches Explore's parts."""

from collections.abc import Callable, Mapping
from typing import Any

import flask
import numpy as np
from dash import Dash

from components.frame.rendering import to_json
from components.frame.view import open_view
from components.link import Address, site_url
from components.pages.explore import parts
from components.pages.explore.selection import market_cards, pair_cards
from components.server.cache import code_version, digest_key
from components.server.results import cached
from engine.core.common_settings import PanelSettings
from engine.errors import InputError
from engine.methods.explore.links import LinkSettings
from engine.models.pair_model.products import Integers

API = "/api/explore"
_CACHED: dict[str, Callable[[parts.Explored], Mapping[str, Any]]] = {
    "record": parts.record,
    "period": parts.period,
    "regions": parts.regions,
    "ties": parts.ties,
    "ground": parts.ground,
    "preview": parts.preview,
}


def _deciding(view: parts.Explored, part: str) -> dict[str, str]:
    """Those of the link's settings that can change a part."""
    names = {"data", "data_version", *(PanelSettings if part == "record" else LinkSettings).model_fields}
    if part == "record" and not view.settings.coverage:
        names -= {"start", "end"}
    return {name: value for name, value in view.pinned.parameters.items() if name in names}


def addresses(view: parts.Explored) -> dict[str, str]:
    return {
        part: str(Address(f"{API}/{part}", _deciding(view, part)))
        for part in ("record", "period", "regions", "ties", "selection", "shock")
    }


def _chosen(view: parts.Explored) -> Integers:
    columns = np.sort([view.panel.column(market) for market in (view.settings.a, view.settings.b) if market])
    if not len(columns):
        raise InputError("That market is not among those in use.")
    return columns


def _selection(view: parts.Explored) -> Mapping[str, Any]:
    if len(columns := _chosen(view)) == 2:
        return pair_cards(view.panel, view.settings, columns[None])[0]
    return market_cards(view.panel, parts.usual_premiums(view), columns)[0]


_OF_THE_CHOSEN: dict[str, Callable[[parts.Explored], Mapping[str, Any]]] = {
    "selection": _selection,
    "shock": lambda view: parts.shocks(view, _chosen(view)[:1])[0],
}


def _cached(view: parts.Explored, part: str) -> bytes:
    versions = code_version("engine"), code_version("components")
    key = digest_key(
        "explore", part, _deciding(view, part), view.dataset.fingerprint, view.dataset.about, versions
    )
    return cached("explore", key, lambda: to_json(_CACHED[part](view)), view.dataset.about.id)


def send_part(part: str) -> flask.Response:
    if part not in _OF_THE_CHOSEN | _CACHED:
        flask.abort(404)
    view = open_view(Address.parse(f"/explore?{flask.request.query_string.decode(errors='replace')}"))
    content = _cached(view, part) if part in _CACHED else to_json(_OF_THE_CHOSEN[part](view))
    return flask.Response(content, mimetype="application/json")


def register(dashboard: Dash) -> None:
    dashboard.server.add_url_rule(site_url(f"{API}/<part>"), "explore", send_part)
