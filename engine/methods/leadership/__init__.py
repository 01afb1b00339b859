"""Which markets moved together in the long run, and which of them led?"""

from engine.methods.leadership.cointegration import COINTEGRATION, PAIR_COINTEGRATION
from engine.methods.leadership.granger import GRANGER
from engine.methods.leadership.pedroni import PEDRONI
from engine.methods.leadership.ravallion import RAVALLION
from engine.methods.leadership.shocks import SHOCKS

__all__ = ["COINTEGRATION", "GRANGER", "PAIR_COINTEGRATION", "PEDRONI", "RAVALLION", "SHOCKS"]
