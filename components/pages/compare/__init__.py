"""Compare: groups of markets by periods, as an article's table. Two datasets go side by side on a tab.

link      the page's settings
overview  the finding, the picture, the table and its sentences
editor    what the browser needs to draw groups and drag periods
journal   the result as a journal prints it
checks    the same result under each check
datasets  two datasets
"""

from components.frame.page import Page, Section
from components.pages.compare.checks import firmness, has_changes
from components.pages.compare.datasets import two_datasets
from components.pages.compare.link import CompareSettings
from components.pages.compare.overview import overview

PAGE = Page(
    "/compare",
    "Compare",
    "Here against there, then against now",
    "answer",
    15,
    CompareSettings,
    (
        Section("", overview, "What changed, and where?", ahead=3),
        Section("Does it survive the checks?", firmness, tab="checks", when=has_changes),
        Section("And another dataset?", two_datasets, tab="datasets"),
    ),
    rare=("pairs", "group_file", "grade", "lags", "min_obs", "most_pairs", "draws"),
    inline_seconds=8,
)
