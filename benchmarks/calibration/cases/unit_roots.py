"""Unit-root tests of one series."""

from benchmarks.calibration import Case, rejects
from benchmarks.calibration.histories import autoregression, panel_of, pick, shocks, spread
from engine.methods.unit_roots import UNIT_ROOTS


def one_series(rng):
    length = spread(rng, 20, 2000)
    return {
        "length": length,
        "lags": pick(rng, None, spread(rng, 0, length // 20)),
        "trend": pick(rng, "c", "ct"),
    }


def walks(rng, length, **settings):
    table = UNIT_ROOTS.run(panel_of(autoregression(1, shocks(rng, (5, length)))), **settings).table
    return {test: rejects(rows.p) for test, rows in table.groupby("test", sort=False) if test != "kpss"}


CASES = (Case("random walks", "size", one_series, walks, 200),)
