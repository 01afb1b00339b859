"""No guess and no offered answer makes one price, or rival markets, of different things."""

import numpy as np
import pytest

from tests.engine.reading.support import prices, question, reading

YEARS = range(1751, 1775)


def drawn(*levels):
    return np.round(levels * np.exp(np.random.default_rng(3).normal(0, 0.1, (len(YEARS), len(levels)))), 2)


def wide(headings, values=None):
    values = drawn(*[20] * (headings.count(",") + 1)) if values is None else values
    rows = [f"{year}," + ",".join(map(str, row)) for year, row in zip(YEARS, values, strict=True)]
    return "|".join([f"Year,{headings}", *rows])


def labelled(heading, **levels):
    rows = [
        f"{year},{town},{price + extra:.2f},{label.replace('_', ' ') if heading else ''}"
        for year, row in zip(YEARS, drawn(*levels.values()), strict=True)
        for extra, town in enumerate(("Albi", "Castres"))
        for label, price in zip(levels, row, strict=True)
    ]
    return "|".join([f"Year,Town,Price,{heading}", *rows])


def cautioned(content, **options):
    return any("different goods or measures" in text for text in reading(content, **options).report.cautions)


@pytest.mark.parametrize(
    "levels", [{"wheat": 20, "oats": 20}, {"Pfennig": 20, "g_silver": 20}, {"xa": 30, "xb": 20}]
)
def test_unlike_labels_are_only_offered_one_at_a_time(levels):
    table = labelled("Remarks", **levels)
    assert set(question(table).answers) == {label.replace("_", " ") for label in levels}
    assert cautioned(table, keep="Remarks=apart")


def test_two_sources_of_one_price_may_be_joined():
    table = labelled("Remarks", Smith=20, Jones=20)
    assert {"apart", "all"} < set(question(table).answers)
    assert not cautioned(table, keep="Remarks=all", repeats="mean")


def test_unlabelled_repeats_are_averaged_only_if_alike():
    assert "mean" in question(labelled("", a=20, b=20)).answers
    unlike = labelled("", a=30, b=22)
    assert list(question(unlike).answers) == ["first", "last", "drop"]
    assert cautioned(unlike, repeats="mean")


def test_the_same_column_is_taken_from_every_town():
    values = drawn(30, 14, 31, 15)
    table = wide("Gent,Gent,Brugge,Brugge", values)
    assert list(question(table).answers) == ["1", "2"]
    assert reading(table, keep="column of each name=2").panel.prices.tolist() == values[:, 1::2].tolist()


def test_towns_with_different_grains_are_not_offered_as_one_good():
    table = "Year,Town,Commodity,Price|1800,Ayr,{0},3|1801,Ayr,{0},4|1800,Ely,{1},5|1801,Ely,{1},6"
    assert "all" not in question(table.format("Tarwe", "Rye")).answers
    assert "all" in question(table.format("Tarwe", "Wheat")).answers


def test_a_change_of_measure_between_rows_is_asked_about():
    table = "Year,Albi,Castres|livres per setier|1790,30,31|1791,32,33|"
    table += "francs per hectolitre|1792,14,15|1793,16,17"
    assert list(question(table).answers) == ["livres per setier", "francs per hectolitre", "convert"]


@pytest.mark.parametrize(
    "title, headings",
    [
        ("", "Meilleur froment,Froment moyen,Moindre froment"),
        ("", "Wheat Talavera spring,Wheat Rivetts,Wheat Squarehead,Wheat Lammas red"),
        ("", "米,大麦,大豆,塩"),
        ("", "Buğday,Un,Pirinç,Bal,Zeytinyağı"),
        ("", "Rogers,Beveridge,Clark"),
        ("", "Utrecht,Breda,Arnhem (rye),Zwolle"),
        ("", "1,2,3,4"),
        ("", "sv. Jiří,sv. Havel"),
        ("", "St Michel,St Martin,St Roch"),
        ("Prices in Batavia|", "Java,Siam,Bengal"),
    ],
)
def test_names_that_may_not_be_markets_are_asked_about(title, headings):
    assert question(title + wide(headings)).setting in ("names_are", "commodity", "confirm", "rows")


def test_unknown_names_that_neither_cost_nor_move_alike_are_asked_about():
    values = drawn(10, 14, 20, 31)
    assert question(wide("Sarplar,Lastage,Kiddle,Tronage", values)).setting == "names_are"


@pytest.mark.parametrize(
    "towns", ["San Juan,San Miguel,San Pedro,Santa Ana", "St Martin,St Andrews,St John,Perth"]
)
def test_towns_named_after_saints_are_markets(towns):
    assert ",".join(reading(wide(towns)).panel.markets) == towns


def test_crop_may_head_the_years():
    table = "Fiars prices of oatmeal|" + wide("Fife,Perth,Ayr").replace("Year", "Crop")
    assert reading(table).panel.markets == ("Fife", "Perth", "Ayr")


def test_names_are_joined_over_two_rows():
    table = ",New,Bury St,,Great|" + wide("Romney,Edmunds,Ely,Yarmouth")
    assert reading(table).panel.markets == ("New Romney", "Bury St Edmunds", "Ely", "Great Yarmouth")


def test_the_districts_of_provinces_are_the_markets():
    table = "Province,District,1861,1862|Punjab,Lahore,3,4|Punjab,Amritsar,5,6|Bengal,Patna,7,8"
    assert reading(table).panel.markets == ("Lahore", "Amritsar", "Patna")


def test_averages_of_some_columns_are_found():
    towns = drawn(20, 21, 22, 23)
    values = np.c_[towns, towns[:, :2].mean(axis=1), towns[:, 2:].mean(axis=1)].round(2)
    table = wide("Delft,Leiden,Arnhem,Zutphen,Holland,Gelderland", values)
    assert reading(table, confirm="market=leave-out").panel.markets == (
        "Delft",
        "Leiden",
        "Arnhem",
        "Zutphen",
    )


def test_forecasts_are_no_prices():
    table = "year,market,priceflag,price|2014,Ayr,actual,3|2015,Ayr,actual,4|2016,Ayr,forecast,5"
    assert prices(table) == {("2014", "Ayr"): 3, ("2015", "Ayr"): 4}


def test_mittelpreis_is_the_price():
    table = "Jahr,Ort,Rest,Mittelpreis|1800,Ulm,44,3.5|1801,Ulm,12,4.5"
    assert prices(table) == {("1800", "Ulm"): 3.5, ("1801", "Ulm"): 4.5}


def test_numbered_quarters_are_dated():
    panel = reading(wide("1,2,3,4"), rows="1=quarter").panel
    assert (panel.calendar.frequency, panel.nobs) == ("quarterly", 4 * len(YEARS))


@pytest.mark.parametrize("remark", ["barley", "per load"])
def test_a_remark_may_name_another_good_or_measure(remark):
    table = f"Year,Town,Price,Notes|1800,Ayr,3,|1801,Ayr,9,{remark}|1802,Ayr,4,|"
    table += "1803,Ayr,5,wheat dear|1804,Ayr,6,"
    assert remark in question(table).question
    assert list(prices(table, confirm="remarks=leave-out").values()) == [3, 4, 5, 6]


def test_sources_are_no_units():
    assert len(prices("Year,Town,Price,Source|1800,Ayr,3,as per Clark|1801,Ayr,4,Stone")) == 2
