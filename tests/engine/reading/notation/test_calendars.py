import datetime

import pytest

from engine.reading.notation.date_text import parse_date
from tests.engine.reading.support import prices, question, reading, refusal, series


@pytest.mark.parametrize(
    ("text", "day"),
    [
        ("1er vendémiaire an I", "1792-09-22"),
        ("9 thermidor an II", "1794-07-27"),
        ("13 vendémiaire an IV", "1795-10-05"),
        ("18 fructidor an 5", "1797-09-04"),
        ("18 Brumaire VIII", "1799-11-09"),
        ("11 frimaire an XIII", "1804-12-02"),
        ("10 nivôse an XIV", "1805-12-31"),
    ],
)
def test_days_of_the_revolution(text, day):
    assert datetime.date(*parse_date(text)[:3]).isoformat() == day


@pytest.mark.parametrize(
    "text", ["31 germinal an II", "germinal an XV", "Year 3", "an", "Florence", "Ventnor"]
)
def test_what_is_no_republican_date(text):
    assert parse_date(text) is None


@pytest.mark.parametrize(
    "content",
    [
        "date,price|frimaire an IV,1|nivôse an IV,2",
        "an,mois,prix|IV,frimaire,1|IV,nivôse,2",
        "year,month,price|4,Frimaire,1|4,Nivose,2",
        "année,frimaire,nivôse|an IV,1,2",
    ],
)
def test_republican_months_go_to_the_month_that_holds_most_of_them(content):
    assert series(content) == {"1795-12": 1, "1796-01": 2}


def test_republican_dates_that_cannot_be_joined_are_refused():
    assert "in one cell" in refusal("an,mois,jour,prix|4,germinal,3,1|4,floréal,9,2")
    assert "Roman numerals" in refusal("year,price|IV,1|V,2")


def test_quarter_days_are_quarters_and_other_feasts_months():
    table = "Year,Michaelmas,Christmas,Lady Day,Midsummer|1711,1,2,3,4|1712,5,6,7,8"
    assert "Michaelmas" in question(table).question
    found = reading(table, year_label="first").panel
    assert (found.calendar.frequency, found.dates[0], found.dates[-1]) == ("quarterly", "1711-07", "1713-04")
    assert series("Season,St Martin,Chandeleur,Pentecôte|1414/15,1,2,3") == {
        "1414-10": 1,
        "1415-01": 2,
        "1415-04": 3,
    }
    assert series("date,price|Lady Day 1711,1|Lammas 1711,2") == {"1711-03": 1, "1711-08": 2}


def test_saints_may_be_towns():
    table = "Year,St Martin,St Denis|1711,1,2"
    assert list(question(table).answers) == ["month", "market"]
    assert prices(table, rows="1=market") == {("1711", "St Martin"): 1, ("1711", "St Denis"): 2}


def test_twenty_four_half_months():
    down = "year,{},price|" + "|".join(f"{1833 + n // 24},{n % 24 + 1},{50 + n % 7}" for n in range(30))
    expected = series(down.format("half-month"))
    assert list(expected)[23:25] == ["1833-12-16", "1834-01-01"]
    assert "half-months" in question(down.format("week")).answers
    assert series(down.format("week"), numbered="half-months") == expected
    assert "half-month" in question(down.format("period")).answers
    assert series(down.format("period"), columns="period=half-month") == expected
    across = f"year,{','.join(map(str, range(1, 25)))}|1833{',50.5' * 24}"
    assert len(series(across, numbered="half-months")) == 24
    assert list(series("year,Jan,,Feb,|,I,II,I,II|1833,5.5,6,7,8"))[1] == "1833-01-16"


@pytest.mark.parametrize("year", [1731, 1732])
def test_the_last_days_of_december_in_week_one(year):
    rows = f"year,week,day,month,price|1731,52,24,12,1|{year},1,31,12,2|1732,2,7,1,3"
    assert list(series(rows)) == ["1731-12-24", "1731-12-31", "1732-01-07"]


@pytest.mark.parametrize("mark", ["{}'", "{}.", "c. {}", "[{}]", "{}?", "{}a"])
def test_marked_years(mark):
    assert series(f",Ayr|{mark.format(1741)},3.5|{mark.format(1742)},4") == {"1741": 3.5, "1742": 4}
