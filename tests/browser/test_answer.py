from playwright.sync_api import expect

from tests.browser.driving import settle, visit


def test_the_answer_appears_unasked_and_leads_to_its_evidence(site, page):
    visit(page, f"{site.url}/answer?data=england-simulated")
    expect(page.locator(".finding").first).to_contain_text("closed faster from about 1800")
    for title in (
        "like for like",
        "What became of a gap",
        "Recording error beside",
        "half-life through time",
    ):
        expect(page.get_by_text(title).first).to_be_visible()
    page.get_by_role("link", name="See it window by window").click()
    expect(page.locator("h1")).to_contain_text("as time went on")
    settle(page)
    expect(page.locator(".finding").first).to_contain_text("Gaps closed faster from about 1800")
