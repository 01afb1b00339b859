"""Finding one's way: the menu, the tabs, and the detail of what was clicked."""

from playwright.sync_api import expect

from components.frame.menu import MAIN_METHODS
from tests.browser.driving import WIDE, click_on_map, settle, visit

PRICES = "/prices?data=england-simulated&end=1772"


def test_the_menu_leads_to_the_main_methods_by_name_each_on_a_first_screen(site, page):
    visit(page, f"{site.url}/prices?data=england-simulated&end=1790&frequency=monthly")
    expect(page.locator("#menu [aria-current]")).to_have_text("Prices")
    for method in MAIN_METHODS:
        entry = page.locator("#menu").get_by_role("link", name=method, exact=True)
        expect(entry).to_be_in_viewport()
        entry.click()
        settle(page)
        assert page.locator("[data-plot], .live").first.bounding_box()["y"] < WIDE["height"] / 2, method
    expect(page.locator(".tabs [aria-current]")).to_have_text("Whose shocks mattered?")
    page.go_back()
    expect(page.locator(".tabs [aria-current]")).to_have_text("Which price gave way?")
    assert "frequency=monthly" in page.url


def test_a_click_shows_its_detail_beside_it(site, page):
    visit(page, site.url + PRICES)
    click_on_map(page, "Kent")
    title = page.locator(".detail .title").first
    expect(title).to_have_text("Prices in Kent")
    settle(page)
    expect(title).to_be_in_viewport()


def test_a_wait_keeps_the_old_picture_and_says_what_is_being_worked_out(site, page):
    visit(page, site.url + PRICES)
    held = []
    page.route("**/_dash-update-component*", lambda route: held.append(route))
    page.get_by_role("link", name="What is missing?").click()
    expect(page.locator(".working")).to_have_text("Working out: What is missing?")
    expect(page.locator(".working")).to_be_visible()
    expect(page.locator(".block:has(.market-map)")).to_have_css("opacity", "0.35")
    held[0].continue_()
    page.unroute("**/_dash-update-component*")
    settle(page)
    expect(page.locator(".working")).to_be_hidden()
