"""The one list of doubted prices: Data health shows it, and every finding leaves it out."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from engine.cleaning.levels import Levels, comparable_logs, far_out_sizes, outlier_sizes
from engine.cleaning.spikes import slip_sizes
from engine.numerics.least_squares import Floats
from engine.panel import Panel

REASONS = ("outlier", "slip", "far out")


@dataclass(frozen=True)
class Doubts:
    """Periods × markets."""

    sizes: Floats  # the log of a doubted price over the price expected there; 0 for every other price
    reasons: NDArray[np.int8]  # places in REASONS


def doubts_of(panel: Panel) -> Doubts:
    """A price is doubted if it stands far from those around it, is a slip of the pen in a calm series, or is
    over four times its market's usual place among the others."""
    logs = comparable_logs(panel)
    levels = Levels.of(logs)
    relative = levels.relative(logs)
    sizes, reasons = outlier_sizes(relative, logs), np.zeros(logs.shape, np.int8)
    for reason, more in enumerate((slip_sizes(panel), far_out_sizes(relative, levels)), 1):
        new = (sizes == 0) & (more != 0)
        sizes[new], reasons[new] = more[new], reason
    return Doubts(sizes, reasons)
