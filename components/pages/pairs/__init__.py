"""The Pairs page: how quickly price gaps closed, among all markets and for a chosen two."""

from components.figures.maps import can_map
from components.frame.page import Page, Section
from components.pages.pairs.chosen import fading, parts_of_the_gap, responses, surprises
from components.pages.pairs.link import PairsPageSettings
from components.pages.pairs.overview import by_distance, overview

PAGE = Page(
    "/pairs",
    "Pairs",
    "How quickly did price gaps between markets close?",
    "speed",
    10,
    PairsPageSettings,
    (
        Section("", overview, "Where was it fastest?", methods=("Error-correction model of pairs",)),
        Section(
            "Did distance matter?",
            by_distance,
            tab="distance",
            when=lambda view: can_map(view.panel) and len(view.panel.markets) > 2,
        ),
        Section("How did one gap fade?", fading, tab="pair", methods=("Persistence profile",)),
        Section("Which price gave way?", responses, tab="responses", methods=("Impulse responses",)),
        Section("Whose shocks mattered?", surprises, tab="variance", methods=("Variance decompositions",)),
        Section("What kept the two prices apart?", parts_of_the_gap, tab="variance"),
    ),
    rare=("min_obs", "skip_harvest", "harvest_from", "harvest_to", "horizon", "draws"),
)
