"""Which markets led? Whose prices moved first, who followed a centre, and who sent shocks to whom."""

from engine.methods.leadership.granger import GRANGER
from engine.methods.leadership.ravallion import RAVALLION
from engine.methods.leadership.shocks import SHOCKS
from engine.methods.leadership.toda_phillips import TODA_PHILLIPS

__all__ = ["GRANGER", "RAVALLION", "SHOCKS", "TODA_PHILLIPS"]
