import numpy as np
from playwright.sync_api import expect

from components.server.hosting.visitor import COOKIE
from engine.datasets import catalogue, is_ready, save_upload
from engine.panel import About, Calendar, Panel
from tests.browser.driving import settle, visit

TITLE = "<i>Ann's</i> rye"


def test_the_library_is_described_and_a_market_can_be_left_out(site, page, finland):
    visit(page, site.url + "/")
    for entry in catalogue():
        card = page.locator("article", has_text=entry.about.title)
        expect(card).to_contain_text(entry.about.citation)
        expect(card).to_contain_text(entry.about.caveats[-1])
    page.get_by_role("link", name=f"Data health: {finland.about.title}").click()
    page.get_by_role("link", name="Leave out Kemi").first.click()
    expect(page.locator(".finding").first).to_contain_text("of 79 markets")
    settle(page)
    assert "exclude=Kemi" in page.url


def test_only_the_uploader_sees_and_deletes_an_upload(site, new_page, monkeypatch):
    monkeypatch.setenv("ONEPRICE_HOME", str(site.home))
    ann, other = new_page(), new_page()
    visit(ann, site.url + "/")
    token = next(cookie["value"] for cookie in ann.context.cookies() if cookie["name"] == COOKIE)
    doomed, kept = (
        save_upload(
            Panel(Calendar("annual"), 1700, np.ones((3, 2)), ("a", "b"), about=About(title=title)),
            {},
            {},
            token,
        )
        for title in (TITLE, "Oats")
    )
    visit(other, site.url + "/")
    expect(other.locator("#own-uploads article")).to_have_count(0)

    visit(ann, site.url + "/")
    card = ann.locator("article", has_text=TITLE)
    card.get_by_text("Delete…").click()
    assert is_ready(doomed)
    card.get_by_role("button", name="Delete for good").click()
    expect(ann.locator("#upload-deleted")).to_have_text("The dataset was deleted.")
    expect(ann.locator("#own-uploads h3")).to_have_text(["Oats"])
    expect(ann.get_by_role("button", name="Delete for good")).to_be_hidden()
    assert not is_ready(doomed) and is_ready(kept)
