"""Putting markets on the map: names matched to an offline gazetteer, and areas from boundary files."""

from engine.places.boundaries import Boundaries, read_boundaries
from engine.places.countries import CountrySet
from engine.places.gazetteer import CREDIT, Place, country_names
from engine.places.matching import (
    Match,
    accepted_places,
    country_sets,
    known_places,
    match_places,
    search_places,
)

__all__ = [
    "CREDIT",
    "Boundaries",
    "CountrySet",
    "Match",
    "Place",
    "accepted_places",
    "country_names",
    "country_sets",
    "known_places",
    "match_places",
    "read_boundaries",
    "search_places",
]
