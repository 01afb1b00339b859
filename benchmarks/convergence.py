"""Panel convergence at the paper's size, against a statsmodels loop that gives the same numbers."""

import numpy as np
import pandas as pd
import statsmodels.api as sm
from numpy.typing import NDArray
from statsmodels.robust import norms, scale

from benchmarks.measure import peak_memory, print_table, timed
from engine.methods.panel_convergence import CONVERGENCE, ESTIMATES, PAIRWISE
from engine.panel import Calendar, Panel

Floats = NDArray[np.float64]
MARKETS, MONTHS, WINDOW, GAPS = 209, 972, 240, 0.2


def paper_sized_panel() -> Panel:
    rng = np.random.default_rng(1740)
    gaps = rng.normal(0, 0.04, (MONTHS, MARKETS))
    for month in range(1, MONTHS):
        gaps[month] += 0.9 * gaps[month - 1]
    logs = gaps + rng.normal(0, 0.03, (MONTHS, 1)).cumsum(axis=0)
    prices = np.where(rng.random(logs.shape) < GAPS, np.nan, np.exp(logs))
    return Panel(Calendar("monthly"), 1740 * 12, prices, tuple(f"M{i}" for i in range(MARKETS)))


def common_terms(logs: Floats) -> tuple[Floats, Floats]:
    """The period effects of a two-way fit, by alternating means, and the mean of two or more changes."""
    level = np.nanmean(logs, axis=1)
    for _ in range(5000):
        previous, level = level, np.nanmean(logs - np.nanmean(logs - level[:, None], axis=0), axis=1)
        if np.abs(level - previous).max() < 1e-13:
            break
    steps = np.diff(logs, axis=0)
    counts = (~np.isnan(steps)).sum(axis=1)
    return level, np.nansum(steps, axis=1) / np.where(counts > 1, counts, np.nan)


def statsmodels_window(logs: Floats, seasons: NDArray[np.int64], lags: int) -> pd.DataFrame:
    """Each market's linear, non-linear and unaugmented regression, one statsmodels fit at a time."""
    level, change = common_terms(logs)
    rows = np.arange(lags, len(change))
    dummies = (seasons[rows + 1, None] == np.unique(seasons)).astype(float)
    averages = np.column_stack([level[rows], *(change[rows - lag] for lag in range(lags + 1))])
    found = []
    for prices in logs.T:
        gap, steps = (prices - level)[rows], np.diff(prices) - change
        own = np.column_stack([steps[rows - lag] for lag in range(lags + 1)])
        used = ~np.isnan(own).any(axis=1)
        y, gap, common = own[used, 0], gap[used], averages[used]
        constants = dummies[used][:, dummies[used].any(axis=0)]
        controls = np.column_stack([own[used, 1:], constants])
        linear = sm.OLS(y, np.column_stack([gap, controls, common])).fit()
        plain = sm.OLS(y, np.column_stack([gap, controls])).fit()
        removed = np.column_stack([constants, common[:, 0]])
        net = gap - removed @ np.linalg.lstsq(removed, gap)[0]
        cubed = sm.OLS(y, np.column_stack([(net / net.std()) ** 3, controls, common])).fit()
        found.append((len(y), linear.params[0], linear.tvalues[0], cubed.tvalues[0], plain.params[0]))
    return pd.DataFrame(found, columns=["nobs", "beta", "t", "t_nonlinear", "beta_without"])


def statsmodels_robust_mean(values: Floats) -> float:
    spread = scale.mad(values)
    start = norms.estimate_location(values, spread, norms.HuberT(), maxiter=500)
    return float(norms.estimate_location(values, spread, norms.TukeyBiweight(), 0, start, 500, 1e-10))


def statsmodels_loop(panel: Panel, lags: int) -> Floats:
    seasons, found = panel.calendar.seasons(panel.periods), []
    for start in range(0, MONTHS - WINDOW + 1, 12):
        fits = statsmodels_window(panel.logs[start : start + WINDOW], seasons[start : start + WINDOW], lags)
        robust = [statsmodels_robust_mean(fits[name].to_numpy()) for name in ("beta", "beta_without")]
        found.append([*robust, fits["t"].mean(), fits["t_nonlinear"].mean()])
    return np.array(found)


def against_statsmodels(panel: Panel, lags: int) -> list[object]:
    def run() -> pd.DataFrame:
        return ESTIMATES.run(panel, window=20, lags=lags, seasonal=True).table

    ours, table = timed(run, repeats=3)
    theirs, expected = timed(lambda: statsmodels_loop(panel, lags))
    np.testing.assert_allclose(table[["beta", "beta_without", "cips", "ncips"]], expected, rtol=1e-7)
    return [lags, len(table), theirs, ours, f"{theirs / ours:.0f}×", round(peak_memory(run)[0])]


def main() -> None:
    panel = paper_sized_panel()
    header = ["Lags", "Windows", "statsmodels (s)", "One Price (s)", "Speed-up", "Peak MB"]
    print_table(header, (against_statsmodels(panel, lags) for lags in (0, 2)))
    settings = {"window": 20, "lags": 2, "seasonal": True}
    rows = []
    for name, work in {
        "Critical values, 1,000 simulations of each window": lambda: CONVERGENCE.run(panel, **settings),
        "All 21,736 pairs, every tenth window": lambda: PAIRWISE.run(panel, step=10, **settings),
    }.items():
        megabytes, (seconds, _) = peak_memory(lambda work=work: timed(work))  # type: ignore[misc]
        rows.append([name, seconds, round(megabytes)])
    print_table(["Two lags", "Seconds", "Peak MB"], rows)


if __name__ == "__main__":
    main()
