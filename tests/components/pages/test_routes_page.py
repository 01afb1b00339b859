import json

import pytest

from components.frame import view as views
from components.frame.blocks import Caution, Chart, Controls, Finding, Link, Live
from components.frame.outline import FAULT, flatten, outline
from components.link import Address
from components.sharing.downloads import download
from engine.core.attachments import save_attachment
from tests.engine.routes.test_network import AB, BC, DE, PANEL, dated
from tests.support import geojson


@pytest.fixture
def section(monkeypatch, home):
    monkeypatch.setattr(views, "ready_dataset", lambda name: PANEL)

    def shown(lines, index=0, **link):
        view = views.open_view(Address("/routes", {"route_map": save_attachment(geojson(lines)), **link}))
        found = outline(view, index)
        assert not view.notices and Caution(FAULT) not in found.blocks
        return found

    return shown


def of(found, kind):
    return [block for block in flatten(found.blocks) if isinstance(block, kind)]


@pytest.mark.parametrize(
    ("lines", "link", "sentence"),
    [
        (
            dated((AB, 1841), (BC, 1850), (DE, 1860)),
            {},
            "A line came within 10 km of 5 of the 6 markets on the map. First came A and B, in 1841; half of "
            "them had a line by 1850, and the last by 1860.",
        ),
        (
            [(AB, {})],
            {},
            "A line came within 10 km of 2 of the 6 markets on the map, but the map gives those",
        ),
        (dated((AB, "always"), (BC, 1850)), {}, "2 of them from the start. Then came C, in 1850."),
        (
            dated((AB, 1850)),
            {"route_dates": "F:1845"},
            "With your corrections, lines reached 3 markets. First came F",
        ),
    ],
)
def test_the_finding_says_what_the_map_does(section, lines, link, sentence):
    assert sentence in of(section(lines, **link), Finding)[0].text
    for index in (1, 2, 3):
        assert of(section(lines, index, **link), Finding)


def test_a_question_is_answered_by_a_click_and_a_refusal_keeps_the_controls(section):
    lines = [(AB, {"Built": 1850})]
    asked = section(lines)
    assert "year in which each line opened" in of(asked, Finding)[0].text
    assert "in 1850" in of(section(lines, **of(asked, Link)[0].changes), Finding)[0].text
    far = section(dated(([(40, 0), (41, 0)], 1850)))
    assert "another region" in of(far, Caution)[0].text and "route_crs" in of(far, Controls)[0].names


def test_the_table_shows_the_maps_year_beside_the_correction(section):
    (table,) = of(section(dated((AB, 1850)), 1, route_dates="a:1845"), Live)
    assert table.data["rows"][0] == ["A", "1850", "under 1 km"] and table.data["corrected"] == {"A": "1845"}


def test_a_journey_is_told_drawn_and_downloaded_alike(section):
    found = section(dated((AB, 1841), (BC, 1850)), 2, a="A", b="C", route_year="1845")
    assert of(found, Finding)[0].text == (
        "Lines first joined A and C in 1850. In 1845 the cheapest way went 111 km by line and 111 km "
        "overland, for 60% of the cost of going overland all the way."
    )
    assert of(found, Chart)[1].table.set_index("year").cost[1845] == pytest.approx(6 * 111.195, rel=1e-4)
    features = json.loads(download(found, "0", "geojson")[1])["features"]
    assert [feature["properties"].get("way") for feature in features] == ["By line", "Overland", None]
    assert features[2]["properties"]["opened"] == 1841
