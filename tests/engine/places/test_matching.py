import pandas as pd
import pytest

from engine.errors import InputError
from engine.files import DATA
from engine.panel import Geography
from engine.places import accepted_places, country_sets, gazetteer, match_places, search_places
from engine.places.names import fold


def countries(*names, **options):
    return {match.market: match.place and match.place.country for match in match_places(names, **options)}


@pytest.mark.parametrize(
    ("written", "today"),
    [
        ("Danzig", "Gdańsk"),
        ("Breslau", "Wrocław"),
        ("Christiania", "Oslo"),
        ("  KRAKOW ", "Kraków"),
        ("St. Polten", "Sankt Pölten"),
        ("Lviv (Lemberg)", "Lviv"),
        ("Turku (town)", "Turku"),
        ("广州", "Guangzhou"),
    ],
)
def test_accents_and_other_names(written, today):
    assert search_places(written)[0].name == today


def test_the_other_markets_choose_between_namesakes():
    assert countries("Perth", "Edinburgh", "Dundee", "Ayr")["Perth"] == "United Kingdom"
    assert countries("Perth", "Adelaide", "Sydney", "Fremantle")["Perth"] == "Australia"
    assert set(countries("Cambridge", "Worcester", "Boston", "Providence", "Salem").values()) == {
        "United States"
    }
    english = accepted_places(
        match_places(["Cambridge", "Worcester", "Boston", "Ely", "Norwich", "Ipswich", "Bury St Edmunds"])
    )
    assert "Cambridge" in english and all(longitude > -3 for _, longitude in english.values())
    assert countries("Perth", "a", "b", known={"a": (56, -3), "b": (57, -2)}) == {"Perth": "United Kingdom"}


def test_column_order_chooses_when_the_file_spans_both_countries():
    spain = ["Madrid", "Sevilla", "Burgos", "Zaragoza", "Huesca", "Badajoz", "Albacete", "Palencia"]
    mexico = ["Puebla", "Oaxaca", "Zacatecas", "Veracruz", "Toluca", "Morelia", "Querétaro", "Pachuca"]
    assert countries(*spain[:4], "Córdoba", *spain[4:], *mexico)["Córdoba"] == "Spain"
    assert countries(*spain, *mexico[:4], "Córdoba", *mexico[4:])["Córdoba"] == "Mexico"


def test_a_stated_country_or_state_decides():
    assert search_places("Perth, Scotland")[0].country == "United Kingdom"
    assert search_places("Paris (Texas)")[0].longitude == pytest.approx(-95.56, abs=0.1)
    assert countries("Toledo", country="es") == {"Toledo": "Spain"}
    with pytest.raises(InputError, match="Prussia"):
        match_places(["Berlin"], country="Prussia")


def test_doubtful_matches_stay_unplaced_until_accepted():
    names = ["Burgos", "Segovia", "Medina", "Zaragoza", "Valladolidd", "Xqzzy", "Palencia", "Madrid"]
    matches = {match.market: match for match in match_places(names)}
    assert set(names) - set(accepted_places(matches.values())) == {"Medina", "Valladolidd", "Xqzzy"}
    assert "spelling" in matches["Valladolidd"].reason and matches["Xqzzy"].place is None
    assert "Medina de Ríoseco" in [place.name for place in matches["Medina"].alternatives]
    accepted = accepted_places(matches.values(), ["Valladolidd", "Xqzzy"])
    assert accepted["Valladolidd"] == pytest.approx((41.65, -4.72), abs=0.05) and "Xqzzy" not in accepted


@pytest.mark.parametrize("stray", ["Tolosa", "Jakarta"])
def test_a_big_city_is_not_taken_on_trust_for_its_size(stray):
    names = ["Bordeaux", "Lyon", "Marseille", "Nantes", "Narbonne", stray]
    assert set(names) - set(accepted_places(match_places(names))) == {stray}


def test_names_with_districts_do_not_cast_doubt_on_the_plain_ones():
    names = [
        "Nairobi",
        "Kisumu",
        "Lodwar (Turkana)",
        "Kibra (Nairobi)",
        "Marigat (Baringo)",
        "Junda (Mombasa)",
    ]
    assert set(accepted_places(match_places(names))) == {"Nairobi", "Kisumu"}


def test_counties_are_not_put_at_their_american_namesakes():
    counties = pd.read_csv(DATA / "markets" / "england-simulated.csv")["market"].tolist()
    assert accepted_places(match_places(counties)) == {}


@pytest.mark.parametrize("names", [[], [""], ["?", "M1"], ["x" * 10**6], ["<b>=1+1</b>", "../.."]])
def test_what_is_not_a_name_is_not_placed(names):
    matches = match_places(names)
    assert [match.market for match in matches] == names and accepted_places(matches) == {}


def test_too_many_names_are_refused():
    with pytest.raises(InputError, match="2,000"):
        match_places([str(number) for number in range(2001)])


def test_sure_matches_agree_with_the_finnish_towns_coordinates():
    towns = pd.read_csv(DATA / "markets" / "finland-rye.csv").query("kind == 'town'")
    found = accepted_places(match_places(towns["market"].tolist()))
    assert len(found) >= 29
    for town in towns[towns["market"].isin(found)].itertuples():
        both = Geography({"found": found[town.market], "given": (town.latitude, town.longitude)})
        assert both.distances(["found", "given"])[0, 1] < 10, town.market


def test_the_index_is_read_whole_and_reopens_from_disk(monkeypatch):
    built = gazetteer.gazetteer()
    assert len(set(built.ids.tolist())) == len(built.ids) > 190_000
    gazetteer._load.cache_clear()
    gazetteer.gazetteer()  # stores it here, if another test's home had the first copy
    gazetteer._load.cache_clear()
    monkeypatch.setattr(gazetteer, "_build", None)
    assert gazetteer.gazetteer().place(1234) == built.place(1234)


def test_folding_keeps_other_scripts_apart():
    assert fold("Łódź") == "lodz" and fold("Saint-Lô") == fold("St. Lo") and fold("蘇州") != fold("杭州")


@pytest.mark.parametrize(
    ("names", "home", "colony"),
    [
        ("Oxford York Exeter", "GB", "US"),
        ("Cambridge Boston Lincoln", "GB", "US"),
        ("Toledo Valencia", "ES", "PH"),
    ],
)
def test_a_set_that_fits_two_countries_waits_for_an_answer(names, home, colony):
    names = names.split()
    sets = {one.code: one for one in country_sets(names)}
    assert {home, colony} <= set(sets) and accepted_places(match_places(names)) == {}
    answered = match_places(names, country=home)
    assert [match.place for match in answered if not match.doubtful] == list(sets[home].places.values())


@pytest.mark.parametrize(
    "names", ["Oxford York Exeter Totnes", "Edinburgh Glasgow Aberdeen", "Burgos Valladolid Palencia"]
)
def test_a_set_that_fits_one_country_needs_no_question(names):
    matches = match_places(names.split())
    assert len({match.place.country for match in matches}) == 1 and len(accepted_places(matches)) == len(
        matches
    )


def test_towns_of_several_countries_are_not_gathered_in_one_that_has_all_their_names():
    assert countries("Lisbon", "Madrid") == {"Lisbon": "Portugal", "Madrid": "Spain"}
    assert "Trujillo" not in accepted_places(match_places(["Trujillo", "Setúbal", "Porto"]))
    assert all(
        latitude < 0 for latitude, _ in accepted_places(match_places(["Lima", "Potosí", "Santiago"])).values()
    )
