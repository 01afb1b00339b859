"""How often markets really traded, and at what cost."""

from engine.methods.trade.band.threshold import THRESHOLD
from engine.methods.trade.network.transmission import TRANSMISSION
from engine.methods.trade.network.what_if import WHAT_IF
from engine.methods.trade.pair.regimes import REGIME_SHARES
from engine.methods.trade.pair.three_estimators import TRADE_ESTIMATORS
from engine.methods.trade.parity.bounds import PARITY_BOUNDS

__all__ = ["PARITY_BOUNDS", "REGIME_SHARES", "THRESHOLD", "TRADE_ESTIMATORS", "TRANSMISSION", "WHAT_IF"]
