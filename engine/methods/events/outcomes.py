"""Each pair's measure in each year."""

from dataclasses import dataclass

import numpy as np

from engine.methods.events.choices import Outcome
from engine.models.pair_regression import Indices
from engine.numerics.least_squares import Floats

CHUNK_NUMBERS = 1_000_000


@dataclass(frozen=True)
class Pairs:
    """`first` and `second` are the rows at which each end was connected; infinity for never."""

    a: Indices
    b: Indices
    first: Floats
    second: Floats


def yearly_outcomes(logs: Floats, starts: Indices, pairs: Pairs, outcome: Outcome) -> Floats:
    """Layers × pairs × years of means, NaN where there are none. `starts` is each year's first row.

    Rows at which a pair was half connected are left out. Speed is the first layer over the second.
    """
    size, parts = max(CHUNK_NUMBERS // len(logs), 1), []
    rows, by_market = np.arange(len(logs)), np.ascontiguousarray(logs.T)
    for start in range(0, len(pairs.a), size):
        some = slice(start, start + size)
        gaps = by_market[pairs.a[some]] - by_market[pairs.b[some]]
        before, after = rows < pairs.first[some, None], rows >= pairs.second[some, None]
        if outcome == "speed":
            layers = _closing(gaps, before, after, reach=int(np.clip(2 * len(logs) / len(starts), 5, 60)))
        else:
            layers = np.abs(gaps if outcome == "gap" else np.diff(gaps, prepend=np.nan))[None]
        # The year of connection counts only from its date, so a year is never both before and after.
        whole_year_before = np.append(starts[1:], len(logs)).repeat(np.diff(starts, append=len(logs)))
        usable = after if outcome == "gap" else rows > pairs.second[some, None]
        seen = (usable | (whole_year_before <= pairs.first[some, None])) & ~np.isnan(layers).any(axis=0)
        with np.errstate(invalid="ignore"):
            sums = np.add.reduceat(np.where(seen, layers, 0), starts, axis=2)
            parts.append(sums / np.add.reduceat(seen, starts, axis=1, dtype=float))
    return np.concatenate(parts, axis=1)


def _closing(gaps: Floats, before: np.ndarray, after: np.ndarray, reach: int) -> Floats:
    """z·(g[t−1] − g[t]) and z·g[t−1], whose ratio is the share of a gap that closes in a period.

    As on the other pages, the instrument z is the gap two periods back, which shares no recording error with
    the later two. Here it is measured from its own trailing mean. That uses no later price, so the ratio is
    not biased in a short spell, and spells before and after a connection may differ in length.
    """
    seen, filled = ~np.isnan(gaps), np.nan_to_num(gaps)
    totals, counts = (np.cumsum(np.pad(x, ((0, 0), (reach, 0))), axis=1) for x in (filled, seen))
    counts = counts[:, reach:] - counts[:, :-reach]
    trailing = (totals[:, reach:] - totals[:, :-reach]) / np.where(counts > 2, counts, np.nan)
    usual_before, usual_after = (
        (filled * spell).sum(axis=1, keepdims=True) / np.maximum((seen & spell).sum(axis=1, keepdims=True), 1)
        for spell in (before, after)
    )
    instrument, usual = (gaps - trailing)[:, :-2], np.where(after, usual_after, usual_before)[:, 2:]
    layers = np.full((2, *gaps.shape), np.nan)
    layers[0, :, 2:] = instrument * (gaps[:, 1:-1] - gaps[:, 2:])
    layers[1, :, 2:] = instrument * (gaps[:, 1:-1] - usual)
    return layers
