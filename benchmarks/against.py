"""Slow analyses against another checkout: python -m benchmarks.against FOLDER [CASE ...]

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

# An analysis, a dataset or so many invented markets × periods with this share missing, and settings.
CASES = {
    "pairs-400": ("pairs", (400, 2604, 0.01), {"lags": 13}),
    "gap-index-europe": ("gap-index", "europe-wheat", {}),
    "gap-index-800": ("gap-index", (800, 600, 0.1), {}),
    "gap-index-2000": ("gap-index", (2000, 600, 0.1), {}),
    "borders-800": ("borders", (800, 600, 0.1), {}),
    "borders-2000": ("borders", (2000, 600, 0.1), {}),
    "answer-2000": ("answer", (2000, 600, 0.1), {"grade": False}),
    "ripples": ("ripples", "finland-rye", {}),
}


def invented(count: int, periods: int, missing: float):
    from engine.panel import Calendar, Geography, Panel

    rng = np.random.default_rng(0)
    logs = rng.normal(0, 0.04, (periods, count))
    for month in range(1, periods):
        logs[month] += 0.7 * logs[month - 1]
    logs += 3 + rng.normal(0, 0.03, (periods, 1)).cumsum(axis=0)
    logs[rng.random(logs.shape) < missing] = np.nan
    places = {f"M{index}": (42 + 10 * y, 10 * x) for index, (y, x) in enumerate(rng.random((count, 2)))}
    regions = {market: f"R{east // 2.5:.0f}" for market, (_, east) in places.items()}
    return Panel(Calendar("monthly"), 1700 * 12, np.exp(logs), tuple(places), Geography(places, regions))


def measured(case: str) -> list[float]:
    """CPU seconds and megabytes, with whichever `engine` is on the path. Ripples' are per effective draw."""
    import engine

    name, source, settings = CASES[case]
    analysis = engine.analyses()[name]
    settings = {key: value for key, value in settings.items() if key in analysis.settings.model_fields}
    panel = engine.load(source) if isinstance(source, str) else invented(*source)
    analysis.run(invented(20, 120, 0.01), **({"draws": 100} if name == "ripples" else {}))  # loads libraries
    started = time.process_time()
    effective = analysis.run(panel, **settings).summary.get("ess", 1)
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / (1e6 if sys.platform == "darwin" else 1e3)
    return [(time.process_time() - started) / effective, peak]


def row(case: str, other: str) -> list[object]:
    def within(folder: str | Path) -> list[float]:
        variables = os.environ | {"PYTHONPATH": str(folder), "OPENBLAS_NUM_THREADS": "1"}
        command = [sys.executable, "-P", __file__, "--measure", case]
        return json.loads(subprocess.check_output(command, env=variables))

    new, old = within(Path(__file__).parents[1]), within(other)
    return [case, new[0], old[0] / new[0], round(new[1]), round(old[1])]


if __name__ == "__main__" and sys.argv[1] == "--measure":
    print(json.dumps(measured(sys.argv[2])))
elif __name__ == "__main__":
    from benchmarks.measure import print_table

    header = ["Case", "CPU seconds", "Times faster", "Peak (MB)", "Its peak (MB)"]
    print_table(header, (row(case, sys.argv[1]) for case in sys.argv[2:] or CASES))
