"""The two-break searches on 800 observations, against refitting at each pair of dates.

The baseline builds each regression and solves its normal equations with NumPy. It is timed on a sample of
the pairs, where it must give the same t-ratios, and scaled to all of them.
"""

import os
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from functools import partial

import numpy as np

from benchmarks.measure import print_table, timed
from engine.methods.breaks.searches import SEARCHES, candidate_breaks, dummy_t_ratios, lm_t_ratios
from tests.engine.methods.breaks.refits import dummy_refit, lm_refit

LENGTH, SAMPLED_PAIRS = 800, 2000
METHODS = {"lumsdaine_papell": (dummy_t_ratios, dummy_refit), "lee_strazicich_2": (lm_t_ratios, lm_refit)}
FIRST_SEARCH = """
import time, numpy as np
from engine.methods.breaks.searches import search
started = time.perf_counter()
for test in "lumsdaine_papell", "lee_strazicich_2":
    search(test, np.random.default_rng(0).normal(size=60).cumsum(), 1, "both")
print(time.perf_counter() - started)
"""


def refit_all(refit, y, lags, shift, pairs):
    return [refit(y, lags, shift, pair) for pair in pairs]


def rows() -> Iterator[list[object]]:
    rng = np.random.default_rng(0)
    y = 3 + rng.normal(0, 0.05, LENGTH).cumsum()
    for test, (search, refit) in METHODS.items():
        for shift in ("level", "both"):
            for lags in (0, 2, 12):
                pairs = candidate_breaks(LENGTH, lags, *SEARCHES[test])
                sample = rng.choice(len(pairs), SAMPLED_PAIRS, replace=False)
                fast, ratios = timed(partial(search, y, lags, shift, pairs), 3)
                slow, expected = timed(partial(refit_all, refit, y, lags, shift, pairs[sample]), 2)
                np.testing.assert_allclose(ratios[sample], expected, atol=1e-6)
                slow *= len(pairs) / SAMPLED_PAIRS
                yield [test, shift, lags, f"{len(pairs):,}", fast, slow, f"{slow / fast:.0f}×"]


def start_up_rows() -> Iterator[list[object]]:
    with tempfile.TemporaryDirectory() as cache:
        for occasion in ("first ever (compiles)", "first in a later process (loads)"):
            environment = {**os.environ, "NUMBA_CACHE_DIR": cache}
            yield [
                occasion,
                float(subprocess.check_output([sys.executable, "-c", FIRST_SEARCH], env=environment)),
            ]


if __name__ == "__main__":
    print_table(["test", "shift", "lags", "pairs", "search (s)", "refitting (s)", "faster"], rows())
    print_table(["search", "extra time (s)"], start_up_rows())
