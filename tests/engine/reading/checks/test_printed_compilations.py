"""Headings and layouts of price histories and price portals, and plain files that resemble them."""

import pytest

from tests.engine.reading.checks.test_checks import around, wide
from tests.engine.reading.support import prices, question, reading, series

THREE = "Leeds,York,Hull"


def markets(content, **options):
    return ",".join(reading(content, **options).panel.markets)


def one_year(headings):
    return f"Year,{headings}|1801," + ",".join(map(str, range(11, 23)))


@pytest.mark.parametrize(
    "headings",
    [
        "Weizenpreis,Roggenpreis",
        "pwheat,pbarley",
        "Copperas,Orchil",
        "1ère qualité,2e qualité",
        "Prussian,Riga,Archangel",
        "1st half,2nd half",
        "Jan-June,July-Dec",
        "Monday,Friday",
        "Kalenderjahr,Erntejahr",
    ],
)
def test_goods_grades_and_times_are_not_taken_for_markets(headings):
    assert question(wide(headings, around(*[9] * (headings.count(",") + 1)))).setting in (
        "names_are",
        "commodity",
    )


@pytest.mark.parametrize(
    "headings",
    [
        "North Walsham,South Walsham,North Shields,South Shields",
        "Oulu town,Oulu rural,Vaasa town,Vaasa rural",
        "Winterberg,Prato,Kalkar",
        "L,M,N",
    ],
)
def test_places_that_resemble_them_are_read_unasked(headings):
    assert markets(wide(headings, around(*[90] * (headings.count(",") + 1)).astype(int))) == headings


def test_unknown_names_that_do_not_move_together():
    names = "Sarplar,Kiddle,Tronage"
    assert question(wide(names, around(2, 12, 60))).setting == "names_are"
    assert "names_are=goods" in " ".join(reading(wide(names, around(8, 9, 10))).report.cautions)
    assert not reading(wide(names, around(8, 12, 20, common=3))).report.cautions
    assert question("Prices at Winchester College|" + wide(names, around(8, 9, 10))).setting == "names_are"
    assert "Description" in str(question("year,Description,price|1800,Sarplar,1|1800,Kiddle,2"))
    assert "units" in str(question("year,Sarplar,Kiddle|,d/lb,d/yard|1800,1,2|1801,2,3"))


def test_towns_crossed_with_unknown_goods():
    table = wide("Leeds sarplar,Leeds kiddle,York sarplar,York kiddle", around(8, 9, 8, 9))
    assert list(question(table).answers)[:2] == ["sarplar", "kiddle"]
    assert markets(table, keep="row 1=kiddle") == "Leeds,York"


@pytest.mark.parametrize(
    ("stray", "level"),
    [
        ("Leeds/York", 1),
        ("ln Leeds", 2),
        ("York interpolated", 9),
        ("York (silver)", 9),
        ("Wisselkoers", 9),
        ("Tronage", 900),
    ],
)
def test_a_series_that_is_no_market(stray, level):
    table = wide(f"{THREE},{stray}", around(9, 9, 9, level))
    assert question(table).choice.key == "names"
    assert markets(table, confirm="names=leave-out") == THREE


@pytest.mark.parametrize("heading", ["N", "Months", "Weeks quoted", "C.V.", "Hela riket"])
def test_counts_and_summaries_are_left_out(heading):
    columns = around(9, 9, 9)
    assert prices(wide(f"{THREE},{heading}", [*columns, [7, 12, 9] * 10])) == prices(wide(THREE, columns))


@pytest.mark.parametrize(
    "headings",
    [
        "I,II,III,IV,V,VI,VII,VIII,IX,X,XI,XII",
        "Jänner,Feber,März,April,Mai,Juni,Juli,August,Septbr.,Octbr.,Novbr.,Decbr.",
        "louwmaand,sprokkelmaand,lentemaand,grasmaand,bloeimaand,zomermaand,hooimaand,oogstmaand,herfstmaand,"
        "wijnmaand,slachtmaand,wintermaand",
        ",".join(f"mes{month}" for month in range(1, 13)),
    ],
)
def test_months_across(headings):
    assert series(one_year(headings)) == {f"1801-{month:02}": 10 + month for month in range(1, 13)}


@pytest.mark.parametrize(
    "year", ["A.D. {0}", "Anno {0}", "{0} (Kangxi 40)", "{0} [YR{0}]", "Mich. {0}-Mich. {1}"]
)
def test_years_among_words(year):
    assert series(f"Year,Hull|{year.format(1701, 1702)},5|{year.format(1702, 1703)},6") == {
        "1701": 5,
        "1702": 6,
    }


def test_a_year_written_only_with_the_first_month():
    found = series(",Hull|1801 Oct,1|Nov,2|Dec,3|1802 Jan,4|Feb,5|Mar,6")
    assert list(found) == ["1801-10", "1801-11", "1801-12", "1802-01", "1802-02", "1802-03"]


def test_date_parts_headed_by_their_initials():
    assert series("Y,M,D,Hull|1801,1,3,5|1801,1,10,6") == {"1801-01-03": 5, "1801-01-10": 6}


def test_days_across():
    days = ",".join(map(str, range(1, 32)))
    table = f"Year,Month,{days}|1801,7," + ",".join(f"{day}.5" for day in range(1, 32))
    assert "day" in question(table).answers
    assert series(table, rows="1=day")["1801-07-09"] == 9.5


def test_two_feasts_of_one_month_are_never_averaged():
    table = wide("St-Michel,Toussaint,St-André", around(9, 9, 9))
    assert list(question(table).answers) == ["other", "market"]
    assert "Toussaint" in question(table, rows="1=other").answers


@pytest.mark.parametrize("heading", ["Year (AH)", "Lunar year"])
def test_other_calendars_are_asked_about(heading):
    assert question(f"{heading},Cairo|1201,5|1202,6").choice.key == "calendar"


def test_other_coins_are_added_up_at_their_stated_worth():
    table = "Jaar,gulden,stuivers|1701,4,19|1702,5,2|1703,4,10"
    assert "20" in question(table).answers and "12" not in question(table).answers
    assert series(table, coins="stuivers=20") == {"1701": 4.95, "1702": 5.1, "1703": 4.5}


@pytest.mark.parametrize(
    ("first", "decades"), [(0, ("1700", "1710")), (0, ("1700s", "1710s")), (1, ("1701-10", "1711-20"))]
)
def test_decades_down_and_their_years_across(first, decades):
    rows = [
        ["Decade", *range(first, first + 10)],
        *([d, *(f"{n}.5" for n in range(10 * k, 10 * k + 10))] for k, d in enumerate(decades)),
    ]
    assert series("|".join(",".join(map(str, row)) for row in rows)) == {
        str(1700 + first + n): n + 0.5 for n in range(20)
    }


def test_nines_for_a_gap():
    table = "year,Hull|1801,9999|1802,6|1803,9999|1804,9999|1805,7"
    assert question(table).choice.key == "nines"
    assert series(table, confirm="nines=leave-out") == {"1802": 6, "1805": 7}


def test_headings_typed_over_the_middle_of_their_columns():
    table = f",,Wheat,,Barley,|Year,{THREE},Leeds,York|1801,1,2,3,4,5|1802,1,2,3,4,5"
    assert [price for (year, _), price in prices(table, commodity="Wheat").items() if year == "1801"] == [
        1,
        2,
        3,
    ]


def test_rows_that_describe_each_series():
    table = (
        "Commodity,Sarplar,Kiddle,Sarplar|Local physical unit,tunna,tunna,kanna|"
        "Monetary unit,daler,daler,öre|Year,,,|1701,1.5,2.5,3.5|1702,4.5,5.5,6.5"
    )
    assert series(table, commodity="Sarplar", unit="kanna") == {"1701": 3.5, "1702": 6.5}


def test_several_headings_in_one_cell():
    headings = ",".join(
        f'"Kenya, Wholesale, {town}, Maize (white), KES/kg"' for town in ("Nairobi", "Kisumu")
    )
    assert markets(wide(headings, around(9, 9))) == "Nairobi,Kisumu"


def test_a_series_printed_in_blocks():
    assert series("Year,Price,Year,Price|1701,1,1703,3|1702,2,1704,4") == {f"170{n}": n for n in range(1, 5)}
    assert question("Year,Price,Year,Price|1701,1,1701,3|1702,2,1702,4").setting == "subtable"


def test_notes_beside_the_table():
    table = "Year,Hull,,Measure,litres|1801,5,,mud,120.4|1802,6,,,|1803,7,,,"
    assert series(table) == {"1801": 5, "1802": 6, "1803": 7}


@pytest.mark.parametrize("headings", ["Value,Unit value", "lnp,p", "Price change (%),Rate"])
def test_the_price_among_other_numbers(headings):
    assert series(f"year,town,{headings}|1801,Hull,50.5,5.5|1802,Hull,70.5,6.5") == {"1801": 5.5, "1802": 6.5}


def test_codes_name_markets_only_for_want_of_names():
    assert markets("market_id,year,price|1,1801,5|2,1801,6") == "1,2"
    assert markets("Country Name,Country Code,1995,1996|Kenya,KEN,5,6|Mali,MLI,7,8") == "Kenya,Mali"
