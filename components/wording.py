"""Numbers as they read in a sentence; the engine words its own sentences alike."""

from engine.core.wording import count, duration, listed, number, percent, rough_time, time_unit

__all__ = ["count", "duration", "listed", "number", "percent", "rough_time", "time_unit"]
