"""The Answer: what these prices show, in four findings. Every dataset opens here."""

from components.frame.page import Page, Section
from components.pages.answer import findings
from engine.methods.answer.verdicts import AnswerSettings

PAGE = Page(
    "/answer",
    "Answer",
    "Were these markets integrated?",
    "answer",
    10,
    AnswerSettings,
    (
        Section("", findings.gaps, "Gaps"),
        Section("Did the markets pull on each other?", findings.pull, "Pull"),
        Section("How fast did gaps close?", findings.speed, "Speed"),
        Section("Did that speed change?", findings.speed_change, "Change of speed"),
        Section("What would change this?", findings.checks, "What would change this"),
    ),
    inline_seconds=8,
)
