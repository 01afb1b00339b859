"""Each market's price against the others', and the outliers that stand far from it."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from engine.panel import Panel

Floats = NDArray[np.float64]
LEAST_PRICES = 12
OUTLIER_SPREADS = 7.0
OUTLIER_FACTOR = 1.5


def row_medians(values: Floats) -> Floats:
    """As `nanmedian(axis=1)`, but quick with gaps and silent on an empty row."""
    ordered, counts = np.sort(values, axis=1), (~np.isnan(values)).sum(axis=1)
    rows = np.arange(len(values))
    return (ordered[rows, (counts - 1) // 2] + ordered[rows, counts // 2]) / 2


def spread(values: Floats) -> float:
    """A standard deviation about zero that faults do not inflate, and unchanged prices do not erase."""
    half, most = np.quantile(np.abs(values[~np.isnan(values)]), [0.5, 0.8])
    return max(half / 0.6745, most / 1.2816)


@dataclass(frozen=True)
class Levels:
    """Log price = common + premium + the rest, by Tukey's median polish."""

    common: Floats  # by period: the typical market's log price
    premiums: Floats  # by market; NaN if it is never observed together with another
    counts: NDArray[np.int64]  # markets observed, by period

    @classmethod
    def of(cls, logs: Floats) -> "Levels":
        counts = (~np.isnan(logs)).sum(axis=1)
        premiums = np.zeros(logs.shape[1])
        for _ in range(4):
            common = np.where(counts > 1, row_medians(logs - np.nan_to_num(premiums)), np.nan)
            premiums = row_medians((logs - common[:, None]).T)
        if len(known := np.sort(premiums[~np.isnan(premiums)])):
            premiums -= known[(len(known) - 1) // 2]  # a real market, even if half are in another unit
        return cls(row_medians(logs - np.nan_to_num(premiums)), premiums, counts)

    def relative(self, logs: Floats, column: int) -> Floats:
        """A market's log price against the others. With one other, the median lies half-way between them."""
        rest = logs[:, column] - self.common - self.premiums[column]
        return np.where(self.counts > 1, rest * np.where(self.counts == 2, 2, 1), np.nan)


def comparable_logs(panel: Panel) -> Floats:
    """Log prices; in unlike units, each market's against its own median, so that no unit can matter."""
    return panel.logs - row_medians(panel.logs.T) if panel.about.same_unit is False else panel.logs


def excursions_of(values: Floats) -> Floats:
    """Each value less the median of the three on either side of it."""
    around = np.lib.stride_tricks.sliding_window_view(np.pad(values, 3, constant_values=np.nan), 7)
    return values - row_medians(around[:, [0, 1, 2, 4, 5, 6]])


def outliers(relative: Floats, own: Floats, least: float) -> list[tuple[int, float]]:
    excursions = excursions_of(relative)
    sign, size = np.sign(excursions), np.abs(excursions)
    threshold = max(least, OUTLIER_SPREADS * spread(excursions))
    # A price at the edge of a jump, or on a steep slope, is not far from the prices on both sides.
    centred = pd.Series(relative).rolling(7, center=True, min_periods=1).median().to_numpy()
    apart = (sign * (relative - centred) >= 0.7 * size) & (sign * excursions_of(own) >= size / 2)
    return [(int(place), excursions[place]) for place in np.flatnonzero((size >= threshold) & apart)]
