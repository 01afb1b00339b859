"""Which markets moved together in the long run, and which of them led?"""

from engine.leadership.cointegration import COINTEGRATION, PAIR_COINTEGRATION
from engine.leadership.granger import GRANGER
from engine.leadership.pedroni import PEDRONI
from engine.leadership.ravallion import RAVALLION
from engine.leadership.shocks import SHOCKS

__all__ = ["COINTEGRATION", "GRANGER", "PAIR_COINTEGRATION", "PEDRONI", "RAVALLION", "SHOCKS"]
