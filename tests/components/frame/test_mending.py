"""A refused value takes as little as possible with it."""

import pytest

import app
from components.frame.view import open_view
from components.link import Address
from tests.server import draw_request

FIX = "Kent,1780,1781,2,a reason"


@pytest.mark.parametrize(
    ("name", "given", "kept"),
    [
        ("events", "1780:One,17x0:Bad,1790..1789:Backwards,1800:Two", "1780:One,1800:Two"),
        ("corrections", f"{FIX};Nowhere,1780,1781,2,why;Essex,1780,1781,minus,why", FIX),
        ("exclude", "Kent,Nowhere,Essex", "Kent,Essex"),
    ],
)
def test_a_list_loses_only_its_bad_entries(name, given, kept):
    view = open_view(Address("/prices", {name: given}))
    assert view.address.parameters[name] == kept and len(view.notices) == 1


def test_a_refused_value_gives_way_to_the_last_good_one():
    view = open_view(Address("/pairs", {"lags": "-3", "start": "18x0"}), {"lags": "2", "start": "1780"})
    assert (view.settings.lags, view.settings.start) == (2, "1780")
    assert all("is kept" in notice for notice in view.notices)
    assert open_view(Address("/pairs", {"lags": "-3"}), {"lags": "-4"}).settings.lags == 0


def test_an_event_outside_the_prices_is_kept_and_said_to_be():
    view = open_view(Address("/prices", {"events": "1780:Inside,1867:Famine"}))
    assert len(view.events) == 2 and ["“Famine” lies outside" in notice for notice in view.notices] == [True]


@pytest.mark.parametrize("path", ["/answer", "/pairs"])
def test_a_single_market_leaves_the_way_back(path):
    client, link = app.server.test_client(), f"{path}?only=Kent"
    assert '"MarketChooser"' in client.post("/_dash-update-component", json=draw_request(link)).text
    markets = client.post("/api/markets", json={"link": link}).json["markets"]
    assert [market["name"] for market in markets if market["ticked"]] == ["Kent"]
