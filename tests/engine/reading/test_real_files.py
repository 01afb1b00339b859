"""Files as people saved them, against their raw cells as pandas reads them."""

import pandas as pd
import pytest

from engine.errors import InputError
from engine.reading import Question, read
from tests.engine.reading.support import long, set_aside
from tests.support import shared_file


def reading(path, **options):
    return read([(path.rpartition("/")[2], shared_file(path).read_bytes())], options)


def cells(path, sheet=0):
    return pd.read_excel(shared_file(path), sheet, header=None, engine="calamine").to_numpy()


def numbers(found):
    return {key: round(value, 6) for key, value in found if isinstance(value, int | float) and value > 0}


def from_september(year, prices):
    return [(f"{year + (n > 3)}-{(n + 8) % 12 + 1:02d}", price) for n, price in enumerate(prices)]


def test_java():
    path = "as-saved/javarijstprijskort.xls"
    raw = cells(path)
    expected = [((f"{row[0]}-{row[1]:02d}", raw[1, c]), row[c]) for row in raw[3:387] for c in (2, 3, 4)]
    assert long(reading(path).panel) == numbers(expected)


def test_oxford_and_cologne():
    path = "as-saved/wheatoxford.xls"
    months = [month for row in cells(path)[1:] for month in from_september(int(row[0][:4]), row[1:])]
    assert long(reading(path).panel) == numbers(((date, "wheatoxford"), price) for date, price in months)
    path = "as-saved/poynder-germany.xls"
    months = [month for row in cells(path)[4:] for month in from_september(row[0], row[1:])]
    assert long(reading(path, year_label="first").panel) == numbers(
        ((d, "Cologne"), price) for d, price in months
    )


@pytest.mark.parametrize(
    ("sheet", "unreadable"),
    [("Barley", set()), ("Oats", {"M57", "B96", "B97", "B98", "B99", "B108"}), ("Wheat", {"AA202"})],
)
def test_various_towns(sheet, unreadable):
    path, expected, place = "as-saved/varioustowns.xls", [], None
    for number, row in enumerate(cells(path, sheet)[1:], 2):
        remark = row[0].removeprefix("Idem").strip(" ()") if row[0].startswith("Idem") else None
        place = row[0].strip() if remark is None else place
        if f"B{number}" not in unreadable:
            market = f"{place} ({remark})" if remark else place
            expected += [
                ((date, market), price) for date, price in from_september(int(row[1][:4]), row[2:14])
            ]
    found = reading(path, sheet=sheet, repeats="last", leave_out="none")
    assert long(found.panel) == numbers(expected)
    assert {
        cell for cell, reason in set_aside(found).items() if "same" not in reason and "another" not in reason
    } == unreadable


@pytest.mark.parametrize(("subtable", "first", "rows"), [("1", 1, slice(11, 79)), ("2", 23, slice(10, 79))])
def test_spanish_years(subtable, first, rows):
    path = "as-saved/barquin3.xls"
    raw = cells(path)
    columns = range(first + 1, first + 17)
    expected = [
        ((str(row[first]).strip()[:4], raw[9, c].strip()), row[c]) for row in raw[rows] for c in columns
    ]
    assert long(reading(path, subtable=subtable).panel) == numbers(expected)


@pytest.mark.parametrize(
    ("path", "options", "query", "columns"),
    [
        (
            "wfp_food_prices_ken.csv",
            {"commodity": "Maize (white)", "unit": "90 KG"},
            "commodity == 'Maize (white)' and unit == '90 KG'",
            ["date", "market", "price"],
        ),
        (
            "FEWS_NET_Staple_Food_Price_Data.csv",
            {"commodity": "Diesel", "currency": "USD"},
            "`product` == 'Diesel' and currency == 'USD'",
            ["period_date", "market", "value"],
        ),
    ],
)
def test_modern_exports(path, options, query, columns):
    raw = pd.read_csv(shared_file(f"as-saved/{path}"), dtype=str).query(query)
    panel = reading(f"as-saved/{path}", **options).panel
    assert long(panel) == numbers(
        ((date[:7], market), float(price)) for date, market, price in raw[columns].to_numpy()
    )
    assert panel.geography.places == {
        r.market: (float(r.latitude), float(r.longitude)) for r in raw.itertuples()
    }


def test_european_grains():
    path = "europe-grains/Grain_prices_series_Ljungqvist_and_Seim.xlsx"
    raw = cells(path, "Rye")
    panel = reading(path, sheet="Rye").panel
    assert long(panel) == numbers(
        ((str(row[0]), raw[0, c].strip()), row[c]) for row in raw[5:] for c in range(1, 21)
    )
    assert panel.geography.places == {name.strip(): (north, east) for name, east, north in raw[:3, 1:].T}


def test_the_library_workbooks_agree_with_the_library(spain, europe):
    assert long(reading("spain-wheat/barquin2.xls", sheet="SWP").panel) == long(spain)
    assert long(reading("europe-wheat/FSV prices.xlsx", sheet="1348-1913").panel) == long(europe)


def test_finland_with_its_side_files(finland):
    names = ("prices.csv", "markets.csv", "neighbours.csv", "districts.geojson")
    prices, *others = ((name, shared_file(f"finland-rye/{name}").read_bytes()) for name in names)
    panel = read([prices], {}, *others).panel
    assert long(panel) == pytest.approx(long(finland), abs=1e-3)
    assert panel.geography.places == finland.geography.places
    assert set(map(frozenset, panel.geography.neighbours)) == set(
        map(frozenset, finland.geography.neighbours)
    )
    assert len(panel.geography.boundaries) == 48


def test_one_town_and_its_goods():
    path = "as-saved/angouleme.xls"
    raw, goods = cells(path), reading(path, commodity="all").goods
    assert set(goods) == set(raw[0, 3:])
    for column in range(3, 12):
        expected = (((f"{row[0]}-{row[1]:02d}", "angouleme"), row[column]) for row in raw[1:])
        assert long(goods[raw[0, column]]) == numbers(expected)


def test_feast_days():
    path, months = "as-saved/cambridge.xls", (9, 12, 2, 3, 6, 8)
    expected = [
        ((f"{int(row[0][:4]) + (month < 9)}-{month:02d}", "cambridge"), price)
        for row in cells(path, "Wheat")[1:]
        for month, price in zip(months, row[1:], strict=True)
    ]
    assert long(reading(path, sheet="Wheat").panel) == numbers(expected)


def test_groningen():
    found = reading("as-saved/monthly-grain-groningen.xls", commodity="grain")
    assert long(found.panel)["1641-02", "monthly-grain-groningen"] == 4.18
    assert any("1861" in caution for caution in found.report.cautions)
    with pytest.raises(InputError, match="describes other files"):
        reading("as-saved/groningen.xls")


def test_kinds_of_wheat_in_amsterdam():
    path = "as-saved/netherlands-rye-wheat-prices-1594-1855.xlsx"
    panel = reading(path, sheet="Sheet2", same_name="fullest").panel
    assert "Konigsberg" not in panel.markets and "Amsterdam Korenbeurs: Konigsberg" in panel.markets
    assert (long(panel)["1596", "Leiden"], long(panel)["1855", "Dordrecht"]) == (204.16, 490.5)


def test_one_table_in_two_languages_is_not_two_markets():
    with pytest.raises(Question, match="Which sheet"):
        reading("as-saved/canton-prices.xls")


def test_original_and_standard_prices():
    paths = [shared_file(f"as-saved/allen-unger/{town}_Wheat.tab") for town in ("Aix", "Arnhem", "Cologne")]
    files = [(path.name, path.read_bytes()) for path in paths]
    original = read(files, {"price_column": "Original Value", "same_unit": "no"}).panel
    standard = read(files, {"price_column": "Standardized Value"}).panel
    assert (long(original)["1570", "Aix"], long(standard)["1570", "Aix"]) == (7.65, 0.703421)
    assert dict(original.about.units)["Aix"] == "Tours Livre per Aix Charge"
    assert (standard.about.unit, standard.about.same_unit) == ("Silver per Litre", True)


def test_prices_typed_with_their_unit():
    options = {"price_type": "Wholesale", "keep": "Classification=White Maize", "repeats": "first"}
    assert (
        long(reading("as-saved/kamis_maize_data.csv", **options).panel)["2024-11-11", "Kangemi Market"]
        == 37.78
    )
