"""Were these markets integrated? Gaps, pull, speed and its change, and what would alter the verdicts."""

from engine.methods.answer.verdicts import ANSWER, ANSWER_CHECKS

__all__ = ["ANSWER", "ANSWER_CHECKS"]
