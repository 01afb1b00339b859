import json

import pytest

from components.pages.importing.templates import TEMPLATES
from engine.errors import InputError
from engine.reading import read
from engine.reading.assembly.file_roles import guess_role
from engine.reading.assembly.geography import parse_degrees
from tests.engine.reading.support import long, reading

PRICES = [("p.csv", "year,Åbo,Bath,Ely\n1800,1,2,3\n".encode())]


def geography(options=None, **files):
    named = {role: (f"{role}.csv", text.replace("|", "\n").encode()) for role, text in files.items()}
    return read(PRICES, options or {}, **named).panel.geography


@pytest.mark.parametrize(
    "content",
    [
        "year,market,price,lat,lon,region|1800,Ayr,1,55.5,-4.6,North|1801,Ayr,2,55.5,-4.6,North|"
        "1800,Ely,3,52.4,0.3,East",
        "Place,Ayr,Ely|Region,North,East|Longitude,-4.6,0.3|Latitude,55.5,52.4||Year|1800,1,3|1801,2,NA",
        "market,region,latitude,longitude,1800,1801|Ayr,North,55°30′N,4.6 W,1,2|Ely,East,52.4,0.3,3,",
    ],
)
def test_coordinates_in_columns_or_rows(content):
    panel = reading(content).panel
    assert long(panel) == {("1800", "Ayr"): 1, ("1801", "Ayr"): 2, ("1800", "Ely"): 3}
    assert panel.geography.places == {"Ayr": (55.5, -4.6), "Ely": (52.4, 0.3)}
    assert panel.geography.regions == {"Ayr": "North", "Ely": "East"}


def test_impossible_or_conflicting_coordinates_leave_a_market_unplaced():
    found = reading("year,market,price,lat,lon|1800,A,1,95,1|1800,B,1,50,1|1801,B,1,40,1|1800,C,1,,")
    assert found.panel.geography.places == {}
    assert len(found.report.cautions) == 2


def test_degrees():
    assert parse_degrees("33°51'36\" S", "latitude") == pytest.approx(-33.86)
    assert parse_degrees("24,5", "longitude") == 24.5
    assert parse_degrees("24 E", "latitude") is None


def test_markets_and_regions_files():
    found = geography(markets="row;Name;Lat;Lon;kind|1;abo;60,45;22,27;town|2;Bath;;;rural|3;York;54;-1;town")
    assert (found.places, found.kinds) == ({"Åbo": (60.45, 22.27)}, {"Åbo": "town", "Bath": "rural"})
    assert geography(markets="market,region|Bath,West").regions == {"Bath": "West"}


@pytest.mark.parametrize(
    "text",
    [
        "market,neighbour|Åbo,Bath|Bath,Åbo|Ely,Bath|Ely,Ely|Ely,York",
        "Åbo,Bath|Bath,Ely",
        "id,from,to,km|1,Åbo,Bath,50|2,Bath,Ely,60",
        ",Åbo,Bath,Ely|Åbo,0,1,0|Bath,1,0,1|Ely,0,1,0",
        "market,first,second|Bath,Åbo,Ely",
    ],
)
def test_neighbours_files(text):
    assert geography(neighbours=text).neighbours == (("Åbo", "Bath"), ("Bath", "Ely"))


@pytest.mark.parametrize(
    ("files", "cause"),
    [
        (
            {"markets": "market,latitude,longitude|Bath,51,-2|Ely,152,0"},
            "row 3, column B “152” is not a latitude",
        ),
        ({"markets": "market,latitude,longitude|Bath,51,-2|Bath,41,-2"}, "Row 3"),
        ({"markets": "market,latitude|Bath,51"}, "needs the headings"),
        ({"markets": "market,region|York,North"}, "do not match"),
        ({"neighbours": "market|Bath"}, "two columns"),
    ],
)
def test_bad_side_files(files, cause):
    with pytest.raises(InputError, match=cause):
        geography(**files)


def test_boundaries_by_name_or_through_regions():
    def area(name, west):
        ring = [[west, 50], [west + 2, 50], [west + 2, 52], [west, 52], [west, 50]]
        return {
            "type": "Feature",
            "properties": {"name": name},
            "geometry": {"type": "Polygon", "coordinates": [ring]},
        }

    areas = json.dumps({"type": "FeatureCollection", "features": [area("Bath", 0), area("East", 2)]})
    found = geography(markets="market,region|Ely,East", boundaries=areas)
    assert set(found.boundaries) == {"Bath", "Ely"}
    assert found.places == {"Bath": (51, 1), "Ely": (51, 3)}


def test_places_are_matched_on_request_and_doubtful_ones_wait():
    content = "year,Burgos,Segovia,Zaragoza,Medina,Xqzzy|1800,1,2,3,4,5"

    def places(**options):
        return reading(content, **options).panel.geography.places

    assert places() == {}
    assert set(places(places="match")) == {"Burgos", "Segovia", "Zaragoza"}
    assert places(places="match")["Burgos"] == pytest.approx((42.34, -3.70), abs=0.05)
    assert "Medina" in places(places="match", accept="Medina")
    fixed = places(places="match", place='Medina=Medina de Rioseco,"Xqzzy=40.5, -3",Burgos=none')
    assert fixed["Medina"] == pytest.approx((41.88, -5.04), abs=0.05)
    assert (fixed["Xqzzy"], "Burgos" in fixed) == ((40.5, -3), False)
    with pytest.raises(InputError, match="not a latitude and longitude"):
        places(place="Medina=140 3")


def test_the_templates_are_recognised_and_agree():
    files = {name: ("file.csv", text.encode()) for name, text in TEMPLATES.items()}
    assert [guess_role(*file) for file in files.values()] == ["prices", "prices", "markets", "neighbours"]
    by_row = read([files["long"]], {}, neighbours=files["neighbours"]).panel
    by_column = read([files["wide"]], {}, files["markets"], files["neighbours"]).panel
    assert by_row.fingerprint == by_column.fingerprint
    assert guess_role("x.csv", b"market,lat,lon,1800,1801\nAyr,55,-4,1,2") == "prices"
