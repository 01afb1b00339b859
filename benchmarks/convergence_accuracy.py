"""Critical values, size, power, interval coverage and dating of panel convergence, by simulation."""

from collections import Counter
from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from benchmarks.measure import print_table
from engine.methods.panel_convergence import CONVERGENCE, panel_half_life
from engine.panel import Calendar, Panel

Floats = NDArray[np.float64]


def simulated_panel(
    rng: np.random.Generator, persistence: Floats, markets: int, gaps: float = 0.2, spread: float = 0.5
) -> Panel:
    """Monthly prices from 1740. Each gap keeps `persistence[t]` of itself: 1 means unconnected markets.

    Markets differ in level, in the size of their shocks, and by ±`spread` in their loading on a common walk.
    """
    own = rng.normal(size=(len(persistence), markets)) * rng.uniform(0.02, 0.04, markets)
    for t in range(1, len(own)):
        own[t] += persistence[t] * own[t - 1]
    common = rng.normal(0, 0.04, (len(own), 1)).cumsum(axis=0) * rng.uniform(1 - spread, 1 + spread, markets)
    prices = np.exp(rng.normal(3, 0.5, markets) + common + own)
    prices[rng.random(prices.shape) < gaps] = np.nan
    return Panel(Calendar("monthly"), 1740 * 12, prices, tuple(f"M{i}" for i in range(markets)))


def rejection_rates(
    markets: int, months: int, lags: int, seasonal: bool, persistence: float, trials: int
) -> tuple[float, float]:
    """Of the linear and non-linear test at 5%. Every trial has its own gaps and its own simulation."""
    rng, rejected = np.random.default_rng([markets, months, lags]), np.zeros(2)
    for trial in range(trials):
        panel = simulated_panel(rng, np.full(months, persistence), markets)
        settings = {"lags": lags, "seasonal": seasonal, "replications": 219, "seed": trial}
        row = CONVERGENCE.run(panel, window="all", **settings).table.iloc[0]
        rejected += [row.cips < row.cips_critical_5, row.ncips < row.ncips_critical_5]
    return rejected[0] / trials, rejected[1] / trials


def size_and_power() -> Iterator[list[object]]:
    for case in [(10, 60, 0, False), (20, 120, 0, False), (20, 240, 2, True)]:
        rates = [*rejection_rates(*case, 1.0, 1000), *rejection_rates(*case, 0.9, 100)]
        yield [*case, *(f"{rate:.1%}" for rate in rates)]


def coverage() -> Iterator[list[object]]:
    for markets, months, truth in [
        (2, 240, 2),
        (16, 240, 2),
        (16, 240, 6),
        (80, 240, 2),
        (80, 240, 12),
        (80, 36, 2),
    ]:
        rng = np.random.default_rng([markets, months, truth])
        panels = (
            simulated_panel(rng, np.full(months, 0.5 ** (1 / truth)), markets, spread=0) for _ in range(300)
        )
        fits = [panel_half_life(panel) for panel in panels]
        covered = np.mean([fit["half_life_low"] <= truth <= fit["half_life_high"] for fit in fits])
        yield [markets, months, truth, float(np.nanmedian([f["half_life"] for f in fits])), f"{covered:.0%}"]


def dating(trials: int = 20) -> Iterator[list[object]]:
    years = 1740 + np.arange(972) // 12
    cases = {
        "Falls apart in 1780": np.where(years < 1780, 0.85, 1.0),
        "Comes together in 1780": np.where(years < 1780, 1.0, 0.85),
        "Always connected": np.full(972, 0.85),
        "Never connected": np.ones(972),
    }
    for index, (name, persistence) in enumerate(cases.items()):
        rng = np.random.default_rng(index)
        panels = (simulated_panel(rng, persistence, 20) for _ in range(trials))
        found = [
            CONVERGENCE.run(panel, step=2, replications=200).tables["changes"].iloc[0] for panel in panels
        ]
        findings = ", ".join(f"{f} {n}" for f, n in Counter(row.finding for row in found).most_common())
        dated = np.array([row.year for row in found if isinstance(row.year, int | np.integer)])
        yield [name, findings, len(dated), int((np.abs(dated - 1780) <= 2).sum())]


def main() -> None:
    panel = simulated_panel(np.random.default_rng(0), np.ones(190), 131, gaps=0)
    row = CONVERGENCE.run(panel, window="all", lags=2).table.iloc[0]
    paper = {10: -2.01, 5: -2.06, 1: -2.15}
    rows = [[f"{level}%", value, f"{row[f'cips_critical_{level}']:.3f}"] for level, value in paper.items()]
    print_table(["Level", "Paper", "Simulated"], rows)
    rates = ["Size, linear", "Size, non-linear", "Power, linear", "Power, non-linear"]
    print_table(["Markets", "Months", "Lags", "Seasons", *rates], size_and_power())
    print_table(["Markets", "Months", "True half-life", "Median estimate", "Interval covers"], coverage())
    print_table(["Truth", "Findings in 20 panels", "Given a year", "Within 2 years of 1780"], dating())


if __name__ == "__main__":
    main()
