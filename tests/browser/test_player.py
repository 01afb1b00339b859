import numpy as np
import pytest
from playwright.sync_api import expect

from components.figures.maps import Map, Scale
from tests.browser.driving import PHONE, WIDE, visit
from tests.support import make_panel, with_gaps

CORNER = ".annotation-text"


def test_the_map_plays_without_the_server_and_the_link_keeps_its_date(site, page, new_page):
    visit(page, f"{site.url}/prices?data=england-simulated&frequency=annual&draw=areas")
    corner, slider = page.locator(CORNER).first, page.get_by_role("slider", name="Date")
    expect(corner).to_have_text("1770/71")
    requests = []
    page.on("request", lambda request: requests.append(request.url))

    page.get_by_role("button", name="Play").click()
    expect(corner).not_to_have_text("1770/71")
    page.locator(".player-button").click()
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
    picture = other.locator(".main-svg").first
    assert picture.bounding_box()["height"] < 560
    other.set_viewport_size(WIDE)
    expect(picture).to_have_attribute("height", "660")


@pytest.mark.parametrize(
    "scale", [Scale(kind="log", suffix=" marks"), Scale(kind="diverging", suffix="%", decimals=1)]
)
def test_with_plotly_alone_a_frame_is_drawn_as_python_would_draw_it(site, page, scale):
    rng = np.random.default_rng(0)
    places = {f"<M{i}>": tuple(place) for i, place in enumerate(rng.uniform([46, 2], [50, 8], (11, 2)))}
    panel = make_panel(np.zeros((1, 11)), markets=list(places), places=places)
    frames = with_gaps(rng.normal(500, 900, (9, 11)).round(), 0.3, rng)
    first, last = (
        Map(panel).animate(frames, "abcdefghi", scale, frame=f, areas=True).figure() for f in (0, 8)
    )

    visit(page, f"{site.url}/glossary")
    page.evaluate(
        """async (figure) => {
            const { drawChart } = await import("/assets/charts/drawing.js");
            const [plot, controls] = ["plot", "controls"].map(() => document.createElement("div"));
            document.body.prepend(Object.assign(plot, { id: "plot" }), controls);
            await drawChart(plot, figure, controls);
        }""",
        first,
    )
    page.get_by_role("slider").press("End")
    expect(page.locator(CORNER)).to_have_text("i")

    drawn = page.evaluate("window.plot.data")
    assert [trace["x"] for trace in drawn] == [trace["x"] for trace in last["data"]]
    dots = last["layout"]["meta"]["player"]["dots"]
    assert drawn[dots]["marker"]["color"] == pytest.approx(last["data"][dots]["marker"]["color"], abs=1e-3)
    for ours, pythons in zip(drawn[dots : dots + 2], last["data"][dots : dots + 2], strict=True):
        shown = [text if x is not None else "" for x, text in zip(ours["x"], ours["hovertext"], strict=True)]
        assert shown == pythons["hovertext"]
