"""Single markets: whether each was tied to those around it, and how a shock there spread."""

from engine.methods.ties.spread import SHOCK_SPREAD
from engine.methods.ties.verdicts import MARKET_TIES

__all__ = ["MARKET_TIES", "SHOCK_SPREAD"]
