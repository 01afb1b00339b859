"""Prices: where they were high, how they moved, how far apart they were, and what is missing."""

from components.figures.maps import can_map
from components.frame.page import Page, Section
from components.pages.prices.levels import overview, series
from components.pages.prices.link import PricesPageSettings, compares_neighbours, in_one_unit
from components.pages.prices.neighbours import alike, local_clusters
from components.pages.prices.reach import correlations, lasting_pattern
from components.pages.prices.record import coverage
from components.pages.prices.spread import dispersion

PAGE = Page(
    "/prices",
    "Prices",
    "Where were prices high, and how far apart?",
    "levels",
    10,
    PricesPageSettings,
    (
        Section("", overview, "Where was it dear?", methods=("Price maps",)),
        Section("How did prices move?", series, tab="series", when=lambda view: can_map(view.panel)),
        Section(
            "Did they draw together?",
            dispersion,
            tab="spread",
            methods=("Dispersion, coefficient of variation",),
            when=in_one_unit,
        ),
        Section("What is missing?", coverage, tab="record"),
        Section(
            "Were neighbours alike?", alike, tab="neighbours", methods=("Moran's I", "Local clusters (LISA)")
        ),
        Section(
            "Which markets resembled their neighbours?",
            local_clusters,
            tab="neighbours",
            when=compares_neighbours,
        ),
        Section(
            "Did distance matter?", correlations, tab="distance", methods=("Correlation against distance",)
        ),
        Section("Did places stay dear?", lasting_pattern, tab="lasting", when=in_one_unit),
    ),
    rare=("date", "draw", "weights", "permutations", "local_permutations", "min_markets"),
    inline_seconds=5,
)
