"""The link is the state: controls, Back, reload, notices, events, jobs and a prefix."""

import pytest
from playwright.sync_api import expect

from tests.browser.driving import open_tab, settle, visit
from tests.components.server.visitors import open_gate, runs_of
from tests.server import running_site

PAIRS = "/pairs?data=england-simulated&end=1779"


def findings(page):
    settle(page)
    return page.locator(".finding").all_inner_texts()


def drawn(page):
    """The map too, since a small change may round away in the findings."""
    return findings(page), page.locator(".map-links").first.inner_html()


def test_controls_go_into_the_link_and_back_and_reload_follow_it(site, page):
    visit(page, site.url + PAIRS)
    weekly = drawn(page)
    page.select_option("[name=frequency]", "monthly")
    monthly = drawn(page)
    assert monthly[0] != weekly[0] and "frequency=monthly" in page.url
    page.fill("[name=lags]", "2")
    page.press("[name=lags]", "Enter")
    lagged = drawn(page)
    assert lagged != monthly
    expect(page.locator("[name=lags]")).to_be_focused()
    page.reload()
    assert drawn(page) == lagged
    page.go_back()
    expect(page.locator("[name=lags]")).to_have_value("0")
    assert drawn(page) == monthly
    open_tab(page, "/over-time")
    assert "/over-time" in page.url and page.input_value("[name=frequency]") == "monthly"


def test_a_bad_value_gets_a_notice_and_the_default(site, page):
    visit(page, site.url + PAIRS)
    usual = findings(page)
    visit(page, site.url + PAIRS + "&lags=many&colour=<b>red</b>&a=<img src=x>")
    notices = " ".join(page.locator(".notice").all_inner_texts())
    assert all(part in notices for part in ("“many”", "“colour”", "<img src=x>")) and findings(page) == usual


def test_events_are_drawn_as_text_and_travel_with_the_link(site, page):
    visit(page, site.url + PAIRS)
    page.get_by_text("More settings").click()
    page.fill("[name=what]", '<b>War</b>, "long"')
    page.fill("[name=from]", "1775")
    page.fill("[name=to]", "1777-06")
    page.get_by_role("button", name="Mark on time charts").click()
    settle(page)
    page.get_by_role("link", name="Over time").click()
    expect(page.locator(".annotation-text", has_text='<b>War</b>, "long"').first).to_be_attached()


@pytest.fixture(scope="module")
def prefixed(tmp_path_factory):
    with running_site(tmp_path_factory.mktemp("prefixed"), gated=True, prefix="/history/prices") as running:
        yield running


def test_a_job_starts_by_its_button_survives_a_reload_and_can_be_cancelled(prefixed, page):
    visit(page, prefixed.url + "/gated?gate=1&estimate=5")
    expect(page.get_by_role("button", name="Start")).to_be_visible()
    assert not runs_of(prefixed, 1)
    page.get_by_role("button", name="Start").click()
    expect(page.locator(".finding")).to_have_text("Near gate 1.")
    page.reload()
    expect(page.locator(".job")).to_contain_text("At the gate")
    page.get_by_role("button", name="Cancel").click()
    expect(page.get_by_role("button", name="Start")).to_be_visible()
    open_gate(prefixed, 2)
    page.fill("[name=gate]", "2")  # a short job follows a changed control without being asked
    page.press("[name=gate]", "Enter")
    expect(page.locator(".finding")).to_have_text("Through gate 2.")


def test_pages_downloads_and_short_links_work_under_a_prefix(prefixed, page):
    visit(page, prefixed.url + "/")
    open_tab(page, "/pairs")
    shown = findings(page)
    with page.expect_download() as download:
        page.get_by_role("link", name="CSV").first.click()
    assert "SIMULATED" in download.value.path().read_text(encoding="utf-8")
    page.get_by_role("button", name="Share").click()
    page.get_by_role("button", name="Copy a short link").click()
    page.goto(page.get_by_label("Short link").input_value())
    assert findings(page) == shown and page.url.startswith(prefixed.url + "/pairs?")
