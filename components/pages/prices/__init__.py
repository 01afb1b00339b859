"""Prices: where they were high, how they moved, how far apart they were, and what is missing."""

from components.figures.maps import can_map
from components.frame.page import Page, Section
from components.pages.prices.levels import overview, series
from components.pages.prices.link import PricesPageSettings, in_one_unit
from components.pages.prices.neighbours import alike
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
        Section("", overview, "Where was it dear?", ahead=1, methods=("Price maps",)),
        Section("When was it dear?", series, tab="series", when=lambda view: can_map(view.panel)),
        Section(
            "Did gaps narrow?",
            dispersion,
            tab="spread",
            methods=("Dispersion, coefficient of variation",),
            when=in_one_unit,
        ),
        Section(
            "Were neighbours alike?", alike, tab="neighbours", methods=("Moran's I", "Local clusters (LISA)")
        ),
        Section(
            "Did distance matter?", correlations, tab="distance", methods=("Correlation against distance",)
        ),
        Section("Did it last?", lasting_pattern, tab="lasting", when=in_one_unit),
        Section("What is missing?", coverage, tab="record"),
    ),
    rare=("date", "draw", "weights", "permutations", "local_permutations", "min_markets"),
    inline_seconds=5,
)
