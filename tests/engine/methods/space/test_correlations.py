import numpy as np
import pandas as pd
import pytest

from engine.errors import InputError
from engine.methods.space import CORRELATIONS, PRICE_MAP
from tests.support import integrated_logs, make_panel, with_gaps


@pytest.mark.parametrize("gaps", [0, 0.1, 0.5])
@pytest.mark.parametrize("correlate", ["changes", "levels"])
def test_pairs_match_pandas(gaps, correlate):
    rng = np.random.default_rng(0)
    logs = pd.DataFrame(with_gaps(integrated_logs(300, 7, rng), gaps, rng))
    table = CORRELATIONS.run(make_panel(logs), correlate=correlate).table
    theirs = (logs.diff() if correlate == "changes" else logs).corr(min_periods=20).to_numpy()
    np.testing.assert_allclose(table.correlation, theirs[np.triu_indices(7, 1)])
    assert (table.correlation.isna() == (table.status == "fewer than 20 shared dates")).all()


def test_duplicated_constant_and_steadily_rising_series():
    walk = integrated_logs(50, 1, np.random.default_rng(1))[:, 0]
    logs = np.column_stack([walk, walk, np.full(50, 0.3), 0.01 * np.arange(50)])
    table = CORRELATIONS.run(make_panel(logs)).table
    assert table.correlation[0] == pytest.approx(1)
    assert set(table.status[1:]) == {"one of the two does not vary"}


def test_a_series_that_is_constant_only_where_they_overlap():
    logs = integrated_logs(80, 2, np.random.default_rng(2))
    logs[:40, 0], logs[40:, 1] = 3.3, np.nan
    assert CORRELATIONS.run(make_panel(logs), correlate="levels").table.status[0] != "ok"


def test_bands_recover_a_known_decay_with_distance():
    places = {f"M{i}": (50 + 0.2 * i, 0.0) for i in range(25)}
    km = make_panel(np.zeros((1, 25)), places=places).geography.distances(list(places))
    changes = np.random.default_rng(3).multivariate_normal(np.zeros(25), np.exp(-km / 200), 4000)
    bands = CORRELATIONS.run(make_panel(0.01 * changes.cumsum(axis=0), places=places)).tables["bands"]
    assert bands.pairs.sum() == 300
    np.testing.assert_allclose(bands["median"], np.exp(-bands.median_km / 200), atol=0.04)


def test_price_map_is_the_papers_without_gaps():
    logs = integrated_logs(60, 9, np.random.default_rng(4))
    result = PRICE_MAP.run(make_panel(logs, start="1500"))
    theirs = np.corrcoef(logs.reshape(5, 12, 9).mean(axis=1))
    np.testing.assert_allclose(result.table.correlation, theirs[np.triu_indices(5, 1)])
    assert result.table.iloc[1][["year_a", "year_b", "years_apart"]].tolist() == ["1500", "1502", 2]
    assert result.tables["apart"]["median"][0] == pytest.approx(np.median(np.diag(theirs, 1)))


def test_price_map_of_annual_prices_with_gaps_matches_pandas():
    rng = np.random.default_rng(5)
    logs = with_gaps(integrated_logs(15, 14, rng), 0.4, rng)
    table = PRICE_MAP.run(make_panel(logs, "annual")).table
    theirs = pd.DataFrame(logs.T).corr(min_periods=5).to_numpy()[np.triu_indices(15, 1)]
    np.testing.assert_allclose(table.correlation, theirs)
    assert set(table.status) == {"ok", "fewer than 5 shared markets"}


def test_a_fixed_price_map_survives_gaps_in_a_famine():
    rng = np.random.default_rng(6)
    logs = np.linspace(0, 3, 36)[:, None] + rng.normal(0, 0.05, 30)
    assert PRICE_MAP.run(make_panel(with_gaps(logs, 0.4, rng))).table.correlation.min() > 0.99


def test_one_market_or_one_year_is_refused():
    with pytest.raises(InputError, match="two markets"):
        CORRELATIONS.run(make_panel(np.zeros((30, 1))))
    with pytest.raises(InputError, match="two years"):
        PRICE_MAP.run(make_panel(np.zeros((12, 6))))
