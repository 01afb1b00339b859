"""A guess passes an independent check, or becomes a question."""

import numpy as np
import pytest

from engine.reading import read
from engine.reading.checks import names
from tests.engine.reading.support import long, prices, question, reading, series, workbook

NOISE = np.random.default_rng(0).normal(0, 0.1, (30, 5))


def wide(headings, columns, first=1800):
    rows = [",".join(map(str, [first + n, *row])) for n, row in enumerate(zip(*columns, strict=True))]
    return "|".join([f"year,{headings}", *rows])


def around(*levels, common=0):
    return (np.exp(NOISE[:, : len(levels)] + common * NOISE[:, 4:]) * levels).round(2).T


@pytest.fixture(autouse=True)
def small_gazetteer(monkeypatch):
    monkeypatch.setattr(names, "known_places", lambda asked: {"Ayr", "Ely", "Hull"} & set(asked))


def test_unknown_names_at_unlike_levels_are_asked_about_unless_something_vouches_for_them():
    goods = wide("Quince,Medlar,Samphire", around(1, 8, 60))
    assert question(goods).setting == "names_are"
    assert list(reading(goods, names_are="goods", commodity="all").goods) == ["Quince", "Medlar", "Samphire"]
    assert len(reading(goods, names_are="markets").panel.markets) == 3
    for vouched in (
        wide("Ayr,Ely,Hull", around(1, 8, 60)),
        wide("Quince,Medlar,Samphire", around(1, 8, 60, common=3)),
        wide("Quince,Medlar,Samphire", around(8, 9, 10)),
    ):
        assert len(reading(vouched).panel.markets) == 3


@pytest.mark.parametrize("headings", ["Quince,Veal,Medlar", "Best,Second,Common"])
def test_names_that_do_not_sound_like_places(headings):
    assert question(wide(headings, around(8, 9, 10))).setting == "names_are"


def test_every_number_is_accounted_for():
    found = reading("year,market,price,volume,lat,lon|1800,A,5,70,52,1|1801,A,0,80,52,1|1802,A,6-7,90,52,1")
    account = found.report.account
    assert (account.prices, account.dates_and_labels, account.total) == (1, 9, 15)
    assert (sorted(account.left_out.values()), account.unexplained) == ([1, 3], {"not a price": 1})


def test_a_large_remainder_is_a_question():
    table = wide("Ayr,,", around(8, 9, 10))
    assert "keep 30 and lose 60" in str(question(table))
    assert reading(table, confirm="unread=yes").panel.markets == ("Ayr",)
    assert reading(table, columns="C=ignore,D=ignore").panel.markets == ("Ayr",)


def test_dates_are_checked_against_the_title():
    table = wide("Ayr", around(8), first=1950)
    assert "speaks of 1641 to 1670" in question(f"Prices 1641-70|{table}").question
    assert reading(f"Prices 1950-79|Source: pp. 1641-1670|{table}").panel.nobs == 30


def test_a_year_beside_dates_that_disagree():
    assert list(series("year,date,price|1751,2001-12-05,4|1752,2001-01-03,5")) == ["1751-12", "1752-01"]
    shifted = "year,date,price|" + "|".join(f"{y},{y + 400}-06-01,4" for y in range(1600, 1604))
    assert "1600 to 1603" in str(question(shifted))
    assert next(iter(series(shifted, columns="@A=year"))) == "1600"


def test_rival_date_columns_are_tried():
    assert list(series("date a,date b,price|2020-01,1850-01,4|2020-01,1850-02,5")) == ["1850-01", "1850-02"]
    both = "date a,date b,price|1851-01,1850-01,4|1851-02,1850-02,5"
    assert question(both).setting == "date_column"
    assert list(series(both, date_column="date b")) == ["1850-01", "1850-02"]


def test_numbers_that_are_not_prices():
    ayr = around(8)[0]
    assert reading(wide("Ayr,AD", [ayr, range(1800, 1830)])).panel.markets == ("Ayr",)
    assert reading(wide("Ayr,Grain sold", [ayr, ayr])).panel.markets == ("Ayr",)
    assert "count the rows" in question(wide("t,Ayr", [range(1, 31), ayr])).question
    fruit = wide("BARLEY,DATES,SESAME", around(8, 9, 10))
    assert series(fruit, commodity="DATES")["1800"] == around(8, 9)[1, 0]


def test_an_unlabelled_average_is_noticed():
    markets = around(20, 20, 20)
    table = wide("Ayr,Ely,Hull,Britain", [*markets, markets.mean(axis=0).round(2)])
    assert "“Britain” always equals the average" in question(table).question
    assert reading(table, confirm="market=leave-out").panel.markets == ("Ayr", "Ely", "Hull")


def test_a_column_that_was_not_used_may_tell_repeats_apart():
    table = "year,market,price,notes|1800,A,5,old|1800,A,3,new|1801,A,6,old|1801,A,4,new|1800,B,9,old"
    assert (
        question(table).answers["new"] == "new (keeps 2 prices of 1 market; loses 3, and 1 market altogether)"
    )
    assert series(table, keep="notes=new") == {"1800": 3, "1801": 4}
    assert reading(table, keep="notes=apart").panel.markets == ("A (old)", "A (new)", "B")
    assert prices(table, repeats="mean")["1800", "A"] == 4


def test_columns_of_one_name():
    table = "year,Ayr,Ayr,Ely|,Smith,Jones,|1800,1,2,3|1801,,5,6"
    assert list(question(table).answers) == ["apart", "fullest", "all"]
    assert reading(table, same_name="apart").panel.markets == ("Ayr (Smith)", "Ayr (Jones)", "Ely")
    assert reading(table, same_name="fullest").panel.prices.tolist() == [[2, 3], [5, 6]]
    assert question(table, same_name="all").setting in ("keep", "repeats")


def test_all_goods_are_kept_apart_with_their_own_markets_units_and_calendars():
    table = (
        "date,market,commodity,unit,price|1800-01,A,Rye,hl,1|1800-02,A,Rye,hl,2|1800-01,B,Rye,tub,3|"
        "1800,A,Salt,kg,4|1800,A,Salt,bag,50"
    )
    goods = reading(table, commodity="all").goods
    assert list(goods) == ["Rye", "Salt, kg", "Salt, bag"]
    assert (goods["Rye"].about.same_unit, goods["Rye"].about.units) == (False, (("A", "hl"), ("B", "tub")))
    assert long(goods["Salt, bag"]) == {("1800", "A"): 50}


def test_sheets_and_files_named_after_goods():
    book = workbook(Wheat=[["year", "A", "B"], [1800, 1, 2]], Rye=[["year", "B"], [1800, 3]])
    markets = ("m.csv", b"market,lat,lon\nA,50,1\nB,51,2")
    goods = read([("p.xlsx", book)], {"commodity": "all"}, markets).goods
    assert {name: list(good.geography.places) for name, good in goods.items()} == {
        "Wheat": ["A", "B"],
        "Rye": ["B"],
    }
    assert prices(book, commodity="rye") == {("1800", "B"): 3}
    files = [(f"{name}.csv", b"year,price\n1800,1") for name in ("Aix_Wheat", "Aix_Rye", "Ely_Rye")]
    assert read(files, {"commodity": "Rye"}).panel.markets == ("Aix", "Ely")


def test_what_the_file_says_of_units_and_averages():
    table = "year,A,B|1800,1,2"
    facts = {
        "": (None, None),
        "Average prices in marks per barrel|": (True, True),
        "Prices in local money per measure|": (None, None),
    }
    for title, expected in facts.items():
        about = reading(title + table).panel.about
        assert (about.same_unit, about.averaged) == expected
    about = reading(table, same_unit="no", averaged="yes").panel.about
    assert (about.same_unit, about.averaged) == (False, True)
    assert "change in 1861" in reading("year,A|,from 1861 in guilders per hl|1800,1").report.cautions[0]
