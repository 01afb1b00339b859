"""Putting markets on the map: names matched to an offline gazetteer, and areas from boundary files."""

from engine.places.boundaries import Boundaries, read_boundaries
from engine.places.gazetteer import CREDIT, Place, country_names
from engine.places.matching import Match, accepted_places, known_places, match_places, search_places

__all__ = [
    "CREDIT",
    "Boundaries",
    "Match",
    "Place",
    "accepted_places",
    "country_names",
    "known_places",
    "match_places",
    "read_boundaries",
    "search_places",
]
