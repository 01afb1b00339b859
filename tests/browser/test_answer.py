from playwright.sync_api import expect

from tests.browser.driving import visit

WATCH_FOR_START = """new MutationObserver(() => {
    if (document.querySelector(".job .primary")) console.error("Grading asked to be started");
}).observe(document, { childList: true, subtree: true })"""


def test_the_verdicts_appear_then_their_grades_and_one_click_undoes_what_a_verdict_turns_on(site, page):
    page.add_init_script(WATCH_FOR_START)
    visit(page, f"{site.url}/answer?data=england-simulated")
    expect(page.locator(".finding").first).to_contain_text("closed faster from about 180")
    expect(page.locator(".findings .chart")).to_have_count(4)
    expect(page.locator(".findings .grade:not(.grading)")).to_have_count(4)
    assert (
        page.locator(".findings").bounding_box()["y"] + page.locator(".findings").bounding_box()["height"]
        < 860
    )
    page.get_by_role("link", name="See it without the region").first.click()
    expect(page.locator(".finding").first).to_contain_text("Gaps narrowed")
