"""How often markets really traded, and at what cost."""

from engine.methods.trade.band import THRESHOLD
from engine.methods.trade.parity_bounds import PARITY_BOUNDS
from engine.methods.trade.regimes import REGIME_SHARES
from engine.methods.trade.three_estimators import TRADE_ESTIMATORS
from engine.methods.trade.transmission import TRANSMISSION
from engine.methods.trade.what_if import WHAT_IF

__all__ = ["PARITY_BOUNDS", "REGIME_SHARES", "THRESHOLD", "TRADE_ESTIMATORS", "TRANSMISSION", "WHAT_IF"]
