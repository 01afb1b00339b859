"""CPU seconds from a link to the first answer that holds a finding, here and in another checkout.

    python -m benchmarks.first_finding OTHER_CHECKOUT [DATASET [PATH ...]]

Each page is opened on several periods that nothing has cached. The first opening also loads its libraries.
"""

import json
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np

PAGES = (
    *("/answer", "/explore", "/prices", "/space", "/dearth", "/pairs", "/over-time", "/convergence"),
    *("/persistence", "/regions", "/leadership", "/borders", "/trade", "/health", "/robustness", "/compare"),
)
OPENINGS = 5


def measure(dataset, *paths):
    """Runs in the checkout that is measured."""
    import app
    from engine.datasets import load_dataset
    from tests.server import draw_request

    client, dates = app.server.test_client(), load_dataset(dataset).dates
    seconds = {}
    for number, path in enumerate(paths):
        for opening in range(OPENINGS):
            link = f"{path}?data={dataset}&end={dates[-1 - number * OPENINGS - opening]}"
            started = time.process_time()
            answer = client.post("/_dash-update-component", json=draw_request(link)).text
            found = '"finding"' in answer or path == "/explore"
            seconds.setdefault(path, []).append(time.process_time() - started if found else np.nan)
    print(json.dumps(seconds))


def measured_in(checkout, dataset, paths):
    from tests.server import environment

    with tempfile.TemporaryDirectory() as home:
        env = environment(home, shared=0) | {"PYTHONPATH": str(checkout)}
        command = [sys.executable, "-P", __file__, "--measure", dataset, *paths]
        return json.loads(subprocess.check_output(command, cwd=checkout, env=env))


def main(other, dataset="spain-wheat", *paths):
    from benchmarks.measure import print_table

    paths = paths or PAGES
    then, now = (
        measured_in(Path(root).resolve(), dataset, paths) for root in (other, Path(__file__).parents[1])
    )
    usual = {path: [float(np.median(run[path][1:])) for run in (then, now)] for path in paths}
    print_table(
        [
            "page",
            "first opening, other (s)",
            "here (s)",
            "later openings, other (s)",
            "here (s)",
            "times as fast",
        ],
        ([path, then[path][0], now[path][0], old, new, old / new] for path, (old, new) in usual.items()),
    )


if __name__ == "__main__":
    measure(*sys.argv[2:]) if sys.argv[1] == "--measure" else main(*sys.argv[1:])
