"""When did a series change? Breaks in its trend, changes in its persistence, and explosive episodes."""

from engine.methods.breaks.one_series import BREAKS, EXPLOSIVE, PERSISTENCE_REGIMES

__all__ = ["BREAKS", "EXPLOSIVE", "PERSISTENCE_REGIMES"]
