"""Explore's map as a file for a GIS."""

from contextlib import suppress
from typing import Annotated, Literal

import flask
import pandas as pd
from pydantic import Field

from components.frame.outline import Outline
from components.frame.view import open_view
from components.link import Address
from components.server.hosting.guards import turn
from components.server.routes.bodies import LinkBody, body
from components.sharing.downloads import header
from engine.errors import InputError
from engine.gis.layers import MAX_FEATURES, as_layer, layer_bytes

routes = flask.Blueprint("layers", __name__)
Column = Annotated[int, Field(ge=0)]


class _Drawn(LinkBody):
    """The browser works out what the map shows, so it sends the numbers that it drew."""

    format: Literal["gpkg", "geojson"]
    column: str = Field(pattern="^[a-z_]{1,40}$")
    title: str = Field(max_length=500)
    subtitle: str = Field(max_length=5000)
    date: str = Field(max_length=200)
    year: int
    rows: list[tuple[Column, Column | None, float | str | None]] = Field(max_length=MAX_FEATURES)


@routes.post("/api/explore-layer")
def send_layer() -> flask.Response:
    drawn = body(_Drawn)
    view = open_view(Address.parse(drawn.link))
    panel, table = view.panel, pd.DataFrame(drawn.rows, columns=["a", "b", "value"])
    names = dict(enumerate(panel.markets))
    keys = {"market_a": "a", "market_b": "b"} if table.b.notna().any() else {"market": "a"}
    table = pd.DataFrame(
        {key: table[end].map(names) for key, end in keys.items()} | {drawn.column: table.value}
    )
    if table.empty or table[list(keys)].isna().any(axis=None):
        raise InputError("The map shows nothing to download. Reload the page and try again.")
    with turn():
        tables = {drawn.column: table.assign(date=drawn.date)}
        with suppress(InputError):  # there are no routes, or Explore has said why none are drawn
            tables["routes"] = panel.geography.served(panel.markets).network.lines.table(drawn.year)
        layers = {name: as_layer(own, panel.ground) for name, own in tables.items() if len(own)}
        about = [*header(Outline(view, 0, (), (), (), True), drawn.title), drawn.subtitle]
        return flask.Response(layer_bytes(layers, drawn.format, about), mimetype="application/octet-stream")
