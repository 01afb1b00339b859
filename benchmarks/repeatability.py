"""Would reproduce.py pass on a referee's computer? Every analysis runs here and as on an old processor.

Usage: python -m benchmarks.repeatability [--python OTHER] [--keep FOLDER] [ANALYSIS ...]
`--python` names the referee's interpreter, such as the one with the lowest versions from .ci/versions.
"""

import argparse
import json
import os
import subprocess
import sys
import tempfile
from dataclasses import asdict
from pathlib import Path

from benchmarks.measure import print_table
from components.sharing.replication.comparison import MOST_SEEDS, difference
from engine.methods import analyses
from tests.support import ROOT

OLD_PROCESSOR = {
    "NUMBA_CPU_NAME": "generic",
    "OPENBLAS_CORETYPE": "Nehalem",
    "NPY_DISABLE_CPU_FEATURES": "AVX2 FMA3 AVX512F AVX512_SKX X86_V3 X86_V4",  # NumPy ignores those it lacks
}
_RECORD = """
import json, pathlib, sys, traceback
from engine.export import to_csv
from tests.engine.test_invariance import tables
for run in sys.argv[2:]:
    name, _, seed = run.partition("@")
    try:
        texts = {title: to_csv(table) for title, table in tables(name, seed=int(seed or 0)).items()}
        pathlib.Path(sys.argv[1], run).write_text(json.dumps(texts))
    except Exception:
        traceback.print_exc()
"""


def record(names, folder, python, variables):
    """Each analysis's tables as CSV, unless it fails. Those already in `folder` are not computed again."""
    folder.mkdir(parents=True, exist_ok=True)
    if missing := [name for name in names if not (folder / name).exists()]:
        with tempfile.TemporaryDirectory() as home:
            env = {**os.environ, **variables, "ONEPRICE_HOME": home}
            subprocess.run([python, "-c", _RECORD, folder, *missing], cwd=ROOT, env=env, check=True)
    return {name: json.loads((folder / name).read_text()) for name in names if (folder / name).exists()}


def compare(names, folder, python=sys.executable):
    """For each analysis: its tables, how many repeat to the last digit, and where any differ."""
    ours = record(names, folder / "ours", sys.executable, {})
    theirs = record(names, folder / "theirs", python, OLD_PROCESSOR)
    for name in names:
        if name not in ours or name not in theirs:
            yield name, "", 0, 0, "it failed to run"
            continue
        precision = asdict(analyses()[name].precision)
        pairs = {title: (text, theirs[name].get(title, "")) for title, text in ours[name].items()}
        seeds = [f"{name}@{seed}" for seed in range(1, MOST_SEEDS + 1)] if precision["simulated"] else []
        moved = any(difference(*both, precision) for both in pairs.values())
        reruns = record(seeds if moved else [], folder / "theirs", python, OLD_PROCESSOR).values()
        faults = [
            f"{title}: {how}"
            for title, both in pairs.items()
            if (how := difference(*both, precision, [rerun.get(title, "") for rerun in reruns]))
        ]
        identical = sum(old == new for old, new in pairs.values())
        rule = "simulation error" if reruns else precision["reason"].partition(":")[0]
        yield name, rule, len(pairs), identical, "; ".join(faults)


def main():
    parser = argparse.ArgumentParser(usage=__doc__)
    parser.add_argument("names", nargs="*", default=list(analyses()))
    parser.add_argument("--python", default=sys.executable)
    parser.add_argument("--keep", type=Path)
    flags = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        rows = list(compare(flags.names, (flags.keep or Path(scratch)).absolute(), flags.python))
    print_table(["analysis", "compared to", "tables", "identical", "different"], rows)
    return any(row[-1] for row in rows)


if __name__ == "__main__":
    sys.exit(main())
