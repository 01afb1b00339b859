import hashlib

import numpy as np
import pandas as pd
import pytest

import engine
from engine.datasets import is_ready, load_dataset, simulated


@pytest.fixture(scope="module")
def england():
    return load_dataset("england-simulated")


def test_it_needs_no_files_and_says_that_it_is_simulated(home, monkeypatch):
    monkeypatch.delenv("ONEPRICE_SOURCES")
    assert is_ready("england-simulated")
    panel = load_dataset("england-simulated")
    assert panel.about.simulated and "Simulated" in panel.about.title and "Simulated" in panel.about.source
    assert panel.prices.shape == (2604, 40) and panel.dates[0] == "1770-11-03"
    assert len(panel.geography.places) == len(panel.geography.regions) == 40
    assert 1 - panel.observed.mean() == pytest.approx(0.01, abs=0.001)


def test_its_prices_never_change(england):
    """Links and the stories quote them."""
    pence = np.nan_to_num(england.prices * 100).round().astype("<i8")
    assert hashlib.sha256(pence.tobytes()).hexdigest()[:16] == "5666e0027087158d"


def test_it_resembles_the_english_data(england):
    assert np.nanstd(england.logs, axis=1).mean() == pytest.approx(0.08, abs=0.005)
    assert engine.run("moran", england).table["moran_i"].mean() == pytest.approx(0.4, abs=0.05)
    for pairs, weeks in (("neighbours", 4), ("all", 8)):
        assert engine.run("pairs", england, pairs=pairs).table["half_life"].mean() == pytest.approx(
            weeks, rel=0.1
        )


def test_the_rolling_view_finds_the_change(england):
    table = engine.run("rolling", england, pairs="neighbours", window=1, step=1).table.dropna(
        subset="half_life"
    )
    logs = np.log(table["half_life"].to_numpy())
    split = min(
        range(5, len(logs) - 5), key=lambda at: at * logs[:at].var() + (len(logs) - at) * logs[at:].var()
    )
    assert table["start"].iloc[split] == simulated.CHANGE_DATE


def test_canals_shrink_shocks_by_the_stated_amount_and_newspapers_do_nothing(england):
    import statsmodels.formula.api as smf

    changes = pd.DataFrame(np.diff(england.logs, axis=0), columns=england.markets)
    sizes = changes.groupby(england.calendar.years(england.periods[1:])).std().stack()
    table = simulated.covariates()
    table["size"] = np.log(sizes[list(zip(table["year"], table["market"], strict=True))].to_numpy())
    fit = smf.ols("size ~ canal + newspapers + C(market) + C(year)", table).fit()
    assert fit.params["canal"] == pytest.approx(simulated.CANAL_EFFECT, abs=0.025)
    assert fit.params["newspapers"] == pytest.approx(simulated.NEWSPAPERS_EFFECT, abs=0.02)
