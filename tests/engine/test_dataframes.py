import numpy as np
import pandas as pd
import pytest

import engine
from tests.support import integrated_logs, make_panel, with_gaps

rng = np.random.default_rng(0)
LOGS = with_gaps(integrated_logs(40, 3, rng), 0.05, rng)
MONTHLY = make_panel(LOGS, markets=("Ely", "Évora", "York"))
ANNUAL = make_panel(LOGS, "annual", "1500", MONTHLY.markets)
WIDE = pd.DataFrame(MONTHLY.prices, pd.period_range("1800-01", periods=40, freq="M"), MONTHLY.markets)
YEARS = WIDE.set_axis(range(1500, 1540))


@pytest.mark.parametrize(
    ("table", "panel"),
    [
        (WIDE, MONTHLY),
        (WIDE.to_timestamp(), MONTHLY),
        (MONTHLY.to_long(), MONTHLY),
        (MONTHLY.to_long().set_index(["date", "market"]), MONTHLY),
        (MONTHLY.to_long().rename(index=lambda row: row + 1700), MONTHLY),  # row numbers left by a filter
        (YEARS, ANNUAL),
        (YEARS.T, ANNUAL),
        (YEARS.rename_axis("year").reset_index(), ANNUAL),
    ],
)
def test_a_dataframe_loads_as_it_is_usually_shaped(table, panel):
    loaded = engine.load(table)
    assert loaded.dates == panel.dates
    np.testing.assert_allclose(loaded.select(panel.markets).prices, panel.prices, rtol=1e-12)


def test_an_analysis_runs_on_a_dataframe_and_load_chooses_markets():
    assert len(engine.run("pairs", WIDE).table) == 3
    assert engine.load(WIDE, only="Ely,York").markets == ("Ely", "York")


@pytest.mark.parametrize(
    ("table", "cause"),
    [(pd.DataFrame(), "empty"), (pd.concat({"rye": WIDE}, axis=1), "several rows of headings")],
)
def test_an_unusable_dataframe_is_refused(table, cause):
    with pytest.raises(engine.InputError, match=cause):
        engine.load(table)
