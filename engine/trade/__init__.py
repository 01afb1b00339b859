"""How often markets really traded, and at what cost."""

from engine.trade.band import THRESHOLD
from engine.trade.regimes import REGIME_SHARES
from engine.trade.transmission import TRANSMISSION
from engine.trade.what_if import WHAT_IF

__all__ = ["REGIME_SHARES", "THRESHOLD", "TRANSMISSION", "WHAT_IF"]
