"""Speed and memory of the pair model, beside a statsmodels loop: python -m benchmarks.pairs"""

from collections.abc import Iterator
from functools import partial

import numpy as np
import pandas as pd
from threadpoolctl import threadpool_limits

from benchmarks.measure import peak_memory, print_table, timed
from engine.methods.pairs import PAIR_YEARS, PAIRS
from engine.models.pair_model.fits import all_pairs
from engine.models.pair_model.products import Integers
from engine.models.pair_model.windows import year_windows
from engine.panel import Calendar, Geography, Panel
from tests.engine.methods.pairs.reference import fit_pair
from tests.support import integrated_logs, with_gaps

COMPARED = ["nobs", "alpha_a", "alpha_b", "half_life", "shock_size", "shock_correlation", "shock_ratio"]


def weekly_panel(markets: int) -> Panel:
    """2,604 weeks with 1% missing, half-lives near 7 weeks, and 100 neighbour pairs."""
    rng = np.random.default_rng(0)
    logs = with_gaps(integrated_logs(2604, markets, rng, 0.9), 0.01, rng)
    names = tuple(f"M{i}" for i in range(markets))
    links = [(names[i], names[i + reach]) for reach in (1, 2, 3) for i in range(markets - reach)]
    calendar = Calendar("weekly", year_start=11)
    return Panel(
        calendar, calendar.span("1770")[0], np.exp(logs), names, Geography(neighbours=tuple(links[:100]))
    )


def loop(panel: Panel, pairs: Integers, windows: Integers, lags: int) -> pd.DataFrame:
    fits = [fit_pair(panel.logs[first:stop, pair], lags) for first, stop in windows for pair in pairs]
    return pd.DataFrame(fits, columns=COMPARED)


def speeds() -> Iterator[list[object]]:
    panel = weekly_panel(40)
    neighbours = PAIRS.resolve(panel, {"pairs": "neighbours"}).chosen_pairs(panel)
    whole = np.array([[0, len(panel.prices)]])
    cases = [
        (
            f"780 pairs, {lags} lags",
            target,
            partial(PAIRS.run, panel, lags=lags),
            (all_pairs(40), whole, lags),
        )
        for lags, target in [(0, 30), (3, 30), (13, 50), (53, 40)]
    ]
    by_year = partial(PAIR_YEARS.run, panel, pairs="neighbours", window=1)
    cases.append(("100 pairs × 50 harvest years", 100, by_year, (neighbours, year_windows(panel), 0)))
    for name, target, ours, arguments in cases:
        fast, result = timed(ours, 5)
        slow, expected = timed(partial(loop, panel, *arguments))
        found = result.table[COMPARED].to_numpy(float)
        np.testing.assert_allclose(found, expected, rtol=1e-7, atol=1e-10)
        finite = np.isfinite(found)
        difference = np.abs(found[finite] - expected.to_numpy()[finite]).max()
        yield [name, slow, fast, f"{slow / fast:.0f}×", f"{target}×", float(difference)]


def memory() -> Iterator[list[object]]:
    panel = weekly_panel(400)
    for lags in (0, 3, 13):
        megabytes, (seconds, result) = peak_memory(partial(timed, partial(PAIRS.run, panel, lags=lags)))
        yield [f"400 markets, {len(result.table):,} pairs, {lags} lags", seconds, round(megabytes), 2000]


if __name__ == "__main__":
    with threadpool_limits(1):
        print_table(
            ["Case", "statsmodels (s)", "One Price (s)", "Ratio", "Target", "Largest difference"], speeds()
        )
        print_table(["Case", "Seconds", "Peak memory (MB)", "Target (MB)"], memory())
