from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays

from engine.core.result import Result
from engine.datasets import load_dataset
from engine.methods.health import HEALTH
from tests.support import integrated_logs, make_panel, with_gaps


def clean(markets=8, gaps=0.05, seed=1, periods=240):
    """Prices to two decimals, with holes outside the rows where faults are planted."""
    rng = np.random.default_rng(seed)
    prices = np.exp(integrated_logs(periods, markets, rng)).round(2)
    gappy = with_gaps(prices, gaps, rng)
    gappy[98:115] = prices[98:115]
    return gappy


def check(prices, **settings):
    return HEALTH.run(replace(make_panel(np.zeros_like(prices)), prices=prices), **settings)


def found(prices, **settings):
    table = check(prices, **settings).table
    return list(table[["market", "check", "start", "end"]].itertuples(index=False, name=None))


@pytest.mark.parametrize("markets", [1, 2, 3, 30])
@pytest.mark.parametrize("gaps", [0, 0.1, 0.6])
def test_clean_prices_are_quiet(markets, gaps):
    assert [fault for seed in range(4) for fault in found(clean(markets, gaps, seed))] == []


def test_the_simulated_dataset_is_quiet():
    assert HEALTH.run(load_dataset("england-simulated")).table.empty


def test_round_prices_do_not_pass_for_interpolation_or_copies():
    for seed in range(4):
        assert {fault[1] for fault in found(clean(20, seed=seed).round())} <= {"unchanged"}


def test_a_famine_everywhere_is_not_a_fault():
    prices = clean()
    prices[100:112] *= 2
    assert found(prices) == []


def test_an_unchanged_run_is_found_and_ends_at_a_gap():
    prices = clean()
    prices[100:108, 1] = prices[100, 1]
    assert found(prices) == [("M1", "unchanged", "1808-05", "1808-12")]
    assert check(prices).table["size"].tolist() == [8] and found(prices, run_length=9) == []
    prices[104, 1] = np.nan
    assert found(prices) == []


@pytest.mark.parametrize("fill", [np.linspace, np.geomspace])
@pytest.mark.parametrize("decimals", [2, 12])
def test_an_interpolated_stretch_is_found(fill, decimals):
    prices = clean()
    prices[100:111, 1] = fill(prices[100, 1], prices[100, 1] * 1.2, 11).round(decimals)
    assert found(prices) == [("M1", "interpolated", "1808-05", "1809-03")]


def test_a_market_filled_in_from_yearly_prices_is_found():
    prices = clean(gaps=0)
    prices[:, 1] = np.interp(np.arange(240), np.arange(0, 240, 12), prices[::12, 1]).round(2)
    assert sum(fault[:2] == ("M1", "interpolated") for fault in found(prices)) >= 12


@pytest.mark.parametrize("markets", [2, 3, 8])
@pytest.mark.parametrize("ratio", [2, 0.25, 240])
def test_a_change_of_unit_is_dated_sized_and_laid_on_the_right_market(markets, ratio):
    prices = clean(markets)
    prices[100:, 1] *= ratio
    assert found(prices) == [("M1", "jump", "1808-04", "1808-05")]
    assert check(prices).table["size"][0] == pytest.approx(ratio, rel=0.15)


def test_a_change_of_unit_across_a_gap_and_back():
    prices = clean()
    prices[100:, 1] *= 3
    prices[100:110, 1] = np.nan
    prices[180:, 1] /= 3
    prices[179:181, 1] = clean(gaps=0)[179:181, 1] * (3, 1)
    assert set(found(prices)) == {("M1", "jump", "1808-04", "1809-03"), ("M1", "jump", "1814-12", "1815-01")}


@pytest.mark.parametrize(("markets", "named"), [(1, "M0"), (2, ""), (8, "")])
def test_a_currency_reform_is_one_warning(markets, named):
    prices = clean(markets)
    prices[100:] /= 100
    assert found(prices) == [(named, "jump", "1808-04", "1808-05")]


@pytest.mark.parametrize("markets", [1, 2, 3, 8])
@pytest.mark.parametrize(("row", "date"), [(0, "1800-01"), (100, "1808-05"), (239, "1819-12")])
def test_a_slipped_decimal_point_is_found(markets, row, date):
    prices = clean(markets, gaps=0)
    prices[row, 0] *= 10
    assert found(prices) == [("M0", "outlier", date, date)]
    assert check(prices).table["size"][0] == pytest.approx(10, rel=0.2) and found(prices, factor=20) == []


@pytest.mark.parametrize(("ratio", "words"), [(1, "M5 repeats M2"), (1.137, "M5 is 1.137 times M2")])
def test_a_copy_is_found_even_rescaled_and_rounded(ratio, words):
    prices = clean()
    prices[:, 5] = with_gaps((prices[:, 2] * ratio).round(2), 0.1, np.random.default_rng(0))
    result = check(prices)
    (message,) = result.table["message"]
    assert message.startswith(words) and result.summary["markets_with_warnings"] == 2


def test_a_copy_for_part_of_the_time_is_found():
    prices = clean()
    prices[100:114, 5] = prices[100:114, 2]
    assert found(prices) == [("M5", "duplicate", "1808-05", "1809-06")]


def test_another_scale_is_found_and_leaving_the_market_out_silences_it():
    prices = clean()
    prices[:, 3] *= 1.8
    table = check(prices).table
    assert table[["market", "check"]].to_numpy().tolist() == [["M3", "scale"]]
    assert table["size"][0] == pytest.approx(1.8, rel=0.05) and found(prices, exclude="M3") == []


def test_half_the_markets_in_another_unit_are_found():
    prices = clean()
    prices[:, 4:] *= 12
    assert sorted(fault[:2] for fault in found(prices)) == [(f"M{column}", "scale") for column in range(4, 8)]


def test_markets_of_different_centuries_are_not_on_another_scale_for_inflation():
    prices = clean() * np.geomspace(1, 30, 240)[:, None]
    prices[130:, :4] = prices[:110, 4:] = np.nan
    assert found(prices) == []


def test_a_market_too_thin_to_check_says_so():
    prices = clean(3)
    prices[5:, 1] = prices[:, 2] = np.nan
    statuses = check(prices).tables["markets"]["status"].tolist()
    assert "shared" in statuses[0] and "too few prices" in statuses[1] and statuses[2] == "no prices"


@pytest.mark.filterwarnings("error")
@given(
    arrays(
        float,
        st.tuples(st.integers(1, 40), st.integers(1, 4)),
        elements=st.sampled_from([1, 2, 3, 1e9, np.nan]),
    )
)
def test_any_prices_give_a_result_that_can_be_stored(prices):
    result = Result.from_bytes(check(prices).to_bytes())
    assert len(result.tables["markets"]) == prices.shape[1] and np.isfinite(result.table["size"]).all()
    assert sum(result.summary["counts"].values()) == len(result.table)


def test_finlands_unchanged_share_is_the_documented_one(finland):
    assert HEALTH.run(finland).summary["unchanged_share"] == pytest.approx(0.51, abs=0.005)


def test_the_faults_that_europes_caveats_name_are_found(europe):
    table, caveats = HEALTH.run(europe).table, " ".join(europe.about.caveats)
    copies = table[table["check"] == "duplicate"]
    assert len(copies) == 6 and all(f"{row.market} and {row.other}" in caveats for row in copies.itertuples())
    jumps = {(row.market, row.end) for row in table[table["check"] == "jump"].itertuples()}
    assert jumps >= {("Budapest", "1818"), ("Kampen", "1827"), ("Ghent", "1817"), ("Ghent", "1833")}
