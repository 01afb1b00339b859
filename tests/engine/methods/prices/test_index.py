import numpy as np
import pytest
import statsmodels.formula.api as smf

from engine.methods.prices import PRICE_INDEX
from tests.support import integrated_logs, make_panel, with_gaps


@pytest.mark.parametrize(("dates", "markets"), [(40, 6), (8, 15)])
def test_the_level_and_premiums_are_those_of_a_regression_on_dummies(dates, markets):
    rng = np.random.default_rng(0)
    panel = make_panel(with_gaps(integrated_logs(dates, markets, rng) + rng.normal(size=markets), 0.3, rng))
    result, long = PRICE_INDEX.run(panel), panel.to_long()
    fitted = smf.ols("np.log(price) ~ C(date) + C(market)", long).fit().fittedvalues
    price = long.date.map(result.table.set_index("date").price)
    premium = long.market.map(result.tables["markets"].set_index("market").premium)
    np.testing.assert_allclose(np.log(price * (1 + premium / 100)), fitted, atol=1e-9)
    assert np.log1p(result.tables["markets"].premium / 100).mean() == pytest.approx(0, abs=1e-12)


def test_years_that_share_no_market_with_the_rest_get_no_level():
    logs = np.full((10, 3), np.nan)
    logs[:7, :2], logs[7:, 2] = 1.0, 5.0
    result = PRICE_INDEX.run(make_panel(logs))
    assert result.table["index"].round(9).fillna(0).tolist() == [100] * 7 + [0] * 3
    assert "no chain" in result.table.status[9] and "no chain" in result.tables["markets"].status[2]
