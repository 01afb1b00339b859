"""The Answer: what these prices show, in four findings. Every dataset opens here."""

from components.frame.page import Page, Section
from components.pages.answer import findings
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
        Section("", findings.gaps, "Gaps"),
        Section("Did the markets pull on each other?", findings.pull, "Pull"),
        Section("How fast did gaps close?", findings.speed, "Speed"),
        Section("Did that speed change?", findings.speed_change, "Change of speed"),
        Section("What would change this?", findings.checks, "What would change this"),
        Section("What else do the prices show?", more_findings, "What else"),
    ),
    inline_seconds=8,
)
