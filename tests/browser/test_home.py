import numpy as np
from playwright.sync_api import expect

from components.server.hosting.visitor import COOKIE
from engine.datasets import catalogue, save_upload
from engine.panel import About, Calendar, Panel
from tests.browser.driving import settle, visit

TITLE = "<i>Ann's</i> rye"


def test_the_library_is_described_and_a_market_can_be_left_out(site, page, finland):
    visit(page, site.url + "/")
    window = page.locator(".welcome .map-caption")
    expect(window).not_to_have_text(window.inner_text())  # it plays by itself
    for entry in catalogue():
        card = page.locator("article", has_text=entry.about.title)
        expect(card).to_contain_text(entry.about.citation)
        expect(card).to_contain_text(entry.about.caveats[-1])
        assert card.locator("img.small-map").evaluate("(map) => map.decode().then(() => map.width)") > 200
    page.get_by_role("link", name=f"Data health: {finland.about.title}").click()
    settle(page)
    page.locator("[name=a]").select_option("Kemi")
    page.get_by_role("link", name="Leave out Kemi").first.click()
    expect(page.locator(".finding").first).to_contain_text("of 79 markets")
    settle(page)
    assert "exclude=Kemi" in page.url


def test_only_the_uploader_sees_an_upload_and_it_opens_on_its_answer(site, new_page, monkeypatch):
    monkeypatch.setenv("ONEPRICE_HOME", str(site.home))
    ann, other = new_page(), new_page()
    visit(ann, site.url + "/")
    token = next(cookie["value"] for cookie in ann.context.cookies() if cookie["name"] == COOKIE)
    panel = Panel(Calendar("annual"), 1700, np.ones((3, 2)), ("a", "b"), about=About(title=TITLE))
    upload = save_upload(panel, {}, {}, token)
    visit(other, site.url + "/")
    expect(other.locator("#own-uploads article")).to_have_count(0)

    visit(ann, site.url + "/")
    ann.locator("#own-uploads").get_by_role("link", name=TITLE, exact=True).click()
    settle(ann)
    assert ann.url.endswith(f"/answer?data={upload}")
