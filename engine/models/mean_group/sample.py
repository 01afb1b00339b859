"""What one region offers in one window: who makes up the common level, and whose gap can be estimated."""

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from engine.core.result import OK
from engine.models.mean_group.cadf import Regressions, parameter_count, usable_rows
from engine.numerics.common_level import CommonLevel, Floats, Mask

MIN_MOVES = 3  # with fewer changes than this, a price cannot be told from a fixed one
SPARE_ROWS = 5  # beyond the number of coefficients
CHUNK_CELLS = 300_000  # series × rows × columns regressed at once: about what a processor's cache holds

NO_PRICES = "no prices in this period"
FIXED_PRICE = f"fixed price: it changes fewer than {MIN_MOVES} times"
ALONE = "no other market in its region has moving prices at the same dates"
EXACT = "its price follows the others exactly, so there is no gap to close"


@dataclass(frozen=True)
class Design:
    """Everything about a sample that the null distribution of its tests depends on."""

    observed: Mask  # members × periods
    usable: Mask  # members × regression rows
    tested: NDArray[np.intp]  # the members that have a regression
    seasons: NDArray[np.int64]  # of each regression row
    lags: int

    @property
    def key(self) -> tuple[object, ...]:
        masks = (np.packbits(self.observed).tobytes(), self.tested.tobytes(), self.seasons.tobytes())
        return (self.observed.shape, self.lags, *masks)

    def without(self, failed: Mask) -> "Design":
        return replace(self, tested=self.tested[~failed])


class Sample:
    """`logs` is markets × periods with NaN for a hole; `seasons` gives each period's seasonal constant."""

    def __init__(self, logs: Floats, seasons: NDArray[np.int64], lags: int, min_obs: int) -> None:
        observed = ~np.isnan(logs)
        steps = np.diff(logs, axis=1)
        paired = observed[:, 1:] & observed[:, :-1]
        moving = (np.abs(steps) > 1e-12).sum(axis=1) >= MIN_MOVES
        self.members = np.flatnonzero(moving)
        shared = paired[moving].sum(axis=0) >= 2  # an average of one market would be that market
        usable = usable_rows(paired & shared, lags)
        seasons = seasons[lags + 1 :]
        coefficients = parameter_count(lags, max(len(np.unique(seasons)), 1))
        self.needed = max(min(min_obs, logs.shape[1] // 2), coefficients + SPARE_ROWS)
        self.nobs = usable.sum(axis=1)
        enough = self.nobs >= self.needed
        self.design = Design(observed[moving], usable[moving], np.flatnonzero(enough[moving]), seasons, lags)

        self.too_few = f"too few observations (needs {self.needed})"
        self.status = np.full(len(logs), self.too_few, object)
        self.status[enough] = OK
        long_enough = usable_rows(paired, lags).sum(axis=1) >= self.needed
        self.status[long_enough & (self.nobs == 0)] = ALONE
        self.status[long_enough & ~moving] = FIXED_PRICE
        self.prices = observed.sum(axis=1)
        self.present: Mask = self.prices > 0
        self.status[~self.present] = NO_PRICES
        if len(self.design.tested):
            self._relate(logs[moving])

    def _relate(self, logs: Floats) -> None:
        observed = self.design.observed
        # Measuring each market from its own first price keeps units out of the rounding errors.
        first = logs[np.arange(len(logs)), observed.argmax(axis=1)]
        centred = np.where(observed, logs - first[:, None], 0)
        self.price_changes = np.diff(centred)
        averages = CommonLevel(observed)
        self.common_level = averages.level(centred[..., None])[:, 0]
        self.common_change = averages.change(self.price_changes[..., None])[:, 0]
        self.gaps = centred - self.common_level
        self.gap_changes = self.price_changes - self.common_change

    def chunks(self, count: int) -> list[slice]:
        """Slices of `count` series, each small enough to regress at once."""
        size = max(CHUNK_CELLS // (max(len(self.design.seasons), 1) * (2 * self.design.lags + 5)), 1)
        return [slice(start, start + size) for start in range(0, count, size)]

    def regress(self, members: NDArray[np.intp], usable: Mask) -> Regressions:
        """Each of these members against the common level."""
        return self._regress(self.gaps[members], self.gap_changes[members], usable)

    def regress_pairs(self, a: NDArray[np.intp], b: NDArray[np.intp], usable: Mask) -> Regressions:
        """The gap between each two members."""
        gaps, changes = self.gaps, self.gap_changes
        return self._regress(gaps[a] - gaps[b], changes[a] - changes[b], usable)

    def _regress(self, gaps: Floats, changes: Floats, usable: Mask) -> Regressions:
        averages = (self.common_level, self.common_change)
        return Regressions(gaps, changes, *averages, usable, self.design.seasons, self.design.lags)
