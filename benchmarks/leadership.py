"""Speed of the Leadership page's analyses: `python -m benchmarks.leadership`."""

from collections.abc import Iterator
from functools import partial
from itertools import combinations, permutations

import numpy as np

from benchmarks.measure import peak_memory, print_table, timed
from engine.datasets import is_ready, load_dataset
from engine.methods import find_analysis
from engine.methods.cointegration import COINTEGRATION
from engine.methods.leadership import GRANGER
from engine.models.relations.regression import Floats
from engine.panel import Calendar, Panel

LAGS = 2


def cointegration_by_library(logs: Floats) -> Floats:
    from arch.unitroot.cointegration import engle_granger
    from statsmodels.tsa.vector_ar.vecm import coint_johansen

    pairs = (logs[:, pair] for pair in combinations(range(logs.shape[1]), 2))
    return np.array(
        [[engle_granger(p[:, 0], p[:, 1:], lags=LAGS).stat, coint_johansen(p, 0, LAGS).lr1[0]] for p in pairs]
    )


def granger_by_library(logs: Floats) -> Floats:
    import statsmodels.api as sm

    order, statistics = LAGS + 1, []
    for source, target in sorted(permutations(range(logs.shape[1]), 2), key=sorted):
        past = [logs[order - j : -j, market] for market in (source, target) for j in range(1, order + 1)]
        fit = sm.OLS(logs[order:, target], sm.add_constant(np.transpose(past), prepend=False)).fit(
            cov_type="HC3"
        )
        statistics.append(fit.f_test(np.eye(order, 2 * order + 1)).fvalue)
    return np.array(statistics)


def against_libraries() -> Iterator[list[object]]:
    rng = np.random.default_rng(0)
    logs = rng.normal(0, 0.03, (800, 1)).cumsum(axis=0) + rng.normal(0, 0.05, (800, 16))
    panel = Panel(Calendar("monthly"), 1800 * 12, np.exp(logs), tuple(f"M{i}" for i in range(16)))
    ours, result = timed(partial(COINTEGRATION.run, panel, lags=LAGS), 2)
    theirs, expected = timed(partial(cointegration_by_library, logs), 2)
    np.testing.assert_allclose(result.table[["engle_granger", "johansen_trace"]], expected, rtol=1e-6)
    yield ["cointegration: eight tests against two", ours, theirs, theirs / ours]
    ours, result = timed(partial(GRANGER.run, panel, lags=LAGS), 2)
    theirs, expected = timed(partial(granger_by_library, logs), 2)
    np.testing.assert_allclose(result.table.statistic[result.table.form == "levels"], expected, rtol=1e-6)
    yield ["granger: four forms against one", ours, theirs, theirs / ours]


def on_datasets() -> Iterator[list[object]]:
    for name in ("spain-wheat", "finland-rye", "england-simulated", "europe-wheat"):
        if is_ready(name):
            panel = load_dataset(name)
            for analysis in map(
                find_analysis, ("granger", "cointegration", "ravallion", "pedroni", "shocks")
            ):
                expected = analysis.expected_seconds(panel, analysis.resolve(panel, {}))
                megabytes, (seconds, _) = peak_memory(partial(timed, partial(analysis.run, panel)))
                yield [name, analysis.name, seconds, expected, round(megabytes)]


if __name__ == "__main__":
    print_table(
        ["16 markets, 800 periods", "One Price (s)", "arch, statsmodels (s)", "Ratio"], against_libraries()
    )
    print_table(["Dataset", "Analysis", "Seconds", "Expected", "Peak MB"], on_datasets())
