"""Regions, borders, events and dearth on `europe-wheat`: python -m benchmarks.regions

Times are of CPU, beside `pairs` on the same prices. Memory is the whole process's peak.
"""

import time
from collections.abc import Iterator
from functools import partial

from threadpoolctl import threadpool_limits

from benchmarks.measure import peak_memory, print_table
from engine.datasets import load_dataset
from engine.methods import find_analysis
from engine.models import found_regions

# Only to give the event study its work: these are not dates of anything.
CONNECTED = "Britain and Ireland:1840,Low Countries:1845,France:1855,Italy:1865"
CASES = [
    ("pairs", {"pairs": "all"}),
    ("found-regions", {}),
    ("regional-split", {}),
    ("borders", {}),
    *(("event-study", {"connected": CONNECTED, "measure": m}) for m in ("gap", "volatility", "speed")),
    ("dearths", {}),
    ("volatility", {}),
]


def rows() -> Iterator[list[object]]:
    panel, baseline = load_dataset("europe-wheat"), 0.0
    for name, settings in CASES:
        found_regions._latest.clear()
        work, started = partial(find_analysis(name).run, panel, **settings), time.process_time()
        megabytes = peak_memory(work)[0]
        seconds = time.process_time() - started
        baseline = baseline or seconds
        yield [f"{name} {settings.get('measure', '')}".strip(), seconds, seconds / baseline, round(megabytes)]


if __name__ == "__main__":
    with threadpool_limits(1):
        print_table(["Analysis", "CPU seconds", "Ratio to pairs", "Peak memory (MB)"], rows())
