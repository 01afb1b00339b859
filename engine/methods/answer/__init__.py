"""Were these markets integrated? Gaps, pull, speed and its change, and what would alter the verdicts."""

from engine.methods.answer.checks import ANSWER_CHECKS
from engine.methods.answer.verdicts import ANSWER

__all__ = ["ANSWER", "ANSWER_CHECKS"]
