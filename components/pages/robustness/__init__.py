"""Robustness: whether a half-life survives other choices of method."""

from components.frame.page import Page, Section
from components.pages.robustness import methods, paper
from components.pages.robustness.link import RobustnessPageSettings

PAGE = Page(
    "/robustness",
    "Robustness",
    "Would my conclusion survive a referee?",
    "trust",
    20,
    RobustnessPageSettings,
    (
        Section("", methods.half_life, "Does the method matter?"),
        Section(
            "Does frequency matter?", paper.frequency, tab="frequency", methods=("Half-lives by frequency",)
        ),
        Section("Do lags matter?", paper.lags, tab="lags", methods=("Half-lives by lags",)),
    ),
    rare=("lags_tried", "min_obs", "most_pairs"),
    inline_seconds=6,
)
