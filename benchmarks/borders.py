"""`borders` on many markets, against another checkout: python -m benchmarks.borders FOLDER [MARKETS ...]

Each run has a process of its own, so that its CPU time and peak memory are its own.
"""

import json
import os
import resource
import subprocess
import sys
import time
from pathlib import Path

import numpy as np

MONTHS = 600


def measured(count: int) -> list[float]:
    """CPU seconds, megabytes and the two estimates, with whichever `engine` is on the path."""
    from engine import Panel, run
    from engine.panel import Calendar, Geography

    rng = np.random.default_rng(0)
    logs = rng.normal(0, 0.04, (MONTHS, count))
    for month in range(1, MONTHS):
        logs[month] += 0.7 * logs[month - 1]
    logs += 3 + rng.normal(0, 0.03, (MONTHS, 1)).cumsum(axis=0)
    logs[rng.random(logs.shape) < 0.1] = np.nan
    places = {f"M{index}": (42 + 10 * y, 10 * x) for index, (y, x) in enumerate(rng.random((count, 2)))}
    regions = {market: f"R{east // 2.5:.0f}" for market, (_, east) in places.items()}
    panel = Panel(Calendar("monthly"), 1800 * 12, np.exp(logs), tuple(places), Geography(places, regions))
    run("borders", panel.select(panel.markets[:20]))  # loads the libraries
    started = time.process_time()
    table = run("borders", panel).table
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / (1e6 if sys.platform == "darwin" else 1e3)
    return [time.process_time() - started, peak, *table.estimate]


def row(count: int, other: str) -> list[object]:
    def within(folder: str | Path) -> list[float]:
        variables = os.environ | {"PYTHONPATH": str(folder), "OPENBLAS_NUM_THREADS": "1"}
        command = [sys.executable, "-P", __file__, "--measure", str(count)]
        return json.loads(subprocess.check_output(command, env=variables))

    new, old = within(Path(__file__).parents[1]), within(other)
    difference = float(np.abs(np.subtract(new[2:], old[2:])).max())
    return [count, new[0], old[0] / new[0], round(new[1]), round(old[1]), difference]


if __name__ == "__main__" and sys.argv[1] == "--measure":
    print(json.dumps(measured(int(sys.argv[2]))))
elif __name__ == "__main__":
    from benchmarks.measure import print_table

    header = ["Markets", "CPU seconds", "Times faster", "Peak (MB)", "Its peak (MB)", "Estimates differ by"]
    print_table(header, (row(int(count), sys.argv[1]) for count in sys.argv[2:] or (800, 2000)))
