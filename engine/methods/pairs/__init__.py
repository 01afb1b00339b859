"""How quickly price gaps between two markets close (Brunt and Cannon 2013)."""

from engine.methods.pairs.change import GAP_CHANGE
from engine.methods.pairs.detail import PAIR_DETAIL
from engine.methods.pairs.rolling import PAIR_YEARS, ROLLING
from engine.methods.pairs.shock_windows import SHOCK_WINDOWS
from engine.methods.pairs.whole_period import PAIRS

__all__ = ["GAP_CHANGE", "PAIRS", "PAIR_DETAIL", "PAIR_YEARS", "ROLLING", "SHOCK_WINDOWS"]
