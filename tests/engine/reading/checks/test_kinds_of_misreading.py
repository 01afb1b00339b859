"""Each kind of misreading in forms other than the one in which it was first met."""

import numpy as np
import pytest

from tests.engine.reading.checks.test_checks import around, small_gazetteer, wide  # noqa: F401
from tests.engine.reading.support import long, prices, question, reading, refusal, series, workbook

THREE = "Ayr,Ely,Hull"


@pytest.mark.parametrize(
    "headings",
    ["Before harvest,After harvest", "Buying,Selling", "from,to", "Quince,Medlar,Veal,Ayr,Skirret"],
)
def test_ordinary_words_are_not_taken_for_places(headings):
    assert question(wide(headings, around(*[9] * (headings.count(",") + 1)))).setting == "names_are"


def test_a_heading_that_says_market_vouches_for_ordinary_words():
    assert len(prices("year,market,price|1800,Upper,1|1800,Lower,2")) == 2


def test_a_title_about_several_goods():
    assert (
        question("Prices of various commodities|" + wide("Quince,Medlar", around(8, 9))).setting
        == "names_are"
    )
    assert reading("Prices of various commodities|" + wide("Ayr,Ely", around(8, 9))).panel.markets == (
        "Ayr",
        "Ely",
    )


def test_a_title_about_one_town():
    assert "one place, Hull" in str(question("Rye prices in Hull|" + wide("Pelc,Furtak", around(8, 9))))


@pytest.mark.parametrize("stray", ["Difference", "Ayr/Ely", "Coeff. of var."])
def test_a_stray_series_is_asked_about_if_its_numbers_differ_too(stray):
    content = wide(f"{THREE},{stray}", around(8, 9, 10, 1))
    assert stray in str(question(content))
    assert reading(content, confirm="names=leave-out").panel.markets == ("Ayr", "Ely", "Hull")
    assert stray in reading(content, confirm="names=yes").panel.markets
    assert any(
        stray in note for note in reading(wide(f"{THREE},{stray}", around(8, 9, 10, 9))).report.cautions
    )


def test_wages_are_asked_about_at_any_level():
    assert "leave-out" in question(wide("Ayr,Ely,Day wages", around(8, 9, 10))).answers


def test_sheets_are_markets_only_if_they_are_not_one_table_twice():
    rows = [[1800 + n, price] for n, price in enumerate(around(9)[0].tolist())]
    head, other = [["Year", "Price"]], [[year, price + 1] for year, price in rows]
    assert question(workbook(Ayr=head + rows, Ely=head + rows[::-1])).setting == "sheet"
    assert question(workbook(Original=head + rows, Silver=head + other)).setting == "sheet"
    assert reading(workbook(Ayr=head + rows, Ely=head + other)).panel.markets == ("Ayr", "Ely")
    split = workbook(**{"1800-1814": head + rows[:15], "1815-1829": head + rows[15:]})
    assert list(series(split).values()) == [price for _, price in rows]


@pytest.mark.parametrize(
    ("headings", "options"),
    [
        ("1st quarter,2nd quarter,3rd quarter,4th quarter", {}),
        ("Jan-Mar,Apr-Jun,Jul-Sep,Oct-Dec", {}),
        ("1. Quartal,2. Quartal,3. Quartal,4. Quartal", {}),
        ("I,II,III,IV", {"rows": "1=quarter"}),
        ("L. Day,Mids.,Mich.,Xmas", {}),
    ],
)
def test_quarters_as_headings(headings, options):
    content = f"year,{headings}|1800,1.5,2.5,3.5,4.5|1801,5.5,6.5,7.5,8.5"
    found = series(content, **options)
    assert list(found.items())[1::3] == [("1800-04", 2.5), ("1801-01", 5.5), ("1801-10", 8.5)]
    assert not options or question(content).setting == "rows"


@pytest.mark.parametrize(
    "content",
    [
        "Year,Date,Ayr|1751,14/1,5|1751,14/2,6|1752,14/1,7",
        "Year,Datum,Ayr|1751,14.1.,5|,14.2.,6|1752,14.1.,7",
        "Date,Ayr|1751,|2001-01-14,5|2001-02-14,6|1752,|2001-01-14,7",
        "Year,2001-01-01,2001-02-01|1751,5,6|1752,7,",
        workbook(
            **{"1751": [["Month", "Ayr"], ["Jan", 5], ["Feb", 6]], "1752": [["Month", "Ayr"], ["Jan", 7]]}
        ),
    ],
    ids=range(5),
)
def test_the_year_stands_apart_from_the_day(content):
    assert series(content) == {"1751-01": 5, "1751-02": 6, "1752-01": 7}


def test_years_cut_short_or_run_together():
    assert list(series("Year,Ayr|1798,1|'99,2|00,3|01,4|1802 (?),5")) == [str(y) for y in range(1798, 1803)]
    assert "several years" in refusal("Year,Ayr,Ely|1701-1705,1,2|1706-1710,3,4")


def test_half_months_under_any_labels():
    content = "Year,Jan,,Feb,|,{0},{1},{0},{1}|1800,1.5,2.5,3.5,4.5"
    expected = {"1800-01-01": 1.5, "1800-01-16": 2.5, "1800-02-01": 3.5, "1800-02-16": 4.5}
    assert series(content.format("early", "late")) == expected
    assert question(content.format("a", "b")).setting == "rows"
    assert series(content.format("a", "b"), rows="2=half-month") == expected
    down = ",1800,1801|" + "|".join(f"{n},{n}.5,{n}.25" for n in range(1, 25))
    assert series(down, columns="@A=half-month")["1801-12-16"] == 24.25
    assert "half-month" in question(down).answers
    assert "two weeks" in refusal("Year,Fortnight,Ayr|" + "|".join(f"1800,{n},5.5" for n in range(1, 27)))


def test_flags_and_other_eras_are_not_prices():
    ayr, ely = around(8, 9)
    assert reading(wide("Ayr,Ely,Doubtful", [ayr, ely, np.arange(30) % 2])).panel.markets == ("Ayr", "Ely")
    hijra = (1214 + 1.03 * np.arange(30) + 0.6).astype(int)
    assert "in step with the years" in str(question(wide("AH,Ayr,Ely", [hijra, ayr, ely])))


def test_the_value_of_all_that_was_sold_is_not_a_price():
    sold = np.random.default_rng(1).integers(50, 900, 30)
    assert "rises and falls" in str(question(wide("Quantity,Value", [sold, (sold * around(9)[0]).round()])))
    assert list(series(wide("Quantity,Value", [sold, around(9)[0]])).values()) == around(9)[0].tolist()


def test_prices_among_words_never_leave_the_role_to_another_column():
    def sales(form):
        rows = [f"{1800 + n},Ayr,{form.format(price)},{900 + n % 7}" for n, price in enumerate(around(9)[0])]
        return "|".join(["Year,Market,Sold at,Brought in", *rows]).replace("Sold at", "Wholesale")

    assert question(sales("about {:.2f} a sack")).setting == "price_column"
    found = series(sales("{:.2f} KES/90kg"), price_column="Wholesale")
    assert list(found.values()) == around(9)[0].tolist()


def test_ranges_in_one_cell():
    content = wide("Ayr", [["12-14", "12.5 to 13", ".03/.05", "9"] * 3])
    assert question(content).setting == "price_range"
    assert list(series(content, price_range="midpoint").values())[:4] == [13, 12.75, 0.04, 9]
    assert list(series(content, price_range="max").values())[:4] == [14, 13, 0.05, 9]


def test_a_label_at_which_prices_jump_is_a_question():
    def sorts(factor):
        rows = [f"{1800 + n},Ayr,{'xy'[n % 2]}z,{p * factor ** (n % 2)}" for n, p in enumerate(around(9)[0])]
        return "|".join(["Year,Market,Sort,Price", *rows])

    assert "whenever “Sort” changes" in str(question(sorts(4)))
    assert len(prices(sorts(4), keep="Sort=xz")) == 15
    assert len(prices(sorts(1))) == 30


def test_kinds_of_grain_under_a_town_are_not_towns():
    content = ",Hull exchange,,,|Year,Polish,Frisian,Hull,Ely|,Baltic,home,,|1800,1,2,3,4|1801,5,6,7,8"
    found = long(reading(content).panel)
    assert (found["1800", "Hull exchange: Frisian"], found["1800", "Hull"]) == (2, 3)


def test_names_below_a_row_that_looks_like_prices():
    content = "1799,31,32|,Ayr,Ely|1800,1.5,2.5|1801,3.5,4.5"
    assert list(question(content).answers) == ["2", "0"]
    assert prices(content, header_row=2)["1801", "Ely"] == 4.5


def test_a_sheet_without_prices_is_refused_for_its_own_cause():
    assert "nothing beneath" in refusal("date,market,price")
    assert "describes other files" in refusal("File,Contents|Tab01.doc,Rye|Tab02.doc,Oats")


def test_full_width_letters_make_no_second_market():
    assert list(series("year,market,price|1800,\uff21yr,1|1801,Ayr,2").values()) == [1, 2]


def test_units_in_the_names():
    about = reading(wide("Ayr (s/qr),Ely (d/bu)", around(8, 9))).panel.about
    assert (about.same_unit, dict(about.units)["Ely (d/bu)"]) == (False, "d/bu")


def test_small_change_is_not_a_market():
    years = np.arange(30)
    content = wide(",,", [years % 3 + 1, years % 20, years % 12])
    assert "smaller coins" in str(question(content))
    assert series(content, columns="B=pounds,C=shillings,D=pence")["1803"] == 23.25
    zero_for_a_gap = np.where(years % 7, 20 + years % 9, 0)
    assert reading(wide("Ayr,Ely", [20 + years % 5, zero_for_a_gap])).panel.markets == ("Ayr", "Ely")


def test_a_stray_slash_among_decimals_does_not_make_them_shillings():
    found = reading(wide("Ayr", [[*around(9)[0], "3/4"]])).panel
    assert (found.nobs, found.about.unit) == (30, "")


def test_a_converted_price_does_not_take_the_units_of_the_original():
    content = "Year,Market,Price,Currency,Unit,USD per kg|1990,Ayr,90,KES,bag,1.5|1990,Ely,900,UGX,tin,2.5"
    found = reading(content, price_column="USD per kg").panel
    assert (list(long(found).values()), found.about.units) == ([1.5, 2.5], ())


@pytest.mark.parametrize(
    "content",
    [
        "Year  Ayr  Ely|1800       2.5|1801  3.5  4.5".replace(" ", "\xa0"),
        workbook(Sheet1=[["Year  Ayr  Ely"], ["1800       2.5"], ["1801  3.5  4.5"]]),
        workbook(Sheet1=[["Year,Ayr,Ely"], ["1800,,2.5"], ["1801,3.5,4.5"]]),
    ],
    ids=range(3),
)
def test_text_pasted_from_a_web_page(content):
    assert prices(content) == {("1800", "Ely"): 2.5, ("1801", "Ayr"): 3.5, ("1801", "Ely"): 4.5}


def test_two_fixed_width_tables_side_by_side():
    content = (
        "Year  £  s. d.    Year  £  s. d.|1701  1  1  6     1731  2 10  0|1702  1 12  3     1732  2  0  9"
    )
    assert series(content, subtable="2") == {"1731": 50, "1732": 40.75}
