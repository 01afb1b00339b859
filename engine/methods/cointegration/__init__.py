"""Did two prices keep together in the long run? Tests of pairs, and of all markets against a centre."""

from engine.methods.cointegration.every_pair import COINTEGRATION, PAIR_COINTEGRATION
from engine.methods.cointegration.pedroni import PEDRONI

__all__ = ["COINTEGRATION", "PAIR_COINTEGRATION", "PEDRONI"]
