from playwright.sync_api import expect

from tests.browser.driving import settle, visit

DECADE = "data=england-simulated&end=1779"


def test_a_trade_fit_waits_for_the_button_and_survives_a_reload(site, page):
    visit(page, f"{site.url}/trade?{DECADE}&a=Norfolk&b=Suffolk&tab=often")
    shares = page.get_by_text("Share of time in each regime")
    expect(page.locator(".job").first).to_have_attribute("data-stage", "new")
    expect(shares).to_have_count(0)
    page.get_by_role("button", name="Start").first.click()
    expect(page.get_by_role("button", name="Cancel")).to_be_visible()
    page.reload()
    expect(shares).to_be_visible()
    settle(page)
    expect(page.get_by_role("cell", name="Norfolk → Suffolk")).to_be_visible()


def test_choosing_a_market_makes_it_the_centre(site, page):
    visit(page, f"{site.url}/leadership?{DECADE}&pairs=neighbours&frequency=monthly&tab=centre")
    page.get_by_label("Selected market").first.select_option("Kent")
    expect(page.get_by_text("Who followed Kent")).to_be_visible()
    assert "a=Kent" in page.url
