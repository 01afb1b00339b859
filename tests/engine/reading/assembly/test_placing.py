import pytest

from engine.errors import InputError
from engine.reading import ReadSettings, read
from engine.reading.assembly.placing import add_geography
from engine.reading.report import Question, Report


def prices(*markets):
    rows = (
        ",".join([str(year), *(str(year - 1690 + i) for i in range(len(markets)))])
        for year in range(1700, 1706)
    )
    return [("prices.csv", "\n".join([",".join(["year", *markets]), *rows]).encode())]


def places(markets, **options):
    return read(prices(*markets.split()), options).panel.geography.places


def on_a_page(markets, **options):
    report = Report(ReadSettings.parse(options), on_a_page=True)
    return add_geography(
        read(prices(*markets.split()), {}).panel, [], None, None, report
    ).geography.places, report


@pytest.mark.parametrize(
    "text",
    [
        *(
            "52.85 -0.9",
            "52.85,-0.9",
            "52,85; -0,9",
            "52,85 -0,9",
            "(52.85, −0.9)",
            "52.85 N, 0.9 W",
            "52.85N 0.9W",
        ),
        *("52.85 N 0.9 W", "N 52.85 W 0.9", "0.9 W, 52.85 N", "52°51′N 0°54′W", "52° 51' N, 0° 54' W"),
        *("52 51 N, 0 54 W", "52°51'00''N 0°54'00''W"),
    ],
)
def test_coordinates_as_people_type_them(text):
    assert places("Ayr Ely", place=f'"Ayr={text}"')["Ayr"] == pytest.approx((52.85, -0.9))


@pytest.mark.parametrize(
    "text", ["0, 0", "0 N 0 E", "140 3", "52.85", "52 51 0 54", "52.85 N 0.9 N", "1,2,3"]
)
def test_a_refused_coordinate_leaves_the_others_on_the_page(text):
    typed = f'Ely=52.4 0.26,"Ayr={text}"'
    with pytest.raises(InputError, match="For “Ayr”"):
        places("Ayr Ely", place=typed)
    found, report = on_a_page("Ayr Ely", place=typed)
    assert found == {"Ely": (52.4, 0.26)} and list(report.refused_places) == ["Ayr"]


def test_a_renamed_market_keeps_its_place():
    assert places("Ayr Ely", place="Ayr=55 -4", rename="Ayr=Newton") == {"Newton": (55, -4)}
    before = places("Burgos Segovia Palencia", places="match")
    after = places("Burgos Segovia Palencia", places="match", rename="Burgos=Hospital del Rey ledger")
    assert after["Hospital del Rey ledger"] == before["Burgos"]
    corrected = places("Burgos Segovia Palencia", places="match", rename="Burgos=Soria")
    assert corrected["Soria"] == pytest.approx((41.76, -2.47), abs=0.05)


def test_namesakes_are_asked_about_once():
    with pytest.raises(Question, match="country=GB") as asked:
        places("Oxford York Exeter", places="match", accept="all")
    assert asked.value.answers["US"] == "United States"
    assert places("Oxford York Exeter", places="match", country="GB")["York"] == pytest.approx(
        (53.96, -1.08), abs=0.05
    )
    found, report = on_a_page("Oxford York Exeter", places="match")
    assert found == {} and len(report.country_sets) == 2
