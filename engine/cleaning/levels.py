"""Each market's price against the others', and the prices that stand far from it."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from engine.cleaning.packed import Packing, around, row_medians, spread
from engine.numerics.least_squares import Floats
from engine.panel import Panel

LEAST_PRICES = 12
OUTLIER_SPREADS = 7.0
OUTLIER_FACTOR = 1.5
FAR_OUT, FAR_OUT_DEPARTURES = np.log(4), 8


@dataclass(frozen=True)
class Levels:
    """Log price = common + premium + the rest, by Tukey's median polish."""

    common: Floats  # by period: the typical market's log price
    premiums: Floats  # by market; NaN if it is never observed together with another
    counts: NDArray[np.int64]  # markets observed, by period

    @classmethod
    def of(cls, logs: Floats) -> "Levels":
        counts = (~np.isnan(logs)).sum(axis=1)
        premiums, by_market = np.zeros(logs.shape[1]), np.ascontiguousarray(logs.T)
        for _ in range(4):
            common = np.where(counts > 1, row_medians(logs - np.nan_to_num(premiums)), np.nan)
            premiums = row_medians(by_market - common)
        if len(known := np.sort(premiums[~np.isnan(premiums)])):
            premiums -= known[(len(known) - 1) // 2]  # a real market, even if half are in another unit
        return cls(row_medians(logs - np.nan_to_num(premiums)), premiums, counts)

    def relative(self, logs: Floats) -> Floats:
        """Each log price against the others. With one other, the median lies half-way between them."""
        scale = np.select([self.counts > 2, self.counts == 2], [1, 2], np.nan)
        return (logs - self.common[:, None] - self.premiums) * scale[:, None]


def comparable_logs(panel: Panel) -> Floats:
    """Log prices; in unlike units, each market's against its own median, so that no unit can matter."""
    return panel.logs - row_medians(panel.logs.T) if panel.about.same_unit is False else panel.logs


def excursions_of(packed: Floats) -> Floats:
    """Each value less the median of the three on either side of it."""
    length = packed.shape[1]
    padded = np.pad(packed, [(0, 0), (3, 3)], constant_values=np.nan)
    a, b, c = padded[:, :-2], padded[:, 1:-1], padded[:, 2:]
    low, high = np.minimum(a, b), np.maximum(a, b)
    ordered = np.minimum(low, c), np.maximum(low, np.minimum(high, c)), np.maximum(high, c)
    # Two sorted triples, one reversed, part into the lower and the upper three.
    pairs = [(x[:, :length], y[:, 4:]) for x, y in zip(ordered, ordered[::-1], strict=True)]
    lower = np.maximum.reduce([np.minimum(*pair) for pair in pairs])
    middle = (lower + np.minimum.reduce([np.maximum(*pair) for pair in pairs])) / 2
    ends = np.nonzero(np.isnan(middle) & ~np.isnan(packed))
    middle[ends] = row_medians(around(packed, ends, 1, 3))
    return packed - middle


def outlier_sizes(relative: Floats, own: Floats, least: float = np.log(OUTLIER_FACTOR)) -> Floats:
    """Periods × series: the log of an outlier over what the prices around it suggest, and otherwise 0.

    The market's `own` price must move too: one that stands still while the others move is not at fault.
    """
    packing = Packing.of(~np.isnan(relative), LEAST_PRICES)
    relative, own = packing.pack(relative), packing.pack(own)
    excursions = excursions_of(relative)
    at = np.nonzero(np.abs(excursions) >= np.maximum(least, OUTLIER_SPREADS * spread(excursions))[:, None])
    size = excursions[at]
    # A price at the edge of a jump, or on a steep slope, is not far from the prices on both sides.
    apart = (relative[at] - row_medians(around(relative, at, 0, 3))) / size >= 0.7
    nearby = around(own, at, 1, 3)
    apart &= (own[at] - row_medians(nearby)) / size >= 0.5
    # The first or last price of a dearth is far from that median, but level with two on one side.
    for side in (nearby[:, 1:3], nearby[:, 3:5]):
        apart &= ~(np.abs(own[at][:, None] - side) < 0.3 * np.abs(size)[:, None]).all(axis=1)
    sizes = np.zeros(relative.shape)
    sizes[at] = size * apart
    return packing.unpack(sizes, 0)


def far_out_sizes(relative: Floats, levels: Levels) -> Floats:
    """Likewise, of prices over four times (and eight usual departures) too high or low, however long."""
    sizes = np.abs(relative)
    far = sizes > np.maximum(FAR_OUT, FAR_OUT_DEPARTURES * row_medians(sizes.T))
    return np.where(far & (levels.counts > 2)[:, None], relative, 0)
