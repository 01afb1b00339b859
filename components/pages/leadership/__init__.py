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
        Section("", leaders, "Who moved first?", methods=("Granger causality",), ahead=1),
        Section(
            "Did gaps return?", every_pair, tab="gaps", methods=("Cointegration (Johansen, Engle-Granger)",)
        ),
        Section("Did one gap settle?", settling, tab="settling", methods=("St Aubyn's test",)),
        Section(
            "Was there a central market?",
            centre,
            tab="centre",
            methods=("Ravallion's model", "Pedroni's panel cointegration"),
        ),
        Section(
            "Who sent the shocks?",
            senders,
            tab="shocks",
            methods=("Spillovers among a group", "Graph of shocks"),
        ),
    ),
    rare=("fdr", "errors", "slowest", "min_obs", "skip_harvest", "harvest_from", "harvest_to", "draws"),
    inline_seconds=3,
)
