"""How quickly price gaps between two markets close (Brunt and Cannon 2013)."""

from engine.pairs.change import GAP_CHANGE
from engine.pairs.detail import PAIR_DETAIL
from engine.pairs.fits import PairFits, PairModel, all_pairs, fit_batches, fit_pairs
from engine.pairs.rolling import PAIR_YEARS, ROLLING
from engine.pairs.status import Status
from engine.pairs.tables import pair_year_table
from engine.pairs.whole_period import PAIRS
from engine.pairs.windows import without_harvest, year_windows

__all__ = [
    "GAP_CHANGE",
    "PAIRS",
    "PAIR_DETAIL",
    "PAIR_YEARS",
    "ROLLING",
    "PairFits",
    "PairModel",
    "Status",
    "all_pairs",
    "fit_batches",
    "fit_pairs",
    "pair_year_table",
    "without_harvest",
    "year_windows",
]
