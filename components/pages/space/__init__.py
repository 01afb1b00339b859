"""Space: whether neighbours had similar prices, where, over what distance, and for how long."""

from components.frame.page import Page, Section
from components.pages.space.link import SpacePageSettings
from components.pages.space.neighbours import local_clusters, overview
from components.pages.space.reach import distance, persistence

PAGE = Page(
    "/space",
    "Space",
    "Did neighbouring markets have similar prices?",
    "levels",
    20,
    SpacePageSettings,
    (
        Section("", overview),
        Section("Which markets resembled their neighbours?", local_clusters),
        Section("Did distant markets move together?", distance),
        Section("Did the same places stay dear?", persistence),
    ),
    rare=("draw", "weights", "permutations", "local_permutations", "min_markets"),
)
