"""Every chart's CSV holds the numbers drawn. pages/test_every_page.py checks the quick ones."""

import numpy as np
import pandas as pd
import pytest

from components.figures import charts
from components.figures.log_axis import log_axis
from components.sharing.drawn import numbers_drawn
from engine.panel import Calendar
from tests.components.sharing.everything import drawn_but_not_downloaded, every_section

TABLE = pd.DataFrame(
    {"date": ["1800", "1801", "1802"], "observed": np.log([12.5, 20, 31]), "markets": [3, 4, 5]}
)
TIME = charts.time_axis(Calendar("annual"))


def drawn(*traces, y=None):
    return numbers_drawn(charts.figure(traces, TIME, y or charts.axis("Price (pence)")), TABLE)


def test_a_table_that_holds_what_is_drawn_is_given_whole():
    assert drawn(charts.line(TABLE.date, TABLE.observed, "Ely")) is TABLE


def test_logs_that_are_drawn_as_prices_download_as_prices():
    table = drawn(charts.line(TABLE.date, np.exp(TABLE.observed), "A & B"))
    assert table.to_dict("list") == {
        "series": ["A & B"] * 3,
        "date": [*TABLE.date],
        "Price (pence)": [12.5, 20, 31],
    }


def test_a_trend_is_added_to_the_table():
    table = drawn(
        charts.line(TABLE.date, TABLE.observed, "Ely"), charts.line(["1800", "1802"], [2.6, 3.3], "Trend")
    )
    pd.testing.assert_frame_equal(table, TABLE.assign(**{"Trend: Price (pence)": [2.6, np.nan, 3.3]}))


def test_a_bands_end_that_is_cut_off_at_the_edge_is_not_passed_off_as_a_number():
    line, band = (
        charts.line(TABLE.date, [12.5, 20, 31], "Ely"),
        charts.band(TABLE.date, [11, 15, 22], [14, 30, 50], "95%"),
    )
    table = drawn(line, band, y=log_axis("Price (pence)", 10, 50)).query("series == '95%'")
    np.testing.assert_array_equal(table[["low", "high"]], [[11, 14], [15, 30], [22, np.nan]])


def test_a_point_that_was_moved_to_fit_does_not_displace_the_true_one():
    table = drawn(charts.line(TABLE.date, TABLE.observed.clip(upper=3.2), "Ely"))
    pd.testing.assert_frame_equal(table[TABLE.columns], TABLE)


@pytest.mark.slow
def test_every_chart_of_every_page_and_job():
    assert [title for section in every_section() for title in drawn_but_not_downloaded(section)] == []
