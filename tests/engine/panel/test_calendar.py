import datetime

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from engine.errors import InputError
from engine.panel import FREQUENCIES, Calendar
from engine.panel.resampling import resample
from tests.support import integrated_logs, make_panel, with_gaps

calendars = st.builds(Calendar, st.sampled_from(FREQUENCIES), st.integers(1, 12), st.integers(0, 6))
days = st.dates(datetime.date(2, 1, 1), datetime.date(2200, 1, 1))


@given(calendars, days)
def test_a_day_lies_in_its_period_and_a_label_names_that_period(calendar, day):
    period = int(calendar.periods(day.isoformat()))
    assert calendar.days(period) <= np.datetime64(day) < calendar.days(period + 1)
    low, high = calendar.span(calendar.label(period))
    assert low == high == period


@given(days, st.integers(0, 6))
def test_days_and_weeks_agree_with_the_standard_library(day, weekday):
    assert Calendar("daily").periods(day.isoformat()) == day.toordinal() - 1
    weeks = Calendar("weekly", weekday=weekday)
    assert datetime.date.fromisoformat(weeks.label(int(weeks.periods(day.isoformat())))).weekday() == weekday


def test_a_bare_year_is_a_harvest_year():
    calendar = Calendar("monthly", year_start=9)
    assert calendar.labels(calendar.span("1348")) == ["1348-09", "1349-08"]
    assert Calendar("annual", 9).spoken(1799) == "1799/00"


@pytest.mark.parametrize("text", ["", "0", "1861-13", "1861-02-30", "July", "1861-07-00", "12345"])
def test_what_is_no_date_is_refused(text):
    with pytest.raises(InputError, match="not a date"):
        Calendar("monthly").span(text)


@pytest.mark.parametrize("sampling", ["last", "mean"])
@pytest.mark.parametrize(("frequency", "rule"), [("monthly", "MS"), ("quarterly", "QS"), ("annual", "YS")])
def test_resampling_agrees_with_pandas_through_gaps(frequency, rule, sampling):
    rng = np.random.default_rng(1)
    panel = make_panel(with_gaps(integrated_logs(400, 3, rng), 0.6, rng), "weekly", "1800-02")
    expected = pd.DataFrame(panel.prices, pd.to_datetime(panel.dates)).resample(rule).agg(sampling)
    lower = resample(panel, frequency, sampling)
    np.testing.assert_allclose(lower.prices, expected)
    assert list(pd.to_datetime(lower.dates)) == list(expected.index)


def test_a_resampled_panel_knows_its_own_periods():
    panel = make_panel(np.zeros((48, 1)))
    assert resample(resample(panel, "quarterly"), "annual").own_periods_per_row == 12
