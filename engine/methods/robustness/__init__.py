"""How far a half-life, or its change between two periods, depends on the choice of method."""

from engine.methods.robustness.grid import ROBUSTNESS
from engine.methods.robustness.paper_tables import BY_FREQUENCY, BY_LAGS
from engine.methods.robustness.summary import SUMMARY
from engine.methods.robustness.two_periods import TWO_PERIOD_INTERVALS, TWO_PERIODS

__all__ = ["BY_FREQUENCY", "BY_LAGS", "ROBUSTNESS", "SUMMARY", "TWO_PERIODS", "TWO_PERIOD_INTERVALS"]
