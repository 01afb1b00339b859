import numpy as np
import pandas as pd
import pytest
from scipy.stats import linregress
from statsmodels.tsa.seasonal import seasonal_decompose

from engine.errors import InputError
from engine.methods.dearth import DEARTHS, SEASONAL_RISE, VOLATILITY
from engine.methods.dearth.yearly import trend
from tests.support import make_panel, shared_file, with_gaps

MONTHS = np.arange(480)
SAW = np.interp(MONTHS % 12, [4, 8], [0.5, -0.5], period=12)[:, None]  # highest in May, lowest in September


def calm(seed=0, size=0.02):
    return 3 + np.random.default_rng(seed).normal(0, size, (480, 9))


def test_finlands_famine_stands_out_unprompted(finland):
    worst, second = DEARTHS.run(finland).table.head(2).itertuples()
    assert (worst.start[:4], worst.end[:4]) == ("1867", "1868") and worst.excess > 1.5 * second.excess


def test_a_planted_dearth_is_dated_and_mapped_through_inflation_seasons_and_a_slip():
    logs = calm() + 0.004 * MONTHS[:, None] + 0.5 * SAW
    assert DEARTHS.run(make_panel(logs)).table.empty
    logs[240:250, :4] += np.log(1.8)
    logs[243:250, 4:6] += np.log(1.8)
    logs[100, 8] += np.log(100)
    result = DEARTHS.run(make_panel(logs))
    assert result.table[["start", "end", "dear", "markets"]].to_numpy().tolist() == [
        ["1820-01", "1820-10", 6, 9]
    ]
    reach = result.tables["reach"]
    assert reach.first_dear.tolist() == ["1820-01"] * 4 + ["1820-04"] * 2 + [""] * 3
    assert reach.excess[:6].between(75, 95).all()


def test_dear_markets_that_enter_make_no_dearth():
    logs = calm() + (np.arange(9) > 2)
    logs[:240, 3:] = np.nan
    assert DEARTHS.run(make_panel(logs)).table.empty


def test_de_vriess_coefficients_of_variation():
    file = shared_file("as-saved/netherlands-rye-wheat-prices-1594-1855.xlsx")
    sheet = pd.read_excel(file, "Sheet2", header=None, index_col=0, engine="calamine")
    prices = sheet.loc[list(range(1733, 1780)), [6, 4, 2, 3]].astype(float)
    table = VOLATILITY.run(make_panel(np.log(prices), "annual", "1733"), window="all").table
    assert table.cv.round(1).tolist() == [24.2, 24.3, 23.3, 26.1]


def test_wild_markets_that_enter_do_not_hide_steadier_prices():
    rng = np.random.default_rng(1)
    sizes = np.geomspace(1, 0.5, 480)[:, None] * np.where(np.arange(9) > 4, 4, 1)
    logs = with_gaps(3 + sizes * rng.normal(0, 0.02, sizes.shape), 0.1, rng)
    logs[:240, 5:] = np.nan
    result = VOLATILITY.run(make_panel(logs), window="all")
    change = result.summary["trend"]
    assert change["low"] < np.log(0.5) < change["high"] < -0.4
    np.testing.assert_allclose(result.table.sd_change, 100 * pd.DataFrame(logs).diff().std())


def test_the_trend_is_scipys_line_through_the_means_of_runs():
    years, values = np.arange(1800, 1900), np.random.default_rng(2).normal(size=100)
    runs = pd.DataFrame({"x": years, "y": values}).groupby(np.arange(100) * 12 // 100).mean()
    line, found = linregress(runs.x, runs.y), trend(years, values, np.ones(100))
    assert found["last"] - found["first"] == pytest.approx(99 * line.slope)
    assert found["high"] - found["low"] == pytest.approx(2 * 2.228 * 99 * line.stderr, rel=1e-3)


def test_the_seasonal_pattern_is_that_of_statsmodels():
    logs = calm() + 0.1 * SAW + 0.002 * MONTHS[:, None]
    found = SEASONAL_RISE.run(make_panel(logs)).tables["pattern"].price
    expected = seasonal_decompose(100 * logs.mean(axis=1), period=12).seasonal[:12]
    np.testing.assert_allclose(found - found.mean(), expected, atol=1e-9)


@pytest.mark.parametrize("missing", [0, 0.25])
def test_a_flattening_rise_is_recovered_net_of_inflation(missing):
    logs = calm(3) + np.linspace(0.2, 0.05, 480)[:, None] * SAW + 0.005 * MONTHS[:, None]
    facts = SEASONAL_RISE.run(make_panel(with_gaps(logs, missing, np.random.default_rng(4)))).summary
    assert (facts["trough"], facts["peak"], facts["months"]) == ("September", "May", 8) and facts["p"] < 0.01
    assert [facts["trend"]["first"], facts["trend"]["last"]] == pytest.approx([19.5, 5.5], abs=1.2)


def test_no_season_is_found_in_noise_and_none_is_sought_in_annual_prices():
    assert SEASONAL_RISE.run(make_panel(calm(5).cumsum(axis=0) - 3 * MONTHS[:, None])).summary["p"] > 0.05
    with pytest.raises(InputError, match="annual"):
        SEASONAL_RISE.run(make_panel(calm(), "annual"))
