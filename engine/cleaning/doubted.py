"""The single prices that Data health doubts, for any analysis that asks whether its result rests on them."""

from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from engine.cleaning.levels import LEAST_PRICES, OUTLIER_FACTOR, Levels, comparable_logs, outliers
from engine.cleaning.spikes import slip_sizes
from engine.panel import Panel

__all__ = ["doubted", "slip_sizes", "without_doubted"]


def doubted(panel: Panel) -> NDArray[np.bool_]:
    """Periods × markets: the slips and the outliers of single markets, as Data health lists them."""
    flags, logs = slip_sizes(panel) != 0, comparable_logs(panel)
    levels = Levels.of(logs)
    for column in range(len(panel.markets)):
        relative = levels.relative(logs, column)
        rows = np.flatnonzero(~np.isnan(relative))
        if len(rows) >= LEAST_PRICES:
            for place, _ in outliers(relative[rows], logs[rows, column], np.log(OUTLIER_FACTOR)):
                flags[rows[place], column] = True
    return flags


def without_doubted(panel: Panel) -> Panel:
    """The panel with a gap for each doubted price."""
    return replace(panel, prices=np.where(doubted(panel), np.nan, panel.prices), goods={})
