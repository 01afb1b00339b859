"""The two-break searches on 800 observations, against refitting at each pair of dates.

The baseline builds each regression and solves its normal equations with NumPy. It is timed on a sample of
the pairs, where it must give the same t-ratios, and scaled to all of them.
"""

from collections.abc import Iterator
from functools import partial

import numpy as np

from benchmarks.measure import print_table, timed
from engine.methods.breaks.break_ratios import DummyRatios, LmRatios
from engine.methods.breaks.searches import search
from tests.engine.methods.breaks.refits import dummy_refit, every_ratio, lm_refit

LENGTH, SAMPLED_PAIRS = 800, 500
METHODS = {"lumsdaine_papell": (DummyRatios, dummy_refit), "lee_strazicich_2": (LmRatios, lm_refit)}


def refit_all(refit, y, lags, shift, pairs):
    return [refit(y, lags, shift, pair) for pair in pairs]


def rows() -> Iterator[list[object]]:
    rng = np.random.default_rng(0)
    y = 3 + rng.normal(0, 0.05, LENGTH).cumsum()
    for test, (ratios_of, refit) in METHODS.items():
        for shift in ("level", "both"):
            for lags in (0, 2, 6):
                pairs, ratios = every_ratio(ratios_of(y, lags, shift), test, LENGTH, lags)
                sample = rng.choice(len(pairs), SAMPLED_PAIRS, replace=False)
                fast, _ = timed(partial(search, test, y, lags, shift), 3)
                slow, expected = timed(partial(refit_all, refit, y, lags, shift, pairs[sample]), 2)
                np.testing.assert_allclose(ratios[sample], expected, atol=1e-6)
                slow *= len(pairs) / SAMPLED_PAIRS
                yield [test, shift, lags, f"{len(pairs):,}", fast, slow, f"{slow / fast:.0f}×"]


if __name__ == "__main__":
    print_table(["test", "shift", "lags", "pairs", "search (s)", "refitting (s)", "faster"], rows())
