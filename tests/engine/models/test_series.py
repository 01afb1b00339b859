from itertools import pairwise

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from engine.errors import SettingError
from engine.models.series import EverySeries, OneSeries, bridged, price_series, relative_logs, runs
from tests.support import integrated_logs, make_panel, with_gaps

NAN = np.nan


@given(st.lists(st.booleans(), max_size=30))
def test_runs_cover_exactly_the_true_flags_and_never_touch(flags):
    found = runs(np.array(flags, bool))
    assert [i for start, stop in found for i in range(start, stop)] == list(np.flatnonzero(flags))
    assert all(later[0] > earlier[1] for earlier, later in pairwise(found))


def test_longest_stretch_keeps_its_dates_and_says_what_it_left_out():
    series = price_series(make_panel(np.array([[1, 2, NAN, 3, 4, 5, NAN, 6]]).T), "M0")
    stretch = series.longest_stretch()
    np.testing.assert_allclose(stretch.values, [3, 4, 5])
    assert stretch.dates == ["1800-04", "1800-05", "1800-06"]
    assert "1800-04 to 1800-06: 3 of 6" in series.stretch_note()
    assert stretch.stretch_note() is None


def test_a_market_without_prices_has_an_empty_stretch():
    series = price_series(make_panel([[NAN, 1], [NAN, 2]]), "M0")
    assert (len(series.longest_stretch()), series.trimmed().dates, series.trimmed().date(-1)) == (0, [], "")


def test_only_short_inner_runs_are_bridged():
    values = np.array([NAN, 1, NAN, 3, NAN, NAN, 9, NAN])
    np.testing.assert_array_equal(bridged(values, 0), values)
    np.testing.assert_array_equal(bridged(values, 1), [NAN, 1, 2, 3, NAN, NAN, 9, NAN])
    np.testing.assert_array_equal(bridged(values, 2), [NAN, 1, 2, 3, 5, 7, 9, NAN])


def test_bridging_is_announced():
    panel = make_panel(np.array([[1, NAN, 3, 4]]).T)
    assert OneSeries().resolved(panel).cautions(panel) == ()
    assert "1 missing prices were filled" in OneSeries(bridge=1).resolved(panel).cautions(panel)[0]


def test_relative_prices_are_deviations_from_the_mean_when_complete():
    logs = integrated_logs(30, 4, np.random.default_rng(0))
    np.testing.assert_allclose(relative_logs(logs), logs - logs.mean(axis=1, keepdims=True), atol=1e-10)


def test_a_dear_market_dropping_out_does_not_move_relative_prices():
    rng = np.random.default_rng(1)
    premium = np.array([-1.0, -0.5, 0, 0.2, 1.3])
    logs = with_gaps(rng.normal(size=(60, 1)).cumsum(axis=0) + premium, 0.3, rng)
    relative = relative_logs(logs)
    np.testing.assert_allclose(
        relative[np.isfinite(relative)], (relative * 0 + premium)[np.isfinite(relative)], atol=1e-9
    )
    assert np.isnan(relative[np.isfinite(logs).sum(axis=1) == 1]).all()


def test_one_series_and_every_series_agree():
    panel = make_panel(integrated_logs(20, 3, np.random.default_rng(2)))
    gaps = list(EverySeries(series="gaps").resolved(panel).every(panel))
    assert [gap.name for gap in gaps] == ["M0 - M1", "M0 - M2", "M1 - M2"]
    one = OneSeries(series="gaps", a="M1", b="M2").resolved(panel).chosen(panel)
    np.testing.assert_array_equal(one.values, panel.logs[:, 1] - panel.logs[:, 2])
    np.testing.assert_array_equal(one.values, gaps[2].values)


@pytest.mark.parametrize("kind", ["prices", "gaps", "relative"])
@pytest.mark.parametrize("settings", [OneSeries, EverySeries])
def test_resolving_twice_changes_nothing(settings, kind):
    panel = make_panel(integrated_logs(20, 3, np.random.default_rng(3)))
    once = settings(series=kind).resolved(panel)
    assert once.resolved(panel) == once


def test_what_the_data_cannot_give_is_refused():
    with pytest.raises(SettingError, match="two markets"):
        OneSeries(series="gaps").resolved(make_panel(np.ones((5, 1))))
    with pytest.raises(SettingError, match="coordinates"):
        EverySeries(pairs="neighbours").resolved(make_panel(np.ones((5, 2))))
