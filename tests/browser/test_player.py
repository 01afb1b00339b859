import json

import numpy as np
import pytest
from playwright.sync_api import expect

from components.figures.maps import Map, Scale
from tests.browser.driving import PHONE, visit
from tests.support import make_panel, with_gaps

CORNER = ".map-caption"


def test_the_map_plays_without_the_server_and_the_link_keeps_its_date(site, page, new_page):
    visit(page, f"{site.url}/prices?data=england-simulated&frequency=annual&draw=areas")
    corner, slider = page.locator(CORNER).first, page.get_by_role("slider", name="Date")
    expect(corner).to_have_text("1770/71")
    requests = []
    page.on("request", lambda request: requests.append(request.url))

    page.get_by_role("button", name="Play").click()
    expect(corner).not_to_have_text("1770/71")
    page.get_by_role("button", name="Pause").click()
    slider.press("Home")
    slider.press("ArrowRight")
    slider.press("ArrowRight")
    expect(corner).to_have_text("1772/73")
    expect(page).to_have_url(
        f"{site.url}/prices?data=england-simulated&frequency=annual&draw=areas&date=1772"
    )
    assert requests == []

    other = new_page(viewport=PHONE)
    visit(other, page.url)
    expect(other.locator(CORNER).first).to_have_text("1772/73")
    expect(other.get_by_role("slider", name="Date")).to_have_value("2")
    assert other.locator(".map-surface").first.bounding_box()["height"] < 460


@pytest.mark.parametrize(
    "scale", [Scale(kind="log", suffix=" marks"), Scale(kind="diverging", suffix="%", decimals=1)]
)
def test_the_browser_colours_and_words_a_frame_as_python_would(site, page, scale):
    rng = np.random.default_rng(0)
    places = {f"M{i}": tuple(place) for i, place in enumerate(rng.uniform([46, 2], [50, 8], (11, 2)))}
    panel = make_panel(np.zeros((1, 11)), markets=list(places), places=places)
    frames = with_gaps(rng.normal(500, 900, (1, 11)).round(), 0.3, rng)
    moving, still = (
        drawn.figure()["layout"]["meta"]["map"]
        for drawn in (Map(panel).animate(frames, "a", scale), Map(panel).values(frames[0], scale))
    )
    visit(page, f"{site.url}/glossary")
    found = page.evaluate(
        'async (scene) => (await import("/assets/markets/scene.js")).atFrame(JSON.parse(scene))',
        json.dumps(moving),
    )
    assert (found["dots"], found["readings"]) == (still["dots"], still["readings"])
