import pytest

from tests.engine.reading.support import long, prices, question, reading, refusal, series, set_aside

EXPECTED = {
    ("1800-11", "Ayr"): 10.5, ("1800-11", "Bath"): 20,
    ("1800-12", "Ayr"): 11, ("1800-12", "Bath"): 21,
    ("1801-01", "Ayr"): 12,
}  # fmt: skip
WIDE = "1800-11,10.5,20|1800-12,11,21|1801-01,12,"
LONG = "1800-11,Ayr,10.5|1800-11,Bath,20|1800-12,Ayr,11|1800-12,Bath,21|1801-01,Ayr,12"
LAYOUTS = {
    "long": f"date,market,price|{LONG}",
    "long, other case and spaces": f" DATE , Market ,Price |{LONG}",
    "long, German": f"Datum,Ort,Preis|{LONG}",
    "long, Chinese": f"日期,市场,价格|{LONG}",
    "long, unknown headings": f"when,where,amount|{LONG}",
    "long, no headings": LONG,
    "long, hashtags": f"date,market,price|#date,#loc+name,#value|{LONG}",
    "long, unit row": f"date,market,price|,,shillings|{LONG}",
    "long, group headings": f"Key,,Observed|date,market,price|{LONG}",
    "long, export details": f"Exported,2024-01-05|Rows,5|Source,An archive||date,market,price|{LONG}",
    "long, comments": f"# Source: Smith, 2001, page 4|date,market,price|{LONG}",
    "long, total": f"date,market,price|{LONG}|Total,,74.5",
    "long, one grain": f"date,market,wheat|{LONG}",
    "long, reversed and with extras": "qty,price,notes,market,date|5,10.5,,Ayr,1800-11|6,20,wet,Bath,1800-11|"
    "7,11,,Ayr,1800-12|1,21,,Bath,1800-12|2,12,,Ayr,1801-01",
    "long, pandas index": ",date,market,price|0,1800-11,Ayr,10.5|1,1800-11,Bath,20|2,1800-12,Ayr,11|"
    "3,1800-12,Bath,21|4,1801-01,Ayr,12",
    "long, date written once": "date,market,price|1800-11,Ayr,10.5|,Bath,20|1800-12,Ayr,11|,Bath,21|"
    "1801-01,Ayr,12",
    "long, market written once": "market,date,price|Ayr,1800-11,10.5|,1800-12,11|,1801-01,12|"
    "Bath,1800-11,20|,1800-12,21",
    "long, dittos": 'market,year,month,price|Ayr,1800,11,10.5|Idem,",12,11|do.,1801,1,12|Bath,1800,11,20|'
    '",〃,12,21',
    "long, sections": "date,price|Ayr|1800-11,10.5|1800-12,11|1801-01,12|Bath|1800-11,20|1800-12,21",
    "long, titled tables": "Ayr|date,price|1800-11,10.5|1800-12,11|1801-01,12||Bath|date,price|1800-11,20|"
    "1800-12,21",
    "long, range": "date,market,min,max|1800-11,Ayr,10,11|1800-11,Bath,19,21|1800-12,Ayr,11,|"
    "1800-12,Bath,20,22|1801-01,Ayr,12,12",
    "long, £ s d": "date,market,£,s,d|1800-11,Ayr,,10,6|1800-11,Bath,1,0,0|1800-12,Ayr,0,11,-|"
    "1800-12,Bath,1,1,|1801-01,Ayr,,12,0|1801-01,Bath,,,",
    "wide": f"date,Ayr,Bath|{WIDE}",
    "wide, empty corner": f",Ayr,Bath|{WIDE}",
    "wide, titles and footnotes": f"Prices of wheat, in shillings|From the returns||date,Ayr,Bath||{WIDE}||"
    "* Estimated",
    "wide, unit row": f"date,Ayr,Bath|,s per quarter,s per quarter|{WIDE}",
    "wide, countries above": f",Scotland,England|date,Ayr,Bath|{WIDE}",
    "wide, price below": f",Ayr,Bath|date,price,price|{WIDE}",
    "wide, prefixed": f"date,price_Ayr,price_Bath|{WIDE}",
    "wide, headings repeated": "date,Ayr,Bath|1800-11,10.5,20|date,Ayr,Bath|1800-12,11,21|1801-01,12,",
    "wide, newest first": "date,Ayr,Bath|1801-01,12,|1800-12,11,21|1800-11,10.5,20",
    "wide, notes": "date,Ayr,Bath,Remarks|1800-11,10.5,20,wet|1800-12,11,21,|1801-01,12,,frost",
    "wide, summaries": "date,Ayr,Bath,Average,Min,Max,CV|1800-11,10.5,20,15,10.5,20,0.4|"
    "1800-12,11,21,16,11,21,0.4|1801-01,12,,12,12,12,0",
    "wide, year and month": "Year,Month,Ayr,Bath|1800,11,10.5,20|1800,12,11,21|1801,1,12,-",
    "wide, year on January only": ",,Ayr,Bath|,November,10.5,20|,December,11,21|1801,January,12,",
    "wide, year in its own row": "Month,Ayr,Bath|1800|Nov,10.5,20|Dec,11,21|1801|Jan,12,",
    "wide, yearly averages": "Year,Month,Ayr,Bath|1800,Nov,10.5,20|,Dec,11,21|,Mean,10.7,20.5|1801,Jan,12,",
    "wide, ranges under markets": ",Ayr,,Bath,|date,min,max,min,max|1800-11,10,11,19,21|1800-12,11,11,20,22|"
    "1801-01,11,13,,",
    "wide, ranges in headings": "date,Ayr low,Ayr high,Bath low,Bath high|1800-11,10,11,19,21|"
    "1800-12,11,11,20,22|1801-01,11,13,,",
    "wide, s and d under markets": "date,Ayr,,Bath,|,s.,d.,s.,d.|1800-11,10,6,20,0|1800-12,11,0,21,|"
    "1801-01,12,0,,",
    "wide, quantities too": "date,Ayr,,Bath,|,price,quantity,price,quantity|1800-11,10.5,7,20,8|"
    "1800-12,11,7,21,9|1801-01,12,5,,",
    "transposed": "market,1800-11,1800-12,1801-01|Ayr,10.5,11,12|Bath,20,21,",
    "transposed, empty corner": ",Nov 1800,Dec 1800,Jan 1801|Ayr,10.5,11,12|Bath,20,21,..",
    "transposed, two rows": ",1800,,1801|Town,Nov,Dec,Jan|Ayr,10.5,11,12|Bath,20,21,",
    "transposed, average": "market,1800-11,1800-12,1801-01,Average|Ayr,10.5,11,12,11.2|Bath,20,21,,20.5",
    "months across": "Place,Year,Jan,Nov,Dec|Ayr,1800,,10.5,11|Ayr,1801,12,,|Bath,1800,,20,21",
    "months across, harvest years": "Place,Season,November,December,January|Ayr,1800-1801,10.5,11,12|"
    "Bath,1800/01,20,21,",
    "years across": "Place,Month,1800,1801|Ayr,Jan,,12|Ayr,Nov,10.5,|Ayr,Dec,11,|Bath,Nov,20,|Bath,Dec,21,",
}


@pytest.mark.parametrize("layout", LAYOUTS)
def test_every_layout_gives_the_same_prices_with_no_options(layout):
    assert prices(LAYOUTS[layout]) == EXPECTED


def test_prices_that_look_like_years_are_prices():
    expected = {("1800", "A"): 1801, ("1800", "B"): 1802, ("1801", "A"): 1850, ("1801", "B"): 1799}
    assert prices("year,A,B|1800,1801,1802|1801,1850,1799") == expected
    assert prices("market,1800,1801|A,1801,1850|B,1802,1799") == expected
    assert prices("market,year,price|A,1800,1801|B,1800,1802|A,1801,1850|B,1801,1799") == expected
    assert prices("Market,A,B|1800,1801,1802|1801,1850,1799") == expected


@pytest.mark.parametrize(
    "names",
    [
        "101,102",
        "M1,M2",
        "W1,W2",
        "X1800,X1801",
        "High Wycombe,Low Ham",
        "March,Ely",
        "Market Harborough,Cape Town",
        "Long,Ely",
        "Rye,Ely",
        "NA,Ely",
        "D,S",
        "Tag,Mes",
    ],
)
def test_markets_with_misleading_names(names):
    a, b = names.split(",")
    expected = {("1800-01", a): 40.5, ("1800-01", b): 52, ("1800-02", a): 41, ("1800-02", b): 53.5}
    assert prices(f"date,{names}|1800-01,40.5,52|1800-02,41,53.5") == expected
    assert (
        prices(f"date,market,price|1800-01,{a},40.5|1800-01,{b},52|1800-02,{a},41|1800-02,{b},53.5")
        == expected
    )


def test_names_stay_as_they_are_written():
    names = ["<b>x</b>", '"Q" & co', "../../etc", "=1+1", "北京", "Åbo, Finland"]
    rows = "|".join(f'1800,"{name.replace(chr(34), 2 * chr(34))}",1.5' for name in names)
    assert reading(f"year,market,price|{rows}").panel.markets == tuple(names)


def test_a_table_without_a_market_is_named_by_its_title_or_file():
    assert reading("date,price|1800,1|1801,2", name="Köln.csv").panel.markets == ("Köln",)
    assert reading("Wheat prices in Cologne|date,price|1800,1|1801,2").panel.markets == ("Cologne",)


@pytest.mark.parametrize("headings", ["X1800,X1801", "price1800,price1801", "y_1800,y_1801"])
def test_years_in_variable_names(headings):
    assert series(f"market,{headings}|Ayr,1,2") == {"1800": 1, "1801": 2}


def test_coded_markets_beside_years_are_not_months():
    assert reading("year,M1,M2,M3|1800,1,2,3").panel.markets == ("M1", "M2", "M3")
    codes = tuple(f"M{number}" for number in range(1, 13))
    assert reading(f"date,{','.join(codes)}|1800-03{',1' * 12}").panel.markets == codes


def test_what_may_mislead_is_pointed_out():
    assert "logarithms" in reading("year,log_price|1800,2.5").report.cautions[0]
    assert (
        "“variety” changes"
        in reading("year,market,price,variety|1800,A,5,red|1801,A,9,white").report.cautions[0]
    )
    assert set(set_aside(reading("year,A,B|1800,12-14,13|1801,15-16,14"))) == {"B2", "B3"}
    assert set(set_aside(reading("year,A|1800,1|01,2|1802,3"))) == {"A3"}


@pytest.mark.parametrize(
    "months",
    [
        "1,2,3,4,5,6,7,8,9,10,11,12",
        "J,F,M,A,M,J,J,A,S,O,N,D",
        "Jan,Feb,Mar,Apr,May,Jun,Jul,Aug,Sep,Oct,Nov,Dec",
    ],
)
def test_a_year_of_months_across_with_its_average(months):
    found = series(f"Year,{months},Year|1800,{','.join(map(str, range(21, 33)))},26.5")
    assert found == {f"1800-{month:02d}": 20 + month for month in range(1, 13)}


def test_a_mistyped_month_heading_is_mended_aloud():
    found = reading("Season,September October,October,November|1550/51,1,2,3", year_start=9)
    assert found.panel.dates == ["1550-09", "1550-10", "1550-11"]
    assert "September October" in found.report.cautions[0]


def test_a_qualified_ditto_is_another_series():
    found = prices("Place,Year,Price|Oxford,1600,5|Idem (flour),1600,7|Idem,1601,6")
    assert found == {("1600", "Oxford"): 5, ("1600", "Oxford (flour)"): 7, ("1601", "Oxford"): 6}


def test_one_forgotten_market_or_date_is_not_guessed():
    found = reading(f"date,market,price|{LONG}|1801-02,,13|,Bath,22")
    assert long(found.panel) == EXPECTED
    assert set_aside(found) == {"C7": "it has no market", "C8": "it has no date"}


SIDE_BY_SIDE = (
    "Civil years,,,,Harvest years (July to June)|,Ayr,Bath,,,Ayr,Bath|"
    "2nd half14,1,2,,1814/15,5,6|1815,3,4,,1815/16,7,8|1816,9,9"
)


def test_tables_side_by_side_are_chosen_between():
    assert list(question(SIDE_BY_SIDE).answers) == ["1", "2", "all"]
    civil = reading(SIDE_BY_SIDE, subtable=1)
    assert civil.panel.prices.tolist() == [[3, 4], [9, 9]]
    assert set(set_aside(civil)) == {"B3", "C3"}
    harvest = reading(SIDE_BY_SIDE, subtable=2).panel
    assert (harvest.dates, harvest.prices.tolist()) == (["1814", "1815"], [[5, 6], [7, 8]])
    assert harvest.calendar.year_start == 7


def test_new_headings_further_down_start_a_new_table():
    stacked = "year,Ayr,Bath|1800,1,2||year,Ely,Hull|1801,3,4"
    assert question(stacked).setting == "subtable"
    expected = {("1800", "Ayr"): 1, ("1800", "Bath"): 2, ("1801", "Ely"): 3, ("1801", "Hull"): 4}
    assert prices(stacked, subtable="all") == expected
    across = "market,1800,1801|Ayr,1,2||market,1802,1803|Ayr,3,4"
    assert series(across, subtable="all") == {"1800": 1, "1801": 2, "1802": 3, "1803": 4}


def test_each_market_with_its_own_column_of_dates():
    found = prices("date,Ayr,date,Bath|1800,1,1805,2|1801,3,1806,4", subtable="all")
    assert found == {("1800", "Ayr"): 1, ("1801", "Ayr"): 3, ("1805", "Bath"): 2, ("1806", "Bath"): 4}


def test_any_guess_can_be_corrected():
    table = "t,a,b,c|1,Ayr,5,50|2,Ayr,6,60|3,Ayr,7,70"
    assert "No dates" in refusal(table)
    assert prices(table, columns="t=year,a=market,C=ignore,b=price") == {
        (f"000{t}", "Ayr"): 4 + t for t in (1, 2, 3)
    }
    assert series(table, columns="@A=year,a=market", price_column="c", rows="3=ignore") == {
        "0001": 50,
        "0003": 70,
    }
    assert reading("year,X,Y|year,Ayr,Bath|1800,1,2", header_row=1).panel.markets == ("X", "Y")
    assert reading("year,X,Y|,Ayr,Bath|1800,1,2", rows="1=ignore").panel.markets == ("Ayr", "Bath")
    assert reading("year,Rye|1800,1", rows="1=market").panel.markets == ("Rye",)
    assert "no column “nope”" in refusal(f"date,market,price|{LONG}", columns="nope=date")


def test_doubt_about_a_column_is_asked():
    assert question("date,market,new,old|1800,A,1,2|1801,A,3,4").setting == "price_column"
    table = "date,x,y,price|1800,A,P,1|1800,B,Q,2"
    assert list(question(table).answers) == ["x", "y", "none"]
    assert reading(table, market_column="y").panel.markets == ("P", "Q")


def test_a_stray_cell_beside_the_table_is_reported():
    assert set_aside(reading("year,Ayr,,|1800,1,,|1801,2,,4.5")) == {"D3": "its column has no heading"}


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"", "is empty"),
        ("date,market,price", "no row with a date and a price"),
        ("date,market|1800,Ayr|1801,Ayr", "holds prices"),
        ("market,price|Ayr,1|Bath,2", "No dates"),
        ("date,market,price|1800,Ayr,cheap|1801,Ayr,dear", "row 2, column C “cheap”"),
        ("date,market,price|soon,Ayr,1|later,Ayr,2", "row 2, column A “soon”"),
        ("date,market,price|1800,Ayr,0|1801,Ayr,-1", "zero or negative"),
        ("date,market,price|1800,Ayr,1|1801,Ayr,12,5", "Row 3 of “prices.csv” has 4 cells"),
        ('date,market,price|1800,"Ayr,1|1801,Ayr,2|1802,Ayr,3', "Row 2 of “prices.csv” opens a quotation"),
        (b"%PDF-1.4 ...", "not a table"),
        (bytes(range(256)) * 4, "not a table"),
        (b"PK\x03\x04 cut short", "cannot be opened"),
        (b"\xd0\xcf\x11\xe0 cut short", "cannot be opened"),
        (b"<stata_dta> cut short", "cannot be opened"),
    ],
)
def test_a_refusal_names_the_cause(content, cause):
    assert cause in refusal(content)
