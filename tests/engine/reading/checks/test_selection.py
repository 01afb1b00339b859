import pytest

from tests.engine.reading.support import prices, question, reading, refusal, series, set_aside

GOODS = (
    "date,market,commodity,unit,currency,pricetype,price|"
    "2006-01-15,A,Maize,KG,KES,Retail,1|2006-02-15,A,Maize,kg,USD,Retail,2|"
    "2006-01-15,A,Maize,90 KG,KES,Wholesale,3|2006-01-15,A,Beans,KG,KES,Retail,4|"
    "2006-01-15,A,Beans,KG,KES,Wholesale,5"
)


def test_kinds_of_price_are_chosen_one_question_at_a_time():
    assert list(question(GOODS).answers) == ["Maize", "Beans"]
    assert list(question(GOODS, commodity="maize").answers) == ["KG", "90 KG", "convert"]
    assert list(question(GOODS, commodity="Maize", unit="KG").answers) == ["KES", "USD", "convert"]
    assert question(GOODS, commodity="Beans", repeats="mean").setting == "price_type"
    found = reading(GOODS, commodity="Maize", unit="KG", currency="USD").panel
    assert (found.prices.tolist(), found.about.unit) == ([[2]], "USD per kg")
    assert "“Rye” is not among" in str(question(GOODS, commodity="Rye"))


@pytest.mark.parametrize(
    "content",
    [
        "year,market,Wheat,Rye|1800,A,1,2|1800,B,3,4",
        ",A,,B,|year,Wheat,Rye,Wheat,Rye|1800,1,2,3,4",
        ",Wheat,,Rye,|year,A,B,A,B|1800,1,3,2,4",
        "year,A Wheat,A Rye,B Wheat,B Rye|1800,1,2,3,4",
        "year,sort,A,B|1800,Wheat,1,3|1800,Rye,2,4",
        "year,A,B|Wheat|1800,1,3|Rye|1800,2,4",
        "market,crop,1800|A,Wheat,1|A,Rye,2|B,Wheat,3|B,Rye,4",
    ],
)
def test_commodities_are_found_in_any_layout(content):
    assert set(question(content).answers) == {"Wheat", "Rye"}
    assert prices(content, commodity="Rye") == {("1800", "A"): 2, ("1800", "B"): 4}


def test_markets_may_keep_their_own_units_with_a_warning():
    content = "year,A,B|unit,albus per malter,s per quarter|1800,1,2"
    assert question(content).setting == "unit"
    assert "cannot be compared" in reading(content, unit="all").report.cautions[0]


def test_an_unknown_column_that_tells_repeats_apart_is_asked_about():
    content = "year,market,Grade,price|1800,A,best,5|1800,A,poor,3|1801,A,best,6|1801,A,poor,4"
    assert "keep=Grade=best" in str(question(content, repeats="mean"))
    assert series(content, keep="Grade=poor") == {"1800": 3, "1801": 4}
    assert series(content, keep="grade=all", repeats="mean") == {"1800": 4, "1801": 5}


REPEATS = "year,market,price|1800,A,1|1800,A,2|1800,A,6|1801,A,7|1801,A,7"


@pytest.mark.parametrize(
    ("rule", "price"), [("mean", 3), ("median", 2), ("first", 1), ("last", 6), ("drop", None)]
)
def test_repeats_follow_the_stated_rule(rule, price):
    assert series(REPEATS, repeats=rule) == ({"1800": price} if price else {}) | {"1801": 7}


def test_repeats_need_a_rule_unless_they_agree():
    assert "row 2, column C “1” and row 3, column C “2”" in str(question(REPEATS))
    assert list(set_aside(reading("year,market,price|1801,A,7|1801,A,7"))) == ["C3"]


def test_namesakes_are_told_apart_by_region():
    found = prices("year,market,county,price|1800,Newport,Gwent,1|1800,Newport,Salop,2|1800,Ely,Cambs,3")
    assert found == {("1800", "Newport (Gwent)"): 1, ("1800", "Newport (Salop)"): 2, ("1800", "Ely"): 3}


def test_summaries_are_left_out_aloud_and_can_be_kept():
    content = ",,,Indices,|year,A,Total,Coast,Spain|1800,1,2,3,4"
    found = reading(content)
    assert found.panel.markets == ("A",)
    assert "“Total”, “Coast”, “Spain”" in " ".join(found.notes)
    assert reading(content, leave_out="none").panel.markets == ("A", "Total", "Coast", "Spain")
    assert reading(content, leave_out="A,Total").panel.markets == ("Coast", "Spain")
    assert "every market" in refusal(content, leave_out="A,Total,Coast,Spain")


def test_spellings_are_pointed_out_and_can_be_joined():
    content = "year,market,price|1800,St John's,1|1801,St Johns,2"
    assert "rename" in reading(content).report.cautions[0]
    assert series(content, rename="St Johns=St John's") == {"1800": 1, "1801": 2}
