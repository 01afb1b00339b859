"""A comparison's error rates: `python -m benchmarks.comparison_accuracy [samples] [first seed] [crises]`."""

import sys
from collections.abc import Iterator

import numpy as np
import pandas as pd

from benchmarks.grouped_markets import CRISES, KINDS, Grouped
from benchmarks.measure import print_table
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


def sampled(kind: Grouped, number: int, seeds: range) -> pd.DataFrame:
    rows = [row for seed in seeds for row in outcomes(kind, np.random.default_rng([number, seed]))]
    found = pd.DataFrame(rows, columns=["table", "measure", "truth", "low", "high"])
    return found.assign(
        covered=((found.low <= found.truth) & (found.truth <= found.high)).where(found.low.notna()),
        claimed=(found.low > 1) | (found.high < 1),
    )


def coverage(seeds: range) -> Iterator[list[object]]:
    for number, (name, kind) in enumerate(KINDS.items()):
        found = sampled(kind, number, seeds)
        for measure in MEASURES:
            own = found[found.measure == measure]
            covered = own.groupby("table").covered.mean()
            unchanged = own[(own.table == "changes") & np.isclose(own.truth, 1)]
            shares = [*covered, unchanged.claimed.mean(), own.low[own.table == "changes"].isna().mean()]
            yield [name, measure, *(f"{share:.1%}" for share in shares)]


def crises(seeds: range) -> Iterator[list[object]]:
    for number, (name, kind) in enumerate(CRISES.items(), 100):
        found = sampled(kind, number, seeds).query("table == 'changes' and measure == 'half_life'")
        yield [name, *(f"{share.mean():.1%}" for share in (found.low > 1, found.high < 1, found.low.isna()))]


if __name__ == "__main__":
    given = [int(text) for text in sys.argv[1:3]]
    samples, first = *given, *[200, 1000][len(given) :]
    print_table(
        ["A crisis of 30 months", "Slower", "Faster", "Untold"], crises(range(first, first + samples))
    )
    if "crises" not in sys.argv:
        header = ["History", "Measure", "Cells covered", "Changes", "Contrasts", "False changes", "Untold"]
        print_table(header, coverage(range(first, first + samples)))
