"""Nothing that was typed is lost, however slow the server is."""

import re
from urllib.parse import parse_qs, urlsplit

from playwright.sync_api import expect

from tests.browser.driving import settle, visit

LINK = "/prices?data=england-simulated&frequency=annual&tab=record"


def query(page):
    return {name: value for name, (value,) in parse_qs(urlsplit(page.url).query).items()}


def test_from_tab_to_and_a_refused_value(site, page):
    visit(page, site.url + LINK)
    start, end = page.get_by_label("From", exact=True), page.get_by_label("To", exact=True)
    start.fill("1780")
    page.keyboard.press("Tab")
    page.keyboard.type("17")
    settle(page)  # the answer for From arrives in the middle of To
    page.keyboard.type("99\n")
    settle(page)
    assert (query(page)["start"], query(page)["end"]) == ("1780", "1799")

    end.fill("17x9")
    end.press("Enter")
    expect(page.locator(".notice")).to_contain_text("“1799” is kept")
    expect(end).to_have_attribute("aria-invalid", "true")
    assert (end.input_value(), query(page)["end"]) == ("17x9", "1799")

    page.locator(".period summary").click()
    handle = page.get_by_role("slider", name="Start of the period")
    for _ in range(2):
        handle.press("ArrowRight")
        expect(start).not_to_have_value("1780")
    handle.press("ArrowRight")
    expect(start).to_have_value("1783")


def test_a_bad_event_stays_in_its_form_and_leaves_the_others(site, page):
    visit(page, f"{site.url}{LINK}&events=1780:War")
    page.locator(".more summary").click()
    for label, text in {"Mark an event": "Dearth", "Its date": "1800", "Until (optional)": "1795"}.items():
        page.get_by_label(label).fill(text)
    page.get_by_role("button", name="Mark on time charts").click()
    expect(page.get_by_text("ends before it starts")).to_be_attached()
    expect(page.get_by_label("Mark an event")).to_have_value("Dearth")
    expect(page.locator(".events .chips li")).to_have_count(1)


def test_a_shared_link_opens_at_the_chart_that_was_in_sight(site, page, new_page):
    visit(page, f"{site.url}/prices?data=england-simulated&frequency=annual")
    page.get_by_text("Rank the markets").click()
    chart = "[data-chart=the-dearest-and-the-cheapest-markets]"
    expect(page.locator(f"{chart} [data-plot]")).to_have_attribute("data-drawn", "true")
    page.locator(chart).evaluate("(chart) => chart.scrollIntoView({behavior: 'instant'})")
    box = page.locator(".share-button").bounding_box()
    page.mouse.click(box["x"] + 5, box["y"] + 5)  # a locator's click would first scroll the page
    expect(page.locator("input.link").first).to_have_value(re.compile("chart=the-dearest"))
    other = new_page()
    visit(other, page.locator("input.link").first.input_value())
    expect(other.locator(chart)).to_be_in_viewport(ratio=0.5)
