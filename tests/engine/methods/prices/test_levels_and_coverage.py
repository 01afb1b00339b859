import numpy as np
import pytest

from engine.errors import SettingError
from engine.methods.prices import COVERAGE, PRICES
from engine.models.cross_section import DateChoice, premiums
from tests.support import make_panel

_ = np.nan


def test_levels_and_premiums_by_hand():
    panel = make_panel(np.log([[2, 8, _], [_, _, _], [_, _, 5]]))
    result = PRICES.run(panel)
    first = result.table.iloc[0]
    assert first[["mean", "geometric_mean", "lowest", "highest"]].tolist() == pytest.approx([5, 4, 2, 8])
    assert (first.cheapest, first.dearest) == ("M0", "M1")
    assert result.table.status.tolist() == ["ok", "no market has a price", "ok"]
    np.testing.assert_allclose(premiums(panel), [[-50, 100, _], [_, _, _], [_, _, _]])
    np.testing.assert_allclose(result.tables["markets"].premium, [-50, 100, _])
    assert result.tables["markets"].status[2] != "ok"


def test_an_average_over_changing_markets_carries_a_warning(finland, europe):
    assert PRICES.run(europe).warnings and not PRICES.run(finland).warnings


def test_coverage_by_hand():
    logs = np.array([[_, 1, 1, 1, _, _, 1, 2, _, 2, _], [_] * 11, [1, _] * 5 + [1]]).T
    table = COVERAGE.run(make_panel(logs, "annual", "1400")).table
    row = table.iloc[0]
    assert (row.prices, row["first"], row["last"]) == (6, "1401", "1409")
    assert (row.missing_between, row.longest_gap, row.longest_unchanged) == (3, 2, 2)
    assert row.share_unchanged == pytest.approx(2 / 3)
    assert table.status.tolist() == ["ok", "no prices", "no two prices in a row"]


def test_coverage_agrees_with_the_sources(finland, europe):
    result = COVERAGE.run(finland)
    assert round(result.summary["share_unchanged"], 2) == 0.51 and result.warnings
    assert result.summary["complete_markets"] == 0
    assert round(COVERAGE.run(europe).summary["share_observed"], 2) == 0.23


@pytest.mark.parametrize(
    ("given", "date"),
    [
        ({}, "1800-03"),
        ({"date": "1801"}, "1801-01"),
        ({"date": "1800", "start": "1800-06"}, "1800-06"),
        ({"date": "1801-03", "frequency": "annual", "year_start": 11}, "1800"),
    ],
)
def test_a_date_resolves_to_a_row_of_the_prepared_panel(given, date):
    logs = np.zeros((24, 3))
    logs[:2, 0] = _
    panel = make_panel(logs)
    settings = DateChoice.parse(given).resolved(panel)
    assert settings.date == date and settings.resolved(panel) == settings


def test_a_date_outside_the_period_is_refused():
    with pytest.raises(SettingError, match="outside the chosen period"):
        DateChoice.parse({"date": "1801-05", "end": "1800"}).resolved(make_panel(np.zeros((24, 2))))
