"""Time and memory of three groups by three periods, uncached: python -m benchmarks.comparison

The baseline is the graded Answer on the same prices, in the same run. Times are CPU seconds.
"""

import time
import tracemalloc
from collections.abc import Iterator
from typing import Any

from threadpoolctl import threadpool_limits

from benchmarks.measure import print_table
from engine.cleaning.record import forget
from engine.core.analysis import Analysis
from engine.datasets import load_dataset
from engine.methods.answer import ANSWER
from engine.methods.comparison import COMPARISON
from engine.panel import Panel

CASES = {
    "spain-wheat": {
        "grouping": "North:Oviedo,Santander,La Coruña,Tolosa,Vitoria;"
        "Plateau:Segovia,Medina,Burgos,León;East:rest",
        "periods": "1814..1840,1841..1860,1861..1883",
    },
    "europe-wheat": {
        "grouping": "North-west:Britain and Ireland,Low Countries,France;"
        "South:Italy,Spain and Portugal;Centre:rest",
        "periods": "1500..1649,1650..1815,1816..1913",
    },
}


def seconds(analysis: Analysis[Any], panel: Panel, **settings: Any) -> float:
    forget()
    started = time.process_time()
    analysis.run(panel, **settings)
    return time.process_time() - started


def rows() -> Iterator[list[object]]:
    COMPARISON.run(load_dataset("finland-rye"))  # SciPy loads on first use
    for name, settings in CASES.items():
        panel = load_dataset(name)
        plain, graded = (seconds(COMPARISON, panel, grade=grade, **settings) for grade in (False, True))
        baseline = seconds(ANSWER, panel)
        tracemalloc.start()
        seconds(COMPARISON, panel, **settings)
        megabytes = tracemalloc.get_traced_memory()[1] / 1e6
        tracemalloc.stop()
        expected = COMPARISON.expected_seconds(panel, COMPARISON.resolve(panel, settings))
        yield [name, plain, graded, f"{graded / baseline:.1f}×", expected, round(megabytes)]


if __name__ == "__main__":
    with threadpool_limits(1):
        print_table(
            ["Prices", "grade=no (s)", "Graded (s)", "÷ Answer", "Expected (s)", "Peak arrays (MB)"], rows()
        )
