from playwright.sync_api import expect

from tests.browser.driving import visit


def test_the_verdicts_appear_then_their_grades_and_one_click_undoes_what_a_verdict_turns_on(site, page):
    visit(page, f"{site.url}/answer?data=england-simulated")
    expect(page.locator(".finding").first).to_contain_text("closed faster from about 180")
    expect(page.locator(".findings .chart")).to_have_count(4)
    expect(page.locator(".findings .grade:not(.grading)")).to_have_count(4, timeout=90_000)
    assert (
        page.locator(".findings").bounding_box()["y"] + page.locator(".findings").bounding_box()["height"]
        < 860
    )
    page.get_by_role("link", name="See it without the region").first.click()
    expect(page.locator(".finding").first).to_contain_text("Gaps narrowed")
