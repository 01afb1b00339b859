"""The Leadership page: who led, who converged, who followed a centre, and who sent the shocks."""

from components.frame.page import Page, Section
from components.pages.leadership.centre import centre
from components.pages.leadership.leaders import leaders
from components.pages.leadership.link import LeadershipSettings
from components.pages.leadership.long_run import every_pair
from components.pages.leadership.senders import senders
from components.pages.leadership.settling import settling

PAGE = Page(
    "/leadership",
    "Leadership",
    "Which markets led, and which followed?",
    "geography",
    30,
    LeadershipSettings,
    (
        Section("", leaders),
        Section("Did gaps return to a usual level?", every_pair, "Gaps"),
        Section("Did one pair's gap settle down?", settling, "Settling"),
        Section("Did the others follow a central market?", centre, "Centre"),
        Section("Who sent shocks to whom?", senders, "Shocks"),
    ),
    rare=("fdr", "errors", "slowest", "min_obs", "skip_harvest", "harvest_from", "harvest_to", "draws"),
    inline_seconds=3,
)
