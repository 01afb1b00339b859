"""Finding one's way: the menu, the contents line, and the detail of what was clicked."""

from playwright.sync_api import expect

from tests.browser.driving import settle, visit

PRICES = "/prices?data=england-simulated&end=1772"


def test_eight_questions_lead_to_tabs_and_the_bar_stays_in_sight(site, page):
    visit(page, site.url + PRICES)
    entries = page.locator("#menu a").all_inner_texts()
    assert entries[:2] == ["Answer", "Explore"] and len(entries) <= 8
    expect(page.locator("#menu [aria-current]")).to_have_text("How far apart were prices?")
    expect(page.locator(".tabs [aria-current]")).to_have_text("Prices")

    page.get_by_role("navigation", name="On this page").get_by_role("button").last.click()
    heading = page.get_by_role("heading", name="What is missing from the record?")
    expect(heading).to_be_focused()
    bar = page.locator(".bar").bounding_box()
    assert page.evaluate("scrollY") > 1000 and bar["y"] == 0 and heading.bounding_box()["y"] >= bar["height"]


def test_a_click_shows_its_detail_beside_it_and_redraws_nothing_else(site, page):
    visit(page, site.url + PRICES)
    untouched = page.locator(".chart", has_text="Gaps and unchanged prices").locator("[data-plot]")
    untouched.evaluate("(plot) => void plot.on('plotly_afterplot', () => (plot.dataset.again = true))")
    dot = page.locator(".beside .point").nth(20).bounding_box()
    page.mouse.click(dot["x"] + dot["width"] / 2, dot["y"] + dot["height"] / 2)
    title = page.locator(".detail .title").first
    expect(title).to_contain_text("Prices in ")
    settle(page)
    expect(title).to_be_in_viewport()
    assert title.inner_text() == f"Prices in {page.locator('[name=a]').input_value()}"
    assert page.evaluate("scrollY") == 0 and untouched.get_attribute("data-again") is None
