"""When did these markets integrate or fall apart?"""

from components.frame.page import Page, Section
from components.pages.convergence import fragmentation, speed
from components.pages.convergence.settings import PageSettings

PAGE = Page(
    "/convergence",
    "Convergence",
    "When did these markets integrate or fall apart?",
    "speed",
    30,
    PageSettings,
    (
        Section("", speed.overview),
        Section("Were they connected at all, and when did that change?", fragmentation.tests),
        Section("Which markets were best connected?", speed.by_market),
        Section("Do common shocks change the answer?", speed.common_shocks),
        Section("Do pairs of markets tell the same story?", speed.pairwise),
    ),
    rare=("min_obs", "replications"),
)
