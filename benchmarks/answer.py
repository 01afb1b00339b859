"""Time and memory of the Answer, uncached, and at ten times the size: python -m benchmarks.answer

The baseline is one pass of NumPy over every pair's absolute gap at every date, which any index must make.
"""

import tracemalloc
from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np
from threadpoolctl import threadpool_limits

from benchmarks.histories import History
from benchmarks.measure import print_table, timed
from engine.cleaning.record import forget
from engine.core.analysis import Analysis
from engine.datasets import load_dataset
from engine.methods.answer import ANSWER
from engine.methods.gaps import GAP_INDEX
from engine.panel import Panel


def every_gap(panel: Panel) -> list[float]:
    return [np.nansum(np.abs(row[:, None] - row)) for row in panel.logs]


def measured(name: str, panel: Panel, graded: bool = False) -> list[object]:
    def afresh(analysis: Analysis[Any], **settings: Any) -> None:
        forget()
        analysis.run(panel, **settings)

    baseline = timed(partial(every_gap, panel), 2)[0]
    answer, index = timed(partial(afresh, ANSWER, grade=False))[0], timed(partial(afresh, GAP_INDEX))[0]
    with_grades = timed(partial(afresh, ANSWER))[0] if graded else ""
    tracemalloc.start()
    afresh(ANSWER, grade=graded)
    megabytes = tracemalloc.get_traced_memory()[1] / 1e6
    tracemalloc.stop()
    return [name, answer, with_grades, index, f"{answer / baseline:.1f}×", round(megabytes)]


def rows() -> Iterator[list[object]]:
    ANSWER.run(History(markets=6, periods=100).draw(np.random.default_rng(0)))  # SciPy loads on first use
    for name in ("finland-rye", "spain-wheat", "england-simulated", "europe-wheat"):
        yield measured(name, load_dataset(name), graded=True)
    # Ten times the dates, and then ten times the pairs.
    for markets, periods in [(100, 600), (100, 6000), (316, 600), (2000, 600)]:
        panel = History(markets, periods, inflation=0.2).draw(np.random.default_rng(0))
        yield measured(f"{markets} markets × {periods:,} months", panel)


if __name__ == "__main__":
    with threadpool_limits(1):
        print_table(
            ["Prices", "answer (s)", "graded (s)", "gap-index (s)", "answer ÷ baseline", "Peak arrays (MB)"],
            rows(),
        )
