"""The Over time page: which part of integration changed, and when."""

from components.frame.page import Page, Section
from components.pages.over_time import causes, least_squares, three_measures
from components.pages.over_time.link import OverTimeSettings

PAGE = Page(
    "/over-time",
    "Over time",
    "Which part of integration changed?",
    "speed",
    20,
    OverTimeSettings,
    (
        Section("", three_measures.through_time, "What changed?", methods=("Rolling windows",)),
        Section("What kept prices apart?", causes.parts, tab="parts", methods=("Parts of the gap",)),
        Section("What does least squares show?", least_squares.measures, tab="least-squares"),
        Section("Every pair?", least_squares.every_fit, tab="fits"),
    ),
    rare=("min_obs", "harvest_from", "harvest_to"),
    inline_seconds=12,
)
