"""Did each market return to its region's price, and did that change?"""

from components.frame.page import Page, Section
from components.pages.convergence import fragmentation, overview, speed
from components.pages.convergence.link import PageSettings

PAGE = Page(
    "/convergence",
    "Convergence",
    "Did each market return to its region's price?",
    "speed",
    30,
    PageSettings,
    (
        Section("", overview.overview, "Through time"),
        Section("Did gaps close at all, and when did that change?", fragmentation.tests, "At all?"),
        Section("Whose gaps closed fastest?", speed.by_market, "By market"),
        Section("Do common shocks change the answer?", speed.common_shocks, "Common shocks"),
        Section("Do pairs of markets tell the same story?", speed.pairwise, "Pairs"),
    ),
    rare=("min_obs", "replications"),
)
