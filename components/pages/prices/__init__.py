"""Prices: the map through time, the series, how far apart they were, and what is missing."""

from components.frame.page import Page, Section
from components.pages.prices.levels import overview, series
from components.pages.prices.link import PricesPageSettings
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
        Section("", overview),
        Section("How did prices move?", series),
        Section("Did prices draw together?", dispersion),
        Section("What is missing from the record?", coverage),
    ),
    rare=("date",),
    inline_seconds=5,
)
