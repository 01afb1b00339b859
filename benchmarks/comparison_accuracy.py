"""How often a comparison's intervals hold the truth, and what it makes of a crisis."""

from collections.abc import Iterable, Iterator

import numpy as np
import pandas as pd

from benchmarks.grouped_markets import CRISES, KINDS, Grouped
from benchmarks.measure import print_table
from benchmarks.sampling import Sampling
from engine.methods.comparison import COMPARISON
from engine.methods.comparison.choices import MEASURES


def outcomes(kind: Grouped, rng: np.random.Generator) -> Iterator[tuple[str, str, float, float, float]]:
    """Each row's table and measure, its true value, and its interval."""
    panel, settings, truths = kind.draw(rng)
    tables = COMPARISON.run(panel, grade=False, **settings).tables
    for name in ("cells", "changes", "contrasts"):
        for row in tables[name].itertuples():
            period, own = int(row.period[1:]), truths[(row.group_a, row.group_b), row.measure]
            truth = own[period] if name == "cells" else own[period] / own[0]
            if name == "contrasts":
                other = truths[(row.other_a, row.other_b), row.measure]
                truth /= other[period] / other[0]
            yield name, row.measure, truth, *((row.low, row.high) if row.status == "ok" else (np.nan, np.nan))


def sampled(kind: Grouped, generators: Iterable[np.random.Generator]) -> pd.DataFrame:
    rows = [row for rng in generators for row in outcomes(kind, rng)]
    found = pd.DataFrame(rows, columns=["table", "measure", "truth", "low", "high"])
    return found.assign(
        covered=((found.low <= found.truth) & (found.truth <= found.high)).where(found.low.notna()),
        claimed=(found.low > 1) | (found.high < 1),
    )


def coverage(sampling: Sampling) -> Iterator[list[object]]:
    for name, kind, generators in sampling.of(KINDS):
        found = sampled(kind, generators)
        for measure in MEASURES:
            own = found[found.measure == measure]
            covered = own.groupby("table").covered.mean()
            unchanged = own[(own.table == "changes") & np.isclose(own.truth, 1)]
            shares = [*covered, unchanged.claimed.mean(), own.low[own.table == "changes"].isna().mean()]
            yield [name, measure, *(f"{share:.1%}" for share in shares)]


def crises(sampling: Sampling) -> Iterator[list[object]]:
    for name, kind, generators in sampling.of(CRISES):
        found = sampled(kind, generators).query("table == 'changes' and measure == 'half_life'")
        yield [name, *(f"{share.mean():.1%}" for share in (found.low > 1, found.high < 1, found.low.isna()))]


if __name__ == "__main__":
    asked = Sampling.asked(__doc__)
    print_table(["A crisis of 30 months", "Slower", "Faster", "Untold"], crises(asked))
    header = ["History", "Measure", "Cells covered", "Changes", "Contrasts", "False changes", "Untold"]
    print_table(header, coverage(asked))
