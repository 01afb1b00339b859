"""Did two prices keep together in the long run? Tests of pairs, and of all markets against a centre."""

from engine.methods.cointegration.every_pair import COINTEGRATION, PAIR_COINTEGRATION
from engine.methods.cointegration.pedroni import PEDRONI
from engine.methods.cointegration.st_aubyn import ST_AUBYN

__all__ = ["COINTEGRATION", "PAIR_COINTEGRATION", "PEDRONI", "ST_AUBYN"]
