"""The one question that a set of namesakes raises, with each answer on a small map."""

from collections.abc import Sequence
from typing import Any
from urllib.parse import quote

from dash import html

from components.figures.maps import thumbnail
from components.pages.importing.controls import ImportButton
from engine.panel import Geography
from engine.places import CountrySet


def country_question(sets: Sequence[CountrySet]) -> Any:
    return html.Div(
        [
            html.H3("Which country are these markets in?"),
            html.P("Their names fit more than one, so none is on the map until you say."),
            html.Ul(list(map(_answer, sets)), className="namesakes"),
        ],
        className="card question",
    )


def _answer(one: CountrySet) -> Any:
    places = {name: (place.latitude, place.longitude) for name, place in one.places.items()}
    picture = "data:image/svg+xml," + quote(thumbnail(Geography(places), named=True))
    return html.Li(
        [
            html.Img(src=picture, alt=f"The markets in {one.country}"),
            ImportButton(one.country, changes=[[["options", "country"], one.code]], className="button"),
        ]
    )
