import numpy as np
import pandas as pd
import pytest

from engine.errors import SettingError
from engine.methods.goods import GOODS
from tests.support import integrated_logs, make_panel, several_goods, with_about, with_gaps

rng = np.random.default_rng(0)
WHEAT = with_gaps(integrated_logs(120, 2, rng), 0.1, rng)
RYE = WHEAT + rng.normal(0, 0.02, WHEAT.shape) + np.log(2) * (np.arange(120) >= 60)[:, None]


def test_goods_are_matched_by_date_and_compared_as_pandas_would():
    rye = make_panel(RYE[12:, ::-1], start="1801", markets=("M1", "M0"))
    (row,) = GOODS.run(several_goods(wheat=make_panel(WHEAT), rye=rye), town="M0").table.itertuples()
    changes = pd.DataFrame({"wheat": WHEAT[12:, 0], "rye": RYE[12:, 0]}).diff().dropna()
    assert (row.good_a, row.good_b, row.nobs) == ("wheat", "rye", len(changes))
    assert row.correlation == pytest.approx(changes.corr().iloc[0, 1])
    assert row.relative_change == pytest.approx(0.5, rel=0.02)


def test_goods_of_different_frequencies_meet_at_the_lower_with_their_corrections():
    yearly = make_panel(rng.normal(3, 0.1, (30, 2)), "annual", "1790")
    dataset = several_goods(wheat=make_panel(WHEAT), wine=yearly)
    each = GOODS.run(dataset, town="M1", corrections="M1,1790,1794,aside,,wine").tables["goods"]
    assert each[["good", "prices", "start"]].to_numpy().tolist() == [
        ["wheat", 10, "1800"],
        ["wine", 25, "1795"],
    ]


def test_columns_that_are_goods_are_compared_and_markets_are_not():
    panel = make_panel(WHEAT, markets=("beef", "straw"))
    assert GOODS.run(panel).table.empty
    assert GOODS.run(with_about(panel, columns="goods")).table["good_b"].tolist() == ["straw"]


def test_a_town_with_one_good_is_refused_and_a_short_overlap_has_a_status():
    dataset = several_goods(wheat=make_panel(WHEAT), rye=make_panel(RYE[:5, :1]))
    assert GOODS.run(dataset).table["status"].tolist() == ["fewer than 10 price changes in common"]
    with pytest.raises(SettingError, match="two goods"):
        GOODS.run(dataset, town="M1")
