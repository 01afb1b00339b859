"""The same prices, with their labels in every place that a label can stand."""

import pytest

from engine.reading import Question, read
from engine.reading.assembly.speaking import far_corners
from tests.engine.reading.support import long, prices, question, reading, refusal, series, workbook

BARLEY = {("1801", "Oxford"): 3.5, ("1802", "Oxford"): 4.5, ("1801", "Exeter"): 5.5, ("1802", "Exeter"): 6.5}
WHEAT_OXFORD, WHEAT_EXETER = "1801,7.5|1802,8.5", "1801,9.5|1802,9.25"
OXFORD, EXETER = "1801,3.5|1802,4.5", "1801,5.5|1802,6.5"
BLOCKS = [
    ("Oxford", "Wheat", WHEAT_OXFORD), ("Oxford", "Barley", OXFORD),
    ("Exeter", "Wheat", WHEAT_EXETER), ("Exeter", "Barley", EXETER),
]  # fmt: skip
WIDE = "1801,7.5,3.5,9.5,5.5|1802,8.5,4.5,9.25,6.5"


def blocks(pattern):
    return "|".join(pattern.format(town=town, good=good, rows=rows) for town, good, rows in BLOCKS)


def across(pattern):
    return "Year," + ",".join(f'"{pattern.format(town=t, good=g)}"' for t, g, _ in BLOCKS) + f"|{WIDE}"


def cells(text):
    return [row.split(",") for row in text.split("|")]


PLACES = {
    "titles": blocks("Table 3. Price of {good} at {town} (shillings per quarter)|Year,Price|{rows}|"),
    "a remark under the first": blocks("{good} at {town}|Year,Price|{rows}").replace(
        "|", "|From the rolls|", 1
    ),
    "two titles": blocks("{town}|{good}|Year,Price|{rows}|Source: rolls.|"),
    "keyed": blocks("Market,{town}|Commodity,{good}||Year,Price|{rows}|"),
    "nested": f"Year,Price|Oxford|Wheat|{WHEAT_OXFORD}|Barley|{OXFORD}|"
    f"Exeter|Wheat|{WHEAT_EXETER}|Barley|{EXETER}",
    "corners": "Wheat,Oxford,Exeter|1801,7.5,9.5|1802,8.5,9.25||"
    "Barley,Oxford,Exeter|1801,3.5,5.5|1802,4.5,6.5",
    "goods over towns": "Market,1801,1802|Wheat|Oxford,7.5,8.5|Exeter,9.5,9.25|"
    "Barley|Oxford,3.5,4.5|Exeter,5.5,6.5",
    "dated titles": "Prices in 1801|Market,Wheat,Barley|Oxford,7.5,3.5|Exeter,9.5,5.5||"
    "Prices in 1802|Market,Wheat,Barley|Oxford,8.5,4.5|Exeter,9.25,6.5",
    "headings": across("{good} at {town}"),
    "variables": across("{good}_{town}"),
    "lists": across("Average price; {good}; {town}; cents per bushel"),
    "years in headings": "Town,Wheat_1801,Wheat_1802,Barley_1801,Barley_1802|"
    "Oxford,7.5,8.5,3.5,4.5|Exeter,9.5,9.25,5.5,6.5",
    "sheets": workbook(**{f"{town} {good}": cells(f"Year,Price|{rows}") for town, good, rows in BLOCKS}),
}


@pytest.mark.parametrize("place", PLACES)
def test_the_only_question_is_which_good(place):
    assert set(question(PLACES[place]).answers) == {"Wheat", "Barley"}
    assert prices(PLACES[place], commodity="Barley") == BARLEY


@pytest.mark.parametrize(
    "content",
    [
        'Year,"Price, Oxford (Rs/kg)","Price, Exeter (Rs/kg)"|1801,3.5,5.5|1802,4.5,6.5',
        "No.,Town,1801,1802|1,2,3,4|1,Oxford . . . .,3.5,4.5|2,Exeter*,5.5,6.5|* Estimated.",
        "Town,1801,1802|(1),(2),(3)|Oxford,3.5,4.5|Exeter,5.5,6.5",
        ",Price|Oxford 1801,3.5|Oxford 1802,4.5|Exeter 1801,5.5|Exeter 1802,6.5",
        "Town,Last updated,1801,1802|Oxford,2024-03-01,3.5,4.5|Exeter,2024-03-01,5.5,6.5",
        'Year,Oxford,Exeter|"1,801",3.5,5.5|"1,802",4.5,6.5',
        '"Oxford" "Exeter"|"1801" 3.5 5.5|"1802" 4.5 6.5',
        "Town,,1801,1802|Oxford,Lowest,3,4|,Highest,4,5|Exeter,Lowest,5,6|,Highest,6,7",
    ],
)
def test_one_good_needs_no_question(content):
    assert prices(content) == BARLEY


def test_a_name_around_the_table_is_a_market_only_on_evidence():
    content = f"Year,Price|Quarnby|{OXFORD}|Dellwick|{EXETER}"
    assert "“Quarnby”, “Dellwick”" in question(content).question
    assert reading(content, names_are="markets").panel.markets == ("Quarnby", "Dellwick")
    assert set(question(content, names_are="goods").answers) == {"Quarnby", "Dellwick"}
    assert series(content, names_are="other", keep="section=Dellwick") == {"1801": 5.5, "1802": 6.5}
    assert reading("Year,Quarnby,Dellwick|1801,3.5,5.5").panel.markets == ("Quarnby", "Dellwick")


def test_any_source_can_be_given_a_role_split_or_renamed():
    content = f"Year,Price|Quarnby|Sarplar|{OXFORD}|Kiddle|{WHEAT_OXFORD}|Dellwick|Sarplar|{EXETER}"
    options = {
        "labels": "section=commodity,section 2=market",
        "rename": "Quarnby=Oxford,Dellwick=Exeter,Sarplar=Bere",
    }
    assert prices(content, commodity="Bere", **options) == BARLEY
    assert "“section 2”" in refusal(content, labels="title=market")
    split = reading(across("{good} at {town}"), labels="row 1.good=other", keep="row 1.good=Barley")
    assert long(split.panel) == BARLEY


def test_each_workbook_may_name_its_sheets_differently():
    def book(town, rows, sheet):
        return f"{town}.xlsx", workbook(**{name: cells(f"Year,{town}|{rows}") for name in (sheet, "Old")})

    files = [book("Oxford", OXFORD, "New"), book("Exeter", EXETER, "Revised")]
    with pytest.raises(Question, match="Exeter"):
        read(files, {"sheet": "New"})
    assert long(read(files, {"sheet": "New,Revised"}).panel) == BARLEY


def test_five_prices_are_read_aloud_from_far_apart():
    said = [one.sentence for one in far_corners(reading(PLACES["titles"], commodity="all").report)]
    assert len(said) == 5
    assert said[0] == "Wheat, Oxford, 1801: 7.5 shillings a quarter"
    assert said[-1] == "Barley, Exeter, 1802: 6.5 shillings a quarter"


QUARTERS = [(year, n) for year in (1801, 1802) for n in range(1, 5)]


@pytest.mark.parametrize(
    ("dates", "answer", "first", "last"),
    [
        (
            [f"{y} {['I', 'II', 'III', 'IV'][n - 1]}" for y, n in QUARTERS],
            {"confirm": "quarters=yes"},
            "1801-01",
            "1802-10",
        ),
        ([f"{y}KW0{n}" for y, n in QUARTERS], {"numbered": "quarters"}, "1801-01", "1802-10"),
        (range(480, 490), {"counted": "months-1960"}, "2000-01", "2000-10"),
        (range(-2, 3), {"counted": "quarters-1960"}, "1959-07", "1960-07"),
        (["98", "99", "00"], {"century": 1850}, "1898", "1900"),
        (
            [f"{y}-01-{m:02}" for y in (2001, 2002) for m in range(1, 13)],
            {"confirm": "swapped=yes"},
            "2001-01",
            "2002-12",
        ),
    ],
)
def test_dates_with_two_readings_are_asked_about(dates, answer, first, last):
    content = "date,Oxford|" + "|".join(f"{date},{n}.5" for n, date in enumerate(dates))
    assert question(content).setting in answer
    found = series(content, **answer)
    assert (min(found), max(found), found[last]) == (first, last, len(dates) - 0.5)


def test_what_a_coin_buys_is_not_taken_for_a_price():
    content = "Wheat in seers per rupee|Year,Delhi|1861,20|1862,8"
    assert question(content).choice.key == "inverse"
    assert series(content, confirm="inverse=invert") == {"1861": 0.05, "1862": 0.125}


def test_a_good_with_one_date_follows_the_others_frequency():
    rows = [f"2020-{month:02}-15,Oxford,Maize,{month}" for month in range(1, 13)] + [
        "2020-03-15,Oxford,Beans,5"
    ]
    found = reading("|".join(["date,market,commodity,price", *rows]), commodity="all")
    assert {good.calendar.frequency for good in found.goods.values()} == {"monthly"}
    assert found.report.choices["recorded", ""].chosen == "monthly"
