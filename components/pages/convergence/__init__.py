"""Did each market return to its region's price, and did that change?"""

from components.frame.page import Page, Section
from components.pages.convergence import fragmentation, overview, speed, ties
from components.pages.convergence.link import PageSettings

PAGE = Page(
    "/convergence",
    "Convergence",
    "Did each market return to its region's price?",
    "speed",
    30,
    PageSettings,
    (
        Section(
            "", overview.overview, "How fast, and when?", methods=("Panel convergence (mean group)",), ahead=1
        ),
        Section("Did gaps close at all?", fragmentation.tests, tab="tests", methods=("CIPS tests",)),
        Section("Was my town connected?", ties.by_market, tab="markets"),
        Section(
            "Do common shocks matter?",
            speed.common_shocks,
            tab="checks",
            methods=("Common shocks (CD test)",),
        ),
        Section("Do pairs agree?", speed.pairwise, tab="pairs"),
    ),
    rare=("min_obs", "replications"),
)
