"""The Leadership page: who led, who converged, who followed a centre, and who sent the shocks."""

from components.frame.page import Page, Section
from components.pages.leadership.centre import centre
from components.pages.leadership.leaders import leaders
from components.pages.leadership.long_run import every_pair, one_pair
from components.pages.leadership.senders import senders
from components.pages.leadership.shared import LeadershipSettings

PAGE = Page(
    "/leadership",
    "Leadership",
    "Which markets led, and which followed?",
    "geography",
    30,
    LeadershipSettings,
    (
        Section("", leaders),
        Section("Had prices converged?", every_pair),
        Section("One pair in detail", one_pair),
        Section("Did the others follow a central market?", centre),
        Section("Who sent shocks to whom?", senders),
    ),
    rare=("fdr", "errors", "slowest", "min_obs", "skip_harvest", "harvest_from", "harvest_to", "draws"),
)
