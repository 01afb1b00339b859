"""How fast gaps closed, allowing for recording error: overall, in windows, and between two periods."""

from engine.methods.closing.half_lives import CLOSING_SPEED, CLOSING_TWO_PERIODS, CLOSING_WINDOWS

__all__ = ["CLOSING_SPEED", "CLOSING_TWO_PERIODS", "CLOSING_WINDOWS"]
