from urllib.parse import parse_qs, urlsplit

from playwright.sync_api import expect

from tests.browser.driving import click_on_map, settle, visit


def test_a_fit_started_by_the_button_gives_a_ripple_for_any_market_clicked(site, page):
    visit(page, f"{site.url}/ripples?data=england-simulated&start=1790-01&end=1790-08&draws=100")
    page.get_by_role("button", name="Start").click()
    expect(page.get_by_text("This fit has not converged").first).to_be_visible()
    settle(page)
    click_on_map(page, "Norfolk")
    expect(page.get_by_text("1% rise in Norfolk was felt most")).to_be_visible()
    assert parse_qs(urlsplit(page.url).query)["a"] == ["Norfolk"]
    expect(page.get_by_role("button", name="Start")).to_have_count(0)
