"""The Answer: what these prices show, in four findings. Every dataset opens here."""

from components.frame.page import Page, Section
from components.pages.answer import evidence, overview
from components.pages.answer_lines import MoreFindingsSettings, more_findings
from engine.methods.answer.verdicts import AnswerSettings


class AnswerPageSettings(MoreFindingsSettings, AnswerSettings):
    pass


PAGE = Page(
    "/answer",
    "Answer",
    "Were these markets integrated?",
    "answer",
    10,
    AnswerPageSettings,
    (
        Section("", overview.opening, "The answer"),
        Section("Did prices draw together?", evidence.gaps, tab="gaps"),
        Section("Was it trade?", evidence.pull, tab="pull"),
        Section("How fast?", evidence.speed, tab="speed"),
        Section("Did that speed change?", evidence.speed_change, tab="speed"),
        Section("What would change this?", evidence.checks, tab="checks"),
        Section("What else?", more_findings, tab="more"),
    ),
    inline_seconds=8,
)
