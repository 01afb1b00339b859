from itertools import combinations

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm

from engine.methods.pairs import PAIRS
from engine.methods.robustness import BY_FREQUENCY, BY_LAGS
from tests.support import integrated_logs, make_panel, with_gaps


@pytest.fixture(scope="module")
def panel():
    rng = np.random.default_rng(0)
    places = {f"M{i}": (50 + i, 5 + i % 2) for i in range(5)}
    return make_panel(with_gaps(integrated_logs(300, 5, rng, 0.85), 0.03, rng), places=places)


def test_table_a8_1_is_statsmodels_on_the_last_price_of_each_quarter(panel):
    prices = pd.DataFrame(panel.logs).groupby(np.arange(300) // 3).last()
    gaps = [prices[a] - prices[b] for a, b in combinations(prices, 2)]
    roots = [sm.OLS(gap, sm.add_constant(gap.shift()), missing="drop").fit().params.iloc[1] for gap in gaps]
    months = pd.Series(3 * np.log(0.5) / np.log(roots))
    table = BY_FREQUENCY.run(panel, frequency="annual").table.set_index(["sample", "frequency"])
    row = table.loc["all pairs", "quarterly"]
    expected = months.agg(["mean", "median", "std", "min", "max", "size"])
    assert list(row[["mean", "median", "sd", "minimum", "maximum", "pairs"]]) == pytest.approx(list(expected))
    assert table.status["neighbours", "annual"].startswith("too few")


def test_table_1_holds_what_six_runs_of_pairs_give(panel):
    table = BY_LAGS.run(panel, a="M0", b="M3").table.set_index(["sample", "estimator", "lags"])["mean"]
    for lags in (0, 3, 13):
        every, near = (PAIRS.run(panel, lags=lags, pairs=pairs).table for pairs in ("all", "neighbours"))
        chosen = every.set_index(["market_a", "market_b"]).loc["M0", "M3"]
        assert table["all pairs", "profile", lags] == pytest.approx(every.half_life.mean())
        assert table["neighbours", "profile", lags] == pytest.approx(near.half_life.mean())
        assert table["M0 and M3", "loadings", lags] == pytest.approx(chosen.half_life_loadings)
