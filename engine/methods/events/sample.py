"""The pairs and years that one design of an event study works on."""

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from engine.errors import InputError
from engine.methods.events.choices import Outcome
from engine.methods.events.connections import Connections
from engine.methods.events.outcomes import Pairs, yearly_outcomes
from engine.models.pair_regression import Indices
from engine.numerics.least_squares import Floats

MOST_PAIRS = 12_000  # of those ever connected, and again of the rest; more add nothing, as they share markets


@dataclass(frozen=True)
class Sample:
    """Dates are years from the sample's first; infinity for never."""

    outcomes: Floats  # layers × pairs × years
    a: Indices
    b: Indices
    first: Floats  # from when a pair is no longer untouched
    second: Floats  # from when it is connected
    starts: Indices  # each year's first row in the panel, and the row after the last

    @property
    def years(self) -> int:
        return int(self.outcomes.shape[2])

    @property
    def untouched(self) -> NDArray[np.bool_]:
        """Pairs × years that have a measure from before `first`."""
        return ~np.isnan(self.outcomes[0]) & (np.arange(self.years) < self.first[:, None])

    def year_of(self, rows: Floats) -> Floats:
        return np.where(rows < self.starts[-1], np.searchsorted(self.starts, rows, side="right") - 1, np.inf)

    def select(self, pairs: NDArray[np.bool_] | Indices) -> "Sample":
        kept = (self.a[pairs], self.b[pairs], self.first[pairs], self.second[pairs])
        return Sample(self.outcomes[:, pairs], *kept, self.starts)


def sample_of(
    logs: Floats,
    years: NDArray[np.int64],
    connections: Connections,
    measure: Outcome,
    reach: tuple[int, int],
    exposed: Floats | None = None,
) -> Sample:
    """`reach` is the years wanted before the first connection and after the last.

    A pair stops being untouched when either end is `exposed` (rows, by market), if that comes earlier.
    """
    ends = [connections.rows, *(() if connections.joined is None else (connections.joined,))]
    dated = np.concatenate([rows[(rows > 0) & (rows < len(years))] for rows in ends]).astype(int)
    if not len(dated):
        raise InputError(
            "There is no comparison: no market in use was connected between the first price and the last."
        )
    start, stop = np.searchsorted(
        years, [years[dated.min()] - reach[0] - 1, years[dated.max()] + reach[1] + 1]
    )
    seen = 1.0 * ~np.isnan(logs[start:stop])
    a, b = np.nonzero(np.triu(seen.T @ seen > 1, 1))
    first, second = connections.ends(a, b)
    if exposed is not None:
        first = np.minimum(first, np.minimum(exposed[a], exposed[b]))
    joined, rng = second < stop, np.random.default_rng(0)
    kept = [
        rng.permutation(np.flatnonzero(kind & (first > start)))[:MOST_PAIRS] for kind in (joined, ~joined)
    ]
    chosen = np.sort(np.concatenate(kept))
    if not len(chosen):
        raise InputError("There is no comparison: no two markets have prices from before their connection.")
    a, b, first, second = a[chosen], b[chosen], first[chosen], second[chosen]
    starts = np.unique(years[start:stop], return_index=True)[1]
    outcomes = yearly_outcomes(logs[start:stop], starts, Pairs(a, b, first - start, second - start), measure)
    sample = Sample(outcomes, a, b, first, second, np.append(starts + start, stop))
    return replace(sample, first=sample.year_of(first), second=sample.year_of(second))
