"""How many miscopied prices Data health finds, and how often it takes a real dearth for one."""

from collections.abc import Iterator
from itertools import product

import numpy as np
from scipy.signal import lfilter

from benchmarks.measure import print_table
from engine.cleaning.spikes import slip_sizes
from tests.support import make_panel, with_gaps

SHAPES = list(product((1, 2, 3, 8, 30), (120, 400), (0, 0.1, 0.3)))  # markets, periods, gaps
DEARTHS = {  # the rise in log price, period by period
    "building up and dying away": [0.15, 0.4, 0.7, 0.5, 0.3, 0.1],
    "sudden, dying away": [0.6, 0.42, 0.29, 0.2, 0.14, 0.1],
    "two periods": [0.5, 0.5],
    "one period": [0.5],
}


def history(rng: np.random.Generator, markets: int, periods: int, shock: float) -> np.ndarray:
    """A common random walk with a season, and in each market a deviation of its own persistence."""
    own = lfilter([1], [1, -rng.uniform(0.4, 0.95)], rng.normal(0, shock, (periods, markets)), axis=0)
    season = 0.04 * np.sin(np.arange(periods) * np.pi / 6)[:, None]
    return 3 + rng.normal(0, 0.02, (periods, 1)).cumsum(axis=0) + season + own


def planted_slips(repeats: int) -> Iterator[list[object]]:
    for shock in (0.01, 0.02, 0.03, 0.04, 0.06):
        rng, (planted, caught, false, prices) = np.random.default_rng(1), (0, 0, 0, 0)
        for markets, periods, gaps in SHAPES * repeats:
            logs = with_gaps(history(rng, markets, periods, shock), gaps, rng)
            slipped = (rng.random(logs.shape) < 0.01) & ~np.isnan(logs)
            logs += slipped * np.log(1.35) * rng.choice([-1, 1], logs.shape)
            found = slip_sizes(make_panel(logs)) != 0
            planted, caught = planted + slipped.sum(), caught + (found & slipped).sum()
            false, prices = false + (found & ~slipped).sum(), prices + np.isfinite(logs).sum()
        yield [f"{shock:.0%}", planted, f"{caught / planted:.1%}", f"{false} in {prices:,}"]


def dearths(repeats: int) -> Iterator[list[object]]:
    for name, rise in DEARTHS.items():
        row: list[object] = [name]
        for struck in (12, 4, 2, 1):
            rng, alarms = np.random.default_rng(2), 0
            for _ in range(repeats):
                logs = history(rng, 12, 150, 0.03)
                logs[70 : 70 + len(rise), :struck] += np.outer(rise, rng.uniform(0.6, 1.4, struck))
                places = {f"M{n}": (50 + 0.3 * n, 5.0) for n in range(12)}
                alarms += slip_sizes(make_panel(with_gaps(logs, 0.03, rng), places=places))[65:80].any()
            row.append(f"{alarms / repeats:.0%}")
        yield row


if __name__ == "__main__":
    print_table(["usual shock", "35% slips", "found", "true prices flagged"], planted_slips(2))
    print_table(["dearth taken for a slip", "in all 12 markets", "in 4", "in 2", "in 1"], dearths(100))
