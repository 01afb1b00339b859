"""The Pairs page: how quickly price gaps closed, among all markets and for a chosen two."""

from components.frame.page import Page, Section
from components.pages.pairs.chosen import chosen_pair
from components.pages.pairs.link import PairsPageSettings
from components.pages.pairs.overview import overview

PAGE = Page(
    "/pairs",
    "Pairs",
    "How quickly did price gaps between markets close?",
    "speed",
    10,
    PairsPageSettings,
    (
        Section("", overview, "All pairs"),
        Section("One pair in detail", chosen_pair, tab="pair", methods=("Impulse responses",)),
    ),
    rare=("min_obs", "skip_harvest", "harvest_from", "harvest_to", "horizon", "draws"),
)
