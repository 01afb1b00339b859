"""Covariates that need no file of their own: routes, and outside series."""

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm

from engine import load, run
from engine.methods.drivers.shared_series import _local_level_regression
from tests.engine.routes.test_costs import planted

YEARS, MARKETS = np.arange(1800, 1840), [f"M{i}" for i in range(8)]


def with_outside(sizes, outside, rng):
    """Monthly prices whose shocks have these log sizes, by year and market."""
    logs = 3 + 0.05 * np.exp(sizes).repeat(12, axis=0) * rng.normal(size=(480, 8))
    dates = [f"{year}-{month:02d}" for year in YEARS for month in range(1, 13)]
    prices = pd.DataFrame(np.exp(logs), pd.Index(dates, name="date"), MARKETS)
    return load(prices.mask(rng.random(logs.shape) < 0.03), outside=outside)


def first(result):
    return result.table[result.table.lags == 0].set_index("covariate")


def test_a_railway_is_found_from_the_lines_alone():
    panel = planted(-0.35)
    joined = first(run("drivers", panel, window=5)).loc["joined by route"]
    assert joined.low_markets < -0.35 < joined.high_markets < -0.25
    cost = first(run("drivers", panel, window=5, variables="route cost (doublings)")).iloc[0]
    assert cost.low_markets > 0


def test_a_series_for_each_market_is_a_covariate():
    rng = np.random.default_rng(0)
    rain = rng.normal(size=(20, 8)).repeat(2, axis=0)
    outside = pd.DataFrame({"date": YEARS.repeat(8), "market": MARKETS * 40, "rain": rain.ravel()})
    found = first(
        run("drivers", with_outside(0.2 * rain, outside, rng), window=2, min_obs=12, pairs="all")
    ).loc["rain"]
    assert found.coefficient == pytest.approx(0.2, abs=0.04)


def test_a_series_for_all_markets_is_measured_against_the_periods():
    rng = np.random.default_rng(0)
    freight, wages = rng.normal(size=(2, 20)).cumsum(axis=1).repeat(2, axis=1)
    outside = pd.DataFrame({"date": YEARS, "freight": freight, "wages": wages, "steady": YEARS * 2.5})
    panel = with_outside(np.outer(0.2 * freight - 0.01 * (YEARS - 1800), np.ones(8)), outside, rng)
    found = first(run("drivers", panel, window=2, min_obs=12, pairs="all"))
    assert 0.1 < found.low_markets.freight < 0.2 < found.high_markets.freight
    assert found.p_markets.wages > 0.05 and "steady trend" in found.status.steady
    assert "more periods" in first(run("drivers", panel, window=8, pairs="all")).status.freight


@pytest.mark.parametrize("root", [0, 0.7, 1])
def test_series_that_merely_wander_are_seldom_linked(root):
    rng, time, claims = np.random.default_rng(1), np.delete(np.arange(27), [4, 11]), 0
    for y, x in (
        np.tril(root ** np.abs(np.subtract.outer(*[np.arange(27)] * 2)))
        .dot(rng.normal(size=(300, 27, 2)))
        .transpose(1, 2, 0)
    ):
        slopes, errors = _local_level_regression(y[time], np.column_stack([np.ones(25), time, x[time]]), time)
        claims += abs(slopes[2] / errors[2]) > 2.074
    assert claims / 300 < 0.1


def test_the_second_step_is_generalised_least_squares(monkeypatch):
    monkeypatch.setattr("engine.methods.drivers.shared_series._WANDER", [0.5])
    rng, time = np.random.default_rng(0), np.array([0, 1, 2, 5, 6, 7, 8, 10, 11, 12])
    y, design = rng.normal(size=10), np.column_stack([np.ones(10), time, rng.normal(size=10)])
    expected = sm.GLS(y, design, np.eye(10) + 0.5 * (np.minimum.outer(time, time) + 1)).fit()
    np.testing.assert_allclose(_local_level_regression(y, design, time), [expected.params, expected.bse])
