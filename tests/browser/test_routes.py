import json

from playwright.sync_api import expect

from tests.browser.driving import open_tab, saved, settle, visit
from tests.support import geojson


def test_a_route_map_is_asked_about_corrected_and_played(site, page, tmp_path):
    visit(page, f"{site.url}/routes?data=england-simulated&frequency=quarterly")
    lines = [
        ([(-0.45, 52.08), (-0.8, 51.83)], {"Dug": 1780}),
        ([(-0.8, 51.83), (-1.2, 51.48)], {"Dug": 1810}),
    ]
    file = {"name": "canals.geojson", "mimeType": "application/json", "buffer": geojson(lines)}
    page.locator('[data-setting="route_map"] input').set_input_files(file)
    page.get_by_role("link", name="“Dug”").click()
    expect(page.locator(".finding").first).to_contain_text("3 of the 40 markets")

    open_tab(page, "/routes", "dates")
    kent, berkshire = (page.get_by_label(f"Corrected year of {name}") for name in ("Kent", "Berkshire"))
    kent.fill("soon")
    berkshire.fill("1812")
    expect(page.get_by_role("alert").filter(has_text="Kent: “soon” is not a year")).to_be_visible()
    with page.expect_navigation(url="**/routes?*data=s-*"):
        berkshire.press("Enter")
    settle(page)
    expect(kent).to_have_value("soon")
    open_tab(page, "/routes", "")
    expect(page.locator(".finding").first).to_contain_text("the last by 1812")

    open_tab(page, "/explore")
    expect(page.locator(".map-key")).to_contain_text("Routes in 1819")
    assert page.locator(".map-routes path").get_attribute("d").count("M") == 2
    visit(page, f"{page.url}&date=1795")
    assert page.locator(".map-routes path").get_attribute("d").count("M") == 1
    features = json.loads(saved(page, page.get_by_role("button", name="GeoJSON"), tmp_path).read_bytes())[
        "features"
    ]
    layers = [feature["properties"]["layer"] for feature in features]
    assert (layers.count("gap"), layers.count("routes")) == (95, 1)
    assert not page.problems
