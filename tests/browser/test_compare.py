from urllib.parse import parse_qs, urlsplit

from playwright.sync_api import expect

from tests.browser.driving import click_on_map, settle, violations, visit

ENGLAND = "data=england-simulated&frequency=quarterly&only=East,South&grade=no"


def in_link(page, name):
    settle(page)
    return parse_qs(urlsplit(page.url).query)[name][0]


def test_groups_are_drawn_and_periods_dragged_and_a_mistake_loses_nothing(site, page):
    visit(page, f"{site.url}/compare?{ENGLAND}")
    for opener in page.locator(".compare-opener").all():
        opener.click()
    expect(page.locator(".lasso-map")).to_have_attribute("data-drawn", "true")
    page.get_by_role("button", name="Add a group").click()
    for market in ("Kent", "Norfolk"):
        click_on_map(page, market)
    page.get_by_label("Name of group 3").fill("Ports")
    page.keyboard.press("Enter")
    assert in_link(page, "grouping").endswith(";Ports:Kent,Norfolk")
    expect(page.locator(".journal").first).to_contain_text("East – Ports")

    track = page.locator(".compare-periods .track")
    track.scroll_into_view_if_needed()
    box = track.bounding_box()
    page.mouse.move(box["x"] + 0.62 * box["width"], box["y"] + 40)
    page.mouse.down()
    page.mouse.move(box["x"] + 0.78 * box["width"], box["y"] + 40, steps=3)
    page.mouse.up()
    assert in_link(page, "periods") == "rest,1800..1808"
    assert violations(page) == []

    typed = page.locator("#periods-text")
    typed.fill("1780..1800,1799..1810")
    typed.press("Enter")
    expect(page.locator("#periods-problem")).to_contain_text("overlap")
    expect(typed).to_have_value("1780..1800,1799..1810")
    page.go_back()
    expect(typed).to_have_value("rest,1800..1808")
    expect(page.locator(".journal").first).to_contain_text("1800/01–1808/09")


def test_a_released_address_of_two_datasets_leads_on_to_the_first_tab(site, page):
    visit(
        page,
        f"{site.url}/compare?data=england-simulated&frequency=annual&only=East&end=1800&other_start=1790",
    )
    expect(page.get_by_label("Compare with")).to_be_visible()
    page.get_by_role("link", name="What changed, and where?").click()
    expect(page.locator(".compare-opener").first).to_be_visible()
