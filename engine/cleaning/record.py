"""The one cleaning of a panel, on which every finding draws."""

from collections import OrderedDict
from dataclasses import dataclass, replace
from functools import cached_property
from threading import Lock

import numpy as np
from numpy.typing import NDArray

from engine.cleaning.doubted import Doubts, doubts_of
from engine.cleaning.fills import carried_forward, straight_fills
from engine.cleaning.holes import usual_change
from engine.cleaning.packed import Mask
from engine.cleaning.seasons import changing_seasons, seasons
from engine.cleaning.steps import Step, find_steps
from engine.core.wording import count, listed
from engine.numerics.common_level import CommonLevel
from engine.numerics.least_squares import Floats
from engine.panel import Panel

REMEMBERED_PRICES = 1_500_000  # cells of the panels whose records are kept; the last one always is


@dataclass(frozen=True, eq=False)
class Gaps:
    """Periods × series: pairs' gaps or, with a `level`, each market's distance from the common level."""

    values: Floats
    weights: Floats  # one over each series' usual squared change, so that no volatile market decides
    periods_per_row: float  # of the dataset's own
    rows_per_year: float
    level: Floats | None = None
    reach: float = 1.0  # multiplies how long a gap is followed, and the stretch that has one usual premium

    def among(self, columns: Mask) -> "Gaps":
        """Some of the series. Markets' pairs need no new common level."""
        return replace(self, values=self.values[:, columns], weights=self.weights[columns])


@dataclass(frozen=True, eq=False)
class Record:
    """A panel, and the masks (periods × markets) of its prices that findings leave out. Arrays are shared."""

    panel: Panel
    doubts: Doubts
    filled: Mask  # on a compiler's straight line
    repeated: Mask  # carried forward
    reach: float = 1.0
    neighbours: NDArray[np.bool_] | None = None  # in place of the usual rule
    seasonal: bool = True  # whether seasons are allowed for

    @property
    def doubted(self) -> Mask:
        return self.doubts.sizes != 0

    @cached_property
    def levels(self) -> Floats:
        """Log prices for the size of gaps: without those doubted or filled in."""
        return _frozen(np.where(self.doubted | self.filled, np.nan, self.panel.logs))

    @cached_property
    def steps(self) -> list[Step]:
        return find_steps(self.levels, self.panel.calendar.periods_per_year)

    @property
    def gaps(self) -> Gaps:
        """For speed and pull: also without repeated prices and seasons."""
        return self._gaps_and_seasons[0]

    @property
    def has_seasons(self) -> bool:
        """Whether the gaps had any yearly cycle to take out."""
        return self._gaps_and_seasons[1]

    @cached_property
    def _gaps_and_seasons(self) -> tuple[Gaps, bool]:
        per_year = self.panel.calendar.periods_per_year
        level, values = split_level(np.where(self.repeated, np.nan, self.levels))
        cycles = changing_seasons(values, per_year) if self.seasonal else np.zeros(1)
        level -= self.seasonal * seasons(level[:, None], per_year, whole=True)[:, 0]
        return self._as_gaps(_frozen(values - cycles), _frozen(level)), bool(cycles.any())

    @property
    def moves(self) -> Floats:
        """Log prices as `gaps` has them, each market's less its usual premium."""
        assert self.gaps.level is not None
        return self.gaps.values + self.gaps.level[:, None]

    @property
    def weights(self) -> Floats:
        return self.gaps.weights

    def pair_gaps(self, pairs: NDArray[np.int64]) -> Gaps:
        """Of pairs × 2 columns."""
        return self._as_gaps(self.gaps.values[:, pairs[:, 0]] - self.gaps.values[:, pairs[:, 1]], None)

    def _as_gaps(self, values: Floats, level: Floats | None) -> Gaps:
        per_year = self.panel.calendar.periods_per_year
        return Gaps(values, _weights(values), self.panel.own_periods_per_row, per_year, level, self.reach)

    @property
    def left_out(self) -> str:
        """What `levels` lacks, such as "3 doubted prices and 12 filled-in prices"; empty if nothing."""
        amounts = {"doubted price": self.doubted.sum(), "filled-in price": self.filled.sum()}
        return listed([count(int(amount), noun) for noun, amount in amounts.items() if amount])

    @property
    def notes(self) -> tuple[str, ...]:
        """For the notes of an analysis that uses `levels`."""
        return (f"Left out, as Data health lists them: {self.left_out}.",) * bool(self.left_out)


_recent: OrderedDict[tuple[str, bool], Record] = OrderedDict()
_lock = Lock()


def record_of(panel: Panel) -> Record:
    """The cleaned record, computed once for the several analyses that a page asks of the same prices."""
    key = panel.fingerprint, panel.about.same_unit is False
    with _lock:
        record = _recent.pop(key, None)
    record = record or clean(panel)
    with _lock:
        _recent[key] = record
        while len(_recent) > 1 and (
            len(_recent) > 8 or sum(kept.filled.size for kept in _recent.values()) > REMEMBERED_PRICES
        ):
            _recent.popitem(last=False)
    return record


def forget() -> None:
    """Drop the records that are kept."""
    with _lock:
        _recent.clear()


def clean(panel: Panel) -> Record:
    """As `record_of`, for prices that are used once. Each price left out has one reason."""
    doubts = doubts_of(panel)
    trusted = doubts.sizes == 0
    filled = straight_fills(panel.prices) & trusted
    repeated = carried_forward(np.where(filled, np.nan, panel.prices)) & trusted
    return Record(panel, doubts, filled, repeated)


def split_level(logs: Floats) -> tuple[Floats, Floats]:
    """The common level, and each price less that and its market's usual premium. A lone price has neither."""
    seen = ~np.isnan(logs)
    seen &= seen.sum(axis=1, keepdims=True) > 1
    level = CommonLevel(seen.T).level(np.where(seen, logs, 0).T[..., None])[:, 0]
    above = np.where(seen, logs - level[:, None], np.nan)
    premiums = np.nansum(above, axis=0) / np.maximum(seen.sum(axis=0), 1)
    return np.where(seen.any(axis=1), level, np.nan), above - premiums


def _weights(values: Floats) -> Floats:
    change = usual_change(values)
    if not (known := np.isfinite(change)).any():
        return np.ones(len(change))
    # A market that hardly moves, or is hardly recorded, must not outweigh the others either.
    return np.where(known, np.maximum(change, 0.6 * np.median(change[known])) ** -2.0, 0)


def _frozen(values: Floats) -> Floats:
    values.flags.writeable = False
    return values
