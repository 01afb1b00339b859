import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from engine.methods.prices import DISPERSION
from tests.support import integrated_logs, make_panel, with_gaps


def test_finnish_check_value(finland):
    row = DISPERSION.run(finland).table.set_index("date").loc["1861-07"]
    assert (row.markets, row.sd_log) == (75, pytest.approx(0.100700, abs=5e-7))


def test_matches_pandas_with_gaps():
    rng = np.random.default_rng(0)
    panel = make_panel(with_gaps(integrated_logs(60, 5, rng), 0.5, rng))
    table, prices = DISPERSION.run(panel).table, pd.DataFrame(panel.prices)
    enough = prices.count(axis=1) > 1
    assert not enough.all()
    np.testing.assert_allclose(table.sd_log, np.log(prices).std(axis=1, ddof=0).where(enough))
    np.testing.assert_allclose(table.cv, (prices.std(axis=1, ddof=0) / prices.mean(axis=1)).where(enough))
    assert set(table.status[~enough]) == {"fewer than two markets have a price"}


def test_yearly_measures_follow_the_paper_on_harvest_years():
    logs = integrated_logs(36, 6, np.random.default_rng(1))
    years = DISPERSION.run(make_panel(logs, start="1600-11"), year_start=11).tables["years"]
    by_year = logs.reshape(3, 12, 6)
    assert years.year.tolist() == ["1600", "1601", "1602"]
    np.testing.assert_allclose(years.mean_sd_log, by_year.std(axis=2).mean(axis=1))
    np.testing.assert_allclose(years.sd_of_means, by_year.mean(axis=1).std(axis=1))


def test_reporting_only_in_dear_months_is_not_dispersion():
    logs = np.tile(np.linspace(0, 1, 12)[:, None], 4)
    logs[:9, 0] = np.nan
    assert DISPERSION.run(make_panel(logs)).tables["years"].sd_of_means[0] == 0


def test_constant_sample_removes_a_trend_that_entry_fakes():
    logs = np.tile([0.0, 0.1, 0.2, 0.3, 0.4, 2.0], (100, 1))
    logs[:60, 5] = logs[7, 0] = np.nan
    everyone, constant = (DISPERSION.run(make_panel(logs), sample=s) for s in ("all", "constant"))
    assert everyone.table.sd_log[99] > 4 * everyone.table.sd_log[0]
    assert "fake a trend" in everyone.warnings[0] and not constant.warnings
    np.testing.assert_allclose(constant.table.sd_log.drop(7), np.sqrt(0.02))
    assert constant.table.status[7] == "a market of the constant sample has no price"
    assert constant.tables["sample"].used.tolist() == [True] * 5 + [False]
    assert constant.nobs == 5 * 99


def test_replacing_markets_warns_although_their_number_is_steady():
    logs = np.tile([0.0, 0.1, 0.0, 1.0], (40, 1))
    logs[20:, :2] = logs[:20, 2:] = np.nan
    assert DISPERSION.run(make_panel(logs)).warnings


def test_a_threshold_that_no_market_meets_gives_a_reason(finland):
    table = DISPERSION.run(finland, sample="constant", min_coverage=100).table
    assert set(table.status) == {"fewer than two markets have enough prices for a constant sample"}


@given(st.integers(0, 999), st.integers(1, 6), st.floats(0, 1), st.sampled_from(["all", "constant"]))
def test_currency_does_not_matter_and_every_blank_has_a_reason(seed, markets, share, sample):
    rng = np.random.default_rng(seed)
    logs = with_gaps(integrated_logs(30, markets, rng), share, rng)
    plain = DISPERSION.run(make_panel(logs), sample=sample)
    debased = DISPERSION.run(make_panel(logs + rng.normal(size=(30, 1))), sample=sample)
    for name in ("dispersion", "years"):
        pd.testing.assert_frame_equal(plain.tables[name], debased.tables[name])
        assert (plain.tables[name].isna().any(axis=1) == (plain.tables[name].status != "ok")).all()
