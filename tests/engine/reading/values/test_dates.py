import datetime

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from engine.panel.calendar import MONTH_NAMES
from engine.reading.notation.date_text import parse_date
from tests.engine.reading.support import question, reading, refusal, series, set_aside


def table(*dates):
    return "date;price|" + "|".join(f"{date};{n}" for n, date in enumerate(dates, 1))


def dated(*dates, **options):
    """The frequency, and the date that each row was given."""
    panel = reading(table(*dates), **options).panel
    return panel.calendar.frequency, " ".join(panel.to_long().sort_values("price").date)


@pytest.mark.parametrize(
    ("written", "frequency", "expected"),
    [
        ("1|2|4", "annual", "0001 0002 0004"),
        ("1650.0|1651.0", "annual", "1650 1651"),
        ("1770/71|1771/2|1772-1773|1773–74", "annual", "1770 1771 1772 1773"),
        ("1799/00|1800/01|1801/02", "annual", "1799 1800 1801"),
        ("1900-01|1901-02|1902-03", "annual", "1900 1901 1902"),
        ("1900-01|1900-02|1901-02", "monthly", "1900-01 1900-02 1901-02"),
        ("1770-09-29|1771-09-30|1772-09-28", "annual", "1770 1771 1772"),
        ("1861M07|1861m8|186109|10/1861|1861.11", "monthly", "1861-07 1861-08 1861-09 1861-10 1861-11"),
        ("janv. 1861|Februar 1861|marzo de 1861|1861 aprile", "monthly", "1861-01 1861-02 1861-03 1861-04"),
        (
            "mei 1861|juin 1861|juil. 1861|elokuu 1861|7bre 1861",
            "monthly",
            "1861-05 1861-06 1861-07 1861-08 1861-09",
        ),
        ("Dec 1700|Jan 1700/1|Mar 1700/01|Apr 1701", "monthly", "1700-12 1701-01 1701-03 1701-04"),
        ("1861.09|1861.1|1861.11|1862.01", "monthly", "1861-09 1861-10 1861-11 1862-01"),
        ("1861|1861.08|1861.17|1861.25", "monthly", "1861-01 1861-02 1861-03 1861-04"),
        ("1861,8333|1861,9166|1862,0000|1862,0833", "monthly", "1861-11 1861-12 1862-01 1862-02"),
        ("1861.5|1861.75|1862|1862.25", "quarterly", "1861-07 1861-10 1862-01 1862-04"),
        ("1861年7月|1861年8月", "monthly", "1861-07 1861-08"),
        ("1861-01-31|1861-02-28|1861-04-30", "monthly", "1861-01 1861-02 1861-04"),
        ("1861-01-05|1861-02-02|1861-03-02|1861-04-06", "monthly", "1861-01 1861-02 1861-03 1861-04"),
        ("Nov 1899|1899-12|1900-01-01|1900-02-01 00:00:00", "monthly", "1899-11 1899-12 1900-01 1900-02"),
        ("1861Q3|1861-Q4|Q1 1862", "quarterly", "1861-07 1861-10 1862-01"),
        ("1861-01|1861-04|1861-10", "quarterly", "1861-01 1861-04 1861-10"),
        ("1861-03-31|1861-06-30|1861-09-30", "quarterly", "1861-01 1861-04 1861-07"),
        (
            "1861-01-01|1861-01-15|1861-02-01|1861-02-15",
            "twice-monthly",
            "1861-01-01 1861-01-16 1861-02-01 1861-02-16",
        ),
        (
            "1861-01-15|1861-01-31|1861-02-15|1861-02-28",
            "twice-monthly",
            "1861-01-01 1861-01-16 1861-02-01 1861-02-16",
        ),
        (
            "3 Nov 1770|November 10th, 1770|17.XI.1770|17701201",
            "weekly",
            "1770-11-03 1770-11-10 1770-11-17 1770-12-01",
        ),
        ("03/11/1770|10/11/1770|17/11/1770", "weekly", "1770-11-03 1770-11-10 1770-11-17"),
        ("11/3/1770|11/10/1770|11/17/1770", "weekly", "1770-11-03 1770-11-10 1770-11-17"),
        (
            "1770-11-03|1770-11-09|1770-11-17|1770-11-26",
            "weekly",
            "1770-11-03 1770-11-10 1770-11-17 1770-11-24",
        ),
        ("2020-W52|2020-W53|2021-W01", "weekly", "2020-12-21 2020-12-28 2021-01-04"),
        ("0001-01-01|0001-01-02|0001-01-05", "daily", "0001-01-01 0001-01-02 0001-01-05"),
        ("7602|7609|7616", "weekly", "1920-10-23 1920-10-30 1920-11-06"),
        ("36526|36557|36586", "monthly", "2000-01 2000-02 2000-03"),
    ],
)
def test_dates_and_their_frequency(written, frequency, expected):
    assert dated(*written.split("|")) == (frequency, expected)


FORMS = [
    "{y:04d}-{m:02d}-{d:02d}",
    "{y:04d}/{m}/{d}",
    "{d} {name} {y:04d}",
    "{name} {d}, {y:04d}",
    "{d}-{short}-{y:04d}",
    "{y}年{m}月{d}日",
]


@given(st.dates(), st.sampled_from(FORMS))
def test_any_day_is_read_back(day, form):
    name = MONTH_NAMES[day.month - 1]
    found = parse_date(form.format(y=day.year, m=day.month, d=day.day, name=name, short=name[:3].upper()))
    assert found[:3] == (day.year, day.month, day.day)


@given(st.text("0123456789-/. QMWqjanuary年月²٣", max_size=14) | st.text(max_size=12))
def test_any_text_is_a_possible_date_or_none(text):
    found = parse_date(text)
    assert found is None or (
        0 <= found.year <= 10_000 and found.day <= 31 and (found.month <= 12 or found.unordered)
    )


@given(
    st.dates(datetime.date(1000, 1, 1), datetime.date(2100, 1, 1)),
    st.sampled_from(["day-first", "month-first"]),
)
def test_a_year_of_weeks_shows_its_own_order_of_day_and_month(first, order):
    days = [first + datetime.timedelta(7 * week) for week in range(52)]
    form = "{0.day}/{0.month}/{0.year}" if order == "day-first" else "{0.month}/{0.day}/{0.year}"
    assert dated(*map(form.format, days)) == ("weekly", " ".join(map(str, days)))


@given(st.integers(0, 6), st.lists(st.integers(-2, 2), min_size=30, max_size=30))
def test_a_drifting_weekday_gives_one_price_a_week(weekday, drift):
    days = np.datetime64("1770-01-01") + weekday + 7 * np.arange(30) + np.array(drift)
    panel = reading(table(*days)).panel
    assert (panel.calendar.frequency, panel.prices[:, 0].tolist()) == ("weekly", list(range(1, 31)))


def test_the_order_of_day_and_month_is_asked_unless_the_file_shows_it():
    dates = "01/02/1850", "01/03/1850", "01/04/1850"
    asked = question(table(*dates))
    assert "row 2, column A “01/02/1850”" in str(asked)
    assert "date_order=day-first" in str(asked)
    assert dated(*dates, date_order="day-first") == ("monthly", "1850-02 1850-03 1850-04")
    assert dated(*dates, date_order="month-first") == ("daily", "1850-01-02 1850-01-03 1850-01-04")
    assert question(table("13/01/1850", "01/14/1850")).setting == "date_order"


def test_a_two_digit_year_is_asked_about():
    assert question(table("Dec-99", "Jan-00")).setting == "century"
    assert dated("Dec-99", "Jan-00", century=1750) == ("monthly", "1799-12 1800-01")
    assert dated("15/03/50", "15/04/50", century=1800) == ("monthly", "1850-03 1850-04")


def test_parts_of_a_date_in_their_own_columns():
    assert series("year,month,day,price|1770,Nov,3,1|,,10,2|,Dec,1,3") == {
        "1770-11-03": 1,
        "1770-11-10": 2,
        "1770-12-01": 3,
    }
    assert series("year,week,price|2021,1,1|2021,2,2") == {"2021-01-04": 1, "2021-01-11": 2}
    assert series("year,quarter,price|1861,IV,1|1862,I,2") == {"1861-10": 1, "1862-01": 2}
    assert series("Year,Q1,Q2,Q3,Q4|1861,1,2,,4") == {"1861-01": 1, "1861-04": 2, "1861-10": 4}
    assert series("año,mes,quincena,precio|1861,enero,1,1|1861,enero,2,2") == {
        "1861-01-01": 1,
        "1861-01-16": 2,
    }
    assert series("year,date,price|1770,3 Nov,1|1770,10 Nov,2") == {"1770-11-03": 1, "1770-11-10": 2}
    assert series("date,year,week,price|1770-11-03,1771,5,1|1770-11-10,1771,6,2") == {
        "1770-11-03": 1,
        "1770-11-10": 2,
    }


def test_a_year_written_once_advances_with_the_months():
    months = [f"{'' if n else 1800},{MONTH_NAMES[n % 12]},{n + 1}" for n in range(26)]
    assert reading("year,month,price|" + "|".join(months)).panel.prices[:, 0].tolist() == list(range(1, 27))


@pytest.mark.parametrize(
    "content",
    [
        "Year,Sep,Dec,Jan,Aug|1550,1,2,3,4|1551,5,,,",
        "Year,Month,Price|1550,Sep,1|1550,Dec,2|1550,Jan,3|1550,Aug,4|1551,Sep,5",
        "Year,Month,Price|1550,Sep,1|,Dec,2|,Jan,3|,Aug,4|1551,Sep,5",
        "Month,1550,1551|Sep,1,5|Dec,2,|Jan,3,|Aug,4,",
    ],
)
def test_months_from_september_under_one_year_are_asked_about(content):
    assert question(content).setting == "year_label"
    assert series(content, year_label="first") == {
        "1550-09": 1,
        "1550-12": 2,
        "1551-01": 3,
        "1551-08": 4,
        "1551-09": 5,
    }
    assert series(content, year_label="second") == {
        "1549-09": 1,
        "1549-12": 2,
        "1550-01": 3,
        "1550-08": 4,
        "1550-09": 5,
    }
    assert series(content, year_label="calendar")["1550-01"] == 3


def test_harvest_years_whose_first_month_does_not_show():
    content = "Season,Jan,Jun,Oct|1770/71,1,2,3"
    assert question(content).setting == "year_start"
    assert series(content, year_start=10) == {"1770-10": 3, "1771-01": 1, "1771-06": 2}


def test_the_start_that_a_file_shows_is_not_overridden_by_an_analysis_year():
    assert series("Season,Sep,Oct,Aug|1770/71,1,2,3", year_start=11) == {
        "1770-09": 1,
        "1770-10": 2,
        "1771-08": 3,
    }


@pytest.mark.parametrize(
    "content", ["season,week,price|1770/71,1,5|1770/71,2,6", "year,week,price|1770,44,5|1771,45,6"]
)
def test_weeks_of_harvest_years_are_not_dated_by_guess(content):
    assert "within harvest years" in refusal(content)


def test_old_style_years():
    dates = "1701-11-20", "1701-12-20", "1701-01-20", "1701-02-20", "1701-03-20", "1702-04-20"
    assert question(table(*dates)).setting == "new_year"
    assert dated(*dates, new_year="25-march") == (
        "monthly",
        "1701-11 1701-12 1702-01 1702-02 1702-03 1702-04",
    )
    assert dated("1701-03-24", "1702-03-25", new_year="25-march") == ("daily", "1702-03-24 1702-03-25")
    assert dated("20 Dec 1700", "20 Jan 1700/1", "20 Feb 1700/01") == ("monthly", "1700-12 1701-01 1701-02")


def test_julian_dates():
    dates = "1700-02-22", "1700-02-29", "1700-03-07"
    assert question(table(*dates)).setting == "calendar"
    assert dated(*dates, calendar="julian") == ("weekly", "1700-03-04 1700-03-11 1700-03-18")
    assert set_aside(reading(table(*dates), calendar="gregorian")) == {"B3": "its date does not exist"}
    # The days on which Rome and Britain changed calendars.
    assert dated("1582-10-03", "1582-10-04", calendar="julian")[1] == "1582-10-13 1582-10-14"
    assert (
        dated("1752-09-01", "1752-09-02", "1752-09-14", julian_until="1752-09-02")[1]
        == "1752-09-12 1752-09-13 1752-09-14"
    )


def test_dates_that_do_not_fit_are_set_aside_by_cell():
    found = reading(table("1800-01", "1800-02", "1800-13", "1800", "1800-02-30", "1800-03", "1800-04"))
    assert found.panel.prices[:, 0].tolist() == [1, 2, 6, 7]
    assert set(set_aside(found)) == {"A4", "B5", "B6"}
    assert "row 4, column A “1800-13”" in " ".join(found.notes)


def test_the_frequency_can_be_corrected():
    weeks = [f"1800-01-{day:02d}" for day in (4, 11, 18)]
    assert series(table(*weeks), recorded="monthly", repeats="last") == {"1800-01": 3}
    assert "not exact enough" in str(question(table("1800", "1801"), recorded="monthly"))


def test_a_mistyped_year_is_pointed_out_or_refused():
    months = [f"1861-{month:02d}" for month in range(1, 7)]
    assert "row 8" in reading(table(*months, "1681-07")).report.cautions[0]
    markets = ",".join(f"M{n}" for n in range(50))
    wide = f"date,{markets}|" + "|".join(
        day + ",1" * 50 for day in ("1861-01-01", "1861-01-02", "8161-01-03")
    )
    assert "mistyped for prices.csv, row 4" in refusal(wide)
    assert reading(wide, keep_years="1800-1900").panel.nobs == 100


@given(st.integers(1000, 2000), st.integers(0, 11), st.integers(6, 30), st.integers(2, 12))
def test_fractions_of_a_year_give_their_months_at_any_precision(year, first, count, digits):
    months = range(12 * year + first, 12 * year + first + count)
    expected = " ".join(f"{month // 12}-{month % 12 + 1:02d}" for month in months)
    assert dated(*(round(month / 12, digits) for month in months)) == ("monthly", expected)


@pytest.mark.parametrize(
    "dates", [[f"{1861 + week / 52:.2f}" for week in range(30)], ["1861.1", "1861.2", "1861.3"]]
)
def test_other_decimals_are_refused_rather_than_taken_for_months(dates):
    assert "cannot be read" in refusal(table(*dates))
